// Runs of a batch whose eigenvectors a device finds. The CPU checks each matrix, and solves those that fail.

import type { Forecast } from '../../backend/choice.js';
import { type BatchShape, batchLoad, findBatchVectors, transferBytes } from '../../backend/gpu/batch.js';
import type { Form, Workspace } from '../../backend/workspace.js';
import { MIRROR_TOLERANCE } from '../../matrix/entries.js';
import { type HeapRun, MAX_BATCH_ORDER, microsecondsFor, type PackedBatch } from './runs.js';

/** The entries of one run: 16 MiB of eigenvectors, a thousand workgroups at order 16, and 10 ms or so of checking. */
const RUN_ENTRIES: number = 2 ** 20;
/** The structure is told from so many matrices. One that lacks it fails its check, and so is solved on the CPU. */
const SAMPLES = 32;
/** For each entry of a complex batch: the copies on the calling thread, with a device and without. */
const COPY_SECONDS = { device: 6e-9, cpu: 4e-9 };

/** Roughly the microseconds that encoding and checking one matrix take on one thread. */
const checkMicroseconds = (n: number): number => 0.2 + 0.011 * n * n + 0.0004 * n ** 3;

function isMirrored({ size: n, re, im }: PackedBatch, k: number, sign: number): boolean {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const [p, q] = [(k * n + i) * n + j, (k * n + j) * n + i];
      const gap = Math.abs(re[p] - re[q]) + (im ? Math.abs(im[p] - sign * im[q]) : 0);
      if (gap > MIRROR_TOLERANCE * Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0)) return false;
    }
  }
  return true;
}

/** The shape of a full run, or nothing for a batch that a device cannot take. */
export function deviceShapeOf(batch: PackedBatch): BatchShape | undefined {
  const { count, size: order, im } = batch;
  if (order > MAX_BATCH_ORDER) return undefined;
  const samples = Math.min(count, SAMPLES);
  const numbers = Array.from({ length: samples }, (_, i) => Math.floor((i * count) / samples));
  const holds = (form: Form): boolean => numbers.every((k) => isMirrored(batch, k, form === 'bilinear' ? 1 : -1));
  const form = (['sesquilinear', 'bilinear'] as const).find(holds);
  return (
    form && { count: Math.min(count, Math.ceil(RUN_ENTRIES / order ** 2)), order, field: im ? 'complex' : 'real', form }
  );
}

export function forecastBatch({ count, vectors }: PackedBatch, shape: BatchShape, threads: number): Forecast {
  const { order, form } = shape;
  // Vectors that are made orthogonal are checked twice.
  const checks = vectors && form === 'sesquilinear' ? 3 : 1;
  const seconds = (copy: number, microseconds: number): number =>
    count * (copy * order ** 2 + (1e-6 * microseconds) / threads);
  return {
    cpuSeconds: seconds(COPY_SECONDS.cpu, microsecondsFor(order)),
    hostSeconds: seconds(COPY_SECONDS.device, checks * checkMicroseconds(order)),
    load: batchLoad(shape, count / shape.count),
  };
}

export class DeviceRuns {
  private readonly triangles: Float32Array<ArrayBuffer>;

  /** `shape` is that of a full run. */
  constructor(
    private readonly workspace: Workspace,
    readonly shape: BatchShape,
  ) {
    this.triangles = new Float32Array((shape.count * transferBytes(shape).up) / 4);
  }

  /** As `run.solve`, for a run of `count` matrices. Rejects with `DeviceFault`, before that call, if the device fails. */
  async solve(run: HeapRun, count: number): Promise<Int32Array> {
    const shape = { ...this.shape, count };
    const triangles = this.triangles.subarray(0, (count * transferBytes(shape).up) / 4);
    run.encode(triangles);
    let found = 0;
    await findBatchVectors(this.workspace, shape, triangles, (words) => {
      found = run.hold(words);
    });
    return run.solve(found, shape.form);
  }
}
