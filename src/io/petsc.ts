// PETSc's binary format: big-endian objects one after another, each led by the number of its class.
//
//   matrix   class, rows, columns, entries, the length of each row, the column of each entry, the values
//   dense    class, rows, columns, −1, the values row by row
//   vector   class, length, the values
//
// The file does not say what its scalars are. Their width is told from its length, but eight bytes may be a real number
// in double precision or a complex one in single. Those are read as real unless they look otherwise, and then refused.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { EigenError } from '../run/error.js';
import { finish, inSteps, type Steps } from '../run/pacer.js';
import { denseFrom, expandPointers, matrixShape, sparseFrom, transposeArray } from './arrays.js';
import { ByteReader, type NumberType, type Values, widthOf } from './binary.js';
import type { Contents, Variable } from './contents.js';
import { checkVariableCount, type InputFile } from './input-file.js';
import { packNumbers } from './output.js';
import { looksSingle } from './petsc-precision.js';

const MATRIX = 1_211_216;
const VECTOR = 1_211_214;
const INDEX_SET = 1_211_218;
const DENSE = -1;
/** An empty index set. It ends a file written here whose doubles could be doubted; PETSc reads no further than it is asked. */
const DOUBLE_MARK = [INDEX_SET, 0];

/** How PETSc was configured. */
interface Build {
  integer: NumberType;
  real: NumberType;
  isComplex: boolean;
  /** Whether double precision is a guess. */
  isAssumed: boolean;
}

function* scalars(body: ByteReader, { real, isComplex, isAssumed }: Build, count: number): Steps<Values> {
  const values = yield* body.values(real, count, isComplex);
  if (isAssumed && !isComplex && (yield* looksSingle(values.re))) {
    throw body.error(
      "A PETSc file does not say what its scalars are, and these look complex in single precision rather than real in double. Say which with the option precision: 'single' or 'double', or save the matrix with PETSc's viewer format ascii_matrixmarket.",
    );
  }
  return values;
}

/** Reads an object's header and moves past its body. An index set is no variable. */
function passObject(reader: ByteReader, build: Build, name: string): Variable | undefined {
  const { integer, real, isComplex } = build;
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
  const start = reader.skip(indexBytes + count * (isComplex ? 2 : 1) * widthOf(real));

  function* read(): Steps<Matrix> {
    const body = new ByteReader(reader.name, reader.bytes, false, start);
    if (isDense) return yield* denseFrom(body.name, shape, yield* scalars(body, build, count), 'row');
    const pointers = new Float64Array(rows + 1);
    yield* inSteps(rows, (first, end) => {
      for (let i = first; i < end; i++) pointers[i + 1] = pointers[i] + body.number(integer);
    });
    const row = yield* expandPointers(body.name, pointers, rows, count);
    const col = yield* body.numbers(integer, count);
    return yield* sparseFrom(body.name, shape, count, { row, col, ...(yield* scalars(body, build, count)) });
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

export function* openPetsc(file: InputFile, precision?: 'double' | 'single'): Steps<Contents | undefined> {
  const startsWithClass = (type: NumberType): boolean =>
    file.bytes.length >= widthOf(type) &&
    [MATRIX, VECTOR, INDEX_SET].includes(new ByteReader(file.name, file.bytes, false).number(type));
  const integer = (['i4', 'i8'] as const).find(startsWithClass);
  if (!integer) return undefined;
  const ending = new ByteReader(file.name, file.bytes, false, file.bytes.length - 4 * DOUBLE_MARK.length);
  const isAssumed = !precision && !(ending.at >= 0 && DOUBLE_MARK.every((word) => ending.number('i4') === word));
  const real = precision === 'single' ? 'f4' : 'f8';
  const failures: EigenError[] = [];
  for (const isComplex of [false, true]) {
    try {
      const variables = yield* listObjects(file, { integer, real, isComplex, isAssumed });
      return { format: `PETSc binary, ${isComplex ? 'complex' : 'real'}`, variables };
    } catch (error) {
      if (!(error instanceof EigenError && error.code === 'parse')) throw error;
      failures.push(error);
    }
  }
  const { message } = failures.find((failure) => failure.message.includes('cut short')) ?? failures[0];
  throw new EigenError(
    'parse',
    precision ? message : `${message} If PETSc was built in single precision, give the option precision: 'single'.`,
  );
}

/** With 32-bit indices, as in a default build. */
export function writePetsc(matrix: Matrix, { re, im }: Values): Uint8Array[] {
  const { rows, cols } = matrix;
  const integers = (array: Int32Array): Uint8Array => packNumbers([array], false);
  const packScalars = (parts: Float64Array[]): Uint8Array[] => {
    const isDoubtful = !im && finish(looksSingle(parts[0]));
    return [packNumbers(parts, false), ...(isDoubtful ? [integers(Int32Array.from(DOUBLE_MARK))] : [])];
  };
  const parts = im ? [re, im] : [re];
  if (matrix instanceof DenseMatrix) {
    const byRows = parts.map((part) => finish(transposeArray([cols, rows], part)));
    return [integers(Int32Array.of(MATRIX, rows, cols, DENSE)), ...packScalars(byRows)];
  }
  const { rowPtr, colIndex } = matrix;
  const lengths = rowPtr.subarray(1).map((end, i) => end - rowPtr[i]);
  return [...[Int32Array.of(MATRIX, rows, cols, matrix.nnz), lengths, colIndex].map(integers), ...packScalars(parts)];
}
