// The methods that `svds` tries, in order. Each finds triplets of the scaled matrix, or of its adjoint if it is wide.
import type { Forecast } from '../../backend/choice.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Run } from '../../call/run.js';
import { toleranceAt } from '../../dense/checked.js';
import { scaled } from '../../dense/packed-algebra.js';
import { pickColumns } from '../../dense/projected.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { transposeSteps } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { extentOf } from '../../problem/cost.js';
import type { EigenErrorCode } from '../../run/error.js';
import { augmented } from '../../singular/augmented.js';
import { forecastLargest, PRODUCTS_A_COLUMN, productSeconds } from '../../singular/cost.js';
import { type Found, findTriplets, leastColumns, type Request } from '../../singular/iteration.js';
import type { LinearMap } from '../../singular/linear-map.js';
import {
  type Regularization,
  SPARSE_FACTORS,
  STABLE_FACTORS,
  smallestByAugmenting,
} from '../../singular/pseudoinverse.js';
import { smallestByInverse } from '../../singular/smallest.js';
import { eigs } from '../eigs/eigs.js';
import { entriesOf, type Operand } from './operand.js';
import { DENSE_METHOD, denseTriplets, fitsDense } from './svd.js';

export interface Setting {
  operand: Operand;
  /** `scale` times the operand, or times its adjoint: it has no more columns than rows. */
  map: LinearMap;
  scale: number;
  request: Pick<Request, 'k' | 'end' | 'tol' | 'maxIterations'>;
  host: CpuWorkspace;
  run: Run;
}

export interface Stage {
  method: string;
  find(): Promise<Found>;
  /** The backward error that rounding may leave it. */
  leastTolerance?: number;
  /** The errors after which the next stage is tried. */
  survives?: EigenErrorCode[];
}

/** A device, dense products and triangular solves take four real columns in little more than the time of one. */
const BLOCK = 4;
/** Elsewhere, the narrowest block that tells a simple value from a multiple one. It needs 0.6 to 0.7 of the vectors. */
const NARROW_BLOCK = 2;
/** The dense decomposition takes about this many seconds for each mn². */
const DENSE_SECONDS = 8e-10;
/** Without factors the smallest values take so many products that a dense solve of up to this many seconds is better. */
const DENSE_SMALLEST_SECONDS = 5;

/** A spectrum without clusters takes under 200 block steps. */
const PATIENT_STEPS = 300;
/** `eigs` moves its shift about so many times to come near a cluster. */
const FACTORIZATIONS = 4;
/** Its backward error is against the 1-norm, and that of both halves of a vector together. */
const EIGS_MARGIN = 0.1;
const LEAST_EIGS_TOLERANCE = 1e-14;

async function byDenseSvd({ operand, map, scale, request, host, run }: Setting): Promise<Found> {
  const { k, end } = request;
  run.leaveDevice('This problem is solved by the dense SVD, which does not use WebGPU');
  const A = operand.matrix ?? (await entriesOf(map, host));
  const first = end === 'largest' ? 0 : map.cols - k;
  const { values, left, right } = await denseTriplets(A, true, first, first + k, run);
  const order = end === 'largest' ? [...values.keys()] : [...values.keys()].reverse();
  const [long, short] = (A.rows >= A.cols ? [left, right] : [right, left]).map((X) =>
    pickColumns(PackedMatrix.fromDense(X as DenseMatrix, map.field), order),
  );
  const factor = operand.matrix ? scale : 1;
  return { values: order.map((j) => factor * values[j]), left: long, right: short, isComplete: true };
}

async function byProducts({ map, host, run }: Setting, request: Request): Promise<Found> {
  const device = await run.open();
  try {
    if (device && !device.hasWide) run.leaveDevice('This device has no double-float arithmetic');
    return await findTriplets(map, request, device?.hasWide ? device : host, run);
  } finally {
    run.close(device);
  }
}

const tallOf = async (A: SparseMatrix, { monitor }: Run): Promise<SparseMatrix> =>
  A.rows >= A.cols ? A : monitor.pacer.run(transposeSteps(A, true));

/** The eigenvalues of the Hermitian K = [0 A; Aᴴ 0] are ±σ, with the vectors [u; ±v]/√2. */
async function byEigs(K: SparseMatrix, { map, request, run }: Setting): Promise<Found> {
  const { threads, seed, signal, onProgress } = run.options;
  const { monitor } = run;
  run.leaveDevice('These singular values are so close that they need factors, which do not use WebGPU');
  const before = monitor.iterations;
  const { values, vectors, stats, completeness } = await eigs(K, {
    ...{
      k: request.k,
      which: 'LR',
      tol: Math.max(request.tol * EIGS_MARGIN, LEAST_EIGS_TOLERANCE),
      backend: 'cpu',
      threads,
      seed,
      signal,
    },
    onProgress:
      onProgress &&
      (({ iteration, converged, residual }) => onProgress({ iteration: before + iteration, converged, residual })),
  });
  monitor.iterations += stats.outerIterations;
  for (const count of ['matvecs', 'realMatvecs', 'preconditionerCalls'] as const) monitor[count] += stats[count];
  const both = scaled(Math.SQRT2, PackedMatrix.fromDense(vectors as DenseMatrix, map.field));
  const [left, right] = [both.part(0, 0, map.rows, both.cols), both.part(map.rows, 0, map.cols, both.cols)];
  return { values: values.map(({ re }) => re), left, right, isComplete: completeness !== 'unconfirmed' };
}

