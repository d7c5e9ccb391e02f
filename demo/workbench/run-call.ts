// Runs a call of the library on the visitor's matrices.
import {
  type DenseMatrix,
  type EigenResult,
  eig,
  eigs,
  polyeig,
  polyeigs,
  type RunOptions,
  SparseMatrix,
} from 'ritzkit';
import type { Call } from './request.js';

export type Matrix = DenseMatrix | SparseMatrix;

export function transposed(matrix: Matrix): SparseMatrix {
  const { row, col, re, im } = matrix.toTriplets();
  return SparseMatrix.fromTriplets(matrix.cols, matrix.rows, { row: col, col: row, re, im });
}

export function runCall({ solver, options }: Call, matrices: Matrix[], run: RunOptions): Promise<EigenResult> {
  const [A, B] = matrices;
  const all = { ...options, ...run };
  if (solver === 'eig') return eig(A, { B, backend: options.backend, conditions: true, ...run });
  if (solver === 'eigs') return eigs(A, { B, ...all });
  if (solver === 'polyeig') return polyeig(matrices, all);
  return polyeigs(matrices, all as Parameters<typeof polyeigs>[1]);
}
