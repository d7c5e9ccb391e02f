// Everything that a caller may pass as a matrix, and its conversion to the library's own two classes.
import { describe, EigenError, invalidInput } from '../run/error.js';
import { finish, type Steps } from '../run/pacer.js';
import { isFiniteScalar, type Scalar } from './complex.js';
import { DenseMatrix } from './dense-matrix.js';
import { checkDenseShape, notFinite } from './entries.js';
import { SparseMatrix } from './sparse-matrix.js';

/** A matrix of mathjs, dense or sparse, known by its shape. */
export interface MathjsMatrix {
  size(): number[];
  toArray(): unknown[];
}

/** A matrix of ml-matrix, known by its shape. */
export interface MlMatrix {
  rows: number;
  columns: number;
  to2DArray(): number[][];
}

export type Matrix = DenseMatrix | SparseMatrix;
export type MatrixLike = Matrix | readonly ArrayLike<Scalar>[] | MathjsMatrix | MlMatrix;

interface MathjsSparse extends MathjsMatrix {
  storage(): string;
  forEach(visit: (value: Scalar, index: number[]) => void, skipZeros: boolean): void;
}

/** mathjs's Fraction and BigNumber are rounded to doubles. Any other entry is left for the constructors to judge. */
function fromMathjsEntry(entry: unknown): Scalar {
  const { isFraction, isBigNumber } = (entry ?? {}) as { isFraction?: boolean; isBigNumber?: boolean };
  return isFraction || isBigNumber ? Number(entry) : (entry as Scalar);
}

function fromMathjsDense(matrix: MathjsMatrix): DenseMatrix {
  const rows = matrix.toArray().map((row) => (Array.isArray(row) ? row.map(fromMathjsEntry) : row));
  return DenseMatrix.from(rows as Scalar[][]);
}

function fromMathjsSparse(matrix: MathjsSparse): SparseMatrix {
  const [row, col, re, im]: number[][] = [[], [], [], []];
  matrix.forEach((entry, [i, j]) => {
    const value = fromMathjsEntry(entry);
    if (!isFiniteScalar(value)) throw notFinite(i, j, value);
    row.push(i);
    col.push(j);
    re.push(typeof value === 'number' ? value : value.re);
    im.push(typeof value === 'number' ? 0 : value.im);
  }, true);
  const [rows, cols] = matrix.size();
  return SparseMatrix.fromTriplets(rows, cols, { row, col, re, im });
}

function convert(value: unknown): Matrix {
  if (value instanceof DenseMatrix || value instanceof SparseMatrix) return value;
  if (Array.isArray(value)) return DenseMatrix.from(value);
  const foreign = value as Partial<MathjsSparse & MlMatrix> | null | undefined;
  if (typeof foreign?.to2DArray === 'function') return DenseMatrix.from(foreign.to2DArray());
  if (typeof foreign?.toArray === 'function' && typeof foreign.size === 'function') {
    if (foreign.storage?.() === 'sparse') return fromMathjsSparse(foreign as MathjsSparse);
    return fromMathjsDense(foreign as MathjsMatrix);
  }
  const got = value instanceof Promise ? 'a promise: await it first' : describe(value);
  throw invalidInput(`Expected a DenseMatrix, a SparseMatrix or an array of rows, but got ${got}.`);
}

/** A caller's matrix; `name` is what an error calls it. */
export function toMatrix(value: unknown, name: string): Matrix {
  try {
    return convert(value);
  } catch (error) {
    throw error instanceof EigenError ? new EigenError(error.code, `${name}: ${error.message}`) : error;
  }
}

export function toSquareMatrix(value: unknown, name: string): Matrix {
  const matrix = toMatrix(value, name);
  if (matrix.rows !== matrix.cols) {
    throw invalidInput(
      `${name} must be square to have eigenvalues, but it is ${matrix.rows} × ${matrix.cols}. For its singular values, use svd or svds.`,
    );
  }
  return matrix;
}

export function checkSameOrder(orderOfA: number, orderOfB: number): void {
  if (orderOfA !== orderOfB) {
    throw invalidInput(`A and B must have the same size, but A has order ${orderOfA} and B has order ${orderOfB}.`);
  }
}

export const toSparse = (matrix: Matrix): SparseMatrix => finish(toSparseSteps(matrix));

export function* toSparseSteps(matrix: Matrix): Steps<SparseMatrix> {
  if (matrix instanceof SparseMatrix) return matrix;
  return SparseMatrix.adopt(matrix.rows, matrix.cols, yield* matrix.compress());
}

export function toDense(matrix: Matrix): DenseMatrix {
  if (matrix instanceof DenseMatrix) return matrix;
  const { rows, cols, rowPtr, colIndex } = matrix;
  checkDenseShape(rows, cols);
  const scatter = (values: Float64Array): Float64Array => {
    const full = new Float64Array(rows * cols);
    for (let i = 0; i < rows; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) full[i + colIndex[p] * rows] = values[p];
    }
    return full;
  };
  return DenseMatrix.adopt(rows, cols, scatter(matrix.re), matrix.im && scatter(matrix.im));
}
