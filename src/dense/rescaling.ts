// Further solves of a badly scaled problem, each balanced for one range of |λ|.
//
// A unitary method's errors are those of the largest rows. Where rows of A and of B are in very different ratios, as with
// a penalty or a tiny mass, no one scaling evens out |A| + |λ||B| for every λ. But the scaling for |λ| = σ does so for
// all λ near σ. So the problem is solved again at the sizes where values are poor, and each range is taken from the solve
// whose estimated errors are least there. Sizes are logarithms to base 2.
import { abs } from '../matrix/complex.js';
import { toDense } from '../matrix/matrix-like.js';
import { identitySteps } from '../matrix/sparse-algebra.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { type Balance, balanceOf, inOrder } from './balance.js';
import { type Attempt, type CheckedPair, type CheckedSolves, toleranceAt } from './checked.js';
import { Equilibration, type Exponents } from './equilibration.js';
import { type Estimate, LEVEL_SPREAD, spreadOf } from './estimates.js';
import type { Pencil } from './residual.js';
import { byModulus, isResolved, splice } from './splice.js';
import { solveBySchur, solveHermitian } from './unitary.js';

/** An estimated error up to this share of a value, or of the smallest row, is left alone. True errors are 10 to 100 times less. */
const GOAL = 4e-12;
/** Where rows are level, a condition number below this leaves a better balance too little to gain. */
const LEAST_CONDITION = 1e3;
/** Up to this spread of the rows of B, none was small enough to be taken for zero, so an infinite value is one. */
const TRUSTED_SPREAD = 1e4;
/** A solve meets the goal for about 2⁷ on either side of its size, and one within 2⁵ of another would add little. */
const REACH = 7;
const NEAR = 5;
/** A balance must differ by this much from those tried, over its rows and columns together. */
const LEAST_CHANGE: number = 2 ** 8;
/** Enough for eigenvalues that fill 80 orders of magnitude. */
const MOST_SCALES = 24;

const sizeOf = ({ value }: Estimate): number => Math.log2(abs(value));
const isTrustedInfinite = ({ value, scales }: Estimate): boolean =>
  value.re === Infinity && scales.spreads[1] <= TRUSTED_SPREAD;

/** The bits of a pair's error. Any finite estimate is better than an infinite value, and that than a value in doubt. */
function costOf(pair: CheckedPair): number {
  if (!pair.passes) return 1e6;
  if (pair.error === Infinity) return isTrustedInfinite(pair) ? 1100 : 1200;
  return Math.log2(Math.max(pair.error, (GOAL / 256) * abs(pair.value), Number.MIN_VALUE));
}

function isPoor(pair: CheckedPair, leastRate: number): boolean {
  if (pair.value.re === Infinity) return !(pair.passes && isTrustedInfinite(pair));
  return !(pair.passes && pair.error <= GOAL * (abs(pair.value) + leastRate));
}

/** Whether any value is poor, and the problem could be better balanced. Constraints can make level rows by themselves. */
function mayGain(pairs: CheckedPair[]): boolean {
  const isLevel = pairs.every(
    ({ value, scales }) => value.re < Infinity && Math.max(...scales.spreads) <= LEVEL_SPREAD,
  );
  return pairs.some((pair) => isPoor(pair, 0) && !(isLevel && pair.balancedCondition <= LEAST_CONDITION));
}

function differs(a: Balance, b: Balance): boolean {
  const spread = (side: 'left' | 'right'): number => {
    const other = inOrder(b[side]);
    return spreadOf(inOrder(a[side]).map((scale, i) => scale / other[i]));
  };
  return spread('left') * spread('right') > LEAST_CHANGE;
}

export class Rescaling {
  private equilibration: Equilibration | undefined;
  private readonly balances: Balance[] = [];
  private readonly sizes: number[] = [];
  /** Those of every balance so far, ascending. */
  private rates: number[] = [];

  /** `matrices` are those to solve: the caller's, or their Hermitian parts. */
  constructor(
    private readonly solves: CheckedSolves,
    private readonly matrices: Pencil,
    private readonly isHermitian: boolean,
  ) {}

  /** The balance for the typical eigenvalue. */
  *typicalBalance(): Steps<Balance> {
    return this.rounded(yield* this.exponentsAt());
  }

  /** The pairs of a solve with this balance, of which the poor ones are replaced as far as another balance helps. */
  *improve(first: CheckedPair[], balance: Balance, isDefinite: boolean): Steps<CheckedPair[]> {
    this.balances.push(balance);
    if (!mayGain(first)) return first;
    let pairs = first.toSorted(byModulus);
    yield* this.findRates();
    while (this.sizes.length < MOST_SCALES) {
      const size = this.nextSize(pairs);
      if (size === undefined) break;
      this.sizes.push(size);
      const other = yield* this.solveAt(size, isDefinite);
      if (other) pairs = splice(pairs, other.sort(byModulus), costOf);
    }
    return pairs;
  }

