// eigPrecise: raises the working precision until the estimated errors leave every requested digit standing.

import type { Progress } from '../call/options.js';
import { checkChoice, checkKeys } from '../run/checks.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { BigFloats } from './big-float.js';
import { BITS_PER_DIGIT, bitsFor, checkDigits } from './digits.js';
import { DoubleDoubles } from './double-double.js';
import { type Attempt, estimate } from './estimate.js';
import { countZeros } from './exact-zeros.js';
import { type PreciseMatrix, type Problem, poseProblem } from './problem.js';
import { type PreciseOptions, type PreciseResult, runPrecise } from './run.js';
import { isNearZero, judge, present } from './verdict.js';

export interface EigPreciseOptions extends PreciseOptions {
  /** Solves A x = λ B x. It must not be singular. */
  B?: PreciseMatrix;
  /** Default: false. */
  vectors?: boolean;
}

const MAX_DIGITS = 10_000;
const MAX_BITS = 131_072;
/** The most bits in the mantissas of one matrix, order² × precision: 256 MiB, real and imaginary parts together. */
const MAX_MATRIX_BITS = 1_073_741_824;
/** Double-double is tried if it has this many bits to spare, which a benign problem loses. */
const FAST_PATH_SPARE = 16;
/** The spare bits of a first try with BigInt. A few more cost little, and a second try doubles the time. */
const SPARE_BITS = 64;
/** The check of a BigInt answer has this many bits fewer. */
const CHECK_DEFICIT = 16;

/**
 * A simple eigenvalue gains a bit for each working bit, one of a Jordan block of order k gains 1/k, and one that is
 * still hidden in the noise gains none. So the rate is measured, and the precision at most triples.
 */
function nextPrecision(last: { bits: number; missing: number }, before?: { bits: number; missing: number }): number {
  const rate = before ? Math.min(1, (before.missing - last.missing) / (last.bits - before.bits)) : 1;
  const step = rate > 0 ? (1.1 * last.missing) / rate + SPARE_BITS : Number.POSITIVE_INFINITY;
  return Math.ceil(last.bits + Math.min(step, 2 * last.bits));
}

function* solve(problem: Problem, digits: number, withVectors: boolean, progress: Progress): Steps<PreciseResult> {
  const order = problem.A.length;
  const fast = new DoubleDoubles();
  const limit = Math.min(MAX_BITS, Math.floor(MAX_MATRIX_BITS / order ** 2));
  const needed = Math.ceil(bitsFor(digits));
  let bits = needed + FAST_PATH_SPARE <= fast.bits ? fast.bits : needed + SPARE_BITS + Math.floor(order / 4);
  if (bits > limit) {
    throw new EigenError(
      'too-large',
      `${digits} digits at order ${order} are past the limit of 2³⁰ for order² × working bits. Ask for fewer digits.`,
    );
  }
  let zeros: number | undefined;
  for (let before: { bits: number; missing: number } | undefined; ; ) {
    progress.iteration++;
    const isFast = bits === fast.bits;
    let attempt: Attempt | undefined = { estimates: [], method: 'htdqls' };
    if (order > 0) {
      attempt = yield* isFast
        ? estimate(fast, fast, problem, withVectors)
        : estimate(new BigFloats(bits), new BigFloats(bits - CHECK_DEFICIT), problem, withVectors);
    }
    if (!attempt || attempt.estimates.some(isNearZero)) {
      zeros ??= yield* countZeros(problem.A, problem.B);
      if (zeros === undefined) {
        throw new EigenError(
          'unsupported',
          'B is singular, which eigPrecise does not allow. Use eig, or exchange A and B.',
        );
      }
    }
    const verdict = attempt && (yield* judge(attempt.estimates, zeros ?? 0, digits));
    if (verdict) Object.assign(progress, verdict.progress);
    const workingDigits = Math.floor(bits / BITS_PER_DIGIT);
    if (attempt && verdict && verdict.missing <= 0) {
      const arithmetic = isFast ? fast.name : 'bigint';
      const stats = {
        method: attempt.method,
        arithmetic,
        workingDigits,
        attempts: progress.iteration,
        seconds: 0,
      } as const;
      return { ...(yield* present(verdict.pairs, digits, withVectors)), stats };
    }
    if (bits === limit) {
      throw new EigenError(
        'not-converged',
        `Only ${progress.converged} of ${order} eigenvalues have ${digits} digits at the limit of ${workingDigits} working digits. The rest are highly defective or extremely small. Ask for fewer digits.`,
      );
    }
    const last = { bits, missing: verdict?.missing ?? Number.POSITIVE_INFINITY };
    bits = Math.min(limit, nextPrecision(last, before));
    before = last;
  }
}

/**
 * All eigenvalues of a matrix or pencil with exact entries, to `digits` significant digits, ascending by real and then
 * imaginary part. A complex symmetric problem goes to HTDQLS; any other, and one on which that breaks down, to QR.
 */
export async function eigPrecise(rows: PreciseMatrix, options: EigPreciseOptions): Promise<PreciseResult> {
  checkKeys('eigPrecise', options ?? {}, ['digits', 'B', 'vectors', 'signal', 'onProgress']);
  checkDigits(options?.digits, MAX_DIGITS);
  const { digits, B, vectors = false } = options;
  checkChoice('vectors', vectors, [true, false]);
  return runPrecise(options, function* (progress) {
    return yield* solve(yield* poseProblem(rows, B), digits, vectors, progress);
  });
}
