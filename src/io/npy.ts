// NumPy's .npy: a magic string, a header that is a Python dictionary, and the array's bytes.
// The header is matched against patterns, never evaluated.
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { describe } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { denseFrom, matrixShape } from './arrays.js';
import { ByteReader, isNumberType, latin1, type Values } from './binary.js';
import type { Contents } from './contents.js';
import type { InputFile } from './input-file.js';
import { packNumbers } from './output.js';

const MAGIC = '\x93NUMPY';
/** The data starts at a multiple of this. */
const ALIGNMENT = 64;
/** A header is within so many bytes of the start. NumPy's own limit is the same. */
export const HEADER_REACH = 10_000;

export interface NpyArray {
  /** NumPy's kind and width, such as f8; or `record`. */
  dtype: string;
  shape: number[];
  order: 'row' | 'column';
  /** At the start of the data, with its byte order. */
  data: ByteReader;
}

export function parseNpy({ name, bytes }: InputFile): NpyArray {
  const reader = new ByteReader(name, bytes, true);
  const [magic, major] = [latin1(reader.take(MAGIC.length)), reader.take(2)[0]];
  if (magic !== MAGIC) throw reader.error('This is not a NumPy array: the file is damaged.');
  if (major < 1 || major > 3) throw reader.error(`Version ${major} of NumPy's format is unknown.`, 'unsupported');
  const header = latin1(reader.take(reader.number(major === 1 ? 'u2' : 'u4')), HEADER_REACH);
  const type = /['"]descr['"]:\s*(?:\[|['"]([<>|=]?)([^'"]+)['"])/.exec(header);
  const order = /['"]fortran_order['"]:\s*(True|False)/.exec(header);
  const sides = /['"]shape['"]:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/.exec(header);
  if (!type || !order || !sides) throw reader.error(`The array's header ${describe(header)} is damaged.`);
  return {
    dtype: type[2] ?? 'record',
    shape: (sides[1].match(/\d+/g) ?? []).map(Number),
    order: order[1] === 'True' ? 'column' : 'row',
    data: new ByteReader(name, bytes, type[1] !== '>', reader.at),
  };
}

/** Refuses a number that is past the limit. */
export function entryCount({ shape, data }: NpyArray): number {
  const count = shape.reduce((product, side) => product * side, 1);
  matrixShape(data.name, [], count);
  return count;
}

/** All the entries, in the order in which they are stored. */
export function* npyValues(array: NpyArray): Steps<Values> {
  const { dtype, data } = array;
  if (dtype.startsWith('O')) {
    throw data.error(
      'The array holds pickled Python objects, which are never loaded. Save numbers with numpy.save, or a sparse matrix with scipy.sparse.save_npz.',
      'unsupported',
    );
  }
  const type = { b1: 'u1', c8: 'f4', c16: 'f8' }[dtype] ?? dtype;
  if (!isNumberType(type)) {
    throw data.error(`The dtype ${describe(dtype)} is not read. Save it as float64 or complex128.`, 'unsupported');
  }
  const values = yield* data.values(type, entryCount(array), dtype.startsWith('c'));
  if (data.remaining > 0) {
    throw data.error(`${data.remaining} bytes follow the array: the file is damaged, or holds a second array.`);
  }
  return values;
}

export function* npyMatrix(array: NpyArray): Steps<DenseMatrix> {
  const shape = matrixShape(array.data.name, array.shape);
  return yield* denseFrom(array.data.name, shape, yield* npyValues(array), array.order);
}

export function openNpy(file: InputFile): Contents | undefined {
  if (latin1(file.bytes, MAGIC.length) !== MAGIC) return undefined;
  return { format: 'NumPy array', read: () => npyMatrix(parseNpy(file)) };
}

/** The start of a file whose data is in Fortran's order. */
export function npyHeader(descr: string, shape: number[]): Uint8Array {
  const sides = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${descr}', 'fortran_order': ${shape.length > 1 ? 'True' : 'False'}, 'shape': (${sides}), }`;
  const prefix = MAGIC.length + 4;
  const length = ALIGNMENT * Math.ceil((prefix + fields.length + 1) / ALIGNMENT) - prefix;
  const text = `${MAGIC}${String.fromCharCode(1, 0, length, 0)}${fields.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export function writeNpy(shape: number[], { re, im }: Values): Uint8Array[] {
  return [npyHeader(im ? '<c16' : '<f8', shape), packNumbers(im ? [re, im] : [re], true)];
}
