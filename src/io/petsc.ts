// PETSc's binary format: big-endian objects one after another, each led by the number of its class.
//
//   matrix   class, rows, columns, entries, the length of each row, the column of each entry, the values
//   dense    class, rows, columns, −1, the values row by row
//   vector   class, length, the values
//
// The file does not say whether its scalars are real or complex, so that is told from its length.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { EigenError } from '../run/error.js';
import { finish, type Steps } from '../run/pacer.js';
import { denseFrom, expandPointers, matrixShape, sparseFrom, transposeArray } from './arrays.js';
import { ByteReader, type NumberType, type Values, widthOf } from './binary.js';
import type { Contents, Variable } from './contents.js';
import { checkVariableCount, type InputFile } from './input-file.js';
import { packNumbers } from './output.js';

const MATRIX = 1_211_216;
const VECTOR = 1_211_214;
const INDEX_SET = 1_211_218;
const DENSE = -1;

/** How PETSc was configured. */
interface Build {
  integer: NumberType;
  isComplex: boolean;
}

/** Reads an object's header and moves past its body. An index set is no variable. */
function passObject(reader: ByteReader, { integer, isComplex }: Build, name: string): Variable | undefined {
  const kind = reader.number(integer);
  if (kind !== MATRIX && kind !== VECTOR && kind !== INDEX_SET) {
    throw reader.error(`There is no matrix or vector at byte ${reader.at - widthOf(integer)}: the file is damaged.`);
  }
  const rows = reader.number(integer);
  if (kind === INDEX_SET) {
    reader.skip(rows * widthOf(integer));
    return undefined;
  }
  const [cols, listed] = kind === MATRIX ? [reader.number(integer), reader.number(integer)] : [1, DENSE];
  const isDense = listed === DENSE;
  const shape = matrixShape(reader.name, [rows, cols], isDense ? undefined : listed);
  const count = isDense ? rows * cols : listed;
  const indexBytes = isDense ? 0 : (rows + count) * widthOf(integer);
  const start = reader.skip(indexBytes + count * (isComplex ? 16 : 8));

  function* read(): Steps<Matrix> {
    const body = new ByteReader(reader.name, reader.bytes, false, start);
    if (isDense) return yield* denseFrom(body.name, shape, yield* body.values('f8', count, isComplex), 'row');
    const pointers = new Float64Array(rows + 1);
    pointers.set(yield* body.numbers(integer, rows), 1);
    for (let i = 0; i < rows; i++) pointers[i + 1] += pointers[i];
    const row = yield* expandPointers(body.name, pointers, rows, count);
    const col = yield* body.numbers(integer, count);
    return yield* sparseFrom(body.name, shape, count, { row, col, ...(yield* body.values('f8', count, isComplex)) });
  }
  return { name, shape, read };
}

function* listObjects({ name, bytes }: InputFile, build: Build): Steps<Variable[]> {
  const reader = new ByteReader(name, bytes, false);
  const variables: Variable[] = [];
  for (let count = 1; reader.remaining > 0; count++) {
    checkVariableCount(name, count);
    const variable = passObject(reader, build, String(count));
    if (variable) variables.push(variable);
    yield;
  }
  return variables;
}

export function* openPetsc(file: InputFile): Steps<Contents | undefined> {
  const startsWithClass = (type: NumberType): boolean =>
    file.bytes.length >= widthOf(type) &&
    [MATRIX, VECTOR, INDEX_SET].includes(new ByteReader(file.name, file.bytes, false).number(type));
  const integer = (['i4', 'i8'] as const).find(startsWithClass);
  if (!integer) return undefined;
  const failures: EigenError[] = [];
  for (const isComplex of [false, true]) {
    try {
      const variables = yield* listObjects(file, { integer, isComplex });
      return { format: `PETSc binary, ${isComplex ? 'complex' : 'real'}`, variables };
    } catch (error) {
      if (!(error instanceof EigenError && error.code === 'parse')) throw error;
      failures.push(error);
    }
  }
  const { message } = failures.find((failure) => failure.message.includes('cut short')) ?? failures[0];
  throw new EigenError('parse', `${message} PETSc files are read in double precision only.`);
}

/** With 32-bit indices, as in a default build. */
export function writePetsc(matrix: Matrix, { re, im }: Values): Uint8Array[] {
  const { rows, cols } = matrix;
  const parts = im ? [re, im] : [re];
  const integers = (array: Int32Array): Uint8Array => packNumbers([array], false);
  if (matrix instanceof DenseMatrix) {
    const byRows = parts.map((part) => finish(transposeArray([cols, rows], part)));
    return [integers(Int32Array.of(MATRIX, rows, cols, DENSE)), packNumbers(byRows, false)];
  }
  const { rowPtr, colIndex } = matrix;
  const lengths = rowPtr.subarray(1).map((end, i) => end - rowPtr[i]);
  return [
    ...[Int32Array.of(MATRIX, rows, cols, matrix.nnz), lengths, colIndex].map(integers),
    packNumbers(parts, false),
  ];
}
