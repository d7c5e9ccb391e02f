// Balancing: diagonal L and R such that LT(z)R is about the same whatever units the caller chose for equations, unknowns
// and multipliers, and however large a penalty is. Without it a few huge entries set the norm, and with it a level of
// rounding and a backward error that any vector meets.
//
// With ω the size of the eigenvalues that matter and S = Σ ωⁱ|Aᵢ|, the products lᵢrᵢ bring the diagonal of S to 1, and
// the quotients rᵢ/lᵢ balance S by similarity. They are 1 for a symmetric or Hermitian problem, which so stays one. An
// unknown with no mass, such as a multiplier, is scaled by its coupling to the others.

import { abs, type Complex, complex, div, ONE, reciprocalPowerOfTwo, scale } from '../matrix/complex.js';
import { combinationSteps, inRowSteps, largestModulus, modulus, scaleLines } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';
import type { Balance } from './problem.js';
import { type End, Selection } from './selection.js';
import { similarityScales } from './similarity.js';
import { magnitudeOf } from './split-form.js';
import { diagonalParts } from './structure.js';
import { tropicalRoots } from './tropical.js';

/** Rows and columns whose sizes differ by less than this are left as they are: `errors` allows for that much. */
const LEAST_SPREAD = 1e4;
/** The same for a similarity, which brings no B. A state-space form that is off by 40 already hides its rightmost pair. */
const LEAST_GRADING = 10;
/** The powers of two that R spans at most. Its squares stay in range. */
const STEEP_RANGE = 400;
/** The rows from which a typical size is taken. */
const SAMPLED_ROWS = 256;
/** A line whose largest entry is above this, once the diagonal is 1, has a diagonal that says nothing of its size. */
const WEAK_DIAGONAL = 64;

/** The size of the eigenvalues that row i would have alone, by a measure that no diagonal scaling alters. */
function rateOfRow(A: SparseMatrix, i: number, masses: Float64Array): number {
  let [mirrored, plain] = [0, 0];
  const step = Math.ceil((A.rowPtr[i + 1] - A.rowPtr[i]) / 100);
  for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p += step) {
    const j = A.colIndex[p];
    const size = step * modulus(A.re[p], A.im?.[p] ?? 0);
    if (masses[j] > 0)
      mirrored += (Math.sqrt(size / masses[i]) * Math.sqrt(step * abs(A.get(j, i)))) / Math.sqrt(masses[j]);
    if (masses[j] > 0) plain += size / masses[i];
  }
  return mirrored || plain;
}

/** ω: the lower quartile of the rows' rates, the target if that is more, or the farthest diagonal entry at a wanted end. */
function* eigenvalueSize(
  matrices: SparseMatrix[],
  diagonals: Float64Array[],
  aim: Complex | End,
  sign: number,
  fallback: number,
): Steps<number> {
  const [A, B] = matrices;
  const rates: number[] = [];
  for (let i = 0; i < A.rows; i += Math.ceil(A.rows / SAMPLED_ROWS)) {
    const roots = diagonals.map((masses, t) => (t > 0 && masses[i] > 0 ? rateOfRow(A, i, masses) ** (1 / t) : 0));
    if (roots.some(Boolean)) rates.push(Math.min(...roots.filter(Boolean)));
    if (rates.length % 64 === 63) yield;
  }
  let size = Float64Array.from(rates).sort()[rates.length >> 2] ?? fallback;
  if (typeof aim !== 'string') return Math.max(size, abs(aim));
  const { key } = new Selection(aim);
  yield* inSteps(A.rows, (first, end) => {
    for (let i = first; i < end; i++) {
      if (!(diagonals[1][i] > 0 && diagonals[0][i] > size * diagonals[1][i])) continue;
      size = Math.max(size, -key(div(A.get(i, i), scale(B.get(i, i), sign))));
    }
  });
  return size;
}