  /** In a full, graded matrix the small rows take their sizes from the large ones, until a balance shrinks those. */
  private *findRates(): Steps {
    yield* this.exponentsAt();
    const typical = this.equilibration?.typicalScale ?? 0;
    for (const end of [0, -1]) {
      let size = typical;
      for (let probe = 0; probe < MOST_SCALES && Math.abs((this.rates.at(end) ?? size) - size) > 2; probe++) {
        size = this.rates.at(end) as number;
        yield* this.exponentsAt(size);
      }
    }
  }

  /** A size that has not been tried, for the lowest run of poor pairs that has one. */
  private nextSize(pairs: CheckedPair[]): number | undefined {
    const { rates, sizes } = this;
    if (rates.length === 0) return sizes.length === 0 ? this.equilibration?.typicalScale : undefined;
    // Beyond the rates, the balance no longer changes.
    const clamped = (size: number): number => Math.max(rates[0], Math.min(rates[rates.length - 1], size));
    const poor = pairs.map((pair) => isPoor(pair, 2 ** rates[0]));
    for (let start = poor.indexOf(true), end = 0; start >= 0; start = poor.indexOf(true, end)) {
      for (end = start; poor[end]; ) end++;
      const bound = (inside: CheckedPair, outside: CheckedPair | undefined, limit: number): number =>
        clamped(isResolved(inside) ? sizeOf(inside) : outside ? sizeOf(outside) : limit);
      const [low, high] = [
        bound(pairs[start], pairs[start - 1], -Infinity),
        bound(pairs[end - 1], pairs[end], Infinity),
      ];
      const known = pairs.slice(start, end).filter(isResolved).map(sizeOf);
      const inRange = [...known.map(clamped), ...rates.filter((rate) => rate >= low && rate <= high)];
      const open = (inRange.length > 0 ? inRange : [low, high])
        .filter((size) => sizes.every((tried) => Math.abs(size - tried) > NEAR))
        .sort((a, b) => a - b);
      if (open.length > 0) return open.findLast((size) => size <= open[0] + REACH);
    }
    return undefined;
  }

  private *solveAt(size: number, isDefinite: boolean): Steps<CheckedPair[] | undefined> {
    const { matrices, isHermitian } = this;
    const { left, right } = yield* this.exponentsAt(size);
    // Where the identity stays level, a similarity does as well, and QR is several times as fast as QZ.
    const isStandard = !matrices.B && spreadOf(left.map((l, i) => 2 ** (l + right[i]))) <= 2 ** NEAR;
    const similarity = right.map((r, i) => Math.round((r - left[i]) / 2));
    const inverse = similarity.map((exponent) => -exponent);
    const balance = isStandard ? balanceOf(inverse, similarity) : this.rounded({ left, right });
    if (!this.balances.every((tried) => differs(balance, tried))) return undefined;
    this.balances.push(balance);

    const { A, B = isStandard ? undefined : toDense(yield* identitySteps(A.rows)) } = matrices;
    const run = (method: string, solve: Attempt['solve']): Steps<CheckedPair[] | undefined> =>
      this.solves.run({ method, balance, solve, limit: toleranceAt(A.rows), isWorthRepair: isAccurate });
    try {
      // A + σB is diagonally dominant in the rows whose rate is below σ, and a penalty is positive.
      const options = { balance, isHermitian, isDefinite, diagnose: false, shift: 2 ** (size + 1) };
      const definite = isDefinite && (yield* run('hermitian', (arena) => solveHermitian(arena, { A, B }, options)));
      return definite || (yield* run(B ? 'qz' : 'qr', (arena) => solveBySchur(arena, { A, B }, options)));
    } catch (error) {
      // Far from its size, a solve can make a value that overflows.
      if (error instanceof EigenError) return undefined;
      throw error;
    }
  }

  private *exponentsAt(size?: number): Steps<Exponents> {
    const { A, B } = this.matrices;
    this.equilibration ??= yield* Equilibration.of([A, B ?? (yield* identitySteps(A.rows))]);
    const found = yield* this.equilibration.at(size ?? this.equilibration.typicalScale);
    this.rates = [...this.rates, ...found.rates].sort((a, b) => a - b);
    return found;
  }

  private rounded({ left, right }: Exponents): Balance {
    return this.isHermitian ? balanceOf(left.map((l, i) => (l + right[i]) / 2)) : balanceOf(left, right);
  }
}

const isAccurate = ({ balancedResidual }: Estimate): boolean => balancedResidual <= GOAL;
