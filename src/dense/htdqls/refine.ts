// Newton's method for all eigenpairs at once. With xⱼᵀBxⱼ = 1 and the residuals R, one step is
//
//   C = XᵀR,   Eᵢⱼ = Cᵢⱼ / (λⱼ − λᵢ),   X ← X + XE,
//
// since Xᵀ stands in for (BX)⁻¹. It converges quadratically. Only the columns that still need it take part.
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import type { Heap } from '../../backend/cpu/heap.js';
import type { Steps } from '../../run/pacer.js';
import { inPass, largestMagnitude } from '../passes.js';
import { type Cluster, findClusters, resolveCluster, skewOf } from './clusters.js';
import { type Context, type DeviceSteps, ENTRY, multiply, overColumns, scoped } from './context.js';
import type { Eigenpairs } from './eigenpairs.js';

/** The backward error at which a pair is left alone: what unitary QR reaches. */
export const GOAL = 1e-15;
/** Ill-conditioned pairs level off above the goal. Up to this they are accepted. */
const TOLERANCE = 5e-14;
/** From a worse start the steps do not converge. */
const HOPELESS = 1e-3;
/** Beyond this, xᵀx has cancelled too far for these formulas, and unitary QR does better. */
const CONDITION_LIMIT = 1e7;
/** Gram–Schmidt is applied to a cluster that is more skewed than the first, and none ends more skewed than the second. */
const ORTHOGONAL = 1e-6;
const INDEPENDENT = 0.1;
const MAX_STEPS = 8;
/** The relative accuracy of a product in f32. */
const NARROW_ERROR = 1e-6;
/** Below this order f32 saves nothing. */
const LEAST_NARROW_ORDER = 64;

/** `'ill-conditioned'` is a property of the problem, whereas `'stalled'` may go better from another start. */
export type Outcome = 'converged' | 'stalled' | 'ill-conditioned';

/**
 * Sorts the pairs into the clusters that miss the goal, the other clusters of several pairs, and the rest. Returns the
 * clusters of several, and where the first two kinds end.
 */
function* arrange(
  heap: Heap,
  pairs: Eigenpairs,
  errors: Float64Array,
): Steps<{ clusters: Cluster[]; unconverged: number; involved: number }> {
  const kinds: number[][][] = [[], [], []];
  for (const members of yield* findClusters(heap, pairs)) {
    kinds[members.some((j) => errors[j] > GOAL) ? 0 : members.length > 1 ? 1 : 2].push(members);
  }
  const clusters: Cluster[] = [];
  let first = 0;
  for (const { length } of kinds.flat()) {
    if (length > 1) clusters.push({ first, end: first + length });
    first += length;
  }
  const [unconverged, converged] = [kinds[0].flat().length, kinds[1].flat().length];
  if (unconverged + converged > 0) yield* pairs.permute(kinds.flat(2));
  return { clusters, unconverged, involved: unconverged + converged };
}

/**
 * Second-order perturbation theory gives λⱼ + Σᵢ CᵢⱼEᵢⱼ, with an error near ‖E‖ Σᵢ |CᵢⱼEᵢⱼ|. If that is no more than a
 * backward error of GOAL / 10 would cause, takes those values and returns true. `summary` is from `divideByGaps`.
 */
function settleValues(heap: Heap, pairs: Eigenpairs, summary: Float64Array, largestCorrection: number): boolean {
  const { lengths, scales } = pairs.sizes();
  const count = summary.length / 4;
  for (let j = 0; j < count; j++) {
    const error = Math.max(largestCorrection, NARROW_ERROR) * summary[4 * j + 2];
    if (!(error <= 0.1 * GOAL * scales[j] * lengths[j] ** 2)) return false;
  }
  const values = heap.f64(pairs.values, 2 * count);
  for (let p = 0; p < 2 * count; p++) values[p] += summary[2 * p - (p % 2)];
  return true;
}