/** Σ wᵢ|Aᵢ|. */
export function* sumOfModuli(matrices: SparseMatrix[], weights: number[]): Steps<SparseMatrix> {
  let sum: SparseMatrix | undefined;
  for (const [t, { rows, rowPtr, colIndex, re, im, nnz }] of matrices.entries()) {
    const [moduli, weight] = [new Float64Array(nnz), weights[t]];
    yield* inSteps(nnz, (first, end) => {
      for (let p = first; p < end; p++) moduli[p] = weight * (im ? modulus(re[p], im[p]) : Math.abs(re[p]));
    });
    const term = SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re: moduli });
    sum = sum ? yield* combinationSteps(ONE, sum, ONE, term) : term;
  }
  return sum as SparseMatrix;
}

/** Whether line i looks at its entry in line j. */
type Counts = (i: number, j: number) => boolean;

function raiseCouplings(
  { rowPtr, colIndex, re, im }: SparseMatrix,
  weight: number,
  { left, right }: Balance,
  counts: Counts | undefined,
  { left: ofRows, right: ofColumns }: Balance,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
      const j = colIndex[p];
      const entry = weight * (im ? Math.max(Math.abs(re[p]), Math.abs(im[p])) : Math.abs(re[p]));
      if (entry * right[j] > ofRows[i] && (!counts || counts(i, j))) ofRows[i] = entry * right[j];
      if (entry * left[i] > ofColumns[j] && (!counts || counts(j, i))) ofColumns[j] = entry * left[i];
    }
  }
}

/** For each row and column of S, its largest entry after scaling the other side, among the lines that `counts`. */
function* largestCouplings(matrices: SparseMatrix[], size: number, balance: Balance, counts?: Counts): Steps<Balance> {
  const largest = { left: new Float64Array(balance.left.length), right: new Float64Array(balance.left.length) };
  for (const [t, M] of matrices.entries()) {
    yield* inRowSteps([M], (first, end) => raiseCouplings(M, size ** t, balance, counts, largest, first, end));
  }
  return largest;
}

/** The ratio of the largest to the smallest. */
function* spreadOf(values: Float64Array): Steps<number> {
  let least = Number.POSITIVE_INFINITY;
  yield* inSteps(values.length, (first, end) => {
    let lower = least;
    for (let i = first; i < end; i++) lower = Math.min(lower, values[i]);
    least = lower;
  });
  return (yield* largestModulus(values)) / least;
}

/** R = L⁻¹ for the nearest powers of two, unless the scales are too much alike to matter. */
function* similarityBalance(scales: Float64Array): Steps<Balance | undefined> {
  const spread = yield* spreadOf(scales);
  if (!(spread >= LEAST_GRADING && Number.isFinite(spread))) return undefined;
  const left = new Float64Array(scales.length);
  yield* inSteps(scales.length, (first, end) => {
    for (let i = first; i < end; i++) {
      left[i] = reciprocalPowerOfTwo(scales[i]);
      scales[i] = 1 / left[i];
    }
  });
  return { left, right: scales, isSimilarity: true };
}

/** A similarity past the range of a double. In R, what is too small to matter beside the largest scale is raised. */
function* steepBalance(logarithms: Float64Array): Steps<Balance> {
  const n = logarithms.length;
  const [left, right, exponents] = [new Float64Array(n), new Float64Array(n), new Int32Array(n)];
  const top = Math.round((yield* largestModulus(logarithms)) / Math.LN2);
  yield* inSteps(n, (first, end) => {
    for (let i = first; i < end; i++) {
      exponents[i] = Math.round(logarithms[i] / Math.LN2);
      right[i] = 2 ** Math.max(-STEEP_RANGE, exponents[i] - top);
      left[i] = 1 / right[i];
    }
  });
  return { left, right, exponents, isSimilarity: true };
}

/** LMR. */
export function* balanced(M: SparseMatrix, { left, right, exponents }: Balance): Steps<SparseMatrix> {
  if (!exponents) return yield* scaleLines(M, left, right);
  const { rows, rowPtr, colIndex } = M;
  const [re, im] = [M.re.slice(), M.im?.slice()];
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const factor = 2 ** Math.min(1023, exponents[colIndex[p]] - exponents[i]);
        re[p] *= factor;
        if (im) im[p] *= factor;
      }
    }
  });
  return SparseMatrix.adopt(rows, rows, { rowPtr, colIndex, re, im });
}

