// What the caller hears of an attempt: a result, a result with warnings, or an error with advice.

import type { Monitor } from '../../call/monitor.js';
import { type EigenResult, LARGE_CONDITION, type Stats } from '../../call/result.js';
import { abs } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import type { Outcome } from '../../problem/problem.js';
import { EigenError } from '../../run/error.js';
import type { SparseInput } from './input.js';
import type { Posed } from './posing.js';
import type { Verdict } from './verify.js';

/** A partial generalised Schur form: AQ = ZS and BQ = ZT to the tolerance, with orthonormal columns in Q and Z. */
export interface PartialSchur {
  Q: DenseMatrix;
  Z: DenseMatrix;
  /** Upper triangular; in a real form, with a 2 × 2 block for each conjugate pair. */
  S: DenseMatrix;
  /** Upper triangular. Without B it is the identity, and Z is Q. */
  T: DenseMatrix;
}

export interface Attempt extends Verdict {
  status: Outcome['status'];
  method: string;
  schur?: PartialSchur;
}

export const isAnswer = ({ status, failures }: Attempt): boolean => status === 'complete' && failures.length === 0;

export function resultOf(attempt: Attempt, input: SparseInput, monitor: Monitor, stats: Stats): EigenResult {
  const { pairs, failures, status } = attempt;
  const result = { ...pairs, warnings: monitor.warnings, stats };
  const found = pairs.values.length;
  const isOutOfIterations = monitor.iterations >= (input.options.maxIterations ?? Number.POSITIVE_INFINITY);
  if (status === 'unconfirmed' && failures.length === 0 && !isOutOfIterations) {
    monitor.warn(
      'order-unconfirmed',
      'These are eigenvalues, but better ones could not be ruled out. A target near the wanted ones is more reliable.',
    );
  } else if (!isAnswer(attempt)) {
    throw new EigenError('not-converged', adviceOn(attempt, input, monitor.iterations), { partial: result });
  } else if (found < input.count) {
    monitor.warn(
      'fewer-eigenvalues',
      `Only ${found} finite ${found === 1 ? 'eigenvalue was' : 'eigenvalues were'} found; the rest are infinite, or too large to tell.`,
    );
  }
  return result;
}

/** `resultOf` for a pencil, whose condition numbers may call for a warning. */
export function conclude(attempt: Attempt, posed: Posed, monitor: Monitor, stats: Stats): EigenResult {
  const { input, pencil, norms } = posed;
  const { pairs } = attempt;
  const result = resultOf(attempt, input, monitor, stats);
  // In the chordal metric, which does not hold a large eigenvalue's size against it.
  const chordal = (pairs.conditions ?? []).map(
    (condition, j) => (condition * norms.B) / Math.hypot(1, (abs(pairs.values[j]) * norms.B) / (norms.A || 1)),
  );
  const worst = Math.max(0, ...chordal);
  if (worst > LARGE_CONDITION && !pencil.hasRealSpectrum) {
    monitor.warn(
      'near-defective',
      `An eigenvalue is defective or nearly so: its error may be ${worst.toExponential(0)} times its backward error. See conditions.`,
    );
  }
  return result;
}

function adviceOn({ pairs, failures, status, method }: Attempt, input: SparseInput, iterations: number): string {
  const progress = `${method} found ${pairs.values.length} of ${input.count} eigenvalues in ${iterations} iterations`;
  if (failures.length > 0 && status !== 'incomplete') {
    const worst = Math.max(...failures).toExponential(1);
    return `${progress}; ${failures.length} more reached a backward error of only ${worst}. Try a looser tolerance.`;
  }
  if (pairs.values.length === input.count) {
    return `${progress}, but had not yet ruled out a missed one. Try a larger maxIterations.`;
  }
  const remedies = [
    'a larger maxIterations',
    typeof input.aim === 'string'
      ? 'a target near the wanted eigenvalues'
      : 'a preconditioner nearer to the matrix at the target',
  ];
  return `${progress}. Try ${remedies.join(', ')} or a looser tolerance.`;
}
