// Whether estimated eigenpairs keep the promise of `digits`, and the result that is made of them if they do.

import type { Progress } from '../call/options.js';
import type { Warning } from '../call/result.js';
import type { Steps } from '../run/pacer.js';
import { ZERO_SIZE } from './arithmetic.js';
import { bitsFor, type PreciseValue, printDecimals, printValue, shortfall } from './digits.js';
import type { Estimate } from './estimate.js';
import { compare, type Exact, exactSize, NOUGHT, parseDecimalString, type Rational, sizeOf, sum } from './exact.js';
import type { PreciseResult } from './run.js';
import { mapInSteps } from './vectors.js';

/** A unit vector's largest entry is above 0.01, so with this many more decimals it has `digits` digits. */
const EXTRA_DECIMALS = 2;
/** Two unit vectors whose entries all differ by less than 2 to this power are not independent in any useful way. */
const PARALLEL = -16;

interface Pair extends Estimate {
  /** The other pairs whose values agree with this one in all but perhaps the last digit. */
  twins: Estimate[];
}

export interface Verdict {
  /** The bits of accuracy that the worst pair lacks. */
  missing: number;
  pairs: Pair[];
  progress: Omit<Progress, 'iteration'>;
}

export const isNearZero = ({ value, error }: Estimate): boolean => exactSize(value) <= error;

function distance(a: Exact, b: Exact): number {
  const gap = (x: Rational, y: Rational): number => sizeOf(sum(x, { num: -y.num, den: y.den }));
  return Math.max(gap(a.re, b.re), gap(a.im, b.im));
}

function asExactZero({ vector }: Estimate): Estimate {
  const value = { re: NOUGHT, im: NOUGHT };
  return { value, error: ZERO_SIZE, vector: vector && { ...vector, residual: vector.residualAtZero } };
}

function missingBits({ value, error, vector, twins }: Pair, digits: number): number {
  const ofValue = error === ZERO_SIZE ? error : shortfall(value, error, digits);
  if (!vector) return ofValue;
  // The vector of a multiple eigenvalue is not unique, so only its residual can be asked for.
  const ofVector = twins.length > 0 ? vector.residual : Math.max(vector.residual, vector.error);
  const missing = Math.max(ofValue, ofVector + bitsFor(digits + EXTRA_DECIMALS));
  return Number.isNaN(missing) ? Number.POSITIVE_INFINITY : missing;
}

/** `zeros` eigenvalues are known to be exactly 0. They are identified once no others are as near to it. */
export function* judge(found: Estimate[], zeros: number, digits: number): Steps<Verdict> {
  const areZerosKnown = found.filter(isNearZero).length === zeros;
  const estimates = found.map((estimate) => (areZerosKnown && isNearZero(estimate) ? asExactZero(estimate) : estimate));
  const pairs = yield* mapInSteps(estimates, (estimate): Pair => {
    const reach = exactSize(estimate.value) - bitsFor(digits - 1);
    const isTwin = (other: Estimate): boolean => other !== estimate && distance(other.value, estimate.value) <= reach;
    return { ...estimate, twins: estimate.vector ? estimates.filter(isTwin) : [] };
  });
  const missing = pairs.map((pair) => missingBits(pair, digits));
  const errors = pairs.map(({ value, error }) =>
    error === ZERO_SIZE ? 0 : Math.min(1, 2 ** (error - exactSize(value))),
  );
  return {
    missing: Math.max(areZerosKnown ? ZERO_SIZE : 1, ...missing),
    pairs,
    progress: { converged: missing.filter((bits) => bits <= 0).length, residual: Math.max(0, ...errors) },
  };
}

function isDefective({ vector, twins }: Pair): boolean {
  return twins.some((twin) =>
    twin.vector?.entries.every((entry, i) => vector && distance(entry, vector.entries[i]) < PARALLEL),
  );
}

export function* present(pairs: Pair[], digits: number, withVectors: boolean): Steps<Omit<PreciseResult, 'stats'>> {
  // Sorting the values as printed keeps noise in equal real parts from deciding the order.
  const printed = yield* mapInSteps(pairs, (pair) => {
    const text = printValue(pair.value, digits);
    return { pair, text, rounded: Number(text.re), re: parseDecimalString(text.re), im: parseDecimalString(text.im) };
  });
  printed.sort((a, b) => a.rounded - b.rounded || compare(a.re, b.re) || compare(a.im, b.im));
  const values = printed.map(({ text }) => text);
  if (!withVectors) return { values, warnings: [] };

  const print = (entry: Exact): PreciseValue => printDecimals(entry, digits + EXTRA_DECIMALS);
  const vectors: PreciseValue[][] = [];
  for (const { pair } of printed) vectors.push(yield* mapInSteps(pair.vector?.entries ?? [], print));
  const residuals = printed.map(({ pair }) => 2 ** (pair.vector?.residual ?? 0));
  const defective = (yield* mapInSteps(pairs, isDefective)).filter(Boolean).length;
  const warning: Warning = {
    code: 'near-defective',
    message: `${defective} eigenvalues are defective, or nearly so. Their digits hold, but their vectors are not independent.`,
  };
  return { values, vectors, residuals, warnings: defective > 0 ? [warning] : [] };
}
