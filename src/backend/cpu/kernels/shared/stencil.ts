// A matrix by its stencils, as matrix/stencils.ts defines them.
import { Ints } from './arrays';

@unmanaged
export class StencilMatrix {
  runs: i32;
  firstRow: Ints;
  stencilOf: Ints;
  start: Ints;
  /** Each place is 4 bytes of offset in rows, and then its value, laid out as the kernel says. */
  places: usize;
  isComplex: i32;
}

/** The run that holds a row. */
export function runOf(M: StencilMatrix, row: i32): i32 {
  let low = 0;
  for (let high = M.runs; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (M.firstRow[middle] <= row) low = middle;
    else high = middle;
  }
  return low;
}

/** The first of `count` items that goes to this part. */
// @inline
export function partStart(part: i32, parts: i32, count: i32): i32 {
  return <i32>((<i64>count * part) / parts);
}
