// One factor of a Kronecker product: a small sparse matrix applied along one axis of a grid.
import { Ints } from '../shared/arrays';
import { addProduct } from '../shared/complex';
import { nextTask } from '../shared/threads';

/** The bytes of y in a task. */
const TASK_BYTES: usize = 65536;

/** y ← au + bv, or with `adds`, y plus that. */
// @inline
function addRuns(adds: bool, a: f64, u: usize, b: f64, v: usize, y: usize, length: usize): void {
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  let at: usize = 0;
  for (; at + 16 <= length; at += 16) {
    const sum = addProduct(f64x2.mul(first, v128.load(u + at)), second, v128.load(v + at));
    v128.store(y + at, adds ? f64x2.add(sum, v128.load(y + at)) : sum);
  }
  if (at < length) store<f64>(y + at, a * load<f64>(u + at) + b * load<f64>(v + at) + (adds ? load<f64>(y + at) : 0));
}

/** x is `slabs` × `cols` runs of `run` bytes, and y is `slabs` × `rows` of them. Run i of a slab of y ← Σ mᵢⱼ · run j of x's. */
export function alongAxis(
  _thread: i32,
  _threads: i32,
  slabs: i32,
  run: usize,
  rows: i32,
  cols: i32,
  rowPtrAt: usize,
  colIndexAt: usize,
  values: usize,
  x: usize,
  y: usize,
): void {
  const rowPtr = changetype<Ints>(rowPtrAt);
  const colIndex = changetype<Ints>(colIndexAt);
  const runs = slabs * rows;
  const task = <i32>(TASK_BYTES / run) + 1;
  for (let first = task * nextTask(); first < runs; first = task * nextTask()) {
    let i = first % rows;
    let slab = x + run * <usize>((first / rows) * cols);
    for (let to = y + run * <usize>first, last = y + run * <usize>min(runs, first + task); to < last; to += run) {
      const start = rowPtr[i];
      const end = rowPtr[i + 1];
      if (run === 8) {
        let sum: f64 = 0;
        for (let p = start; p < end; p++)
          sum += load<f64>(values + 8 * <usize>p) * load<f64>(slab + 8 * <usize>colIndex[p]);
        store<f64>(to, sum);
      } else {
        if (start === end) memory.fill(to, 0, run);
        for (let p = start; p < end; p += 2) {
          const q = min(p + 1, end - 1);
          const a = load<f64>(values + 8 * <usize>p);
          const b = q > p ? load<f64>(values + 8 * <usize>q) : 0;
          addRuns(p > start, a, slab + run * <usize>colIndex[p], b, slab + run * <usize>colIndex[q], to, run);
        }
      }
      if (++i < rows) continue;
      i = 0;
      slab += run * <usize>cols;
    }
  }
}
