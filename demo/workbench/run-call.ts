// Runs a call of the library on the visitor's matrices.
import {
  type DenseMatrix,
  EigenError,
  type EigenResult,
  type EigsOptions,
  eig,
  eigs,
  nonlinearEigs,
  type PolyeigsOptions,
  polyeig,
  polyeigs,
  type RunOptions,
  SparseMatrix,
} from 'ritzkit';
import { typesetRole } from './kinds.js';
import type { Request } from './request.js';

export type Matrix = DenseMatrix | SparseMatrix;

export function transposed(matrix: Matrix): SparseMatrix {
  const { row, col, re, im } = matrix.toTriplets();
  return SparseMatrix.fromTriplets(matrix.cols, matrix.rows, { row: col, col: row, re, im });
}

/** Where only some values converged, they are worth showing, with the reason as a warning. */
export function salvage<Result = EigenResult>(error: unknown): Result & { isPartial: true } {
  if (!(error instanceof EigenError && error.partial?.values.length)) throw error;
  const { message, partial } = error;
  const warnings = [{ code: 'fewer-eigenvalues', message }, ...partial.warnings];
  return { ...(partial as Result), warnings, isPartial: true };
}

export function runCall({ call, terms }: Request, matrices: Matrix[], run: RunOptions): Promise<EigenResult> {
  const { solver, options } = call;
  const [A, B] = matrices;
  if (solver === 'eig') return eig(A, { B, backend: options.backend, conditions: true, ...run });
  if (solver === 'polyeig') return polyeig(matrices, { backend: options.backend, ...run });
  const all = { ...options, ...run };
  if (solver === 'eigs') return eigs(A, { B, ...all } as EigsOptions);
  if (solver === 'polyeigs') return polyeigs(matrices, all as PolyeigsOptions);
  const sum = matrices.map((matrix, i) => ({ matrix, f: terms[i].formula as string }));
  return nonlinearEigs(sum, { ...all, left: true }).catch((error) => {
    // The library counts the terms, and points at a fault in a second line.
    if (error instanceof EigenError) {
      const nameOf = (_: string, i: string): string => `The formula of ${typesetRole(terms[Number(i)].role)}`;
      error.message = error.message.split('\n')[0].replace(/terms\[(\d+)\]\.f/g, nameOf);
    }
    throw error;
  });
}
