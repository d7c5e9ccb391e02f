// The least singular values of a Schur form at many points, on the CPU. kernels/resolvent has the method and the layouts.
import { resolventModule } from '../../backend/cpu/generated/resolvent.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import { ONE, scale, ZERO } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/packed-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inPass } from '../passes.js';
import type { ResolventForm } from './form.js';
import { stepLimit } from './lanczos.js';

/** The real multiply-adds of a thread between two pauses: about 10 ms. */
const STEP_WORK: number = 2 ** 27;
/** A step's work beside its solves, in multiply-adds for each row. */
const ROW_WORK = 100;

/** For each pair of rows, its diagonal block of S by rows, and then that of T. A row of padding is one of the identity. */
export function diagonalBlocks({ S, T, rows }: ResolventForm): Float64Array {
  const blocks = new Float64Array(8 * rows.length);
  for (let first = 0, p = 0; first < rows.length; first += 2) {
    for (const M of [S, T]) {
      for (let cell = 0; cell < 4; cell++, p += 2) {
        const [i, j] = [rows[first + (cell >> 1)], rows[first + (cell & 1)]];
        const unit = i === j ? ONE : ZERO;
        const entry = i < 0 || j < 0 ? (M === S ? scale(unit, -1) : ZERO) : (M?.get(i, j) ?? unit);
        [blocks[p], blocks[p + 1]] = [entry.re, entry.im];
      }
    }
  }
  return blocks;
}

/** The real matrices of a form in the order of Horner's rule: Im T, Re T, Im S, Re S. Each is a view with gaps. */
function termsOf({ S, T }: ResolventForm): Float64Array[] {
  return (T ? [T, S] : [S]).flatMap(({ field, data }) => (field === 'real' ? [data] : [data.subarray(1), data]));
}

/** The entries outside the diagonal blocks, as the solve with M or with Mᴴ reads them. */
function* packEntries(heap: Heap, form: ResolventForm, adjoint: boolean): Steps<Pointer> {
  const { rows, S } = form;
  const [terms, blocks, width] = [termsOf(form), rows.length / 2, widthOf(S.field)];
  const length = 2 * blocks * (blocks - 1) * terms.length;
  const pointer = heap.allocate(8 * length);
  const [ownStep, knownStep] = adjoint ? [width * S.rows, width] : [width, width * S.rows];
  yield* inPass(blocks, 4 * blocks * terms.length, (from, to) => {
    const packed = heap.f64(pointer, length);
    for (let done = from, p = 2 * from * (from - 1) * terms.length; done < to; done++) {
      const own = 2 * (adjoint ? done : blocks - 1 - done);
      const known = adjoint ? 0 : own + 2;
      for (const term of terms) {
        for (let j = known; j < known + 2 * done; j++, p += 2) {
          if (rows[j] < 0) continue;
          packed[p] = term[rows[own] * ownStep + rows[j] * knownStep];
          if (rows[own + 1] >= 0) packed[p + 1] = term[rows[own + 1] * ownStep + rows[j] * knownStep];
        }
      }
    }
  });
  return pointer;
}

/** The start vector in the form's rows. */
export function padStart({ rows }: ResolventForm, start: Float64Array): Float64Array {
  return Float64Array.from({ length: 2 * rows.length }, (_, p) =>
    rows[p >> 1] < 0 ? 0 : start[2 * rows[p >> 1] + (p & 1)],
  );
}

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
    return [
      ...[form.rows.length / 2, Number(form.S.field === 'complex'), Number(form.T !== undefined)],
      heap.copyIn(diagonalBlocks(form)),
      yield* packEntries(heap, form, false),
      yield* packEntries(heap, form, true),
      heap.copyIn(padStart(form, this.start)),
      heap.copyIn(Float64Array.of(this.tolerance)),
      this.maxSteps,
    ];
  }
}
