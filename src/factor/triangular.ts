// Stored factors P R M C Q = L D U, and solves with them. kernels/triangular/index.ts describes the tasks and slots.
import { triangularModule } from '../backend/cpu/generated/triangular.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import { accumulate } from '../matrix/starts.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { CompleteFactorization, Determinant, Inertia } from './factorization.js';
import { type Format, type Layout, type Numbering, PANEL_WORDS } from './layout.js';
import { determinantOf, inertiaOf } from './pivots.js';
import { gathered, type Scaling } from './scaling.js';

/** Entries of the factor times vectors that one thread gets through between two yields. */
const STEP_ENTRIES = 12e6;
/** The vectors that share one pass over the factors. With more, they crowd each other out of the cache. */
const BLOCK_VECTORS = 4;

function flatten(lists: number[][]): [start: Int32Array, items: Int32Array] {
  const start = Int32Array.from([0, ...lists.map((list) => list.length)]);
  accumulate(start);
  return [start, Int32Array.from(lists.flat())];
}

/** The slots, sorted by the steps that they stand for, and the range of them that each task collects. */
function collection({ order, stepStart, slotStep }: Numbering): [start: Int32Array, slots: Int32Array] {
  const next = new Int32Array(order.length + 1);
  for (let slot = 0; slot < slotStep.length; slot++) next[slotStep[slot] + 1]++;
  accumulate(next);
  const start = stepStart.map((step) => next[step]);
  const slots = new Int32Array(slotStep.length);
  for (let slot = 0; slot < slotStep.length; slot++) slots[next[slotStep[slot]]++] = slot;
  return [start, slots];
}

/** The kernels' `Triangle`. */
function triangleRecord(kept: Allocations, panels: Pointer, numbering: Numbering, scale: Float64Array): Pointer {
  const { order, slotStart, slotStep } = numbering;
  const [collectStart, collect] = collection(numbering);
  return kept.record({ panels, order, scale: gathered(scale, order), slotStart, slotStep, collectStart, collect });
}

function entriesOf(heap: Heap, panels: Pointer, { first, end }: { first: number; end: number }): number {
  const words = heap.i32(panels, PANEL_WORDS * end);
  let entries = 0;
  for (let p = PANEL_WORDS * first; p < words.length; p += PANEL_WORDS) {
    entries += 0.5 * words[p] * (2 * words[p + 1] - words[p] + 1);
  }
  return entries;
}

export class TriangularFactors implements CompleteFactorization {
  readonly size: number;
  readonly field: Field;
  readonly nonzeros: number;
  private readonly allocations: Allocations;
  /** The kernels' `Factors` of M and of Mᴴ. */
  private readonly records: Pointer[];
  /** The entries of L in each task, in the order of the way forward. */
  private readonly entries: number[];
  /** The rows of a vector: the steps, then the slots. */
  private readonly rows: number;
  private readonly vector: Pointer;
  private sweeps: number = 0;

