// The eigenvalues of many small matrices of one size, as in a parameter sweep.

import { chooseDevice } from '../../backend/choice.js';
import { batchModule } from '../../backend/cpu/generated/batch.js';
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import { Heap } from '../../backend/cpu/heap.js';
import { DeviceFault } from '../../backend/workspace.js';
import type { RunOptions } from '../../call/options.js';
import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import type { Stats, Warning } from '../../call/result.js';
import { despiteTrap } from '../../call/trap.js';
import { DeviceRuns, deviceShapeOf, forecastBatch } from '../../dense/batch/device-runs.js';
import {
  BY_DEVICE,
  HeapRun,
  MAX_BATCH_ORDER,
  microsecondsFor,
  type PackedBatch,
  RUN_METHODS,
  runOf,
} from '../../dense/batch/runs.js';
import { inPass, transposeInto } from '../../dense/passes.js';
import type { ComplexVector } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { checkArray, MAX_ENTRIES } from '../../matrix/entries.js';
import { checkChoice, checkInteger, checkKeys } from '../../run/checks.js';
import { describe, EigenError, invalidInput } from '../../run/error.js';
import { Pacer, type Steps } from '../../run/pacer.js';
import { DenseSolve, denseSteps, startDenseThreads } from '../eig/dispatch.js';
import { type EigResult, toDenseProblem } from '../eig/input.js';

/** `count` matrices of order `size`. Entry (i, j) of matrix k is at index (k · size + i) · size + j. */
export interface MatrixBatch {
  count: number;
  size: number;
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
}

export interface EigBatchOptions extends RunOptions {
  /** Default false. */
  vectors?: boolean;
}

export interface EigBatchResult {
  /** Eigenvalue j of matrix k is at index k · size + j. Each matrix's are sorted as in `eig`. */
  values: ComplexVector;
  /** One matrix for each of the batch, laid out alike. Its column j belongs to eigenvalue j, and has 2-norm 1. */
  vectors?: ComplexVector;
  /** The numbers of the matrices that are defective or nearly so, as at an exceptional point. */
  nearDefective: number[];
  warnings: Warning[];
  /**
   * `outerIterations` counts the matrices that were solved one by one, as `eig` would. `redone`, with a device,
   * counts those whose result from there failed its check, so that the CPU solved them.
   */
  stats: Stats & { redone?: number };
}

/** The time of one run on the CPU, and the least work that repays starting threads. */
const RUN_MICROSECONDS = 10_000;
const THREADED_MICROSECONDS = 40_000;
/** The device is left once the CPU has had to solve this share of its matrices, and at least so many. */
const MOST_REDONE = { share: 0.5, least: 100 };

/** Four sums at once, of which a NaN or an infinity makes one NaN. */
function areFinite(array: Float64Array, from: number, to: number): boolean {
  let [a, b, c, d, p] = [0, 0, 0, 0, from];
  for (; p + 4 <= to; p += 4) {
    a += 0 * array[p];
    b += 0 * array[p + 1];
    c += 0 * array[p + 2];
    d += 0 * array[p + 3];
  }
  return p === to && a + b + c + d === 0;
}

function* toFiniteArray(name: string, array: unknown, count: number, size: number): Steps<Float64Array> {
  checkArray(name, array, count * size * size);
  const doubles = array instanceof Float64Array ? array : new Float64Array(array.length);
  yield* inPass(array.length, 1, (from, to) => {
    if (doubles === array && areFinite(doubles, from, to)) return;
    for (let p = from; p < to; p++) {
      if (!Number.isFinite(array[p])) {
        const place = `(${Math.floor(p / size) % size}, ${p % size}) of matrix ${Math.floor(p / size ** 2)}`;
        throw invalidInput(`Entry ${place} is ${describe(array[p])} in ${name}: every entry must be a finite number.`);
      }
      if (doubles !== array) doubles[p] = array[p];
    }
  });
  return doubles;
}

