// The matrix product of module `gemm`, for other kernel modules.

/** Flags of `gemm`, to be combined with `|`. Real matrices ignore conjugation. */
export const COMPLEX: i32 = 1;
export const TRANSPOSE_A: i32 = 2;
export const CONJUGATE_A: i32 = 4;
export const TRANSPOSE_B: i32 = 8;
export const CONJUGATE_B: i32 = 16;
/** Only the entries C[i, j] with i ≥ j are read and written. C need not be square. */
export const LOWER: i32 = 32;
/** Lets a complex product be formed in f32, at twice the speed. Entries under 2⁻⁶² count as zero. */
export const NARROW: i32 = 64;

/** The scratch that one thread needs. It may hold anything, and small products touch only its start. */
export const GEMM_SCRATCH_BYTES: usize = 1 << 21;

/**
 * C ← α op(A) op(B) + βC on the calling thread, where C is m × n and op(A) is m × k. Leading dimensions count entries.
 * With β = 0, C is not read. Any size may be 0.
 */
export declare function gemm(
  flags: i32,
  m: i32,
  n: i32,
  k: i32,
  alphaRe: f64,
  alphaIm: f64,
  A: usize,
  lda: i32,
  B: usize,
  ldb: i32,
  beta: f64,
  C: usize,
  ldc: i32,
  scratch: usize,
): void;
