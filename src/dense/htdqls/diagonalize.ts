// The paper's method, unrefined: reduce, iterate, transform back (Noble et al. 2017, §3), and its overlap matrix (§4.2).
import type { Pointer } from '../../backend/cpu/heap.js';
import { reciprocalPowerOfTwo } from '../../matrix/complex.js';
import type { Steps } from '../../run/pacer.js';
import { inPass, largestMagnitude, largestPart } from '../passes.js';
import { type Context, type DeviceSteps, ENTRY, multiply, scoped } from './context.js';
import { diagonalizeTridiagonal } from './tridiagonal-ql.js';
import { backTransform, tridiagonalize } from './tridiagonalize.js';

/** A random start breaks down with probability near zero, unless the matrix is nearly defective. */
const MAX_STARTS = 3;
/** An overlap matrix whose eigenvalues span more than this leaves too few digits to refine. */
const OVERLAP_CONDITION_LIMIT = 1e10;

function copyScaled(source: Float64Array, factor: number, target: Float64Array): Steps {
  return inPass(source.length, 1, (from, to) => {
    for (let p = from; p < to; p++) target[p] = factor * source[p];
  });
}

/**
 * Finds AX ≈ X diag(values) from the lower triangle of A. After a breakdown, or at once with `randomStart`, the
 * reduction starts from a random real vector. Returns false if that breaks down too.
 */
export function diagonalize(
  context: Context,
  n: number,
  A: Pointer,
  values: Pointer,
  X: Pointer,
  randomStart: boolean = false,
): DeviceSteps<boolean> {
  const { heap, random, counts } = context;
  return scoped(heap, function* (allocate) {
    const [V, T] = [allocate(ENTRY * n * (n + 1)), allocate(2 * ENTRY * n)];
    const factor = reciprocalPowerOfTwo(yield* largestPart({ re: heap.f64(A, 2 * n * n) }));
    for (let start = randomStart ? 1 : 0; start < MAX_STARTS; start++) {
      if (start > 0) {
        counts.restarts++;
        heap.f64(V, 2 * n).forEach((_, p, vector) => {
          vector[p] = p % 2 ? 0 : random.next();
        });
      }
      yield* copyScaled(heap.f64(A, 2 * n * n), factor, heap.f64(V + ENTRY * n, 2 * n * n));
      if (!(yield* tridiagonalize(heap, n, V, T))) continue;
      if (!(yield* diagonalizeTridiagonal(context, n, T, values, X))) continue;
      yield* backTransform(heap, n, V, X);
      yield* copyScaled(heap.f64(values, 2 * n), 1 / factor, heap.f64(values, 2 * n));
      return true;
    }
    return false;
  });
}

/**
 * Given B = Q diag(values) Qᵀ with QᵀQ = I, overwrites Q with Q diag(values)^(−1/4), whose product with its own
 * transpose is B^(−1/2). Returns false if B is too near singular.
 */
function* scaleToInverseRoot(n: number, values: Float64Array, Q: Float64Array): Steps<boolean> {
  const largest = largestMagnitude(values);
  for (let j = 0; j < n; j++) {
    const modulus = Math.hypot(values[2 * j], values[2 * j + 1]);
    if (!(modulus * OVERLAP_CONDITION_LIMIT > largest)) return false;
    // The cut lies along the negative imaginary axis, so that it parts no cluster of real eigenvalues.
    const angle = (Math.atan2(-values[2 * j], values[2 * j + 1]) + Math.PI / 2) / -4;
    const [re, im] = [Math.cos(angle) * modulus ** -0.25, Math.sin(angle) * modulus ** -0.25];
    for (let p = 2 * n * j; p < 2 * n * (j + 1); p += 2) {
      const real = Q[p];
      Q[p] = re * real - im * Q[p + 1];
      Q[p + 1] = re * Q[p + 1] + im * real;
    }
    yield;
  }
  return true;
}

/** Writes M⁻¹ = B^(−1/2) (Eq. 35), from the eigenpairs of B in `values` and Q, which it overwrites. */
export function* inverseRoot(
  context: Context,
  n: number,
  values: Pointer,
  Q: Pointer,
  root: Pointer,
): DeviceSteps<boolean> {
  const { heap } = context;
  if (!(yield* scaleToInverseRoot(n, heap.f64(values, 2 * n), heap.f64(Q, 2 * n * n)))) return false;
  yield* multiply(heap, { m: n, n, k: n, A: Q, B: Q, opB: 'transpose', C: root });
  return true;
}

/** Finds AX ≈ BX diag(values) through M⁻¹AM⁻¹ (Eqs. 38 and 39), with `root` = M⁻¹. */
export function diagonalizePencil(
  context: Context,
  n: number,
  A: Pointer,
  root: Pointer,
  values: Pointer,
  X: Pointer,
  randomStart: boolean,
): DeviceSteps<boolean> {
  const { heap } = context;
  const square = { m: n, n, k: n };
  return scoped(heap, function* (allocate) {
    const Y = allocate(ENTRY * n * n);
    yield* multiply(heap, { ...square, A, B: root, C: Y });
    heap.f64(X, 2 * n * n).fill(0);
    yield* multiply(heap, { ...square, A: root, B: Y, C: X, lower: true });
    if (!(yield* diagonalize(context, n, X, values, Y, randomStart))) return false;
    yield* multiply(heap, { ...square, A: root, B: Y, C: X });
    return true;
  });
}
