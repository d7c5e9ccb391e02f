// Products of a real sparse matrix that has more rows than columns, and of its transpose, with pairs of vectors.
//
// The rows are cut into windows, whose part of the long pair stays in the first cache. A window's entries are a plain list,
// roughly in the order of their columns, so the short pair streams past and no branch depends on the pattern. Both pairs are
// interleaved. The two products read the same list, and there is no transposed copy.
import { addProduct, imag, real } from '../shared/complex';

/** An entry's place is its column, times the rows of a window, plus its row in the window. */
const WINDOW_BITS: u32 = 10;
const WINDOW: usize = 1 << WINDOW_BITS;
/** The columns are sorted into so many groups. */
const GROUPS: usize = 512;

@unmanaged
class Matrix {
  rows: usize;
  cols: usize;
  /** For each window and one more, the entries before it. */
  starts: usize;
  places: usize;
  values: usize;
  /** The short pair to multiply. */
  packed: usize;
  /** For each part, a window of the long pair, and a short pair of sums. */
  windows: usize;
  sums: usize;
}

/**
 * Arranges rows `from` to `to` − 1, which are whole windows, with their values times `scale`. Their compressed rows are given
 * from row `from` on.
 */
export function arrange(
  record: usize,
  from: usize,
  to: usize,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  scale: f64,
): void {
  const M = changetype<Matrix>(record);
  const open = M.windows;
  const next = open + 4 * WINDOW;
  const shift: u32 = 32 - clz<u32>(<u32>(M.cols / GROUPS));
  colIndex -= 4 * load<u32>(rowPtr);
  values -= 8 * load<u32>(rowPtr);
  for (let first = from; first < to; first += WINDOW, rowPtr += 4 * WINDOW) {
    let count = min(WINDOW, to - first);
    const end = load<u32>(rowPtr + 4 * count);
    store<u32>(M.starts + 4 * (first / WINDOW), end, 4);
    memory.fill(next, 0, 4 * GROUPS);
    for (let p = load<u32>(rowPtr); p < end; p++) bump(next + 4 * (load<u32>(colIndex + 4 * p) >> shift));
    for (let group: usize = 0, start = load<u32>(rowPtr); group < GROUPS; group++) {
      const size = load<u32>(next + 4 * group);
      store<u32>(next + 4 * group, start);
      start += size;
    }
    // The rows take turns, so that no sum waits for the entry before.
    for (let i: usize = 0; i < count; i++) store<u32>(open + 4 * i, i);
    for (let turn: u32 = 0; count > 0; turn++) {
      let kept: usize = 0;
      for (let k: usize = 0; k < count; k++) {
        const i = load<u32>(open + 4 * k);
        const p = load<u32>(rowPtr + 4 * i) + turn;
        if (p >= load<u32>(rowPtr + 4 * i, 4)) continue;
        const column = load<u32>(colIndex + 4 * p);
        const target = bump(next + 4 * (column >> shift));
        store<u32>(M.places + 4 * target, (column << WINDOW_BITS) | i);
        store<f64>(M.values + 8 * target, scale * load<f64>(values + 8 * p));
        store<u32>(open + 4 * kept++, i);
      }
      count = kept;
    }
  }
}

/** Raises a count, and gives what it was. */
// @inline
function bump(at: usize): u32 {
  const count = load<u32>(at);
  store<u32>(at, count + 1);
  return count;
}

// @inline
function entriesBefore(M: Matrix, row: usize): usize {
  return load<u32>(M.starts + 4 * ((row + WINDOW - 1) / WINDOW));
}

/** The first row of a part. Parts are whole windows, with about equal numbers of entries and rows. */
function firstRow(M: Matrix, part: i32, parts: i32): usize {
  const goal = <usize>((<u64>(entriesBefore(M, M.rows) + M.rows) * <u64>part) / <u64>parts);
  let row: usize = 0;
  while (row < M.rows && entriesBefore(M, row) + row < goal) row = min(row + WINDOW, M.rows);
  return row;
}

/** One entry's share of a product, between the window of the long pair and the short pair. */
// @inline
function addEntry(isTransposed: bool, place: u32, value: usize, window: usize, short: usize): void {
  const row = window + ((place & <u32>(WINDOW - 1)) << 4);
  const column = short + ((place >> WINDOW_BITS) << 4);
  const target = isTransposed ? column : row;
  v128.store(target, addProduct(v128.load(target), v128.load64_splat(value), v128.load(isTransposed ? row : column)));
}

