// What findHopf and trackHopf take and give: validation on the way in, and the check on the way out.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { Warning } from '../../call/result.js';
import type { Run } from '../../call/run.js';
import { frobenius, scaled } from '../../dense/packed-algebra.js';
import { type ComplexVector, complex } from '../../matrix/complex.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { deinterleave, type PackedMatrix } from '../../matrix/packed-matrix.js';
import { norm1, sparseIdentity } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { describe, EigenError, invalidInput } from '../../run/error.js';
import { scaledMatrices, scaledRows, scalingsOf } from '../../stability/balance.js';
import type { Context } from '../../stability/context.js';
import type { Family } from '../../stability/family.js';
import type { Crossing } from '../../stability/newton.js';
import type { Triple } from '../../stability/weights.js';
import { type StabilityStats, statsOf, toRealSquare, withFamily } from '../stability/run.js';

/** The linear system M u′ = (A + pB)u, with real matrices. It is stable where every eigenvalue has Re μ < 0. */
export interface HopfProblem {
  A: MatrixLike;
  B: MatrixLike;
  /** It may be singular. Default: the identity. */
  M?: MatrixLike;
}

export interface HopfOptions extends RunOptions {
  /** On `residual`. Default 1e-12. */
  tol?: number;
  /** The most steps of inverse iteration, or for `trackHopf` the most linearisations. Default 30. */
  maxIterations?: number;
}

export interface HopfResult {
  /** The p at which μ = ±iω is an eigenvalue. */
  parameter: number;
  /** ω, in radians a unit of time. It is 0 at a steady crossing. */
  frequency: number;
  kind: 'hopf' | 'steady';
  /** The eigenvector for +iω, of 2-norm 1. */
  vector: ComplexVector;
  /** ‖(A + pB − iωM)x‖₂ / (‖A‖₁ + |p|‖B‖₁ + ω‖M‖₁), computed in f64 from the caller's matrices. */
  residual: number;
  warnings: Warning[];
  stats: StabilityStats;
}

/** A crossing in the caller's units. */
export interface Point {
  parameter: number;
  frequency: number;
  vector: PackedMatrix;
}

export const DEFAULT_ITERATIONS = 30;
const DEFAULT_TOLERANCE = 1e-12;

export function checkHopfOptions(name: string, options: HopfOptions, others: readonly string[] = []): void {
  checkKeys(name, options, ['tol', 'maxIterations', ...others, ...RUN_OPTIONS]);
  checkPositive('tol', options.tol);
  checkInteger('maxIterations', options.maxIterations, 1);
  checkRunOptions(options);
}

/** `source` is what an error calls the problem. Other fields are let through, as a model may have more. */
export function toTriple(problem: HopfProblem, source: string): Triple<SparseMatrix> {
  if (problem?.A === undefined || problem.B === undefined) {
    throw invalidInput(
      `${source} must be an object with the matrices A, B and perhaps M, but it is ${describe(problem)}${typeof problem === 'object' && problem ? ` without ${problem.A === undefined ? 'A' : 'B'}` : ''}.`,
    );
  }
  const A = toRealSquare(problem.A, 'A');
  if (A.rows === 0) throw invalidInput('A is empty, so it has no eigenvalues.');
  const B = toRealSquare(problem.B, 'B', A.rows);
  const M = problem.M === undefined ? sparseIdentity(A.rows) : toRealSquare(problem.M, 'M', A.rows);
  if (norm1(M) === 0) throw invalidInput('M is zero, so the system has no dynamics. Leave M out for the identity.');
  return [A, B, M];
}

/** Converts between the caller's units and those of a balanced family. */
export class Units {
  constructor(
    private readonly family: Family,
    private readonly scales: Float64Array | undefined,
  ) {}

  toPoint({ parameter, value, vector }: Crossing): Point {
    const { parameterUnit, rateUnit } = this.family;
    return {
      parameter: parameter * parameterUnit + 0,
      frequency: value.im * rateUnit,
      vector: this.rescale(vector, 1),
    };
  }

  toCrossing({ parameter, frequency, vector }: Point): Crossing {
    const { parameterUnit, rateUnit } = this.family;
    return {
      parameter: parameter / parameterUnit,
      value: complex(0, frequency / rateUnit),
      vector: this.rescale(vector, -1),
    };
  }

  private rescale(vector: PackedMatrix, power: 1 | -1): PackedMatrix {
    if (!this.scales) return vector;
    const rescaled = scaledRows(vector, this.scales, power);
    return scaled(1 / frobenius(rescaled), rescaled);
  }
}

/** `withFamily` on the balanced matrices. A failure is put down to the units until every scaling has met one. */
export async function withBalanced<T>(
  run: Run,
  given: Triple<SparseMatrix>,
  work: (context: Context, units: Units) => Promise<T>,
): Promise<T> {
  const { pacer } = run.monitor;
  const failures: EigenError[] = [];
  const { warnings } = run.monitor;
  const earlier = warnings.length;
  for await (const scaling of scalingsOf(given[0], given[2], pacer)) {
    const matrices = await pacer.run(scaledMatrices(given, scaling));
    try {
      return await withFamily(run, matrices, (context) => work(context, new Units(context.family, scaling.right)));
    } catch (error) {
      if (!(error instanceof EigenError)) throw error;
      warnings.push(...warnings.splice(earlier).filter(({ code }) => code === 'backend-fallback'));
      // The matrices as given come last, and only if they are badly scaled: no answer from them could be trusted.
      if (failures.push(error) === 2) break;
    }
  }
  throw failures[0];
}

function backwardError([A, B, M]: Triple<SparseMatrix>, p: number, omega: number, x: ComplexVector): number {
  const size = norm1(A) + Math.abs(p) * norm1(B) + omega * norm1(M) || 1;
  const rowTimes = ({ rowPtr, colIndex, re }: SparseMatrix, i: number, v: Float64Array): number => {
    let sum = 0;
    for (let q = rowPtr[i]; q < rowPtr[i + 1]; q++) sum += re[q] * v[colIndex[q]];
    return sum;
  };
  let squares = 0;
  for (let i = 0; i < A.rows; i++) {
    squares += ((rowTimes(A, i, x.re) + p * rowTimes(B, i, x.re) + omega * rowTimes(M, i, x.im)) / size) ** 2;
    squares += ((rowTimes(A, i, x.im) + p * rowTimes(B, i, x.im) - omega * rowTimes(M, i, x.re)) / size) ** 2;
  }
  return Math.sqrt(squares);
}

type Verified = Omit<HopfResult, 'warnings' | 'stats'>;

/** Checks a point on the caller's matrices. A scaling can spoil that, so it belongs inside `withBalanced`. */
export function verify(
  matrices: Triple<SparseMatrix>,
  { parameter, frequency, vector: packed }: Point,
  tol: number = DEFAULT_TOLERANCE,
): Verified {
  const vector = { re: new Float64Array(packed.rows), im: new Float64Array(packed.rows) };
  deinterleave(packed.data, vector.re, vector.im);
  const residual = backwardError(matrices, parameter, frequency, vector);
  if (!(residual <= tol)) {
    throw new EigenError(
      'not-converged',
      `The crossing at p = ${parameter}, ω = ${frequency} reached a backward error of only ${residual.toExponential(1)}. Try a looser tolerance.`,
    );
  }
  return { parameter, frequency, kind: frequency > 0 ? 'hopf' : 'steady', vector, residual };
}

export function resultOf(run: Run, verified: Verified): HopfResult {
  return { ...verified, warnings: run.monitor.warnings, stats: statsOf(run, 'lyapunov-inverse-iteration') };
}
