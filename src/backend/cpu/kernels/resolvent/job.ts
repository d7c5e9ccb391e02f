/** The points of a batch. */
export const LANES: usize = 4;
/** One complex number for each of them: the real parts, and then the imaginary parts. */
export const ROW: usize = 64;

/** What src/dense/resolvent/batches.ts hands over, in this order. */
@unmanaged
export class Job {
  /** The next point that no lane has taken, and the steps of the finished ones. */
  next: u32;
  steps: u32;
  count: u32;
  /** Complex numbers, and the results as `leastSingularValue` gives them. */
  points: usize;
  values: usize;
  /** The form has diagonal blocks of order 2 throughout. */
  blocks: u32;
  isComplex: u32;
  isPencil: u32;
  /** For each block, its four complex entries of S by rows, and then those of T. */
  diagonal: usize;
  /** The entries outside the blocks, in the order in which the solve with M and that with Mᴴ read them. */
  upper: usize;
  lower: usize;
  /** The complex start vector. */
  start: usize;
  tolerance: usize;
  maxSteps: u32;
}