function* toPackedBatch(batch: MatrixBatch, wantsVectors: boolean): Steps<PackedBatch> {
  if (typeof batch !== 'object' || batch === null || Array.isArray(batch)) {
    throw invalidInput(`A batch must be { count, size, re, im? }, but it is ${describe(batch)}.`);
  }
  const { count, size } = batch;
  checkInteger('count', count ?? null, 0);
  checkInteger('size', size ?? null, 0);
  if (count * size * size > MAX_ENTRIES) {
    throw new EigenError('too-large', `A batch has at most ${MAX_ENTRIES} entries. Split this one into several calls.`);
  }
  const re = yield* toFiniteArray('re', batch.re, count, size);
  const im = batch.im === undefined ? undefined : yield* toFiniteArray('im', batch.im, count, size);
  const zeros = (length: number): ComplexVector => ({ re: new Float64Array(length), im: new Float64Array(length) });
  return { count, size, re, im, values: zeros(count * size), vectors: wantsVectors ? zeros(re.length) : undefined };
}

/** Solves a batch of one matrix as `eig` would, and fills in its results. */
function* solveSingly(heap: Heap, { size: n, re, im, values, vectors }: PackedBatch, seed?: number): Steps<EigResult> {
  const parts: Float64Array[] = [];
  for (const rows of im ? [re, im] : [re]) {
    const columns = new Float64Array(n * n);
    yield* transposeInto(n, rows, columns);
    parts.push(columns);
  }
  const problem = yield* toDenseProblem(DenseMatrix.adopt(n, n, parts[0], parts[1]), {});
  const result = yield* denseSteps(new DenseSolve(problem, { vectors: vectors !== undefined, seed }), heap);
  for (const part of ['re', 'im'] as const) {
    values[part].set(result.values.map((value) => value[part]));
    const columns = result.vectors?.[part];
    if (!vectors) continue;
    if (columns) yield* transposeInto(n, columns, vectors[part]);
    else vectors[part].fill(0);
  }
  return result;
}

class BatchSolve {
  readonly warnings: Warning[] = [];
  readonly nearDefective: number[] = [];
  readonly methods: Set<string> = new Set();
  solvedSingly: number = 0;
  redone: number = 0;
  /** Where the next run goes, if not to the CPU. */
  device: DeviceRuns | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly batch: PackedBatch,
    private readonly options: EigBatchOptions,
    private readonly pacer: Pacer,
  ) {}

  leaveDevice(reason: string): void {
    this.device = undefined;
    this.warnings.push({ code: 'backend-fallback', message: `${reason} The CPU took over.` });
  }

  async solveAll(): Promise<void> {
    const { heap, batch, options } = this;
    const { count, size } = batch;
    const microseconds = microsecondsFor(size);
    if (size > MAX_BATCH_ORDER) {
      await startDenseThreads(heap, size, options.threads, [htdqlsModule]);
      await startDenseThreads(heap, size, options.threads);
    } else if (count * microseconds > THREADED_MICROSECONDS) await heap.startThreads(options.threads, [batchModule]);
    for (let first = 0, iteration = 1; first < count && size > 0; iteration++) {
      const most = this.device?.shape.count ?? (heap.threads * RUN_MICROSECONDS) / microseconds;
      const end = Math.min(count, first + Math.ceil(most));
      const methods = await this.solveTogether(runOf(batch, first, end));
      for (const index of new Set(methods)) if (index > 0) this.methods.add(RUN_METHODS[index]);
      await this.pacer.run(this.solveRest(first, methods));
      options.onProgress?.({ iteration, converged: end * size, residual: 0 });
      if (this.device && end < count && this.redone > Math.max(MOST_REDONE.least, MOST_REDONE.share * end)) {
        this.leaveDevice('Most results from the device failed their check.');
      }
      first = end;
    }
  }

  private async solveTogether(run: PackedBatch): Promise<Int32Array> {
    if (run.size > MAX_BATCH_ORDER) return new Int32Array(run.count);
    const loaded = new HeapRun(this.heap, run);
    if (!this.device) return loaded.solve();
    try {
      const methods = await this.device.solve(loaded, run.count);
      for (const method of methods) if (method !== BY_DEVICE) this.redone++;
      return methods;
    } catch (error) {
      if (!(error instanceof DeviceFault)) throw error;
      this.leaveDevice(error.message);
    }
    return loaded.solve();
  }

  /** Solves the matrices of a run that have no method yet. */
  private *solveRest(first: number, methods: Int32Array): Steps {
    for (let place = methods.indexOf(0); place >= 0; place = methods.indexOf(0, place + 1)) {
      const k = first + place;
      try {
        const { warnings, stats } = yield* solveSingly(this.heap, runOf(this.batch, k, k + 1), this.options.seed);
        if (warnings.some(({ code }) => code === 'near-defective')) this.nearDefective.push(k);
        this.methods.add(stats.method);
        this.solvedSingly++;
      } catch (error) {
        if (!(error instanceof EigenError)) throw error;
        throw new EigenError(error.code, `Matrix ${k} of the batch: ${error.message}`, { partial: error.partial });
      }
      yield;
    }
  }
}

