// HTDQLS for complex symmetric matrices and pencils (Noble, Lubasch, Stevens and Jentschura 2017), refined and checked.
//
// The paper reduces from the last column, and the kernels from the first. So the matrices are loaded with the order of
// their rows and columns reversed, and the vectors are turned round at the end.
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Workspace } from '../../backend/workspace.js';
import type { Progress } from '../../call/options.js';
import { reciprocalPowerOfTwo } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { Random } from '../../run/random.js';
import { inPass, largestMagnitude, largestPart } from '../passes.js';
import { type Context, type DeviceSteps, ENTRY, type HtdqlsChoices, scoped } from './context.js';
import { diagonalize, diagonalizePencil, inverseRoot } from './diagonalize.js';
import { Eigenpairs, type Pencil, type Sizes } from './eigenpairs.js';
import { GOAL, type Outcome, refine } from './refine.js';

export interface ComplexSymmetricOptions extends HtdqlsChoices {
  /** The overlap matrix, symmetric like A. */
  B?: DenseMatrix;
  vectors: boolean;
  seed?: number;
  onProgress?: (progress: Progress) => void;
}

/** Eigenpairs in no particular order. They have passed their check, in f64 against the matrices given. */
export interface ComplexSymmetricSolution {
  /** One complex column. */
  values: PackedMatrix;
  /** Of 2-norm 1. The left vectors are their conjugates. */
  vectors?: PackedMatrix;
  /** Backward errors; with vectors, or with `refine: false`. */
  residuals?: number[];
  /** To first order, from the normwise backward errors. */
  errors: number[];
  /** ‖x‖₂² / |xᵀBx|. */
  conditions: number[];
  counts: Context['counts'];
}

/** From this order inverse iteration is faster than rotations. */
const LEAST_INVERSE_ITERATION_ORDER = 24;
/** The backward error up to which an unrefined result is returned. */
const RAW_TOLERANCE = 1e-6;
/** Eigenvalues on a smaller scale lose digits to underflow. */
const LEAST_SCALE = 1e-290;

/** Writes a power of two times the matrix, in reverse order. Returns the power and the 1-norm of what it wrote. */
function* loadReversed(matrix: DenseMatrix, target: Float64Array): Steps<{ factor: number; norm: number }> {
  const { rows: n, re, im } = matrix;
  const factor = reciprocalPowerOfTwo(yield* largestPart(matrix));
  let norm = 0;
  yield* inPass(n, n, (from, to) => {
    for (let p = n * (n - from) - 1, q = 2 * n * from; q < 2 * n * to; ) {
      let sum = 0;
      for (let i = 0; i < n; i++, p--, q += 2) {
        target[q] = factor * re[p];
        target[q + 1] = im ? factor * im[p] : 0;
        sum += Math.sqrt(target[q] * target[q] + target[q + 1] * target[q + 1]);
      }
      norm = Math.max(norm, sum);
    }
  });
  return { factor, norm };
}

/** Writes x / length with its entries in reverse order. */
function turnRound(x: Float64Array, length: number, target: Float64Array): void {
  for (let p = 0, q = x.length - 2; q >= 0; p += 2, q -= 2) {
    target[p] = x[q] / length;
    target[p + 1] = x[q + 1] / length;
  }
}

function* unitVectors(heap: Heap, X: Pointer, lengths: Float64Array): Steps<PackedMatrix> {
  const n = lengths.length;
  const vectors = new PackedMatrix(n, n, 'complex');
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to; j++) turnRound(heap.f64(X + ENTRY * n * j, 2 * n), lengths[j], vectors.columns(j).data);
  });
  return vectors;
}

function* checkUnrefined(pairs: Eigenpairs): Steps<Outcome> {
  yield* pairs.measure(pairs.n, false);
  return largestMagnitude(pairs.sizes().errors) <= RAW_TOLERANCE ? 'converged' : 'stalled';
}

/**
 * Fills `values` and X, and returns the sizes of the checked pairs. If refinement stalls, there is one more
 * attempt, from a random start and with rotations, whose vectors are orthogonal by construction.
 */
