// Substitution with one panel of a factor. A value of x is 16 bytes: a complex number, or two real ones that belong to
// different columns. `Entry` is v128 for a complex factor and f64 for a real one, and a row of x then holds one value.
// With `Wide`, the factor is real and a row holds two, which makes the inner loops those of gemm's 4 × 4 tile.
import { Ints } from '../shared/arrays';
import { addProduct, swap } from '../shared/complex';
import { Panel, STRIP, stripEntries } from '../shared/factor';

// The width of a strip is a type, because the optimiser folds inlined copies that differ only in a constant into one.
type One = u8;
type Two = u16;
type Three = u32;
type Four = u64;
export type Wide = i64;

// @inline
export function rowBytes<Entry>(): usize {
  return isInteger<Entry>() ? 32 : 16;
}

/** Entry k from `address`. A real one fills both lanes. */
// @inline
function factorAt<Entry>(address: usize, k: i32): v128 {
  return isVector<Entry>() ? v128.load(address + 16 * k) : v128.load64_splat(address + 8 * k);
}

// @inline
function times<Entry>(address: usize, k: i32, x: v128): v128 {
  const l = factorAt<Entry>(address, k);
  return isVector<Entry>() ? addProduct(swap(f64x2.mul(l, crossed(x))), l, straight<Entry>(x)) : f64x2.mul(l, x);
}

// @inline
function less<Entry>(y: v128, address: usize, k: i32, x: v128): v128 {
  return f64x2.sub(y, times<Entry>(address, k, x));
}

/** l · x = l · straight<Entry>(x) + swap(l · crossed(x)), so a sum of such products needs only one swap. */
// @inline
function straight<Entry>(x: v128): v128 {
  return isVector<Entry>() ? v128.shuffle<f64>(x, x, 0, 0) : x;
}

// @inline
function crossed(x: v128): v128 {
  return v128.shuffle<f64>(x, f64x2.neg(x), 1, 3);
}

/** Solves with the strip's unit triangle, for one value in each of its own rows. */
// @inline
function forwardTriangle<Entry, Width>(L: usize, own: usize): void {
  const width = <i32>alignof<Width>() + 1;
  const row = rowBytes<Entry>();
  if (width === 1) return;
  const x0 = v128.load(own);
  const x1 = less<Entry>(v128.load(own + row), L, 1, x0);
  v128.store(own + row, x1);
  if (width === 2) return;
  const x2 = less<Entry>(less<Entry>(v128.load(own + 2 * row), L, 3, x0), L, 4, x1);
  v128.store(own + 2 * row, x2);
  if (width === 3) return;
  v128.store(
    own + 3 * row,
    less<Entry>(less<Entry>(less<Entry>(v128.load(own + 3 * row), L, 6, x0), L, 7, x1), L, 8, x2),
  );
}

/** Returns the value at `address`, and leaves there its product with entry k of L, which is one of D⁻¹. */
// @inline
function divide<Entry>(address: usize, L: usize, k: i32, conjugate: v128): v128 {
  const x = v128.load(address);
  v128.store(address, v128.xor(times<Entry>(L, k, x), conjugate));
  return x;
}

/** What the second sum of a row multiplies: the row's other value, or the crossed form of its only one. */
// @inline
function second<Entry>(x: v128, address: usize, L: usize, k: i32): v128 {
  return isInteger<Entry>() ? divide<Entry>(address + 16, L, k, f64x2.splat(0)) : crossed(x);
}

