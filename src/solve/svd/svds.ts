// A few singular triplets of a large matrix or operator: the input, the list of methods to try, and the result.
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { tallModule } from '../../backend/cpu/generated/tall.js';
import { vectorModule } from '../../backend/cpu/generated/vector.js';
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { checkRunOptions, RUN_OPTIONS, type RunOptions } from '../../call/options.js';
import type { EigenResult } from '../../call/result.js';
import { Run } from '../../call/run.js';
import { despiteTrap } from '../../call/trap.js';
import { pickColumns } from '../../dense/projected.js';
import { DIRECT_MODULES } from '../../factor/direct.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import type { LinearOperator } from '../../matrix/linear-operator.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { EigenError } from '../../run/error.js';
import { adjointOf } from '../../singular/linear-map.js';
import { checkTriplets, estimateNorm } from '../../verify/triplets.js';
import { type Operand, type RectangularOperator, scaledMap, toOperand } from './operand.js';
import { planStages, type Setting, type Stage } from './plan.js';
import { checkValues, DENSE_METHOD, type SvdResult } from './svd.js';

export interface SvdsOptions extends RunOptions {
  /** Default 6. It is capped at the smaller dimension. */
  k?: number;
  /** Default `'largest'`. */
  which?: 'largest' | 'smallest';
  /** The backward error to reach. Default 1e-12. */
  tol?: number;
  /** The block steps after which to give up. */
  maxIterations?: number;
}

export interface SvdsResult extends SvdResult {
  /** A bound on the distance from each value to a true singular value. */
  errors: number[];
}

/** No check in f64 can confirm a smaller backward error. */
const LEAST_TOLERANCE = 1e-14;
/** Vectors count as orthonormal up to this, or the tolerance if that is more. */
const OVERLAP = 1e-11;
/** Entries and rows from which starting the threads pays. */
const THREADED_SIZE = 1e5;

/** The triplets of a stage that pass their check, and whether it had found all. */
async function attempt(stage: Stage, setting: Setting): Promise<{ result: SvdsResult; isFound: boolean }> {
  const { map, scale, host, run, operand, request } = setting;
  const found = await stage.find();
  const size = request.end === 'largest' ? (found.values[0] ?? 0) : await estimateNorm(map, host, run.random);
  const { values, residualNorms, overlaps } = await checkTriplets(map, size, found, host, run.monitor.pacer);
  const tol = Math.max(request.tol, stage.leastTolerance ?? LEAST_TOLERANCE);
  const sign = request.end === 'largest' ? 1 : -1;
  const passed = [...values.keys()]
    .filter((j) => residualNorms[j] <= tol * size && overlaps[j] <= Math.max(tol, OVERLAP))
    .sort((i, j) => sign * (values[j] - values[i]));
  const pick = (X: PackedMatrix): DenseMatrix => {
    const columns = passed.length === X.cols && passed.every((j, i) => i === j) ? X : pickColumns(X, passed);
    return X.field === 'real' ? DenseMatrix.adopt(X.rows, passed.length, columns.data) : columns.toDense();
  };
  const [long, short] = [pick(found.left), pick(found.right)];
  const result: SvdsResult = {
    values: checkValues(passed.map((j) => values[j] / scale)),
    ...(operand.rows >= operand.cols ? { left: long, right: short } : { left: short, right: long }),
    residuals: passed.map((j) => residualNorms[j] / (size || 1)),
    errors: passed.map((j) => Math.max(residualNorms[j], Number.EPSILON * values[j]) / scale),
    warnings: run.monitor.warnings,
    stats: run.stats(stage.method),
  };
  if (tol > request.tol && result.residuals.some((residual) => residual > request.tol)) {
    run.monitor.warn(
      'rounding-limited',
      `Rounding errors keep the backward errors above tol = ${request.tol}. See residuals.`,
    );
  }
  return { result, isFound: found.isComplete };
}

/** Runs the stages in turn, until one has all the triplets. */
async function runStages(setting: Setting): Promise<SvdsResult> {
  const { run, request, operand } = setting;
  const stages = await planStages(setting);
  let best: SvdsResult | undefined;
  for (let index = 0; index < stages.length; index++) {
    const wasOnDevice = run.usesDevice;
    try {
      const { result, isFound } = await attempt(stages[index], setting);
      if (isFound && result.values.length === request.k) return result;
      if (!best || result.values.length >= best.values.length) best = result;
      if (run.monitor.iterations >= request.maxIterations) break;
      if (isFound) run.leaveDevice('The precision of the WebGPU device did not reach the tolerance');
    } catch (error) {
      const mayGoOn = error instanceof EigenError && stages[index].survives?.includes(error.code);
      if (!(run.survives(error) || mayGoOn)) throw error;
    }
    if (wasOnDevice && !run.usesDevice) index--;
  }
  const advice =
    request.end === 'smallest' && !operand.matrix
      ? 'The smallest values of an operator converge slowly: give the matrix itself, so that it can be factored, or raise maxIterations.'
      : 'Try a larger tol or maxIterations.';
  throw new EigenError(
    'not-converged',
    `Only ${best?.values.length ?? 0} of the ${request.k} singular values were confirmed after ${run.monitor.iterations} iterations. ${advice}`,
    { partial: best as unknown as EigenResult },
  );
}

/**
 * The k largest or smallest singular values of A, with multiplicity and best first, and both sets of vectors. A square
 * `LinearOperator` serves too, if it has `applyAdjoint` or is Hermitian.
 */
export async function svds(
  A: MatrixLike | RectangularOperator | LinearOperator,
  options: SvdsOptions = {},
): Promise<SvdsResult> {
  checkKeys('svds', options, ['k', 'which', 'tol', 'maxIterations', ...RUN_OPTIONS]);
  checkInteger('k', options.k, 1);
  checkChoice('which', options.which, ['largest', 'smallest']);
  checkPositive('tol', options.tol);
  checkInteger('maxIterations', options.maxIterations, 1);
  checkRunOptions(options);
  const operand = toOperand(A);
  return despiteTrap(options, (given) => solve(operand, given));
}

async function solve(operand: Operand, options: SvdsOptions): Promise<SvdsResult> {
  const { rows, cols, matrix } = operand;
  const order = Math.min(rows, cols);
  const { which: end = 'largest', tol = 1e-12, maxIterations = 5000 + 5 * order } = options;
  const request = { k: Math.min(options.k ?? 6, order), end, tol, maxIterations };
  const run = await Run.start(options);
  if (order === 0) {
    const [left, right] = [rows, cols].map((length) => DenseMatrix.adopt(length, 0, new Float64Array(0)));
    return { values: [], left, right, residuals: [], errors: [], warnings: [], stats: run.stats(DENSE_METHOD) };
  }
  const heap = Heap.acquire(true);
  try {
    if (rows + cols + (matrix?.re.length ?? 0) >= THREADED_SIZE) {
      await heap.startThreads(options.threads, [
        vectorModule,
        tallModule,
        gemmModule,
        ...(end === 'smallest' ? DIRECT_MODULES : []),
      ]);
    }
    const host = new CpuWorkspace(heap);
    const { map, scale } = await scaledMap(operand, host, run);
    return await runStages({ operand, map: rows >= cols ? map : adjointOf(map), scale, request, host, run });
  } finally {
    heap.release();
  }
}
