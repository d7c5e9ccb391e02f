// What the entries say of a problem's structure: its symmetry, to the rounding of a row, and whether B is semidefinite.

import { asymmetryError, DECLARED_ASYMMETRY, DETECTED_ASYMMETRY, type DeclaredStructure } from '../call/structure.js';
import { complex } from '../matrix/complex.js';
import {
  combinationSteps,
  inRowSteps,
  modulus,
  type Symmetry,
  symmetrySteps,
  transposeSteps,
} from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { inSteps } from '../run/pacer.js';
import type { Problem } from './problem.js';

/** The asymmetry that call/structure.ts defines, for both structures. It stops looking once both are past `limit`. */
function* asymmetryOf(M: SparseMatrix, limit: number): Steps<Record<keyof Symmetry, number>> {
  const { rowPtr, colIndex, re, im } = M;
  const roots = new Float64Array(M.rows);
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      let largest = 0;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
        largest = Math.max(largest, Math.abs(re[p]), im ? Math.abs(im[p]) : 0);
      roots[i] = Math.sqrt(largest);
    }
  });
  let [symmetric, hermitian] = [0, 0];
  // Rows are visited in order, so the mirror of (i, j) is the first entry of row j that has not been passed.
  const next = rowPtr.slice(0, M.rows);
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end && Math.min(symmetric, hermitian) <= limit; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const j = colIndex[p];
        while (next[j] < rowPtr[j + 1] && colIndex[next[j]] < i) next[j]++;
        const q = next[j] < rowPtr[j + 1] && colIndex[next[j]] === i ? next[j] : -1;
        const gap = Math.abs(re[p] - (q < 0 ? 0 : re[q]));
        const own = im ? im[p] : 0;
        const mirror = im && q >= 0 ? im[q] : 0;
        const size = roots[i] * (roots[j] || roots[i]) || 1;
        symmetric = Math.max(symmetric, (gap + Math.abs(own - mirror)) / size);
        hermitian = Math.max(hermitian, (gap + Math.abs(own + mirror)) / size);
      }
    }
  });
  return { symmetric, hermitian };
}

export function* detectSymmetry(M: SparseMatrix): Steps<Symmetry> {
  const exact = yield* symmetrySteps(M);
  if (exact.symmetric || exact.hermitian) return exact;
  const { symmetric, hermitian } = yield* asymmetryOf(M, DETECTED_ASYMMETRY);
  return { symmetric: symmetric <= DETECTED_ASYMMETRY, hermitian: hermitian <= DETECTED_ASYMMETRY };
}

/** The Hermitian or symmetric part of M, unless M is far from having the structure. */
export function* structuredPart(
  M: SparseMatrix,
  name: string,
  structure: Exclude<DeclaredStructure, 'general'>,
): Steps<SparseMatrix> {
  const isHermitian = structure === 'hermitian';
  const asymmetry = (yield* asymmetryOf(M, Number.POSITIVE_INFINITY))[isHermitian ? 'hermitian' : 'symmetric'];
  if (asymmetry > DECLARED_ASYMMETRY) throw asymmetryError(name, structure, asymmetry);
  return asymmetry === 0
    ? M
    : yield* combinationSteps(complex(0.5), M, complex(0.5), yield* transposeSteps(M, isHermitian));
}

type DiagonalParts = Record<'re' | 'moduli', Float64Array>;

function readDiagonal(
  { rowPtr, colIndex, re, im }: SparseMatrix,
  parts: DiagonalParts,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    let p = rowPtr[i];
    while (p < rowPtr[i + 1] && colIndex[p] < i) p++;
    if (p === rowPtr[i + 1] || colIndex[p] !== i) continue;
    parts.re[i] = re[p];
    parts.moduli[i] = im ? modulus(re[p], im[p]) : Math.abs(re[p]);
  }
}

/** The real parts of the diagonal, and its moduli. */
export function* diagonalParts(M: SparseMatrix): Steps<DiagonalParts> {
  const parts = { re: new Float64Array(M.rows), moduli: new Float64Array(M.rows) };
  yield* inRowSteps([M], (first, end) => readDiagonal(M, parts, first, end));
  return parts;
}

/** Whether each entry of these rows is at most the product of its two roots. */
function isBoundedBy(
  { rowPtr, colIndex, re, im }: SparseMatrix,
  roots: Float64Array,
  first: number,
  end: number,
): boolean {
  for (let i = first; i < end; i++) {
    const root = (1 + DETECTED_ASYMMETRY) * roots[i];
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      if (!((im ? modulus(re[p], im[p]) : Math.abs(re[p])) <= root * roots[colIndex[p]])) return false;
    }
  }
  return true;
}

/** Whether every principal minor of order 1 or 2 of the Hermitian sign·M is that of a positive semidefinite matrix. */
export function* looksSemidefinite(M: SparseMatrix, sign: number): Steps<boolean> {
  const roots = (yield* diagonalParts(M)).re;
  yield* inSteps(M.rows, (first, end) => {
    for (let i = first; i < end; i++) roots[i] = Math.sqrt(sign * roots[i]);
  });
  let holds = true;
  yield* inRowSteps([M], (first, end) => {
    holds &&= isBoundedBy(M, roots, first, end);
  });
  return holds;
}

/**
 * The order of a block of zeros on the diagonal of every sum of the matrices, such as Lagrange multipliers have. A
 * regular Hermitian matrix with such a block has at least that many eigenvalues of each sign.
 */
export function* zeroBlockOrder(matrices: readonly SparseMatrix[]): Steps<number> {
  const isOut = new Uint8Array(matrices[0].rows);
  for (const M of matrices) {
    const { moduli } = yield* diagonalParts(M);
    yield* inSteps(M.rows, (first, end) => {
      for (let i = first; i < end; i++) if (moduli[i] > 0) isOut[i] = 1;
    });
  }
  let order = 0;
  yield* inRowSteps([...matrices], (first, end) => {
    for (let i = first; i < end; i++) {
      for (const { rowPtr, colIndex, re, im } of isOut[i] ? [] : matrices) {
        for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (!isOut[colIndex[p]] && (re[p] || im?.[p])) isOut[i] = 1;
      }
      order += 1 - isOut[i];
    }
  });
  return order;
}

/** Whether the last term has a zero on its diagonal: an unknown with no mass. */
export function* hasMassless({ form: { coefficients } }: Problem): Steps<boolean> {
  return (yield* diagonalParts(coefficients[coefficients.length - 1])).moduli.includes(0);
}
