// The matrices of a batch, solved a run at a time on the CPU or a device, and checked on the CPU.

import { batchModule } from '../../backend/cpu/generated/batch.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import { findBatchVectors } from '../../backend/gpu/batch.js';
import type { Workspace } from '../../backend/workspace.js';
import { type ComplexVector, reciprocalPowerOfTwo } from '../../matrix/complex.js';
import { MIRROR_TOLERANCE } from '../../matrix/entries.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inPass } from '../passes.js';

/** `count` matrices of order `size`, one after another and row by row, and the places for their results. */
export interface PackedBatch {
  count: number;
  size: number;
  re: Float64Array;
  im?: Float64Array;
  values: ComplexVector;
  vectors?: ComplexVector;
}

/** The largest order that the kernels take. */
export const MAX_BATCH_ORDER = 32;

/** As in kernels/batch/index.ts. */
export const RUN_METHODS: readonly string[] = ['', 'htdqls', 'qr'];
const scratchBytesFor = (n: number): number => 64 * Math.ceil((80 * n * n + 96 * n + 2576) / 64);

/** Roughly the microseconds that one matrix takes on one thread. */
export const microsecondsFor = (n: number): number => 0.2 + 0.06 * n * n + 0.004 * n ** 3;

/** The matrices from `first` up to `end`, sharing the batch's storage. */
export function runOf(batch: PackedBatch, first: number, end: number): PackedBatch {
  const { size, values, vectors } = batch;
  const cut = (array: Float64Array, length: number): Float64Array => array.subarray(first * length, end * length);
  return {
    count: end - first,
    size,
    re: cut(batch.re, size * size),
    im: batch.im && cut(batch.im, size * size),
    values: { re: cut(values.re, size), im: cut(values.im, size) },
    vectors: vectors && { re: cut(vectors.re, size * size), im: cut(vectors.im, size * size) },
  };
}

/** Whether every matrix equals its transpose, up to rounding. */
export function* isSymmetricBatch({ count, size: n, re, im }: PackedBatch): Steps<boolean> {
  let isSo = true;
  yield* inPass(count, n * n, (from, to) => {
    for (let start = from * n * n; isSo && start < to * n * n; start += n * n) {
      for (let i = 1; i < n; i++) {
        for (let p = start + i * n, q = start + i; p !== q; p++, q += n) {
          const gap = Math.abs(re[p] - re[q]) + (im ? Math.abs(im[p] - im[q]) : 0);
          if (gap > MIRROR_TOLERANCE * Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0)) isSo = false;
        }
      }
    }
  });
  return isSo;
}

/**
 * Fills in the results, and returns for each matrix its method's index in `RUN_METHODS`, or 0 if it failed its check.
 * With `found`, which holds a device's eigenvectors, it only checks those.
 */
export function solveRun(heap: Heap, run: PackedBatch, found?: PackedMatrix): Int32Array {
  const { count, size: n, re, im, values, vectors } = run;
  const scratchBytes = scratchBytesFor(n);
  const lengths = [
    16 * re.length,
    16 * count * n,
    vectors ? 16 * re.length : 0,
    4 * count,
    scratchBytes * heap.threads,
  ];
  const pointers: Pointer[] = lengths.map((bytes) => heap.allocate(bytes));
  const [matrices, valuesAt, vectorsAt, methods, scratch] = pointers;
  if (found) pointers.push(heap.copyIn(found.data));
  heap.f64(matrices, re.length).set(re);
  if (im) heap.f64(matrices + re.byteLength, re.length).set(im);
  const places = [matrices, found ? pointers[5] : 0, valuesAt, vectors ? vectorsAt : 0, methods];
  heap.share(batchModule, 'solveBatch', count, n, ...places, scratch, scratchBytes);

  const copyOut = (source: Pointer, target: ComplexVector): void => {
    target.re.set(heap.f64(source, target.re.length));
    target.im.set(heap.f64(source + target.re.byteLength, target.im.length));
  };
  copyOut(valuesAt, values);
  if (vectors) copyOut(vectorsAt, vectors);
  const indices = heap.i32(methods, count).slice();
  heap.free(...pointers);
  return indices;
}

/** One matrix a row, each scaled to entries near 1, which f32 can hold. */
function stage({ count, size, re, im }: PackedBatch): PackedMatrix {
  const area = size * size;
  const staged = new PackedMatrix(count, area, 'complex');
  for (let k = 0; k < count; k++) {
    let largest = 0;
    for (let p = k * area; p < (k + 1) * area; p++)
      largest = Math.max(largest, Math.abs(re[p]), im ? Math.abs(im[p]) : 0);
    const factor = reciprocalPowerOfTwo(largest);
    for (let p = k * area, q = 2 * k; p < (k + 1) * area; p++, q += 2 * count) {
      staged.data[q] = factor * re[p];
      staged.data[q + 1] = im ? factor * im[p] : 0;
    }
  }
  return staged;
}

/** `solveRun` for symmetric matrices, with the device's eigenvectors. Rejects with `DeviceFault` if the device fails. */
export async function solveRunOnDevice(heap: Heap, run: PackedBatch, device: Workspace): Promise<Int32Array> {
  return solveRun(heap, run, await findBatchVectors(device, run.size, stage(run)));
}
