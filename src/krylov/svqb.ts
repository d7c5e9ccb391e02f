// Orthonormalisation of a whole block at once, through the eigenvectors of its Gram matrix (SVQB: Stathopoulos and Wu
// 2002). Every pass over the long vectors is a matrix product.

import { innerProducts, transformWith } from '../backend/blocks.js';
import type { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { frobenius, minus, scaled } from '../dense/packed-algebra.js';
import { hermitianEigen, pickColumns } from '../dense/projected.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Pacer } from '../run/pacer.js';

export interface InnerProduct {
  scope: Scope;
  pacer: Pacer;
  /** MX, for the product xᴴMy: always in the same place, which is X itself where M is the identity. */
  applyMetric(X: Block): Block | Promise<Block>;
}

/** A direction with less than this many round-offs of its block outside the basis adds nothing. */
const BREAKDOWN = 64;
/** A pass leaves a block orthonormal to ε over the least eigenvalue of its Gram matrix, as a share of the largest. */
const WELL_CONDITIONED = 1e-3;
/** One pass resolves those eigenvalues down to this many round-offs, so these many passes reach any that is not rounding. */
const RESOLVED = 90;
const MOST_PASSES = 5;
/** A projection that changes a block by less than this share of its size does not call for a new product with M. */
const NEGLIGIBLE = 1e-12;

/** W ← W − VC. */
export function subtract(scope: Scope, V: Block, C: PackedMatrix, W: Block): void {
  if (C.rows === 0) return;
  const coefficients = scope.upload(C);
  scope.workspace.combine(-1, V, coefficients, 1, W);
  scope.free(coefficients);
}

/**
 * From [V W]ᴴW for an orthonormal V, the C for which [V W]C is orthonormal, orthogonal to V, and spans the rest of W.
 * Unless it `isFinal`, it cancels so much that a second pass must follow. There is none for a W that is nearly dependent.
 */
export function orthonormalizingChange(
  gram: PackedMatrix,
  roundoff: number,
): { C: PackedMatrix; isFinal: boolean } | undefined {
  const [{ rows, cols, field }, old] = [gram, gram.rows - gram.cols];
  const unit = PackedMatrix.identity(cols, field);
  for (let j = 0; j < cols; j++) unit.place(0, j, scaled(gram.get(old + j, j).re ** -0.5, unit.columns(j)));
  const along = gram.part(0, 0, old, cols);
  const rest = product(unit, product(minus(gram.part(old, 0, cols, cols), 1, product(along, along, 'adjoint')), unit));
  if (!Number.isFinite(frobenius(rest))) return undefined;
  const { values: squares, vectors: U } = hermitianEigen(rest);
  if (!(squares[0] > Math.sqrt(roundoff))) return undefined;
  for (const [j, square] of squares.entries()) U.place(0, j, scaled(square ** -0.5, U.columns(j)));
  const [C, own] = [new PackedMatrix(rows, cols, field), product(unit, U)];
  C.place(0, 0, scaled(-1, product(along, own)));
  C.place(old, 0, own);
  return { C, isFinal: squares[0] > WELL_CONDITIONED };
}

/**
 * Makes `block` orthonormal, and orthogonal to the orthonormal V. It was V·along + [its first R.rows columns]·R. `scale`
 * is its size before any earlier projection, or 0. The image of the result is left where `applyMetric` puts it.
 */
export async function orthonormalizeBlock(
  { scope, pacer, applyMetric }: InnerProduct,
  V: Block,
  block: Block,
  scale: number,
): Promise<Record<'along' | 'R', PackedMatrix>> {
  const [{ workspace, field, roundoff }, count] = [scope, block.cols];
  let [along, R] = [new PackedMatrix(V.cols, count, field), PackedMatrix.identity(count, field)];
  for (let pass = 0, isDone = false; !isDone && R.rows > 0 && pass < MOST_PASSES; pass++) {
    const W = block.columns(0, R.rows);
    const image = await applyMetric(W);
    const part = await innerProducts(workspace, V, image, 'sesquilinear');
    await pacer.breathe();
    subtract(scope, V, part, W);
    along = minus(along, -1, product(part, R));
    // After a Lanczos recurrence the part is rounding. In the image it only adds what the next pass takes out.
    if (pass > 0 || frobenius(part) > NEGLIGIBLE * scale) await applyMetric(W);
    const { values: squares, vectors: U } = hermitianEigen(await innerProducts(workspace, W, image, 'sesquilinear'));
    const largest = squares[squares.length - 1];
    const floor = BREAKDOWN * roundoff * (Math.hypot(scale, frobenius(along)) || Math.sqrt(largest));
    const lengths = Array.from(squares, (square) => Math.sqrt(Math.max(square, RESOLVED * roundoff * largest)));
    const rotated = product(U, R, 'adjoint');
    const kept = [...lengths.keys()]
      .filter((j) => lengths[j] * frobenius(rotated.part(j, 0, 1, count)) > floor)
      .slice(-(V.rows - V.cols) || lengths.length);
    const [toNew, toOld] = [-1, 1].map((power) => {
      const picked = pickColumns(U, kept);
      for (const [i, j] of kept.entries()) picked.place(0, i, scaled(lengths[j] ** power, picked.columns(i)));
      return picked;
    });
    R = product(toOld, R, 'adjoint');
    for (const X of kept.length === 0 ? [] : new Set([W, image])) await pacer.run(transformWith(workspace, X, toNew));
    isDone = squares[0] > WELL_CONDITIONED * largest && squares[0] > frobenius(part) ** 2;
  }
  return { along, R };
}