/** Adds the product with the window that starts at row `first`, or with its transpose. */
// @inline
function addWindow(isTransposed: bool, M: Matrix, first: usize, window: usize, short: usize): void {
  let place = M.places + 4 * entriesBefore(M, first);
  let value = M.values + 8 * entriesBefore(M, first);
  const end = M.places + 4 * entriesBefore(M, first + 1);
  for (; place + 12 < end; place += 16, value += 32) {
    addEntry(isTransposed, load<u32>(place), value, window, short);
    addEntry(isTransposed, load<u32>(place, 4), value + 8, window, short);
    addEntry(isTransposed, load<u32>(place, 8), value + 16, window, short);
    addEntry(isTransposed, load<u32>(place, 12), value + 24, window, short);
  }
  for (; place < end; place += 4, value += 8) addEntry(isTransposed, load<u32>(place), value, window, short);
}

function gatherWindow(M: Matrix, first: usize, window: usize): void {
  clear(window, WINDOW);
  addWindow(false, M, first, window, M.packed);
}

function scatterWindow(M: Matrix, first: usize, window: usize, sums: usize): void {
  addWindow(true, M, first, window, sums);
}

function clear(pair: usize, length: usize): void {
  for (let p: usize = 0; p < 16 * length; p += 16) v128.store(pair + p, f64x2(0, 0));
}

/** Interleaves two columns, of which the second is `second` bytes after the first. They may be the same. */
export function interleave(length: usize, X: usize, second: usize, pair: usize): void {
  for (const end = X + 8 * length; X !== end; X += 8, pair += 16)
    v128.store(pair, v128.load64_lane(X + second, v128.load64_zero(X), 1));
}

/** Two columns ← the sum of so many interleaved pairs, in a fixed order. */
export function collect(length: usize, count: usize, pairs: usize, Y: usize, second: usize): void {
  for (const end = Y + 8 * length; Y !== end; Y += 8, pairs += 16) {
    let sum = v128.load(pairs);
    for (let k: usize = 1; k < count; k++) sum = f64x2.add(sum, v128.load(pairs + 16 * length * k));
    store<f64>(Y, real(sum));
    store<f64>(Y + second, imag(sum));
  }
}

/** Y ← M times the packed pair. */
export function gather(part: i32, parts: i32, record: usize, Y: usize, second: usize): void {
  const M = changetype<Matrix>(record);
  const window = M.windows + 16 * WINDOW * part;
  for (let first = firstRow(M, part, parts), end = firstRow(M, part + 1, parts); first < end; first += WINDOW) {
    gatherWindow(M, first, window);
    collect(min(WINDOW, end - first), 1, window, Y + 8 * first, second);
  }
}

/** Each part's sums ← its share of MᵀX. */
export function scatter(part: i32, parts: i32, record: usize, X: usize, second: usize): void {
  const M = changetype<Matrix>(record);
  const window = M.windows + 16 * WINDOW * part;
  const sums = M.sums + 16 * M.cols * part;
  clear(sums, M.cols);
  for (let first = firstRow(M, part, parts), end = firstRow(M, part + 1, parts); first < end; first += WINDOW) {
    interleave(min(WINDOW, end - first), X + 8 * first, second, window);
    scatterWindow(M, first, window, sums);
  }
}

/**
 * W ← M times the packed pair, less WK; and in the same pass each part's shares of MᵀW, in its sums, and of WᵀW. `small` holds
 * the 2 × 2 K by rows, and then for each part room for the diagonal of WᵀW and the two entries beside it.
 */
export function roundTrip(part: i32, parts: i32, record: usize, W: usize, second: usize, small: usize): void {
  const M = changetype<Matrix>(record);
  const window = M.windows + 16 * WINDOW * part;
  const sums = M.sums + 16 * M.cols * part;
  clear(sums, M.cols);
  for (let first = firstRow(M, part, parts), end = firstRow(M, part + 1, parts); first < end; first += WINDOW) {
    gatherWindow(M, first, window);
    let squares = f64x2(0, 0);
    let products = squares;
    for (
      let row = W + 8 * first, at = window, last = W + 8 * min(first + WINDOW, end);
      row !== last;
      row += 8, at += 16
    ) {
      const known = f64x2.mul(v128.load64_splat(row), v128.load(small));
      const w = f64x2.sub(v128.load(at), addProduct(known, v128.load64_splat(row + second), v128.load(small, 16)));
      v128.store(at, w);
      store<f64>(row, real(w));
      store<f64>(row + second, imag(w));
      squares = addProduct(squares, w, w);
      products = addProduct(products, w, v128.shuffle<f64>(w, w, 1, 0));
    }
    v128.store(small + 32 * part, f64x2.add(v128.load(small + 32 * part, 32), squares), 32);
    v128.store(small + 32 * part, f64x2.add(v128.load(small + 32 * part, 48), products), 48);
    scatterWindow(M, first, window, sums);
  }
}
