// Balancing by similarity: the d for which the entries sᵢⱼdⱼ/dᵢ have the least sum of squares. Osborne's (1960) sweeps
// even out neighbouring unknowns quickly, but a grading across the whole matrix only slowly. So they also start from a
// spanning forest along which mirrored entries are made equal, which no choice of units alters, and which is exact for
// a matrix that is similar to a symmetric one. The better of the two outcomes is kept.

import { inRowSteps, transposeSteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';

/** Units that differ at random by 1e24 settle in under half of these. */
const MOST_SWEEPS = 60;
/** The sweeps end when no scale changes by more than this factor. */
const SETTLED = 1.5;
/** A pair of mirrored entries with a smaller geometric mean may be noise, and is no edge of the forest. */
const LEAST_COUPLING = 1e-6;
/** Scales stay within e to this power and its reciprocal, so that their squares are in range. */
const MOST_LOGARITHM = 160;

/** Σⱼ (sᵢⱼ dⱼ^power)² off the diagonal of row i. */
function squaresOfRow({ rowPtr, colIndex, re }: SparseMatrix, i: number, d: Float64Array, power: 1 | -1): number {
  let sum = 0;
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
    const j = colIndex[p];
    const entry = power > 0 ? (re[p] * d[j]) / d[i] : (re[p] * d[i]) / d[j];
    if (j !== i) sum += entry * entry;
  }
  return sum;
}

/** Improves d in place, and gives the sum of squares. */
function* sweep(S: SparseMatrix, transpose: SparseMatrix, d: Float64Array): Steps<number> {
  let [total, hasChanged] = [0, true];
  for (let sweeps = 0; hasChanged && sweeps < MOST_SWEEPS; sweeps++) {
    [total, hasChanged] = [0, false];
    yield* inRowSteps([S, transpose], (first, end) => {
      for (let i = first; i < end; i++) {
        const [row, column] = [squaresOfRow(S, i, d, 1), squaresOfRow(transpose, i, d, -1)];
        // The diagonal, which is 1, counts in both: small entries do no harm (James, Langou and Lowery 2014).
        const factor = Math.sqrt(Math.sqrt((1 + row) / (1 + column)));
        total += row;
        if (!(Math.abs(Math.log(d[i] * factor)) < MOST_LOGARITHM) || (factor < SETTLED && factor > 1 / SETTLED))
          continue;
        d[i] *= factor;
        hasChanged = true;
      }
    });
  }
  return total;
}

/** The logarithms of the scales that make mirrored entries equal along a breadth-first forest, and the largest. */
function* alongForest(S: SparseMatrix, transpose: SparseMatrix): Steps<{ logarithms: Float64Array; largest: number }> {
  const n = S.rows;
  const [logarithms, queue, isSeen] = [new Float64Array(n), new Int32Array(n), new Uint8Array(n)];
  let [work, largest] = [0, 0];
  for (let root = 0, head = 0, tail = 0; root < n; root++) {
    if (++work % STEP === 0) yield;
    if (isSeen[root]) continue;
    let [least, most] = [0, 0];
    const start = tail;
    for (isSeen[root] = 1, queue[tail++] = root; head < tail; head++) {
      const i = queue[head];
      for (let p = S.rowPtr[i], q = transpose.rowPtr[i]; p < S.rowPtr[i + 1]; p++) {
        if (++work % STEP === 0) yield;
        const j = S.colIndex[p];
        while (q < transpose.rowPtr[i + 1] && transpose.colIndex[q] < j) q++;
        const mirror = q < transpose.rowPtr[i + 1] && transpose.colIndex[q] === j ? transpose.re[q] : 0;
        if (isSeen[j] || !(S.re[p] * mirror > LEAST_COUPLING ** 2)) continue;
        logarithms[j] = logarithms[i] + Math.log(mirror / S.re[p]) / 2;
        [least, most, isSeen[j], queue[tail++]] = [Math.min(least, logarithms[j]), Math.max(most, logarithms[j]), 1, j];
      }
    }
    largest = Math.max(largest, (most - least) / 2);
    for (let at = start; at < tail; at++) {
      if (++work % STEP === 0) yield;
      logarithms[queue[at]] -= (least + most) / 2;
    }
  }
  return { logarithms, largest };
}

function* gradedSquares(S: SparseMatrix, logarithms: Float64Array): Steps<number> {
  const { rowPtr, colIndex, re } = S;
  let sum = 0;
  yield* inRowSteps([S], (first, end) => {
    for (let i = first; i < end; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        if (colIndex[p] !== i && re[p] > 0) sum += (re[p] * Math.exp(logarithms[colIndex[p]] - logarithms[i])) ** 2;
      }
    }
  });
  return sum;
}

/**
 * S has entries of no sign, and a diagonal of about 1. Along a long chain the best scales may be past the range of a
 * double. Their logarithms then come as `steep`, beside the best scales that are in range.
 */
export function* similarityScales(S: SparseMatrix): Steps<{ scales: Float64Array; steep?: Float64Array }> {
  const transpose = yield* transposeSteps(S, false);
  const [plain, { logarithms, largest }] = [new Float64Array(S.rows).fill(1), yield* alongForest(S, transpose)];
  // A tie is the same balance, up to a constant in each tree.
  const toBeat = (1 - 1e-9) * (yield* sweep(S, transpose, plain));
  if (largest > MOST_LOGARITHM)
    return { scales: plain, steep: (yield* gradedSquares(S, logarithms)) < toBeat ? logarithms : undefined };
  yield* inSteps(S.rows, (first, end) => {
    for (let i = first; i < end; i++) logarithms[i] = Math.exp(logarithms[i]);
  });
  return { scales: (yield* sweep(S, transpose, logarithms)) < toBeat ? logarithms : plain };
}
