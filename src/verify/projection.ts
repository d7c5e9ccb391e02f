// The eigenpairs of a pencil on an invariant subspace, in f64 on the host.

import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { scaled } from '../dense/packed-algebra.js';
import { type Eigenpairs, eigenpairsWithin } from '../dense/partial-schur.js';
import { hermitianEigen } from '../dense/projected.js';
import { complex } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Problem } from '../problem/problem.js';
import type { Accuracy } from '../problem/task.js';

/** QᴴBQ counts as definite if its eigenvalues are within this ratio. */
const DEFINITE = 1e-12;

/** WᴴAQ and WᴴBQ. */
async function project(problem: Problem, host: Workspace, W: Block, Q: Block): Promise<PackedMatrix[]> {
  const scope = new Scope(host, Q.field, 'wide');
  const image = scope.allocate(Q.rows);
  const [A, B] = [scope.allocate(Q.cols, Q.cols), scope.allocate(Q.cols, Q.cols)];
  for (let j = 0; j < Q.cols; j++) {
    await problem.applyA(host, Q.columns(j), image);
    host.inner(W, image, A.columns(j), 'sesquilinear');
    await problem.applyB(host, Q.columns(j), image);
    host.inner(W, image, B.columns(j), 'sesquilinear');
  }
  const projected = await host.read(A, B);
  scope.release();
  return projected;
}

/** For a Hermitian pencil that is definite on the subspace: real values, and vectors orthogonal in xᴴBy. */
export async function hermitianPairs(problem: Problem, host: Workspace, Q: Block): Promise<Eigenpairs | undefined> {
  const [A, B] = await project(problem, host, Q, Q);
  return definitePairs(A, B);
}

/** The same for a small pencil. */
export function definitePairs(A: PackedMatrix, B: PackedMatrix): Eigenpairs | undefined {
  const { values: squares, vectors: W } = hermitianEigen(B);
  if (!(squares[0] > DEFINITE * squares[squares.length - 1])) return undefined;
  for (const [j, square] of squares.entries()) W.place(0, j, scaled(1 / Math.sqrt(square), W.columns(j)));
  const { values, vectors } = hermitianEigen(product(W, product(A, W), 'adjoint'));
  return { values: Array.from(values, (value) => complex(value)), vectors: product(W, vectors) };
}

/** For any pencil: tested against BQ, which also spans AQ. */
export async function generalPairs(
  problem: Problem,
  host: Workspace,
  Q: Block,
  accuracy: Accuracy,
): Promise<Eigenpairs> {
  const scope = new Scope(host, Q.field, 'wide');
  const [Z, h] = [scope.allocate(Q.rows, Q.cols), scope.allocate(Q.cols)];
  const orthonormalizer = new Orthonormalizer(scope, 0);
  await problem.applyB(host, Q, Z);
  for (let j = 0; j < Q.cols; j++) orthonormalizer.append(Z, j, h);
  const [A, B] = await project(problem, host, Z, Q);
  scope.release();
  return eigenpairsWithin(A, B, (value) => accuracy.residual(value) / 2);
}
