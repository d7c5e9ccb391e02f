// Matrices from the arrays of a binary file, of which nothing is trusted. `name` is what errors call the matrix.
// Errors count rows and columns from 1.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { EigenError } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { assembleSparse, type Symmetry } from './assemble.js';
import type { Values } from './binary.js';
import { fileError, sizeProblem } from './input-file.js';

export type Shape = [rows: number, cols: number];

/** A scalar is 1 × 1, and a vector a column. `entries` is for a sparse matrix; a dense one has them all. */
export function matrixShape(name: string, sides: number[], entries?: number): Shape {
  if (![...sides, entries ?? 0].every((size) => Number.isInteger(size) && size >= 0)) {
    throw fileError(name, `The sizes (${sides.join(', ')}) or the number of entries are invalid: the file is damaged.`);
  }
  if (sides.slice(2).some((side) => side !== 1)) {
    throw fileError(name, `This is a ${sides.join(' × ')} array, not a matrix. Save one slice of it.`, 'unsupported');
  }
  const [rows = 1, cols = 1] = sides;
  const problem = sizeProblem(rows, cols, entries ?? rows * cols);
  if (problem) throw fileError(name, problem, 'too-large');
  return [rows, cols];
}

function checkFinite(name: string, { re, im }: Values, position: (p: number) => Shape): Steps {
  return inSteps(re.length, (start, end) => {
    for (let p = start; p < end; p++) {
      if (Number.isFinite(re[p]) && (!im || Number.isFinite(im[p]))) continue;
      const [i, j] = position(p);
      const value = Number.isFinite(re[p]) ? im?.[p] : re[p];
      throw fileError(
        name,
        `The entry in row ${i + 1}, column ${j + 1} is ${value}: every entry must be a finite number.`,
      );
    }
  });
}

/** The entries of a matrix that is stored row by row, column by column. */
export function* transposeArray([rows, cols]: Shape, byRows: Float64Array): Steps<Float64Array> {
  const byColumns = new Float64Array(byRows.length);
  yield* inSteps(byRows.length, (start, end) => {
    for (let p = start; p < end; p++) byColumns[Math.floor(p / cols) + (p % cols) * rows] = byRows[p];
  });
  return byColumns;
}

export function* denseFrom(name: string, shape: Shape, values: Values, order: 'row' | 'column'): Steps<DenseMatrix> {
  const [rows, cols] = shape;
  let { re, im } = values;
  if (re.length !== rows * cols || (im && im.length !== re.length)) {
    throw fileError(name, `The data does not fit a ${rows} × ${cols} matrix: the file is damaged.`);
  }
  if (order === 'row') [re, im] = [yield* transposeArray(shape, re), im && (yield* transposeArray(shape, im))];
  yield* checkFinite(name, { re, im }, (p) => [p % rows, Math.floor(p / rows)]);
  return DenseMatrix.adopt(rows, cols, re, im);
}

/** For `lines` rows or columns that start at `pointers`, the line that each entry is in. Pointers start at 0. */
export function* expandPointers(name: string, pointers: Float64Array, lines: number, limit: number): Steps<Int32Array> {
  const damaged = (): EigenError =>
    fileError(name, 'The pointers to the rows or columns do not fit the entries: the file is damaged.');
  const count = pointers[lines];
  if (pointers.length !== lines + 1 || pointers[0] !== 0 || !(count >= 0 && count <= limit)) throw damaged();
  const indices = new Int32Array(count);
  yield* inSteps(lines, (start, end) => {
    for (let k = start; k < end; k++) {
      if (!(Number.isInteger(pointers[k + 1]) && pointers[k + 1] >= pointers[k])) throw damaged();
      indices.fill(k, pointers[k], pointers[k + 1]);
    }
  });
  return indices;
}

/** From the first `count` entries of the arrays, whose indices start at 0. */
export function* sparseFrom(
  name: string,
  [rows, cols]: Shape,
  count: number,
  arrays: Values & { row: ArrayLike<number>; col: ArrayLike<number> },
  symmetry: Symmetry = 'general',
): Steps<SparseMatrix> {
  if (Object.values(arrays).some((array) => array && array.length < count)) {
    throw fileError(name, `An array holds fewer than the ${count} entries of the matrix: the file is damaged.`);
  }
  const [row, col] = [new Int32Array(count), new Int32Array(count)];
  yield* inSteps(count, (start, end) => {
    for (let p = start; p < end; p++) {
      const i = arrays.row[p];
      const j = arrays.col[p];
      if (!(i >= 0 && i < rows && j >= 0 && j < cols && Number.isInteger(i) && Number.isInteger(j))) {
        throw fileError(name, `An entry in row ${i + 1}, column ${j + 1} is outside the ${rows} × ${cols} matrix.`);
      }
      row[p] = i;
      col[p] = j;
    }
  });
  const values = { re: arrays.re.subarray(0, count), im: arrays.im?.subarray(0, count) };
  yield* checkFinite(name, values, (p) => [row[p], col[p]]);
  return yield* assembleSparse([rows, cols], symmetry, { row, col, ...values }, (problem) =>
    fileError(name, `Some ${problem}`),
  );
}
