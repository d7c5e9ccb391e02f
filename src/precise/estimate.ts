// Eigenpairs at one precision, with estimates of their errors.
//
// The problem is solved twice, the second time with its entries perturbed at random at the level of rounding, and with
// fewer bits where the arithmetic allows. The distance between the two answers samples both the sensitivity of each
// eigenpair (Kenney and Laub's statistical condition estimate) and all that the method lost on the way. It assumes
// nothing about multiplicity or defectiveness.
import type { Steps } from '../run/pacer.js';
import { type Arithmetic, inverseSqrt } from './arithmetic.js';
import { type Decomposition, decompose, type Pencil } from './decompose.js';
import { type Exact, timesPowerOfTwo } from './exact.js';
import { type Problem, perturb, roundProblem } from './problem.js';
import { addMultiple, largest, mapInSteps, matrixTimes, squaredNorm, times, transpose } from './vectors.js';

/** A complex random sample is 2⁸ times smaller than usual once in about 2¹⁶ tries. */
const SAFETY_BITS = 8;
/** Entries whose sizes differ by less than this are equally large, whatever the rounding. */
const TIE = 1e-9;

/** Errors and residuals are sizes: their logarithms to base 2. */
export interface Estimate {
  value: Exact;
  error: number;
  vector?: {
    entries: Exact[];
    /** Of an entry. */
    error: number;
    /** The backward error of the pair, and what it would be if the value were 0. */
    residual: number;
    residualAtZero: number;
  };
}

export interface Attempt {
  estimates: Estimate[];
  method: Decomposition<unknown>['method'];
}

/** For each value, the index of the nearest of `others` that no earlier value has taken. */
function pairUp<T>(f: Arithmetic<T>, values: T[], others: T[]): Steps<number[]> {
  const free = others.map((_, j) => j);
  return mapInSteps(values, (value) => {
    const distances = free.map((j) => f.size(f.sub(value, others[j])));
    return free.splice(distances.indexOf(Math.min(...distances)), 1)[0];
  });
}

/** x with 2-norm 1, and with the entry `anchor` real and positive. */
function* normalize<T>(f: Arithmetic<T>, x: T[], anchor: number): Steps<T[]> {
  if (!Number.isFinite(f.size(x[anchor]))) return x;
  const anchored = yield* times(f, f.inverse(x[anchor]), x);
  return yield* times(f, inverseSqrt(f, yield* squaredNorm(f, anchored)), anchored);
}

/** The size of ‖M‖₁. */
function* oneNorm<T>(f: Arithmetic<T>, matrix: T[][]): Steps<number> {
  const columnSum = (column: T[]): number => column.reduce((total, entry) => total + 2 ** f.size(entry), 0);
  return Math.log2(Math.max(...(yield* mapInSteps(transpose(matrix), columnSum))));
}

function* estimateVectors<T>(
  f: Arithmetic<T>,
  { A, B }: Pencil<T>,
  order: number[],
  pairs: { value: T; vector: T[]; other: T[] }[],
): Steps<Estimate['vector'][] | undefined> {
  const [normOfA, normOfB] = [yield* oneNorm(f, A), B ? yield* oneNorm(f, B) : 0];
  const position = order.map((_, i) => order.indexOf(i));
  function* relative(residual: T[], norm: number): Steps<number> {
    return Number.isFinite(norm) ? f.size(yield* squaredNorm(f, residual)) / 2 - norm : norm;
  }
  const estimates: Estimate['vector'][] = [];
  for (const { value, vector, other } of pairs) {
    const peak = largest(f, vector);
    if (!Number.isFinite(peak)) return undefined;
    const anchor = position.find((i) => f.size(vector[i]) > peak - TIE) as number;
    const x = yield* normalize(f, vector, anchor);
    const difference = (yield* normalize(f, other, anchor)).map((entry, i) => f.sub(entry, x[i]));
    const Ax = yield* matrixTimes(f, A, x);
    const Bx = B ? yield* matrixTimes(f, B, x) : x;
    const residual = [...Ax];
    yield* addMultiple(f, residual, f.neg(value), Bx);
    const terms = [normOfA, f.size(value) + normOfB];
    const [low, high] = [Math.min(...terms), Math.max(...terms)];
    estimates.push({
      entries: position.map((i) => f.toExact(x[i])),
      error: SAFETY_BITS + Math.max(-f.bits, largest(f, difference)),
      residual: yield* relative(residual, Number.isFinite(high) ? high + Math.log2(1 + 2 ** (low - high)) : high),
      residualAtZero: yield* relative(Ax, normOfA),
    });
  }
  return estimates;
}

/** The answer is computed in `f`, and the check in `coarse`. Gives nothing if the precision is too low for either. */
export function* estimate<T>(
  f: Arithmetic<T>,
  coarse: Arithmetic<T>,
  problem: Problem,
  withVectors: boolean,
): Steps<Attempt | undefined> {
  const pencil = yield* roundProblem(f, problem);
  const answer = yield* decompose(f, pencil, withVectors);
  const check = answer && (yield* decompose(coarse, yield* perturb(coarse, pencil, problem), withVectors));
  if (!answer || !check || !(largest(f, [...answer.values, ...check.values]) < Number.POSITIVE_INFINITY))
    return undefined;

  const partners = yield* pairUp(f, answer.values, check.values);
  const power = problem.powers.A - problem.powers.B;
  const estimates = yield* mapInSteps(answer.values, (value, j): Estimate => {
    const { re, im } = f.toExact(value);
    const distance = f.size(f.sub(value, check.values[partners[j]]));
    return {
      value: { re: timesPowerOfTwo(re, power), im: timesPowerOfTwo(im, power) },
      error: SAFETY_BITS + Math.max(distance, answer.noise) + power,
    };
  });
  const [vectors, others] = [answer.vectors, check.vectors];
  if (vectors && others) {
    const pairs = answer.values.map((value, j) => ({ value, vector: vectors[j], other: others[partners[j]] }));
    const checked = yield* estimateVectors(f, pencil, problem.order, pairs);
    if (!checked) return undefined;
    for (const [j, vector] of checked.entries()) estimates[j].vector = vector;
  }
  return { estimates, method: answer.method };
}
