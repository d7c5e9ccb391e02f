/** The first row of this thread, for a matrix in compressed rows. Each row counts as one entry more, so empty rows are shared out too. */
export function firstRow(thread: i32, threads: i32, rows: usize, rowPtr: usize): usize {
  const goal = <usize>(((<u64>load<u32>(rowPtr + 4 * rows) + <u64>rows) * <u64>thread) / <u64>threads);
  let low: usize = 0;
  let high = rows;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (<usize>load<u32>(rowPtr + 4 * middle) + middle < goal) low = middle + 1;
    else high = middle;
  }
  return low;
}
