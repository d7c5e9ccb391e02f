// MATLAB's version 7.3: a header of 512 bytes, and then an HDF5 file whose objects say their class in an attribute.
//
// dense          a dataset, with its axes reversed; if it is empty, it holds its sizes
// sparse         a group of the compressed columns: jc, ir and data. An attribute gives the number of rows
// struct         a group of its fields; in an array of structs, each is a dataset of addresses
// cell array     a dataset of addresses
import type { Matrix } from '../matrix/matrix-like.js';
import { EigenError } from '../run/error.js';
import type { Pacer, Steps } from '../run/pacer.js';
import { denseFrom, expandPointers, matrixShape, sparseFrom } from './arrays.js';
import { latin1, type Values } from './binary.js';
import type { Contents, Variable } from './contents.js';
import { Hdf5Object, type Library } from './hdf5.js';
import { checkDepth, checkVariableCount, concatenate, fileError, type InputFile } from './input-file.js';

const HEADER_BYTES = 512;
const SIGNATURE = '\x89HDF\r\n\x1a\n';
const NUMERIC = /^(?:double|single|logical|u?int(?:8|16|32|64))$/;
const MAX_AXES = 64;

export function isMatlab73({ bytes }: InputFile): boolean {
  return ['\0\x02IM', '\x02\0MI'].includes(latin1(bytes.subarray(124), 4)) || latin1(bytes, 14) === 'MATLAB 7.3 MAT';
}

function* denseVariable(label: string, array: Hdf5Object): Steps<Omit<Variable, 'name'>> {
  const isEmpty = Boolean(array.attribute('MATLAB_empty'));
  const shape = isEmpty ? [...(yield* array.values(label)).re.subarray(0, MAX_AXES)] : array.shape.toReversed();
  function* read(): Steps<Matrix> {
    const sides = matrixShape(label, shape);
    return yield* denseFrom(label, sides, isEmpty ? { re: new Float64Array(0) } : yield* array.values(label), 'column');
  }
  return { shape, read };
}

function sparseVariable(label: string, group: Hdf5Object): Omit<Variable, 'name'> {
  const members = group.members();
  const pointers = members.get('jc');
  if (pointers === undefined) throw fileError(label, 'The sparse matrix lacks its columns: the file is damaged.');
  const shape = [Number(group.attribute('MATLAB_sparse')), group.at(pointers).shape.reduce((a, b) => a * b, 1) - 1];
  /** A matrix of zeros has only jc. */
  function* part(name: string): Steps<Values> {
    const address = members.get(name);
    return address === undefined ? { re: new Float64Array(0) } : yield* group.at(address).values(label);
  }
  function* read(): Steps<Matrix> {
    const sides = matrixShape(label, shape, 0);
    const row = (yield* part('ir')).re;
    const col = yield* expandPointers(label, (yield* part('jc')).re, sides[1], row.length);
    return yield* sparseFrom(label, sides, col.length, { row, col, ...(yield* part('data')) });
  }
  return { shape, read };
}

/** The numeric arrays in the workspace, and inside its structs and cell arrays. */
function* collect(file: string, root: Hdf5Object): Steps<Variable[]> {
  const variables: Variable[] = [];
  let count = 0;
  function* addEach(array: Hdf5Object, nameOf: (k: number) => string, path: number[]): Steps {
    const addresses = (yield* array.values(file)).re;
    for (const [k, address] of addresses.entries()) yield* add(root.at(address), nameOf(k + 1), path);
  }
  function* add(object: Hdf5Object, name: string, above: number[]): Steps {
    checkVariableCount(file, ++count);
    checkDepth(file, above.length);
    const label = `${file}, variable ${name}`;
    if (above.includes(object.address)) throw fileError(label, 'It contains itself: the file is damaged.');
    yield;
    const path = [...above, object.address];
    const kind = String(object.attribute('MATLAB_class'));
    if (NUMERIC.test(kind)) {
      variables.push({
        name,
        ...(object.isGroup ? sparseVariable(label, object) : yield* denseVariable(label, object)),
      });
    } else if (kind === 'cell' && object.holdsAddresses) {
      yield* addEach(object, (k) => `${name}{${k}}`, path);
    } else if (kind === 'struct' && object.isGroup) {
      for (const [field, address] of object.members()) {
        const member = root.at(address);
        const isOfEach = member.holdsAddresses && member.attribute('MATLAB_class') === undefined;
        yield* isOfEach
          ? addEach(member, (k) => `${name}(${k}).${field}`, path)
          : add(member, `${name}.${field}`, path);
      }
    }
  }
  // The groups #refs# and #subsystem# hold what the addresses point to.
  for (const [name, address] of root.members()) if (!name.startsWith('#')) yield* add(root.at(address), name, []);
  return variables;
}

async function loadLibrary(name: string): Promise<Library> {
  try {
    return await import('./hdf5-library.js');
  } catch (cause) {
    const problem =
      "The reader of MAT version 7.3 cannot be loaded. Check the connection, or save the file with '-v7'.";
    throw new EigenError('backend-unavailable', `${name}: ${problem}`, { cause });
  }
}

export async function openMatlab73({ name, bytes: all }: InputFile, pacer: Pacer): Promise<Contents> {
  if (latin1(all.subarray(HEADER_BYTES), SIGNATURE.length) !== SIGNATURE) {
    throw fileError(name, 'The header of this MATLAB file is cut short or damaged. Pass its bytes, not its text.');
  }
  const library = await pacer.race(loadLibrary(name));
  // Two pieces are copied, into the buffer of its own that jsfive needs.
  const pieces = [all.subarray(HEADER_BYTES), new Uint8Array(0)];
  const bytes = (await pacer.run(concatenate(pieces))) as Uint8Array<ArrayBuffer>;
  return {
    format: 'MATLAB v7.3',
    variables: await pacer.run(collect(name, Hdf5Object.root({ name, bytes, library }))),
  };
}