/** Solves for the strip's own rows of x, scales them by D⁻¹, and takes its columns from the rows below. */
// @inline
function forwardStrip<Entry, Width>(L: usize, index: Ints, rows: i32, x: usize, conjugate: v128): void {
  const width = <i32>alignof<Width>() + 1;
  const next = rowBytes<Entry>();
  const own = x + next * index[0];
  forwardTriangle<Entry, Width>(L, own);
  if (isInteger<Entry>()) forwardTriangle<Entry, Width>(L, own + 16);
  const x0 = divide<Entry>(own, L, 0, conjugate);
  const x1 = width > 1 ? divide<Entry>(own + next, L, 2, conjugate) : x0;
  const x2 = width > 2 ? divide<Entry>(own + 2 * next, L, 5, conjugate) : x0;
  const x3 = width > 3 ? divide<Entry>(own + 3 * next, L, 9, conjugate) : x0;
  const s0 = straight<Entry>(x0);
  const s1 = straight<Entry>(x1);
  const s2 = straight<Entry>(x2);
  const s3 = straight<Entry>(x3);
  const c0 = second<Entry>(x0, own, L, 0);
  const c1 = width > 1 ? second<Entry>(x1, own + next, L, 2) : c0;
  const c2 = width > 2 ? second<Entry>(x2, own + 2 * next, L, 5) : c0;
  const c3 = width > 3 ? second<Entry>(x3, own + 3 * next, L, 9) : c0;
  L += sizeof<Entry>() * stripEntries(width, width);
  const end = changetype<usize>(index.from(rows));
  for (let row = changetype<usize>(index.from(width)); row !== end; row += 4, L += sizeof<Entry>() * width) {
    let l = factorAt<Entry>(L, 0);
    let sum = f64x2.mul(l, s0);
    let cross = f64x2.mul(l, c0);
    if (width > 1) {
      l = factorAt<Entry>(L, 1);
      sum = addProduct(sum, l, s1);
      cross = addProduct(cross, l, c1);
    }
    if (width > 2) {
      l = factorAt<Entry>(L, 2);
      sum = addProduct(sum, l, s2);
      cross = addProduct(cross, l, c2);
    }
    if (width > 3) {
      l = factorAt<Entry>(L, 3);
      sum = addProduct(sum, l, s3);
      cross = addProduct(cross, l, c3);
    }
    const target = x + next * load<usize>(row);
    if (isInteger<Entry>()) v128.store(target, f64x2.sub(v128.load(target, 16), cross), 16);
    v128.store(target, f64x2.sub(v128.load(target), isVector<Entry>() ? f64x2.add(sum, swap(cross)) : sum));
  }
}

// @inline
function remainder<Entry>(address: usize, sum: v128, cross: v128): v128 {
  return f64x2.sub(
    v128.load(address),
    isVector<Entry>() ? f64x2.add(sum, v128.shuffle<f64>(f64x2.neg(cross), cross, 1, 2)) : sum,
  );
}

/** Solves with the transpose of the strip's unit triangle, for these right-hand sides. */
// @inline
function backwardTriangle<Entry, Width>(L: usize, own: usize, s0: v128, s1: v128, s2: v128, s3: v128): void {
  const width = <i32>alignof<Width>() + 1;
  const row = rowBytes<Entry>();
  if (width > 3) {
    v128.store(own + 3 * row, s3);
    s2 = less<Entry>(s2, L, 8, s3);
    s1 = less<Entry>(s1, L, 7, s3);
    s0 = less<Entry>(s0, L, 6, s3);
  }
  if (width > 2) {
    v128.store(own + 2 * row, s2);
    s1 = less<Entry>(s1, L, 4, s2);
    s0 = less<Entry>(s0, L, 3, s2);
  }
  if (width > 1) {
    v128.store(own + row, s1);
    s0 = less<Entry>(s0, L, 1, s1);
  }
  v128.store(own, s0);
}