  /** Takes over what `kept` holds. */
  constructor(
    kept: Allocations,
    private readonly format: Format,
    private readonly layout: Layout,
    readonly scaling: Scaling,
    readonly perturbedPivots: number,
  ) {
    const { heap } = kept;
    const { panels, tasks, lower, upper } = layout;
    this.size = lower.order.length;
    this.field = format.field;
    const entries = tasks.map((task) => entriesOf(heap, panels.lower, task));
    this.nonzeros = entries.reduce((sum, count) => sum + count, 0);
    if (format.general) {
      this.nonzeros += entriesOf(heap, panels.upper, { first: 0, end: tasks.at(-1)?.end ?? 0 }) - this.size;
    }

    // The task with the longest way to go is taken first, which also puts every task after its inputs.
    const toGo = entries.slice();
    for (let t = tasks.length - 1; t >= 0; t--) {
      toGo[t] += tasks[t].consumers.reduce((longest, consumer) => Math.max(longest, toGo[consumer]), 0) + 1;
    }
    const sequence = tasks.map((_, t) => t).sort((s, t) => toGo[t] - toGo[s]);
    this.entries = sequence.map((t) => entries[t]);

    const [inputStart, inputs] = flatten(tasks.map((task) => task.inputs));
    const [consumerStart, consumers] = flatten(tasks.map((task) => task.consumers));
    const schedule = kept.record({
      panelStart: Int32Array.from([0, ...tasks.map((task) => task.end)]),
      inputStart,
      inputs,
      consumerStart,
      consumers,
      sequence: Int32Array.from(sequence),
      finished: kept.ints(tasks.length),
    });
    const L = triangleRecord(kept, panels.lower, lower, scaling.row);
    const U = format.general ? triangleRecord(kept, panels.upper, upper, scaling.column) : L;
    const shared = { entry: format.entry, symmetry: format.symmetry, size: this.size, schedule };
    // Mᴴx = b is Mᵀ conj(x) = conj(b), and the factors of Mᵀ are those of M with their roles exchanged.
    this.records = [
      kept.record({ ...shared, forward: L, backward: U, conjugated: 0 }),
      kept.record({ ...shared, forward: U, backward: L, conjugated: Number(format.entry === 16 && !format.hermitian) }),
    ];
    this.rows = this.size + Math.max(lower.slotStep.length, upper.slotStep.length) + 1;
    this.vector = kept.bytes(16 * this.rows);
    this.allocations = new Allocations(heap);
    kept.handTo(this.allocations);
  }

  *solve(X: Pointer, count: number, stride: number, field: Field, adjoint: boolean = false): Steps {
    if (field === 'real' && this.field === 'complex') throw new RangeError('Complex factors need complex columns.');
    const record = this.records[Number(adjoint)];
    const bytes = 8 * widthOf(field);
    // A row of a vector holds one complex entry or two real ones, and for a block with real factors twice as many.
    const row = this.field === 'real' && count * bytes > 16 ? 32 : 16;
    const perVector = row / bytes;
    const passes = Math.ceil(count / perVector / BLOCK_VECTORS);
    const block = Math.ceil(count / perVector / passes);
    const scratch = new Allocations(this.allocations.heap);
    try {
      const step = row * this.rows;
      const vectors = [block * row > 16 ? scratch.unset(block * step) : this.vector, step, row];
      for (let done = 0; done < count; done += block * perVector) {
        const columns = Math.min(block * perVector, count - done);
        const where = [X + done * stride * bytes, columns, stride * bytes, bytes, ...vectors];
        scratch.heap.share(triangularModule, 'transfer', record, 1, ...where);
        yield* this.substitute(record, Math.ceil(columns / perVector), vectors);
        scratch.heap.share(triangularModule, 'transfer', record, 0, ...where);
      }
    } finally {
      scratch.free();
    }
  }

  inertia(): Inertia | undefined {
    const { format, layout, perturbedPivots } = this;
    return format.hermitian ? inertiaOf(this.allocations.heap, format, layout, perturbedPivots) : undefined;
  }

  determinant(): Determinant {
    return determinantOf(this.allocations.heap, this.format, this.layout, this.scaling);
  }

  free(): void {
    this.allocations.free();
  }

  /** `vectors` is where they start, the bytes between them, and the bytes in a row. */
  private *substitute(record: Pointer, count: number, vectors: number[]): Steps {
    const { heap } = this.allocations;
    const ranges = this.ranges(count);
    // Even after an abandoned solve, the way forward has an odd number that no task has seen.
    this.sweeps = (this.sweeps + 2) % 2 ** 30;
    for (const [way, order] of [ranges, ranges.toReversed()].entries()) {
      const sweep = this.sweeps + way + 1;
      for (const [from, to] of order) {
        heap.share(triangularModule, 'substitute', record, sweep, from, to, count, ...vectors);
        yield;
      }
    }
  }

  /** Cuts the sequence of tasks into steps. */
  private ranges(vectors: number): [from: number, to: number][] {
    const ranges: [number, number][] = [];
    const limit = (STEP_ENTRIES * this.allocations.heap.threads) / vectors;
    for (let from = 0, to = 0; from < this.entries.length; from = to) {
      for (let total = 0; to < this.entries.length && total < limit; to++) total += this.entries[to];
      ranges.push([from, to]);
    }
    return ranges;
  }
}
