// The ways to the least singular value of zB − A at a list of points, and what they cost.

import type { Forecast } from '../../backend/choice.js';
import { denseModule } from '../../backend/cpu/generated/dense.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { resolventModule } from '../../backend/cpu/generated/resolvent.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { fitsDevice } from '../../backend/gpu/resolvent.js';
import type { Workspace } from '../../backend/workspace.js';
import type { Run } from '../../call/run.js';
import { ResolventBatches } from '../../dense/resolvent/batches.js';
import { DevicePoints, LEAST_DEVICE_TOLERANCE, pointsLoad, shapeOf } from '../../dense/resolvent/device-points.js';
import { distancesTo, type ResolventForm, resolventForm, type WeightedPencil } from '../../dense/resolvent/form.js';
import { type LeastSingularValues, startVector } from '../../dense/resolvent/lanczos.js';
import { DIRECT_MODULES } from '../../factor/direct.js';
import { type Complex, complex, scale as times } from '../../matrix/complex.js';
import { type Matrix, toDense, toSparseSteps } from '../../matrix/matrix-like.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { factoringCost, solvingCost } from '../../problem/cost.js';
import { EigenError } from '../../run/error.js';
import { SparsePencil, SparseResolvent } from '../../singular/sparse-resolvent.js';

export interface Setting {
  pencil: WeightedPencil<Matrix>;
  isComplex: boolean;
  /** The points to compute, the largest of their moduli, and the middle of the grid. */
  count: number;
  reach: number;
  center: Complex;
  tolerance: number;
  host: CpuWorkspace;
  run: Run;
}

export interface Method {
  name: string;
  at: LeastSingularValues;
  /** The points that it should be given at a time. */
  batchSize(): number;
  /** The Lanczos steps so far. */
  steps(): number;
  /** The size of zB − A, of which rounding errors are a share. */
  size: number;
  /** Gives back the device, if it had one, and says how many of its points the CPU redid. */
  close?(): number | undefined;
}

/** A point takes 2 to 60 Lanczos steps, and about this many on average. */
export const TYPICAL_STEPS = 7;
/** On one core: a real Schur form for each n³, and a step for each n² and real term of the form. */
const SCHUR_SECONDS = 2e-9;
const STEP_SECONDS = 2.5e-10;
/** The host's share of a sparse factorisation and of a step with it, whatever their size. */
const FACTORING_OVERHEAD = 5e-4;
const STEP_OVERHEAD = 1e-4;
/** With a device: the host's seconds for each point, and the share of the CPU's work that it redoes, which is from 0 to 0.2. */
const DEVICE_HOST = { point: 2e-6, redone: 0.1 };
/** Less work than this does not repay starting the threads. */
const THREADED_SECONDS = 0.05;
/** Each thread's lanes run dry at the end of a list, which wastes about the time of two points. */
const POINTS_A_THREAD = 64;
/** WebAssembly's 4 GiB, less room for the work space of the products. */
const MAX_BYTES = 4.1e9;

const hasT = ({ B, isDual }: WeightedPencil<Matrix>): boolean => B !== undefined || isDual;

/** On one core: the Schur form, and the points. */
export function schurSeconds({
  pencil,
  isComplex,
  count,
}: Pick<Setting, 'pencil' | 'isComplex' | 'count'>): [number, number] {
  const [n, terms] = [pencil.A.rows, (isComplex ? 2 : 1) * (hasT(pencil) ? 2 : 1)];
  return [SCHUR_SECONDS * terms ** 1.5 * n ** 3, count * TYPICAL_STEPS * STEP_SECONDS * n * (terms * n + 100)];
}

/** The largest order whose form, its transformations and its work space fit in a heap. */
function schurLimit({ pencil, isComplex }: Setting): number {
  return Math.floor(Math.sqrt(MAX_BYTES / ((isComplex ? 16 : 8) * ((hasT(pencil) ? 5 : 3) + (pencil.weight ? 1 : 0)))));
}

/** The Schur form and its points with a device, against the same on the CPU or `rivalSeconds`, whichever is less. */
function forecastOf(setting: Setting, threads: number, rivalSeconds: number, hasForm: boolean): Forecast | undefined {
  const { pencil, isComplex, count, tolerance } = setting;
  if (tolerance < LEAST_DEVICE_TOLERANCE) return undefined;
  const [whole, solving] = schurSeconds(setting);
  const forming = hasForm ? 0 : whole;
  return {
    cpuSeconds: Math.min(rivalSeconds, forming + solving / threads),
    hostSeconds: forming + count * DEVICE_HOST.point + (DEVICE_HOST.redone * solving) / threads,
    load: pointsLoad({ blocks: Math.ceil(pencil.A.rows / 2), isComplex, isPencil: hasT(pencil) }, count),
  };
}

