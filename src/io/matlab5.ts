// MATLAB's level 5 format, which versions 5 to 7 write (MathWorks, "MAT-File Format"): a header of 128 bytes, and then
// elements, each a type, a length and a body. A variable is an array element, perhaps inside a zlib stream. Its body is
// elements too: flags, sizes, a name, and then the numbers, or the arrays that a struct or a cell array holds.
import type { Matrix } from '../matrix/matrix-like.js';
import type { Steps } from '../run/pacer.js';
import { denseFrom, expandPointers, matrixShape, type Shape, sparseFrom } from './arrays.js';
import { ByteReader, latin1, type NumberType, widthOf } from './binary.js';
import { adler32 } from './checksums.js';
import type { Contents, Variable } from './contents.js';
import { damagedStream, inflate, inflateHead } from './inflate.js';
import { checkDepth, checkFileSize, checkVariableCount, fileError, type InputFile } from './input-file.js';

const HEADER_BYTES = 128;
const TAG_BYTES = 8;
/** An array's name is within so many bytes of its start. */
const NAME_REACH = 1024;
const MAX_AXES = 64;

const ELEMENT = { array: 14, compressed: 15 };
// biome-ignore format: a table
const NUMBER_TYPES: Record<number, NumberType> = { 1: 'i1', 2: 'u1', 3: 'i2', 4: 'u2', 5: 'i4', 6: 'u4', 7: 'f4', 9: 'f8', 12: 'i8', 13: 'u8' };
const CLASS = { cell: 1, struct: 2, sparse: 5, lastNumeric: 15, opaque: 17 };
const FLAG = { complex: 0x800, logical: 0x200 };

interface Element {
  type: number;
  body: ByteReader;
}

interface ArrayHeader {
  kind: number;
  flags: number;
  shape: number[];
  name: string;
}

/** A body of up to 4 bytes may share 8 bytes with its tag. Any other is padded to a multiple of 8, unless compressed. */
function readElement(reader: ByteReader): Element {
  const word = reader.number('u4');
  const [type, isSmall] = [word & 0xffff, word >>> 16 > 0];
  const length = isSmall ? word >>> 16 : reader.number('u4');
  const body = new ByteReader(reader.name, reader.take(length), reader.littleEndian);
  const padding = isSmall ? 4 - length : type === ELEMENT.compressed ? 0 : -length & 7;
  reader.skip(Math.min(padding, reader.remaining));
  return { type, body };
}

/** MATLAB stores numbers in the narrowest type that holds them, whatever the class of the array. */
function numbersOf({ type: code, body }: Element): Steps<Float64Array> {
  const type = NUMBER_TYPES[code];
  if (!type) throw body.error(`Numbers were expected, but an element has type ${code}: the file is damaged.`);
  const count = Math.floor(body.remaining / widthOf(type));
  matrixShape(body.name, [], count);
  return body.numbers(type, count);
}

function readArrayHeader(array: ByteReader): ArrayHeader {
  const flags = readElement(array).body.number('u4');
  const kind = flags & 0xff;
  const shape: number[] = [];
  if (kind !== CLASS.opaque) {
    const { body } = readElement(array);
    while (body.remaining > 0 && shape.length <= MAX_AXES) shape.push(body.number('i4'));
    if (shape.length < 2 || shape.length > MAX_AXES) throw array.error('The sizes of an array are damaged.');
  }
  return { kind, flags, shape, name: latin1(readElement(array).body.bytes) };
}

function* readDense(array: ByteReader, { flags }: ArrayHeader, shape: Shape): Steps<Matrix> {
  const re = yield* numbersOf(readElement(array));
  const im = flags & FLAG.complex ? yield* numbersOf(readElement(array)) : undefined;
  return yield* denseFrom(array.name, shape, { re, im }, 'column');
}

/** Compressed columns. The arrays may have room for more entries than there are. */
function* readSparse(array: ByteReader, { flags }: ArrayHeader, shape: Shape): Steps<Matrix> {
  const row = yield* numbersOf(readElement(array));
  const col = yield* expandPointers(array.name, yield* numbersOf(readElement(array)), shape[1], row.length);
  const values = readElement(array);
  // MATLAB labels the bytes of a logical matrix as doubles.
  const isBytes = flags & FLAG.logical && values.body.remaining <= row.length;
  const re = yield* isBytes ? values.body.numbers('u1', values.body.remaining) : numbersOf(values);
  const im = flags & FLAG.complex ? yield* numbersOf(readElement(array)) : undefined;
  return yield* sparseFrom(array.name, shape, col.length, { row, col, re, im });
}

/** What the k-th array in a cell array or a struct is called, after the name of the whole: {2}, .A or (2).A. */
function memberNamer(array: ByteReader, { kind, shape }: ArrayHeader): (k: number) => string {
  if (kind === CLASS.cell) return (k) => `{${k + 1}}`;
  const length = readElement(array).body.number('u4');
  const names = readElement(array).body.bytes;
  const fields = Math.max(1, Math.floor(names.length / Math.max(1, length)));
  const isSingle = shape.every((side) => side === 1);
  return (k) => {
    const [field] = latin1(names.subarray((k % fields) * length), Math.min(length, NAME_REACH)).split('\0');
    return isSingle ? `.${field}` : `(${Math.floor(k / fields) + 1}).${field}`;
  };
}

