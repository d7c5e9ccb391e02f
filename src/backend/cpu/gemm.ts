// Products of matrices in a heap, threaded and in steps.

import type { Scalar } from '../../matrix/complex.js';
import { type Field, widthOf } from '../../matrix/packed-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { gemmModule } from './generated/gemm.js';
import type { Heap, Pointer } from './heap.js';

export type Op = 'none' | 'transpose' | 'adjoint';

/** C ← α op(A) op(B) + βC, where C is m × n and op(A) is m × k. C overlaps neither A nor B. */
export interface Gemm {
  field: Field;
  m: number;
  n: number;
  k: number;
  A: Pointer;
  B: Pointer;
  C: Pointer;
  opA?: Op;
  opB?: Op;
  /** Leading dimensions, in entries. By default the columns follow each other without gaps. */
  lda?: number;
  ldb?: number;
  ldc?: number;
  /** Default 1. */
  alpha?: Scalar;
  /** Default 0, and then C is not read. */
  beta?: number;
  /** Touch only the entries C[i, j] with i ≥ j. */
  lower?: boolean;
  /** Lets a complex product be formed in f32, at twice the speed. Entries under 2⁻⁶² count as zero. */
  narrow?: boolean;
}

/** The scratch that each thread needs where a kernel calls `gemm` itself. */
export const GEMM_SCRATCH_BYTES: number = 2 ** 21;

/** As in kernels/shared/gemm.ts. */
const COMPLEX = 1;
const OP_FLAGS: Record<Op, number> = { none: 0, transpose: 2, adjoint: 6 };
const LOWER = 32;
const NARROW = 64;

/** The longest side of one thread's part of C, and the most depth in one step. Both are whole blocks of the kernel. */
const PART_SIDE = 256;
const STEP_DEPTH = 512;
/** Real multiply-adds for each thread in one step: about 20 ms. */
const STEP_WORK: number = 2 ** 28;
/** Below this many real multiply-adds, about 50 µs, waking other threads costs more than it saves. */
const THREADED_WORK: number = 2 ** 19;

/** The length of equal pieces of at most `most`, in whole tiles. */
const pieceLength = (length: number, most: number): number => 4 * Math.ceil(length / Math.ceil(length / most) / 4);

/** Uses the heap's threads, if they were started with `gemmModule`. It allocates, so views of the heap expire. */
export function* gemm(heap: Heap, task: Gemm): Steps {
  const { field, m, n, k, A, B, C, opA = 'none', opB = 'none', alpha = 1, beta = 0 } = task;
  if (m === 0 || n === 0) return;
  const { lda = opA === 'none' ? m : k, ldb = opB === 'none' ? k : n, ldc = m } = task;
  const { re, im } = typeof alpha === 'number' ? { re: alpha, im: 0 } : alpha;
  const fieldFlags = field === 'real' ? 0 : COMPLEX | (task.narrow ? NARROW : 0);
  const flags = fieldFlags | OP_FLAGS[opA] | (OP_FLAGS[opB] << 2) | (task.lower ? LOWER : 0);
  const realProducts = field === 'real' ? 1 : 3;
  const isSmall = realProducts * m * n * k < THREADED_WORK;
  const threads = isSmall ? 1 : heap.threads;

  let [rows, cols] = [pieceLength(m, PART_SIDE), pieceLength(n, PART_SIDE)];
  const countParts = (): number => Math.ceil(m / rows) * Math.ceil(n / cols);
  while (countParts() < 2 * (threads - 1) && Math.max(rows, cols) > 16) {
    if (rows > cols) rows = pieceLength(rows, rows / 2);
    else cols = pieceLength(cols, cols / 2);
  }
  const parts = countParts();
  const partWork = realProducts * rows * (cols + 4) * Math.min(k + 4, STEP_DEPTH);
  const partsInStep = threads * Math.ceil(STEP_WORK / partWork);

  // The kernel packs at most PART_SIDE lines of each operand, to that depth, in whole tiles.
  const packedLines = Math.min(m + 3, PART_SIDE) + Math.min(n + 3, PART_SIDE);
  const packedBytes = 8 * realProducts * packedLines * Math.min(k, PART_SIDE);
  const scratchBytes = Math.min(GEMM_SCRATCH_BYTES, 512 + 64 * Math.ceil(packedBytes / 64));
  const scratch = heap.allocate(threads * scratchBytes, () => {});
  try {
    if (isSmall) {
      heap.kernels(gemmModule).gemm(flags, m, n, k, re, im, A, lda, B, ldb, beta, C, ldc, scratch);
      return;
    }
    for (let p = 0; p < k; p += STEP_DEPTH) {
      const a = A + 8 * widthOf(field) * p * (opA === 'none' ? lda : 1);
      const b = B + 8 * widthOf(field) * p * (opB === 'none' ? 1 : ldb);
      const operands = [flags, m, n, Math.min(STEP_DEPTH, k - p), re, im, a, lda, b, ldb, p ? 1 : beta, C, ldc];
      for (let first = 0; first < parts; first += partsInStep) {
        const end = Math.min(parts, first + partsInStep);
        heap.share(gemmModule, 'gemmParts', first, end, rows, cols, ...operands, scratch, scratchBytes);
        yield;
      }
    }
  } finally {
    heap.free(scratch);
  }
}