/** The largest by products, until that has cost as much as factors at a shift beside them would; and then by those. */
function clusterStages(A: SparseMatrix, setting: Setting, request: Request): Stage[] {
  const { scale, map, run } = setting;
  const { pacer } = run.monitor;
  let K: SparseMatrix | undefined;
  let factoring: number | undefined;
  const formed = async (): Promise<SparseMatrix> =>
    (K ??= await pacer.run(augmented(await tallOf(A, run), scale, 0, 0)));
  async function isOutpaced(steps: number): Promise<boolean> {
    if (steps < PATIENT_STEPS + 2 * request.k) return false;
    factoring ??= (
      await pacer.run(
        extentOf({ form: { coefficients: [await formed()] }, size: map.rows + map.cols, field: map.field }),
      )
    ).factoringCost;
    return 2 * steps * request.width * request.productSeconds > FACTORIZATIONS * factoring;
  }
  return [
    { method: 'golub-kahan', find: () => byProducts(setting, { ...request, isOutpaced }) },
    {
      method: 'augmented-eigs',
      find: async () => byEigs(await formed(), setting),
      survives: ['too-large', 'not-converged'],
    },
  ];
}

/** The smallest through one set of factors after another, each dearer and more robust, and at last by `resort`. */
function factorStages(A: SparseMatrix, { scale, host, run }: Setting, request: Request, resort: Stage): Stage[] {
  const stageOf = (method: string, find: (tall: SparseMatrix) => Promise<Found>): Stage => ({
    method,
    survives: ['too-large', 'invalid-input'],
    async find() {
      run.leaveDevice('The smallest singular values come from factors, which do not use WebGPU');
      return find(await tallOf(A, run));
    },
  });
  const augmenting = (regularization: Regularization, isOutpaced?: Request['isOutpaced']): Stage =>
    stageOf('augmented-golub-kahan', (tall) =>
      smallestByAugmenting(tall, scale, regularization, { ...request, isOutpaced }, host, run),
    );
  return [
    ...(A.rows === A.cols
      ? [stageOf('inverse-golub-kahan', (tall) => smallestByInverse(tall, scale, request, host, run))]
      : []),
    augmenting(SPARSE_FACTORS, async (steps) => steps > PATIENT_STEPS + 2 * request.k),
    ...(resort.method === DENSE_METHOD ? [] : [augmenting(STABLE_FACTORS)]),
    resort,
  ];
}

function hostWidth({ operand: { matrix, operator }, request }: Setting): number {
  const isNarrow = operator
    ? (operator.blockSize ?? 1) < BLOCK
    : matrix instanceof SparseMatrix && request.end === 'largest';
  return isNarrow ? NARROW_BLOCK : BLOCK;
}

/** A device can keep only the iteration for the largest values of a matrix. */
function forecastOf(setting: Setting, threads: number): Forecast | undefined {
  const {
    operand: { matrix },
    map,
    request: { k, end },
  } = setting;
  if (!(matrix && end === 'largest')) return undefined;
  const forecast = forecastLargest(map, matrix.re.length, k, { cpu: hostWidth(setting), device: BLOCK }, threads);
  const cpuSeconds = map.cols < leastColumns(k, BLOCK) ? 0 : Math.min(forecast.cpuSeconds, denseSecondsOf(setting));
  return { ...forecast, cpuSeconds };
}

const denseSecondsOf = ({ operand, map }: Setting): number =>
  fitsDense(operand, true) ? DENSE_SECONDS * map.rows * map.cols ** 2 : Infinity;

export async function planStages(setting: Setting): Promise<Stage[]> {
  const { operand, map, run } = setting;
  const { matrix } = operand;
  const { k, end } = setting.request;
  await run.weigh((threads) => forecastOf(setting, threads));
  const width = run.usesDevice ? BLOCK : hostWidth(setting);
  const request: Request = {
    ...setting.request,
    width,
    productSeconds: productSeconds(matrix?.re.length ?? 0, map.rows),
  };
  const dense: Stage = { method: DENSE_METHOD, find: () => byDenseSvd(setting), leastTolerance: toleranceAt(map.rows) };
  const columns = leastColumns(k, width);
  if (map.cols < columns) return [dense];

  const denseSeconds = denseSecondsOf(setting);
  const isQuicker = denseSeconds < PRODUCTS_A_COLUMN * columns * request.productSeconds;
  const products: Stage = { method: 'golub-kahan', find: () => byProducts(setting, request) };
  if (end === 'largest' && matrix && isQuicker && !run.usesDevice) return [dense];
  if (end === 'largest')
    return matrix instanceof SparseMatrix ? [...clusterStages(matrix, setting, request), products] : [products];
  const isAffordable = denseSeconds < DENSE_SMALLEST_SECONDS;
  if (!(matrix instanceof SparseMatrix))
    return [isAffordable || (matrix && denseSeconds < Infinity) ? dense : products];
  return isQuicker ? [dense] : factorStages(matrix, setting, request, isAffordable ? dense : products);
}
