// What the stages of one HTDQLS solve share.

import { type Gemm, gemm } from '../../backend/cpu/gemm.js';
import { htdqlsModule, type Kernels } from '../../backend/cpu/generated/htdqls.js';
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Workspace } from '../../backend/workspace.js';
import type { Progress } from '../../call/options.js';
import type { Steps } from '../../run/pacer.js';
import type { Random } from '../../run/random.js';
import { inPass } from '../passes.js';

/** The choices that Noble, Lubasch, Stevens and Jentschura (2017) study, and two more. */
export interface HtdqlsChoices {
  /** The order of the corner whose eigenvalue is the shift: 0 for none, 2 for Wilkinson's (the default), 3 for the cubic. */
  shiftMode?: 0 | 1 | 2 | 3;
  /** `'ql'` (the default) converges at the top of the tridiagonal matrix, and its twin `'qr'` at the bottom. */
  iteration?: 'ql' | 'qr';
  /**
   * How the tridiagonal matrix's eigenvectors are found on the CPU: from the paper's rotations in O(n³), or by inverse
   * iteration in O(n²). By default rotations serve small matrices and `refine: false`.
   */
  eigenvectors?: 'rotations' | 'inverse-iteration';
  /** False gives the paper's raw method, which may lose half the digits. Default true. */
  refine?: boolean;
}

export interface Context {
  readonly heap: Heap;
  readonly choices: HtdqlsChoices;
  readonly random: Random;
  /** Where the rotations are applied, if not on the CPU. */
  readonly device?: Workspace;
  readonly onProgress?: (progress: Progress) => void;
  readonly counts: { sweeps: number; refinements: number; restarts: number; matvecs: number };
}

/** `Steps` that also yield the reads of a device, which must be awaited. Without a device there are none. */
export type DeviceSteps<T = void> = Generator<unknown, T, void>;

/** The bytes of one complex entry. */
export const ENTRY = 16;

/** Runs steps whose allocations, made through `allocate`, are freed however they end. */
export function* scoped<Yielded, T>(
  heap: Heap,
  work: (allocate: (bytes: number) => Pointer) => Generator<Yielded, T, void>,
): Generator<Yielded, T, void> {
  const pointers: Pointer[] = [];
  try {
    return yield* work((bytes) => pointers[pointers.push(heap.allocate(bytes)) - 1]);
  } finally {
    heap.free(...pointers);
  }
}

export function multiply(heap: Heap, task: Omit<Gemm, 'field'>): Steps {
  return gemm(heap, { field: 'complex', ...task });
}

export function copyEntries(heap: Heap, source: Pointer, target: Pointer, count: number): void {
  heap.f64(target, 2 * count).set(heap.f64(source, 2 * count));
}

/** Shares out `name(from, to, n, ...args)` over the columns from `first` up to `end`, which have n rows. */
export function overColumns(
  heap: Heap,
  name: keyof Kernels,
  first: number,
  end: number,
  n: number,
  ...args: number[]
): Steps {
  return inPass(end - first, n, (from, to) => heap.share(htdqlsModule, name, first + from, first + to, n, ...args));
}