function solvePencil(
  context: Context,
  pencil: Pencil,
  values: Pointer,
  X: Pointer,
  wantsVectors: boolean,
): DeviceSteps<Sizes | undefined> {
  const { heap, choices } = context;
  const { n, A, B, normB } = pencil;
  return scoped(heap, function* (allocate) {
    const root = B && allocate(ENTRY * n * n);
    if (root) {
      const isSolved = yield* solvePencil(context, { n, A: B, normA: normB, normB: 1 }, values, X, true);
      if (!isSolved || !(yield* inverseRoot(context, n, values, X, root))) return undefined;
    }
    for (const isRetry of [false, true]) {
      const attempt: Context = isRetry ? { ...context, choices: { ...choices, eigenvectors: 'rotations' } } : context;
      const isDiagonal = yield* root
        ? diagonalizePencil(attempt, n, A, root, values, X, isRetry)
        : diagonalize(attempt, n, A, values, X, isRetry);
      if (!isDiagonal) break;
      const { outcome, sizes } = yield* scoped(heap, function* (allocateForAttempt) {
        const pairs = new Eigenpairs(heap, pencil, values, X, allocateForAttempt);
        const outcome = yield* choices.refine === false ? checkUnrefined(pairs) : refine(attempt, pairs, wantsVectors);
        return { outcome, sizes: pairs.sizes() };
      });
      if (outcome === 'converged') return sizes;
      if (outcome === 'ill-conditioned') break;
    }
    return undefined;
  });
}

function solve(
  heap: Heap,
  A: DenseMatrix,
  options: ComplexSymmetricOptions,
  device?: Workspace,
): DeviceSteps<ComplexSymmetricSolution | undefined> {
  const { B, vectors, seed, onProgress, refine = true } = options;
  const n = A.rows;
  const suitsRotations = n < LEAST_INVERSE_ITERATION_ORDER || (!refine && vectors);
  const eigenvectors = options.eigenvectors ?? (suitsRotations ? 'rotations' : 'inverse-iteration');
  const counts = { sweeps: 0, refinements: 0, restarts: 0, matvecs: 0 };
  const context = { heap, choices: { ...options, eigenvectors }, random: new Random(seed), device, onProgress, counts };
  return scoped(heap, function* (allocate) {
    function* load(matrix: DenseMatrix): Steps<{ pointer: Pointer; factor: number; norm: number }> {
      const pointer = allocate(ENTRY * n * n);
      return { pointer, ...(yield* loadReversed(matrix, heap.f64(pointer, 2 * n * n))) };
    }
    const [a, b] = [yield* load(A), B && (yield* load(B))];
    const pencil = { n, A: a.pointer, B: b?.pointer, normA: a.norm, normB: b?.norm ?? 1 };
    const [values, X] = [allocate(ENTRY * n), allocate(ENTRY * n * n)];
    const sizes = n > 0 && (yield* solvePencil(context, pencil, values, X, vectors));
    if (!sizes) return undefined;

    const factorOfB = b?.factor ?? 1;
    const unit = factorOfB / a.factor;
    const unscaled = heap.f64(values, 2 * n).map((part) => part * unit);
    if (unit < LEAST_SCALE || !unscaled.every(Number.isFinite)) return undefined;
    return {
      values: new PackedMatrix(n, 1, 'complex', unscaled),
      vectors: vectors ? yield* unitVectors(heap, X, sizes.lengths) : undefined,
      residuals: vectors || !refine ? Array.from(sizes.errors) : undefined,
      errors: Array.from(sizes.errors, (error, j) => {
        // Without vectors, the last step may have improved the values after their residuals were taken.
        const backward = vectors || !refine ? error : Math.min(error, GOAL);
        return (backward + Number.EPSILON) * sizes.scales[j] * sizes.lengths[j] ** 2 * unit;
      }),
      conditions: Array.from(sizes.lengths, (length) => length ** 2 * factorOfB),
      counts,
    };
  });
}

/**
 * All eigenpairs of the symmetric A, or of the pencil (A, B), on the CPU. Returns undefined where the method cannot
 * vouch for them (a nearly defective or strongly non-normal matrix, a singular B, order 0): unitary QR or QZ must take over.
 */
export function solveComplexSymmetric(
  heap: Heap,
  A: DenseMatrix,
  options: ComplexSymmetricOptions,
): Steps<ComplexSymmetricSolution | undefined> {
  return solve(heap, A, options) as Steps<ComplexSymmetricSolution | undefined>;
}

/** The same, with the rotations applied to the eigenvectors on a device. Rejects with `DeviceFault` if that is lost. */
export async function solveComplexSymmetricOnDevice(
  heap: Heap,
  A: DenseMatrix,
  options: ComplexSymmetricOptions,
  device: Workspace,
  pacer: Pacer,
): Promise<ComplexSymmetricSolution | undefined> {
  const steps = solve(heap, A, options, device);
  try {
    for (;;) {
      await pacer.breathe();
      const step = steps.next();
      if (step.done) return step.value;
      await step.value;
    }
  } finally {
    steps.return(undefined);
  }
}
