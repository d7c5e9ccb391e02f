// The ILU(0) factors of overlapping subdomains on the device, in the order in which shaders/subdomains.wgsl reads them.
import { widthOf } from '../../matrix/packed-matrix.js';
import { inSteps, type Steps } from '../../run/pacer.js';
import type { SubdomainFactors, SubdomainSolver } from '../workspace.js';
import { type GpuBlock, tooLarge } from './block.js';
import { MAX_BATCH_WORK } from './command-queue.js';
import type { DeviceMemory } from './device-memory.js';
import { type Kernel, MAX_GROUPS, type Operand } from './dispatch.js';
import { entryBytes, type Format } from './format.js';
import { subdomains } from './generated/shaders.js';
import { copy } from './vector-steps.js';

const SUBDOMAINS: Kernel = { name: 'subdomains', sources: [subdomains] };
const [BACKWARD, BORROWED] = [0x80000000, 0x40000000];
/** With the few entries that a row has, some milliseconds. */
const ROWS_A_STEP = 8192;
const UPLOADED_BYTES: number = 2 ** 22;

/** The subdomains of one dispatch. */
interface Batch {
  count: number;
  rows: number;
  work: number;
  tables: Record<keyof Tables, Operand>;
}

type Tables = Record<'Stages' | 'Steps' | 'Columns' | 'Values', ArrayBufferView<ArrayBuffer>>;

/** Where the entries of a local row lie. L fills its subdomain's segment upward, and U downward. */
function entriesOf(factors: SubdomainFactors, s: number, row: number, isBackward: boolean): [from: number, to: number] {
  const { firstRow, firstEntry, lowerEnd, upperEnd } = factors;
  if (isBackward) return [upperEnd[Math.min(row + 1, firstRow[s + 1] - 1)], upperEnd[row]];
  return [row > firstRow[s] ? lowerEnd[row - 1] : firstEntry[s], lowerEnd[row]];
}

/** The rows of one sweep, grouped so that each group needs only earlier ones. */
function stagesOf(factors: SubdomainFactors, s: number, isBackward: boolean): number[][] {
  const [first, size] = [factors.firstRow[s], factors.firstRow[s + 1] - factors.firstRow[s]];
  const words = 1 + widthOf(factors.field);
  const stageOf = new Int32Array(size);
  const stages: number[][] = [];
  for (let k = 0; k < size; k++) {
    const i = isBackward ? size - 1 - k : k;
    const [from, to] = entriesOf(factors, s, first + i, isBackward);
    for (let p = from; p < to; p++) stageOf[i] = Math.max(stageOf[i], stageOf[factors.entries[words * p]] + 1);
    stages[stageOf[i]] ??= [];
    stages[stageOf[i]].push(first + i);
  }
  return stages;
}

function* tablesOf(factors: SubdomainFactors, first: number, end: number): Steps<Tables> {
  const { firstRow, firstEntry, unknowns, inverses, entries } = factors;
  const width = widthOf(factors.field);
  const floats = new Float32Array(entries.buffer, entries.byteOffset, entries.length);
  const rows = firstRow[end] - firstRow[first];
  const steps = new Uint32Array(3 * (2 * rows + 1));
  const columns = new Uint32Array(firstEntry[end] - firstEntry[first] + rows);
  const values = new Float32Array(width * columns.length);
  const [firstStage, firstStep]: number[][] = [[], []];
  let [step, entry] = [0, 0];
  for (let s = first; s < end; s++) {
    firstStage.push(end - first + 1 + firstStep.length);
    for (const isBackward of [false, true]) {
      for (const stage of stagesOf(factors, s, isBackward)) {
        firstStep.push(step);
        for (const row of stage) {
          steps[3 * step] = row - firstRow[first];
          steps[3 * step + 1] =
            (unknowns[row] < 0 ? ~unknowns[row] + BORROWED : unknowns[row]) + (isBackward ? BACKWARD : 0);
          steps[3 * step++ + 2] = entry;
          for (let part = 0; part < width && !isBackward; part++)
            values[width * entry + part] = inverses[width * row + part];
          if (!isBackward) entry++;
          const [from, to] = entriesOf(factors, s, row, isBackward);
          for (let p = from; p < to; p++, entry++) {
            columns[entry] = firstRow[s] - firstRow[first] + entries[(1 + width) * p];
            for (let part = 0; part < width; part++) values[width * entry + part] = floats[(1 + width) * p + 1 + part];
          }
          if (step % ROWS_A_STEP === 0) yield;
        }
      }
    }
  }
  steps[3 * step + 2] = entry;
  const stages = Uint32Array.from([...firstStage, end - first + 1 + firstStep.length, ...firstStep, step]);
  return {
    Stages: stages,
    Steps: steps,
    Columns: columns.subarray(0, entry),
    Values: values.subarray(0, width * entry),
  };
}

