// Eigenvalues and eigenvectors of a complex symmetric tridiagonal matrix (Noble et al. 2017, §3.2 and §3.3).
import { htdqlsModule } from '../../backend/cpu/generated/htdqls.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Workspace } from '../../backend/workspace.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { inPass } from '../passes.js';
import { type Context, copyEntries, type DeviceSteps, ENTRY, overColumns, scoped } from './context.js';

/** Rotations times rows in one step on the CPU, about 15 ms, and the most rotations in any step. */
const STEP_WORK: number = 2 ** 23;
const STEP_ROTATIONS: number = 2 ** 15;
/** As ROW_BYTES in kernels/htdqls/inverse-iteration.ts. */
const FACTOR_ROW_BYTES = 80;

/** Gathers the rotations of the iteration into the eigenvectors. */
interface Accumulator {
  add(count: number, planes: Pointer, factors: Pointer): void;
  finish?(): DeviceSteps;
  release?(): void;
}

/** Accumulates on the device, starting from Z and ending in Z. */
function deviceAccumulator(heap: Heap, device: Workspace, n: number, Z: Pointer): Accumulator {
  const block = device.allocate(n, n, 'complex', device.hasWide ? 'wide' : 'narrow');
  device.write(block, new PackedMatrix(n, n, 'complex', heap.f64(Z, 2 * n * n)));
  return {
    add(count: number, planes: Pointer, pairs: Pointer): void {
      const factors = new PackedMatrix(2, count, 'complex', heap.f64(pairs, 4 * count).slice());
      device.rotate(block, { planes: heap.i32(planes, 2 * count).slice(), factors }, 'bilinear');
    },
    *finish(): DeviceSteps {
      yield device.read(block).then(([result]) => heap.f64(Z, 2 * n * n).set(result.data));
    },
    release: () => device.free(block),
  };
}

function reverseEntries(heap: Heap, start: Pointer, count: number): void {
  const parts = heap.f64(start, 2 * count).reverse();
  for (let p = 0; p < parts.length; p += 2) [parts[p], parts[p + 1]] = [parts[p + 1], parts[p]];
}

/** Diagonalises T in place. Returns false if the iteration does not converge. */
function iterate(context: Context, n: number, T: Pointer, accumulator?: Accumulator): DeviceSteps<boolean> {
  const { heap, choices, counts } = context;
  return scoped(heap, function* (allocate) {
    const capacity = Math.max(n, Math.min(2 * n * n, STEP_ROTATIONS, Math.ceil(STEP_WORK / n)));
    const [state, backup, planes, factors] = [12, 2 * ENTRY * n, 8 * capacity, 2 * ENTRY * capacity].map(allocate);
    const { iterateQl } = heap.kernels(htdqlsModule);
    for (;;) {
      const count = iterateQl(n, T, choices.shiftMode ?? 2, state, backup, planes, accumulator ? factors : 0, capacity);
      const [converged, , sweeps] = heap.i32(state, 3);
      if (count > 0) accumulator?.add(count, planes, factors);
      if (count < 0 || converged === n) {
        counts.sweeps += sweeps;
        return count >= 0;
      }
      yield;
    }
  });
}

/**
 * Finds TZ = Z diag(values). The solve holds its matrices in reverse order (see solve.ts),
 * so the paper's QL is the kernel's on T turned round, and its QR twin is the kernel's on T as it stands.
 */
export function diagonalizeTridiagonal(
  context: Context,
  n: number,
  T: Pointer,
  values: Pointer,
  Z: Pointer,
): DeviceSteps<boolean> {
  const { heap, choices, device, random } = context;
  const isTurned = choices.iteration !== 'qr';
  return scoped(heap, function* (allocate) {
    heap.kernels(htdqlsModule).splitBlocks(n, T);
    const work = allocate(2 * ENTRY * n);
    copyEntries(heap, T, work, 2 * n);
    if (isTurned) {
      reverseEntries(heap, work, n);
      reverseEntries(heap, work + ENTRY * n, n - 1);
    }
    if (!device && choices.eigenvectors === 'inverse-iteration') {
      if (!(yield* iterate(context, n, work))) return false;
      copyEntries(heap, work, values, n);
      if (isTurned) reverseEntries(heap, values, n);
      const scratch = allocate(FACTOR_ROW_BYTES * n * heap.threads);
      yield* overColumns(heap, 'findVectors', 0, n, n, T, values, 2 ** 30 * random.next(), Z, scratch);
      return true;
    }
    const start = heap.f64(Z, 2 * n * n);
    yield* inPass(start.length, 1, (from, to) => start.fill(0, from, to));
    for (let j = 0; j < n; j++) start[2 * ((isTurned ? n - 1 - j : j) + j * n)] = 1;
    const accumulator: Accumulator = device
      ? deviceAccumulator(heap, device, n, Z)
      : { add: (...rotations) => heap.share(htdqlsModule, 'rotate', n, Z, ...rotations) };
    try {
      if (!(yield* iterate(context, n, work, accumulator))) return false;
      if (accumulator.finish) yield* accumulator.finish();
    } finally {
      accumulator.release?.();
    }
    copyEntries(heap, work, values, n);
    return true;
  });
}