const isNumeric = ({ kind }: ArrayHeader): boolean => kind >= CLASS.sparse && kind <= CLASS.lastNumeric;
const isContainer = ({ kind }: ArrayHeader): boolean => kind === CLASS.cell || kind === CLASS.struct;

/** A numeric array. It is not inflated if its sizes are past the limits. */
function variableOf(file: string, name: string, { header, open }: Stored): Variable {
  const isSparse = header.kind === CLASS.sparse;
  function* read(): Steps<Matrix> {
    const label = `${file}, variable ${name}`;
    const shape = matrixShape(label, header.shape, isSparse ? 0 : undefined);
    const { bytes, littleEndian, at } = yield* open();
    return yield* (isSparse ? readSparse : readDense)(new ByteReader(label, bytes, littleEndian, at), header, shape);
  }
  return { name, shape: header.shape, read };
}

function arrayBody({ type, body }: Element): ByteReader {
  if (type === ELEMENT.array) return body;
  throw body.error(`An array was expected, but an element has type ${type}: the file is damaged.`);
}

/** An array whose header has been read, and perhaps nothing else inflated. */
interface Stored {
  header: ArrayHeader;
  /** What opening it allocates. */
  inflatedBytes: number;
  /** The elements after its header. */
  open(): Steps<ByteReader>;
}

/** Nothing for an empty element. */
function plainArray(element: Element): Stored | undefined {
  const body = arrayBody(element);
  if (body.remaining === 0) return undefined;
  function* open(): Steps<ByteReader> {
    yield;
    return body;
  }
  return { header: readArrayHeader(body), inflatedBytes: 0, open };
}

/** A zlib stream (RFC 1950) that holds one element. */
function* compressedArray(stream: ByteReader): Steps<Stored | undefined> {
  const { name, littleEndian } = stream;
  stream.skip(2);
  const data = stream.take(Math.max(0, stream.remaining - 4));
  const checksum = new ByteReader(name, stream.take(4), false).number('i4');
  const head = new ByteReader(name, yield* inflateHead(name, data, NAME_REACH), littleEndian, 4);
  const size = TAG_BYTES + head.number('u4');
  if (size === TAG_BYTES) return undefined;
  const header = readArrayHeader(head);
  const headerBytes = head.at - TAG_BYTES;
  function* open(): Steps<ByteReader> {
    const bytes = yield* inflate(name, data, size);
    if ((yield* adler32(bytes)) !== checksum) throw damagedStream(name);
    const body = arrayBody(readElement(new ByteReader(name, bytes, littleEndian)));
    body.skip(headerBytes);
    return body;
  }
  return { header, inflatedBytes: size, open };
}

/** The variables of the workspace. One without a name holds the data of MATLAB's own objects. */
function* workspaceOf(reader: ByteReader): Steps<Stored[]> {
  const arrays: Stored[] = [];
  for (let count = 1; reader.remaining > 0; count++, yield) {
    checkVariableCount(reader.name, count);
    const element = readElement(reader);
    const array = element.type === ELEMENT.compressed ? yield* compressedArray(element.body) : plainArray(element);
    if (array?.header.name) arrays.push(array);
  }
  return arrays;
}

/** The numeric arrays among and inside these. Only structs and cell arrays are inflated to find them. */
function* collect(file: string, arrays: Stored[]): Steps<Variable[]> {
  const inflated = arrays.reduce((sum, array) => sum + (isContainer(array.header) ? array.inflatedBytes : 0), 0);
  checkFileSize(file, inflated, 'inflates to more');
  const variables: Variable[] = [];
  let count = 0;
  function* add(array: Stored | undefined, name: string, depth: number): Steps {
    checkVariableCount(file, ++count);
    checkDepth(file, depth);
    yield;
    if (array && isNumeric(array.header)) variables.push(variableOf(file, name, array));
    if (!(array && isContainer(array.header))) return;
    const { bytes, littleEndian, at } = yield* array.open();
    const members = new ByteReader(`${file}, variable ${name}`, bytes, littleEndian, at);
    const memberName = memberNamer(members, array.header);
    for (let k = 0; members.remaining > 0; k++)
      yield* add(plainArray(readElement(members)), name + memberName(k), depth + 1);
  }
  for (const array of arrays) yield* add(array, array.header.name, 0);
  return variables;
}

/** Given the name of a variable that is there, it may leave the others out. */
export function* openMatlab5({ name, bytes }: InputFile, wanted?: string): Steps<Contents | undefined> {
  const ending = latin1(bytes.subarray(HEADER_BYTES - 4), 4);
  if (ending !== '\0\x01IM' && ending !== '\x01\0MI') {
    if (latin1(bytes, 14) !== 'MATLAB 5.0 MAT') return undefined;
    throw fileError(name, 'The header of this MATLAB file is cut short or damaged. Pass its bytes, not its text.');
  }
  const arrays = yield* workspaceOf(new ByteReader(name, bytes, ending.endsWith('IM'), HEADER_BYTES));
  const root = wanted?.split(/[.({]/)[0];
  const named = arrays.filter(({ header }) => header.name === root);
  let variables = yield* collect(name, named);
  if (!variables.some((found) => found.name.startsWith(wanted ?? ''))) variables = yield* collect(name, arrays);
  return { format: 'MATLAB v5 to v7', variables };
}