const copyOf = ({ field, ...arrays }: SubdomainFactors): SubdomainFactors =>
  ({
    field,
    ...Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, array.slice()])),
  }) as SubdomainFactors;

export class GpuSubdomains implements SubdomainSolver {
  private readonly batches: Batch[] = [];

  constructor(
    private readonly memory: DeviceMemory,
    given: SubdomainFactors,
  ) {
    // The tables are made in the next read, by when the heap may have changed.
    const factors = copyOf(given);
    const { firstRow, firstEntry, field } = factors;
    const fits = (first: number, end: number): boolean => {
      const [rows, entries] = [firstRow[end] - firstRow[first], firstEntry[end] - firstEntry[first]];
      return Math.max(24 * (rows + 1), 4 * widthOf(field) * (entries + rows)) <= memory.bindingBytes;
    };
    const joins = (first: number, end: number): boolean =>
      fits(first, end) && end - first <= MAX_GROUPS && firstEntry[end] - firstEntry[first] <= MAX_BATCH_WORK;
    const operand = (words: number, format: Operand['format']): Operand => {
      return { buffer: memory.queue.createBuffer(4 * words), offset: 0, stride: 3, format };
    };
    for (let first = 0, end = 1; end < firstRow.length; first = end++) {
      if (!fits(first, end)) throw tooLarge(`subdomain of ${firstRow[end] - firstRow[first]} unknowns`);
      while (end + 1 < firstRow.length && joins(first, end + 1)) end++;
      const [count, rows] = [end - first, firstRow[end] - firstRow[first]];
      const work = firstEntry[end] - firstEntry[first] + rows;
      // At worst, each step is a stage.
      const [Stages, Steps, Columns] = [count + 2 + 2 * rows, 3 * (2 * rows + 1), work].map((words) =>
        operand(words, 'index'),
      );
      const tables = { Stages, Steps, Columns, Values: operand(widthOf(field) * work, { field, precision: 'narrow' }) };
      memory.queue.defer(this.fill(tables, tablesOf(factors, first, end)));
      this.batches.push({ count, rows, work, tables });
    }
  }

  private *fill(targets: Batch['tables'], making: Steps<Tables>): Steps {
    for (const [name, { buffer, byteLength }] of Object.entries(yield* making)) {
      const target = targets[name as keyof Tables].buffer;
      const send = (start: number, end: number): void =>
        this.memory.queue.fill(target, start, new Uint8Array(buffer, start, end - start));
      yield* inSteps(byteLength, send, UPLOADED_BYTES);
    }
  }

  solve(x: GpuBlock, beta: 0 | 1, y: GpuBlock): void {
    const { memory } = this;
    // A subdomain may hold any unknown, so each vector must lie in one binding.
    if (x.rows * entryBytes(x) > memory.bindingBytes) throw tooLarge(`vector of ${x.rows} entries`);
    const X = x.rowsInSlab(0) === x.rows ? x : memory.scratch('panel', x.rows, 1, x);
    const Y = y.rowsInSlab(0) === y.rows ? y : memory.scratch('coefficients', y.rows, 1, y);
    if (X !== x) copy(memory, x, X);
    if (Y !== y && beta === 1) copy(memory, y, Y);
    for (const { count, rows, work, tables } of this.batches) {
      memory.queue.dispatch({
        kernel: SUBDOMAINS,
        format: y,
        reads: { ...tables, X: X.operand },
        writes: { Y: Y.operand, Local: memory.scratch('sums', rows, 1, y).operand },
        accumulate: beta === 1,
        groups: [count],
        work,
        // Each sweep reads a row's step and moves two of its entries.
        bytes: work * (4 + entryBytes(tables.Values.format as Format)) + rows * (24 + 5 * entryBytes(y)),
      });
    }
    if (Y !== y) copy(memory, Y, y);
  }

  free(): void {
    for (const { tables } of this.batches)
      for (const { buffer } of Object.values(tables)) this.memory.queue.retire(buffer);
  }
}
