// The least singular values of a Schur form at many points, on the CPU. kernels/resolvent has the method and the layouts.
import { resolventModule } from '../../backend/cpu/generated/resolvent.js';
import type { Heap } from '../../backend/cpu/heap.js';
import type { Steps } from '../../run/pacer.js';
import type { ResolventForm } from './form.js';
import { stepLimit } from './lanczos.js';
import { diagonalBlocks, entryCount, packEntries, padStart, termsOf } from './layout.js';

/** The real multiply-adds of a thread between two pauses: about 10 ms. */
const STEP_WORK: number = 2 ** 27;
/** A step's work beside its solves, in multiply-adds for each row. */
const ROW_WORK = 100;

/** What it allocates stays until the heap is released. */
export class ResolventBatches {
  /** The Lanczos steps of all points so far. */
  steps: number = 0;
  private fixed: number[] | undefined;
  private readonly maxSteps: number;

  constructor(
    private readonly heap: Heap,
    private readonly form: ResolventForm,
    private readonly start: Float64Array,
    private readonly tolerance: number,
  ) {
    this.maxSteps = stepLimit(form.S.rows, tolerance);
  }

  /** As `LeastSingularValues`, for the scaled form and points. */
  *at(points: Float64Array): Steps<Float64Array> {
    const { heap, form, maxSteps } = this;
    const [count, order, parts] = [points.length / 2, form.rows.length, heap.threads];
    this.fixed ??= yield* this.load();
    const owned = [
      heap.copyIn(points),
      heap.copyIn(new Float64Array(count).fill(Number.NaN)),
      heap.allocate(parts * heap.kernels(resolventModule).batchBytes(order / 2, maxSteps)),
    ];
    const [at, values, batches] = owned;
    const job = heap.copyIn(Int32Array.of(0, 0, count, at, values, ...this.fixed));
    const stepsAtOnce = Math.ceil(STEP_WORK / (8 * order * (termsOf(form).length * order + ROW_WORK)));
    for (let done = 0; done < count; ) {
      heap.share(resolventModule, 'advance', job, batches, parts, stepsAtOnce);
      for (const found = heap.f64(values, count); done < count && !Number.isNaN(found[done]); ) done++;
      yield;
    }
    this.steps += heap.i32(job, 2)[1];
    const found = heap.f64(values, count).slice();
    heap.free(job, ...owned);
    return found;
  }

  /** The fields of the kernel's `Job` from `blocks` on. */
  private *load(): Steps<number[]> {
    const { heap, form } = this;
    const length = entryCount(form);
    const entries = [0, 1].map(() => heap.allocate(8 * length));
    for (const [k, pointer] of entries.entries()) yield* packEntries(form, k === 1, () => heap.f64(pointer, length));
    return [
      ...[form.rows.length / 2, Number(form.S.field === 'complex'), Number(form.T !== undefined)],
      heap.copyIn(diagonalBlocks(form)),
      ...entries,
      heap.copyIn(padStart(form, this.start)),
      heap.copyIn(Float64Array.of(this.tolerance)),
      this.maxSteps,
    ];
  }
}