/** Solves with the strip's transpose. It reads from the end, so that a whole sweep runs down through the memory. */
// @inline
function backwardStrip<Entry, Width>(L: usize, index: Ints, rows: i32, x: usize): void {
  const width = <i32>alignof<Width>() + 1;
  const next = rowBytes<Entry>();
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let c0 = s0;
  let c1 = s0;
  let c2 = s0;
  let c3 = s0;
  let at = L + sizeof<Entry>() * stripEntries(width, rows);
  const end = changetype<usize>(index.from(width - 1));
  for (let row = changetype<usize>(index.from(rows - 1)); row !== end; row -= 4) {
    at -= sizeof<Entry>() * width;
    const source = x + next * load<usize>(row);
    const re = isVector<Entry>() ? v128.load64_splat(source) : v128.load(source);
    const im = isVector<Entry>() ? v128.load64_splat(source, 8) : isInteger<Entry>() ? v128.load(source, 16) : re;
    let l = factorAt<Entry>(at, 0);
    s0 = addProduct(s0, l, re);
    c0 = addProduct(c0, l, im);
    if (width > 1) {
      l = factorAt<Entry>(at, 1);
      s1 = addProduct(s1, l, re);
      c1 = addProduct(c1, l, im);
    }
    if (width > 2) {
      l = factorAt<Entry>(at, 2);
      s2 = addProduct(s2, l, re);
      c2 = addProduct(c2, l, im);
    }
    if (width > 3) {
      l = factorAt<Entry>(at, 3);
      s3 = addProduct(s3, l, re);
      c3 = addProduct(c3, l, im);
    }
  }
  const own = x + next * index[0];
  s0 = remainder<Entry>(own, s0, c0);
  if (width > 1) s1 = remainder<Entry>(own + next, s1, c1);
  if (width > 2) s2 = remainder<Entry>(own + 2 * next, s2, c2);
  if (width > 3) s3 = remainder<Entry>(own + 3 * next, s3, c3);
  backwardTriangle<Entry, Width>(L, own, s0, s1, s2, s3);
  if (!isInteger<Entry>()) return;
  c0 = remainder<Entry>(own + 16, c0, c0);
  if (width > 1) c1 = remainder<Entry>(own + 16 + next, c1, c1);
  if (width > 2) c2 = remainder<Entry>(own + 16 + 2 * next, c2, c2);
  if (width > 3) c3 = remainder<Entry>(own + 16 + 3 * next, c3, c3);
  backwardTriangle<Entry, Width>(L, own + 16, c0, c1, c2, c3);
}

/** Multiplies the panel's own entries of x by a D⁻¹ that has 2 × 2 blocks. */
// @inline
function applyPairs<Entry>(panel: Panel, x: usize, conjugate: v128): void {
  let D = panel.values + sizeof<Entry>() * stripEntries(panel.pivots, panel.size);
  let carried = f64x2.splat(0);
  x += rowBytes<Entry>() * panel.index[0];
  for (let left = panel.pivots; left > 0; left--, x += rowBytes<Entry>(), D += 2 * sizeof<Entry>()) {
    const y = v128.load(x);
    const sum = f64x2.add(carried, times<Entry>(D, 0, y));
    v128.store(x, left > 1 ? f64x2.add(sum, times<Entry>(D, 1, v128.load(x + rowBytes<Entry>()))) : sum);
    carried = v128.xor(times<Entry>(D, 1, v128.xor(y, conjugate)), conjugate);
  }
}

/** x ← D⁻¹L⁻¹x, conjugated by `conjugate`, for the vectors that start at `first`, `step` bytes apart, before `end`. */
// @inline
export function forwardPanel<Entry>(panel: Panel, first: usize, end: usize, step: usize, conjugate: v128): void {
  for (let j = 0; j < panel.pivots; j += STRIP) {
    const L = panel.values + sizeof<Entry>() * stripEntries(j, panel.size);
    const index = panel.index.from(j);
    const rows = panel.size - j;
    const width = panel.pivots - j;
    for (let x = first; x !== end; x += step) {
      if (width >= 4) forwardStrip<Entry, Four>(L, index, rows, x, conjugate);
      else if (width === 1) forwardStrip<Entry, One>(L, index, rows, x, conjugate);
      else if (width === 2) forwardStrip<Entry, Two>(L, index, rows, x, conjugate);
      else forwardStrip<Entry, Three>(L, index, rows, x, conjugate);
    }
  }
  if (!panel.paired) return;
  for (let x = first; x !== end; x += step) {
    applyPairs<Entry>(panel, x, conjugate);
    if (isInteger<Entry>()) applyPairs<Entry>(panel, x + 16, conjugate);
  }
}

/** x ← L⁻ᵀx, for the same vectors. */
// @inline
export function backwardPanel<Entry>(panel: Panel, first: usize, end: usize, step: usize): void {
  for (let j = (panel.pivots - 1) & -STRIP; j >= 0; j -= STRIP) {
    const L = panel.values + sizeof<Entry>() * stripEntries(j, panel.size);
    const index = panel.index.from(j);
    const rows = panel.size - j;
    const width = panel.pivots - j;
    for (let x = first; x !== end; x += step) {
      if (width >= 4) backwardStrip<Entry, Four>(L, index, rows, x);
      else if (width === 1) backwardStrip<Entry, One>(L, index, rows, x);
      else if (width === 2) backwardStrip<Entry, Two>(L, index, rows, x);
      else backwardStrip<Entry, Three>(L, index, rows, x);
    }
  }
}