/** A workspace on the run's device, if it has one that can take the points. */
async function openDevice(setting: Setting, form: ResolventForm): Promise<Workspace | undefined> {
  const { tolerance, run } = setting;
  await run.weigh((threads) => forecastOf(setting, threads, form.normalSpectrum ? 0 : Infinity, true));
  if (tolerance < LEAST_DEVICE_TOLERANCE)
    run.leaveDevice(`The shader works in f32, which cannot reach a tol below ${LEAST_DEVICE_TOLERANCE}`);
  const workspace = await run.open();
  if (workspace && !fitsDevice(shapeOf(form), workspace))
    run.leaveDevice('The Schur form does not fit the WebGPU device');
  return workspace;
}

async function bySchurForm(setting: Setting): Promise<Method> {
  const { pencil, reach, tolerance, host, run } = setting;
  const { heap } = host;
  const { pacer } = run.monitor;
  const n = pencil.A.rows;
  if (n > schurLimit(setting)) {
    throw new EigenError(
      'too-large',
      `The Schur form of order ${n} does not fit in WebAssembly's 4 GiB, which hold order ${schurLimit(setting)}. Use method 'sparse'.`,
    );
  }
  if (schurSeconds(setting).some((seconds) => seconds > THREADED_SECONDS)) {
    await heap.startThreads(run.options.threads, [denseModule, gemmModule, resolventModule]);
  }
  const [B, weight] = [pencil.B, pencil.weight].map((M) => M && toDense(M));
  const form = await pacer.run(resolventForm(heap, { ...pencil, A: toDense(pencil.A), B, weight }, reach));
  const { scale, pointScale, normalSpectrum } = form;
  const start = startVector(n, run.random);
  const batches = new ResolventBatches(heap, form, start, tolerance);
  const workspace = await openDevice(setting, form);
  const problem = { form, center: times(setting.center, pointScale), start, tolerance };
  const device = workspace && new DevicePoints(workspace, heap, problem, batches, pacer);
  async function valuesAt(points: Float64Array): Promise<Float64Array> {
    try {
      if (device && run.usesDevice) return await device.at(points);
    } catch (error) {
      if (!run.survives(error)) throw error;
    }
    return pacer.run(normalSpectrum ? distancesTo(normalSpectrum, points) : batches.at(points));
  }
  return {
    name: form.T ? 'qz' : 'schur',
    at: async (points) => (await valuesAt(points.map((part) => part * pointScale))).map((value) => value / scale),
    batchSize: () => (device && run.usesDevice ? device.capacity : POINTS_A_THREAD * heap.threads),
    steps: () => batches.steps + (device?.steps ?? 0),
    close() {
      run.close(workspace);
      return device?.redone;
    },
    size: (form.sizeS + reach * pointScale * form.sizeT) / scale,
  };
}

async function byFactors(setting: Setting, shifted: SparsePencil): Promise<Method> {
  const { pencil, reach, tolerance, host, run } = setting;
  const { pacer } = run.monitor;
  run.leaveDevice('Sparse factors do not use WebGPU');
  const resolvent = new SparseResolvent(shifted, pencil.A.rows, tolerance, host, run);
  if (pencil.weight) await resolvent.weigh(await pacer.run(toSparseSteps(pencil.weight)), pencil.isDual);
  return {
    name: 'sparse',
    async at(points) {
      const values = new Float64Array(points.length / 2);
      for (let p = 0; p < values.length; p++) values[p] = await resolvent.at(complex(points[2 * p], points[2 * p + 1]));
      return values;
    },
    batchSize: () => 1,
    steps: () => resolvent.steps,
    size: shifted.sizeAt(complex(reach)),
  };
}

export async function chooseMethod(setting: Setting, wanted: 'auto' | 'schur' | 'sparse'): Promise<Method> {
  const { pencil, count, host, run } = setting;
  const { pacer } = run.monitor;
  const size = pencil.A.rows;
  if (wanted === 'schur' || (wanted === 'auto' && !(pencil.A instanceof SparseMatrix))) return bySchurForm(setting);
  const [A, B] = [await pacer.run(toSparseSteps(pencil.A)), pencil.B && (await pacer.run(toSparseSteps(pencil.B)))];
  const shifted = await pacer.run(SparsePencil.of(A, B));
  const prediction = await pacer.run(shifted.predict(host));
  const factoring = factoringCost({ size }, prediction);
  const step = STEP_OVERHEAD + 2 * solvingCost({ field: 'complex' }, prediction);
  const [forming, solving] = schurSeconds(setting);
  const sparseSeconds = count * (FACTORING_OVERHEAD + factoring + TYPICAL_STEPS * step);
  if (wanted === 'auto' && size <= schurLimit(setting) && forming < sparseSeconds) {
    const isQuicker = forming + solving < sparseSeconds;
    if (isQuicker || (await run.weigh((threads) => forecastOf(setting, threads, sparseSeconds, false))))
      return bySchurForm(setting);
  }
  if (factoring > THREADED_SECONDS / 5) await host.heap.startThreads(run.options.threads, DIRECT_MODULES);
  return byFactors(setting, shifted);
}
