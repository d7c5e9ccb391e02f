// The buffers of one frontal factorisation, and how its kernels are dispatched.
import type { Field } from '../../../matrix/packed-matrix.js';
import { inSteps } from '../../../run/pacer.js';
import { forEachRun } from '../block.js';
import type { DeviceMemory } from '../device-memory.js';
import { type Dispatch, type Kernel, MAX_GROUPS, type Operand } from '../dispatch.js';
import { entryBytes, type Format } from '../format.js';
import { frontTables } from '../generated/shaders.js';
import { BLOCK, FRONT_WORDS, ROW_WORDS, type Tables, tooLargeForDevice } from './tables.js';

/** A millisecond of copying. */
const UPLOADED_WORDS: number = 2 ** 20;

export const frontKernel = (name: string, ...sources: string[]): Kernel => ({
  name: `front-${name}`,
  sources: [frontTables, ...sources],
});

/** Buffers that are freed together. */
export class Buffers {
  private readonly held: GPUBuffer[] = [];

  constructor(readonly memory: DeviceMemory) {}

  /** Of zeros. */
  allocate(entries: number, format: Operand['format'], stride: number = 0): Operand {
    const bytes = entries * (format === 'index' ? 4 : entryBytes(format));
    if (bytes > this.memory.bindingBytes) throw tooLargeForDevice();
    const buffer = this.memory.queue.createBuffer(bytes);
    this.held.push(buffer);
    return { buffer, offset: 0, stride, format };
  }

  upload(data: Int32Array | Float32Array, stride: number = 0, format: Operand['format'] = 'index'): Operand {
    const operand = { ...this.allocate(data.length, 'index', stride), format };
    const { queue } = this.memory;
    const send = (start: number, end: number): void =>
      queue.fill(operand.buffer, 4 * start, data.subarray(start, end) as Int32Array<ArrayBuffer>);
    queue.defer(inSteps(data.length, send, UPLOADED_WORDS));
    return operand;
  }

  free(): void {
    for (const buffer of this.held.splice(0)) this.memory.queue.retire(buffer);
  }
}

/** A dispatch over the items from `first` on, of which a workgroup takes `each`, in so many `layers` along y. */
export type Pass = Omit<Dispatch, 'groups' | 'format'> & {
  format?: Format;
  first: number;
  count: number;
  each: number;
  layers?: number;
};

export class FrontStore {
  readonly format: Format;
  readonly panels: Operand[];
  readonly pivots: Operand;
  /** The rows of all fronts. */
  readonly rows: number;
  readonly levels: Tables['levels'];
  readonly tables: Record<'Fronts' | 'Rows', Operand>;

  constructor(
    readonly buffers: Buffers,
    { Fronts, Rows, Pivots, levels, stores }: Tables,
    field: Field,
    readonly isGeneral: boolean,
  ) {
    this.format = { field, precision: 'narrow' };
    this.panels = stores.map((entries) => buffers.allocate(entries, this.format));
    this.pivots = buffers.upload(Pivots, Pivots.length / 2);
    this.rows = Rows.length / ROW_WORDS;
    this.levels = levels;
    this.tables = { Fronts: buffers.upload(Fronts, FRONT_WORDS), Rows: buffers.upload(Rows, this.rows) };
  }

  /** As many as the limit on workgroups asks for. */
  dispatchesOf({ first, count, each, layers = 1, format = this.format, ...pass }: Pass): Dispatch[] {
    const dispatches: Dispatch[] = [];
    forEachRun(count, MAX_GROUPS * each, (from, items) =>
      dispatches.push({
        ...{ ...pass, format, cols: first + from, rows: first + from + items },
        constants: { ...pass.constants, GENERAL: Number(this.isGeneral), BLOCK },
        reads: { ...pass.reads, ...this.tables },
        groups: [Math.ceil(items / each), layers],
        ...{ work: (pass.work * items) / count, bytes: (pass.bytes * items) / count },
      }),
    );
    return dispatches;
  }
}