export interface BalanceInput {
  matrices: SparseMatrix[];
  norms: number[];
  aim: Complex | End;
  /** 1 for A − λB, and −1 for A₀ + λA₁. */
  sign: number;
  isSelfAdjoint: boolean;
  /** Whether nothing but right vectors will pass between the caller's coordinates and the balanced ones. */
  mayBeSteep: boolean;
}

/** Powers of two; or nothing, if the problem is balanced well enough as it is. */
export function* findBalance({
  matrices,
  norms,
  aim,
  sign,
  isSelfAdjoint,
  mayBeSteep,
}: BalanceInput): Steps<Balance | undefined> {
  const n = matrices[0].rows;
  const diagonals: Float64Array[] = [];
  for (const M of matrices) diagonals.push((yield* diagonalParts(M)).moduli);
  const size = (yield* eigenvalueSize(matrices, diagonals, aim, sign, tropicalRoots(norms)[0] ?? 1)) || 1;
  const [d, hasMass] = [new Float64Array(n), new Uint8Array(n)];
  let massless = 0;
  yield* inSteps(
    n,
    (first, end) => {
      for (let i = first; i < end; i++) {
        let mass = 0;
        for (let t = diagonals.length - 1; t > 0; t--) mass = size * (mass + diagonals[t][i]);
        d[i] = diagonals[0][i] + mass > 0 ? 1 / Math.sqrt(diagonals[0][i] + mass) : 0;
        hasMass[i] = Number(mass > 0);
        massless += 1 - hasMass[i];
      }
    },
    Math.ceil(STEP / diagonals.length),
  );
  const isLevel = massless === 0 && (yield* spreadOf(d)) ** 2 < LEAST_SPREAD;
  const powers = matrices.map((_, t) => size ** t);
  const similarity = isSelfAdjoint
    ? undefined
    : yield* similarityScales(yield* scaleLines(yield* sumOfModuli(matrices, powers), d, d));
  if (isLevel) {
    if (similarity?.steep && mayBeSteep) return yield* steepBalance(similarity.steep);
    return similarity && (yield* similarityBalance(similarity.scales));
  }

  const balance = { left: d.slice(), right: d.slice() };
  const { left, right } = balance;
  const eachLine = (update: (scales: Float64Array, side: 'left' | 'right', i: number) => void): Steps =>
    inSteps(
      n,
      (first, end) => {
        for (const side of ['left', 'right'] as const) for (let i = first; i < end; i++) update(balance[side], side, i);
      },
      STEP / 2,
    );
  const similar = similarity?.scales;
  if (similar) yield* eachLine((scales, side, i) => (scales[i] *= side === 'left' ? 1 / similar[i] : similar[i]));
  if (massless > 0) {
    const coupling = yield* largestCouplings(
      matrices,
      size,
      balance,
      (i, j) => !hasMass[i] && (hasMass[j] > 0 || d[i] === 0),
    );
    yield* eachLine((scales, side, i) => {
      const largest = coupling[side][i];
      if (largest > 0 && (scales[i] === 0 || scales[i] * largest > WEAK_DIAGONAL)) scales[i] = 1 / largest;
    });
  }
  // Lines that nothing has settled, and entries that are still outsized, get a step of Ruiz's (2001) iteration.
  const typical = 1 / Math.sqrt(magnitudeOf(norms, complex(size)) || 1);
  yield* eachLine((scales, _, i) => (scales[i] ||= typical));
  const largest = yield* largestCouplings(matrices, size, balance);
  yield* eachLine((scales, side, i) => {
    const entry = scales[i] * largest[side][i];
    scales[i] /= entry > WEAK_DIAGONAL ? Math.sqrt(entry) : 1;
  });

  const [products, quotients] = [d, new Float64Array(n)];
  yield* inSteps(n, (first, end) => {
    for (let i = first; i < end; i++) {
      products[i] = left[i] * right[i];
      quotients[i] = Math.sqrt(right[i] / left[i]);
    }
  });
  const spread = yield* spreadOf(products);
  if (!(spread >= LEAST_SPREAD && Number.isFinite(spread))) return yield* similarityBalance(quotients);
  const middle = Math.sqrt(products[0]);
  yield* eachLine((scales, _, i) => (scales[i] = reciprocalPowerOfTwo(middle / scales[i])));
  return isSelfAdjoint ? { left: right, right } : balance;
}