/** One step on the first `count` columns. Returns true if `valuesSuffice` and they are final already. */
function correct(
  heap: Heap,
  pairs: Eigenpairs,
  count: number,
  clusters: Cluster[],
  step: number,
  valuesSuffice: boolean,
): Steps<boolean> {
  const { n, X, R } = pairs;
  return scoped(heap, function* (allocate) {
    const [E, labels, summaries] = [ENTRY * n * count, 4 * n, 2 * ENTRY * count].map(allocate);
    heap.i32(labels, n).set(Array.from({ length: n }, (_, j) => j));
    for (const { first, end } of clusters) heap.i32(labels, n).fill(first, first, end);
    const shape = { m: n, n: count, k: n, A: X };
    const mayBeNarrow = n >= LEAST_NARROW_ORDER && step < 2;
    yield* multiply(heap, { ...shape, opA: 'transpose', B: R, C: E, narrow: mayBeNarrow });
    yield* overColumns(heap, 'divideByGaps', 0, count, n, E, pairs.values, labels, summaries);
    const summary = heap.f64(summaries, 4 * count);
    const largest = largestMagnitude(summary.filter((_, p) => p % 4 === 3));
    if (valuesSuffice && settleValues(heap, pairs, summary, largest)) return true;

    // f32 will do if its error is below the goal, or if the step is too long to be the last in any case.
    const narrow = mayBeNarrow && (largest * NARROW_ERROR < 10 * GOAL || (step === 0 && largest > 1e-7));
    yield* multiply(heap, { ...shape, B: E, C: R, narrow });
    const { addMultiple } = heap.kernels(htdqlsModule);
    yield* inPass(n * count, 1, (from, to) => addMultiple(to - from, 1, 0, R + ENTRY * from, X + ENTRY * from));
    return false;
  });
}

/** Refines the pairs. Without `wantsVectors` it may stop when only the values are final. */
export function* refine(context: Context, pairs: Eigenpairs, wantsVectors: boolean): DeviceSteps<Outcome> {
  const { heap, counts } = context;
  let previous = Number.POSITIVE_INFINITY;
  for (let step = 0, active = pairs.n; step <= MAX_STEPS; step++) {
    yield* pairs.measure(active, true);
    counts.matvecs += active;
    const { lengths, errors } = pairs.sizes();
    const worst = largestMagnitude(errors);
    const converged = errors.filter((error) => error <= TOLERANCE).length;
    context.onProgress?.({ iteration: counts.refinements, converged, residual: worst });
    if (largestMagnitude(lengths) ** 2 > CONDITION_LIMIT) return 'ill-conditioned';
    if (!(worst < HOPELESS)) return 'stalled';

    const { clusters, unconverged, involved } = yield* arrange(heap, pairs, errors);
    const skews: number[] = [];
    for (const cluster of clusters) skews.push(yield* skewOf(heap, pairs, cluster));
    // Rounding errors over a tiny gap skew its vectors at every step, so only the first insists on orthogonality.
    const isSkewed = skews.some((skew) => !(skew <= (step === 0 ? ORTHOGONAL : INDEPENDENT)));
    const hasLevelled = worst > previous / 2 || step === MAX_STEPS;
    if (!isSkewed && (worst <= GOAL || (worst <= TOLERANCE && hasLevelled))) return 'converged';
    if (hasLevelled && step > 2) break;
    previous = worst;

    counts.refinements++;
    active = isSkewed ? involved : unconverged;
    const activeClusters = clusters.filter(({ first }) => first < active);
    for (const [k, cluster] of activeClusters.entries()) {
      if (!(yield* resolveCluster(context, pairs, cluster, skews[k] > ORTHOGONAL, GOAL / 2))) return 'stalled';
    }
    const valuesSuffice = !wantsVectors && activeClusters.length === 0;
    if (yield* correct(heap, pairs, active, clusters, step, valuesSuffice)) return 'converged';
  }
  return 'stalled';
}
