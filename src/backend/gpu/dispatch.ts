// One run of a kernel, as plain data, and its uniform (shaders/parameters.wgsl).
import type { Complex } from '../../matrix/complex.js';
import { type Format, productFlops } from './format.js';
import type { Work } from './model.js';

/** The threads of a workgroup, as in shaders/parameters.wgsl. */
export const LANES = 64;
/** The most workgroups along one dimension that every device allows. */
export const MAX_GROUPS = 65535;
/** The distance between two uniforms: the coarsest alignment that a device may ask for. */
export const PARAMETER_BYTES = 256;

/** A column-major view of a buffer, counted in entries. */
export interface Operand {
  readonly buffer: GPUBuffer;
  readonly offset: number;
  readonly stride: number;
  readonly format: Format | 'index';
}

export interface Kernel {
  readonly name: string;
  /** Its own shader and those it includes, apart from the arithmetic. */
  readonly sources: readonly string[];
}

export interface Dispatch {
  kernel: Kernel;
  /** The arithmetic to compile it with. */
  format: Format;
  constants?: Record<string, number>;
  /** The operands, by their names in the shader. An optional one is there too, as undefined. */
  reads: Record<string, Operand | undefined>;
  writes: Record<string, Operand | undefined>;
  groups: readonly [x: number, y?: number, z?: number];
  /** Its multiply-adds in `format`, by which submissions are kept short. */
  work: number;
  /** Its f32 operations, where they are not those of `work`. */
  flops?: number;
  /** What it reads and writes in device memory. An operand counts once for each tile of workgroups that passes over it. */
  bytes: number;

  a?: Complex;
  b?: Complex;
  c?: number;
  rows?: number;
  cols?: number;
  depth?: number;
  conjugate?: boolean;
  accumulate?: boolean;
}

/** The workgroups of a kernel that has one thread a row, and strides over what exceeds the limit. */
export function gridOf(rows: number, cols: number = 1): [number, number] {
  return [Math.min(Math.ceil(rows / LANES), MAX_GROUPS), Math.min(cols, MAX_GROUPS)];
}

/** What the model of a device's time takes from a dispatch. */
export function workOf({ format, work, flops = work * productFlops(format), bytes, groups }: Dispatch): Work {
  const [x, y = 1, z = 1] = groups;
  return { bytes: bytes + PARAMETER_BYTES, flops, workgroups: x * y * z };
}

export function operandsOf({ writes, reads }: Dispatch): (Operand | undefined)[] {
  return [...Object.values(writes), ...Object.values(reads)];
}

const HOST_NUMBERS_AT = 32;
const SIZES_AT = 44;

/** Fills the uniform that starts at word `at`. `words` and `floats` view the same bytes. */
export function writeParameters(dispatch: Dispatch, words: Uint32Array, floats: Float32Array, at: number): void {
  words.fill(0, at, at + PARAMETER_BYTES / 4);
  operandsOf(dispatch).forEach((operand, k) => {
    if (operand) words.set([operand.offset, operand.stride, 1], at + 4 * k);
  });
  const { a, b, c, rows = 0, cols = 0, depth = 0, conjugate, accumulate } = dispatch;
  [a?.re, a?.im, b?.re, b?.im, c].forEach((value = 0, k) => {
    floats.set([value, value - Math.fround(value)], at + HOST_NUMBERS_AT + 2 * k);
  });
  words.set([rows, cols, depth, conjugate ? 1 : 0, accumulate ? 1 : 0], at + SIZES_AT);
}
