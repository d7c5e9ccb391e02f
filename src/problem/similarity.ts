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

/** One sweep over some unknowns. Adds to the sum of squares, and notes whether d has changed. */
function sweepRows(
  S: SparseMatrix,
  transpose: SparseMatrix,
  d: Float64Array,
  tally: { total: number; hasChanged: boolean },
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    const row = squaresOfRow(S, i, d, 1);
    // The diagonal, which is 1, counts in both: small entries do no harm (James, Langou and Lowery 2014).
    const factor = Math.sqrt(Math.sqrt((1 + row) / (1 + squaresOfRow(transpose, i, d, -1))));
    tally.total += row;
    if ((factor < SETTLED && factor > 1 / SETTLED) || !(Math.abs(Math.log(d[i] * factor)) < MOST_LOGARITHM)) continue;
    d[i] *= factor;
    tally.hasChanged = true;
  }
}

/** Improves d in place, and gives the sum of squares. */
function* sweep(S: SparseMatrix, transpose: SparseMatrix, d: Float64Array): Steps<number> {
  for (let sweeps = 1; ; sweeps++) {
    const tally = { total: 0, hasChanged: false };
    yield* inRowSteps([S, transpose], (first, end) => sweepRows(S, transpose, d, tally, first, end));
    if (!tally.hasChanged || sweeps === MOST_SWEEPS) return tally.total;
  }
}

/** A breadth-first forest, along whose edges the scales make mirrored entries equal. */
class Forest {
  readonly logarithms: Float64Array;
  /** The unknowns that it has reached, in that order, up to `tail`. */
  readonly queue: Int32Array;
  readonly isSeen: Uint8Array;
  head: number = 0;
  tail: number = 0;
  /** The range of the logarithms in the present tree. */
  least: number = 0;
  most: number = 0;

  constructor(
    private readonly S: SparseMatrix,
    private readonly transpose: SparseMatrix,
  ) {
    [this.logarithms, this.queue, this.isSeen] = [
      new Float64Array(S.rows),
      new Int32Array(S.rows),
      new Uint8Array(S.rows),
    ];
  }

  plant(root: number): void {
    this.least = this.most = 0;
    this.reach(root, 0);
  }

  /** Grows the present tree by about a step's work at most, and gives that work. */
  grow(): number {
    const { S, transpose, queue, isSeen, logarithms } = this;
    let work = 0;
    for (; this.head < this.tail && work < STEP; this.head++) {
      const i = queue[this.head];
      const stop = transpose.rowPtr[i + 1];
      work += 1 + S.rowPtr[i + 1] - S.rowPtr[i];
      for (let p = S.rowPtr[i], q = transpose.rowPtr[i]; p < S.rowPtr[i + 1]; p++) {
        const j = S.colIndex[p];
        if (isSeen[j]) continue;
        while (q < stop && transpose.colIndex[q] < j) q++;
        const mirror = q < stop && transpose.colIndex[q] === j ? transpose.re[q] : 0;
        if (S.re[p] * mirror > LEAST_COUPLING ** 2) this.reach(j, logarithms[i] + Math.log(mirror / S.re[p]) / 2);
      }
    }
    return work;
  }

  private reach(j: number, logarithm: number): void {
    this.logarithms[j] = logarithm;
    this.isSeen[j] = 1;
    this.queue[this.tail++] = j;
    this.least = Math.min(this.least, logarithm);
    this.most = Math.max(this.most, logarithm);
  }
}

/** The logarithms of the forest's scales, centred in each tree, and the largest. */
function* alongForest(S: SparseMatrix, transpose: SparseMatrix): Steps<{ logarithms: Float64Array; largest: number }> {
  const forest = new Forest(S, transpose);
  const { logarithms, queue, isSeen } = forest;
  let [work, largest] = [0, 0];
  for (let root = isSeen.indexOf(0); root >= 0; root = isSeen.indexOf(0, root)) {
    const start = forest.tail;
    for (forest.plant(root); forest.head < forest.tail; ) {
      work += forest.grow();
      if (work < STEP) continue;
      work = 0;
      yield;
    }
    const middle = (forest.least + forest.most) / 2;
    largest = Math.max(largest, forest.most - middle);
    if (middle === 0) continue;
    for (let at = start; at < forest.tail; at++) {
      if ((at + 1) % STEP === 0) yield;
      logarithms[queue[at]] -= middle;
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
