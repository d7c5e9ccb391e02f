// Operations on a few numbers: the ends of sums, products of coefficients, and recurrences. They are steps of a program,
// and one dispatch of shaders/small-steps.wgsl runs all that can go together.
import { type Complex, ONE } from '../../matrix/complex.js';
import { MAX_STACK_DEPTH, Op, type Recurrence } from '../recurrence.js';
import type { GpuBlock } from './block.js';
import { type Dispatch, type Kernel, LANES, type Operand } from './dispatch.js';
import { bytesIn, encode, entryBytes, type Format } from './format.js';
import * as shaders from './generated/shaders.js';

const SMALL_STEPS: Kernel = {
  name: 'small-steps',
  sources: [shaders.overflow, shaders.recurrence, shaders.smallSteps],
};

/** The buffers of one program. With the program's own, they are as many as every device can bind. */
export const PROGRAM_BUFFERS = 7;
/** One workgroup takes about a dispatch's fixed cost over so many terms. */
const MOST_TERMS = 4096;

/** Entries of a buffer, with the strides of the indices i, j and k. */
type View = [Operand, i: number, j: number, k: number];

export interface SmallStep {
  format: Format;
  /** Its length, the rows and entries of its result, its depth and its two flags. */
  head: number[];
  /** The first is written. */
  views: (View | Complex)[];
  code?: Uint32Array;
  work: number;
  bytes: number;
}

/** Whether a result of sums of `depth` terms is small enough for a step, and it and its factors lie in one slab each. */
export function isSmall(C: GpuBlock, depth: number, ...factors: GpuBlock[]): boolean {
  const entries = C.rows * C.cols;
  const isWhole = (block: GpuBlock): boolean => !block.isEmpty && block.rowsInSlab(0) === block.rows;
  return entries <= LANES && entries * depth <= MOST_TERMS && [C, ...factors].every(isWhole);
}

/** A block as a matrix whose rows and columns go with two of the indices, as in 'ik'. */
export function viewOf({ operand }: GpuBlock, indices: string): View {
  const stride = (index: string): number => [0, 1, operand.stride][indices.indexOf(index) + 1];
  return [operand, stride('i'), stride('j'), stride('k')];
}

/** C(i, j) ← α Σₖ A(i, j, k) B(i, j, k) + βC(i, j), with Ā for A if `conjugate`. Without β, C is not read. */
export function productStep(
  C: GpuBlock,
  depth: number,
  { A = ONE, B = ONE, alpha = ONE, beta }: Partial<Record<'A' | 'B' | 'alpha' | 'beta', View | Complex>>,
  conjugate: boolean = false,
): SmallStep {
  const work = C.rows * C.cols * depth;
  return {
    format: C,
    head: [31, C.rows, C.rows * C.cols, depth, Number(conjugate), Number(beta !== undefined)],
    views: [viewOf(C, 'ij'), A, B, alpha, beta ?? ONE],
    work,
    bytes: [A, B].filter(Array.isArray).length * work * entryBytes(C) + bytesIn(C),
  };
}

export function recurrenceStep({ code }: Recurrence, registers: GpuBlock): SmallStep {
  const [head, views] = [[11 + code.length, 1, 0, 0, 0, 0], [viewOf(registers, '')]];
  return { format: registers, head, views, code, work: code.length / 2, bytes: bytesIn(registers) };
}

/** Its buffers, the one that it writes first. */
export const buffersOf = ({ views }: SmallStep): GPUBuffer[] =>
  views.flatMap((view) => (Array.isArray(view) ? [view[0].buffer] : []));

function wordsOf(view: View | Complex, buffers: GPUBuffer[]): number[] {
  if (Array.isArray(view)) {
    const [{ buffer, offset }, ...strides] = view;
    return [buffers.indexOf(buffer), offset, ...strides];
  }
  const parts = new Float32Array(4);
  encode(Float64Array.of(view.re, view.im), 'wide', parts, 0);
  return [PROGRAM_BUFFERS, ...new Uint32Array(parts.buffer)];
}

/**
 * Appends steps of one format to `words`, which will be in the buffer `program`, and gives their dispatch. `spares` fill
 * the bindings that the steps leave free.
 */
export function dispatchOf(steps: SmallStep[], words: number[], program: GPUBuffer, spares: GPUBuffer[]): Dispatch {
  const [{ format }, rows] = [steps[0], words.length];
  const buffers = [...new Set(steps.flatMap(buffersOf))];
  for (const { head, views, code = [] } of steps)
    words.push(...head, ...views.flatMap((view) => wordsOf(view, buffers)), ...code);
  const whole = (buffer: GPUBuffer, of: Operand['format']): Operand => ({ buffer, offset: 0, stride: 0, format: of });
  const constants: Record<string, number> = { STACK_DEPTH: MAX_STACK_DEPTH };
  for (const [name, code] of Object.entries(Op)) constants[`OP_${name.toUpperCase()}`] = code;
  return {
    ...{ kernel: SMALL_STEPS, format, constants, rows, cols: words.length, groups: [1] },
    reads: { Program: whole(program, 'index') },
    writes: Object.fromEntries(spares.map((spare, k) => [`B${k}`, whole(buffers[k] ?? spare, format)])),
    work: steps.reduce((sum, { work }) => sum + work, 0),
    bytes: steps.reduce((sum, { bytes }) => sum + bytes, 4 * (words.length - rows)),
  };
}