function defectiveWarning(numbers: number[], count: number): Warning {
  const message = `${numbers.length} of the ${count} matrices are defective or nearly so, the first being number ${numbers[0]}; nearDefective lists them. Their close eigenvalues may have only half their digits, and their vectors are close to dependent.`;
  return { code: 'near-defective', message };
}

/**
 * The eigenvalues of many matrices of one order. Up to order 32 they are solved together, and may be on WebGPU if
 * they are symmetric or Hermitian. A larger one, and any that fails its check, is solved on the CPU as `eig` would.
 */
export async function eigBatch(matrices: MatrixBatch, options: EigBatchOptions = {}): Promise<EigBatchResult> {
  checkKeys('eigBatch', options, ['vectors', ...RUN_OPTIONS]);
  checkChoice('vectors', options.vectors, [true, false]);
  checkRunOptions(options);
  return despiteTrap(options, (given) => solveBatch(matrices, given));
}

async function solveBatch(matrices: MatrixBatch, options: EigBatchOptions): Promise<EigBatchResult> {
  const start = performance.now();
  const pacer = new Pacer(options.signal);
  const batch = await pacer.run(toPackedBatch(matrices, options.vectors ?? false));
  const shape = deviceShapeOf(batch);
  const { device: chosen, ...grounds } = await pacer.race(
    chooseDevice(options, (threads) => shape && forecastBatch(batch, shape, threads)),
  );
  const workspace = await chosen?.open(pacer);
  const heap = Heap.acquire();
  try {
    const solve = new BatchSolve(heap, batch, options, pacer);
    if (workspace) {
      if (!shape)
        solve.leaveDevice(`Only symmetric and Hermitian matrices up to order ${MAX_BATCH_ORDER} run on WebGPU.`);
      else if (!workspace.hasWide) solve.leaveDevice('This device has no double-float arithmetic.');
      else solve.device = new DeviceRuns(workspace, shape);
    }
    await solve.solveAll();

    const { nearDefective, warnings, device } = solve;
    if (nearDefective.length > 0) warnings.push(defectiveWarning(nearDefective, batch.count));
    const matvecs = batch.count * batch.size;
    const stats: EigBatchResult['stats'] = {
      method: [...solve.methods].join('+') || 'htdqls',
      backend: device ? 'webgpu' : 'cpu',
      seconds: (performance.now() - start) / 1000,
      outerIterations: solve.solvedSingly,
      matvecs,
      realMatvecs: matvecs * (batch.im ? 4 : 1),
      preconditionerCalls: 0,
      ...grounds,
      ...(workspace && { gpu: workspace.traffic, redone: solve.redone }),
    };
    return { values: batch.values, ...(batch.vectors && { vectors: batch.vectors }), nearDefective, warnings, stats };
  } finally {
    heap.release();
    workspace?.release();
  }
}
