// Substitution with one panel of a factor. An entry of x is 16 bytes: a complex number, or two real ones that belong to
// different columns. `entry` and `width` are constants wherever these functions are inlined.
import { Ints } from '../shared/arrays';
import { addProduct, cmul, imag, pack, swap, timesI } from '../shared/complex';
import { Panel, STRIP, stripEntries } from '../shared/factor';

/** Entry k from `address`. A real one fills both lanes. */
// @inline
function factorAt(address: usize, k: i32, entry: usize): v128 {
  return entry === 16 ? v128.load(address + 16 * k) : v128.load64_splat(address + 8 * k);
}

// @inline
function times(address: usize, k: i32, entry: usize, x: v128): v128 {
  return entry === 16 ? cmul(x, factorAt(address, k, 16)) : f64x2.mul(x, factorAt(address, k, 8));
}

// @inline
function less(y: v128, address: usize, k: i32, entry: usize, x: v128): v128 {
  return f64x2.sub(y, times(address, k, entry, x));
}

/** l · x = l · straight(x) + swap(l · crossed(x)), so a sum of such products needs only one swap. */
// @inline
function straight(x: v128, entry: usize): v128 {
  return entry === 16 ? v128.shuffle<f64>(x, x, 0, 0) : x;
}

// @inline
function crossed(x: v128): v128 {
  return pack(imag(x), -imag(x));
}

/** Solves for the strip's own entries of x, scales them by D⁻¹, and takes its columns from the rows below. */
// @inline
function forwardStrip(L: usize, index: Ints, rows: i32, x: usize, conjugate: v128, width: i32, entry: usize): void {
  const own = x + 16 * index[0];
  const x0 = v128.load(own);
  let x1 = x0;
  let x2 = x0;
  let x3 = x0;
  v128.store(own, v128.xor(times(L, 0, entry, x0), conjugate));
  if (width > 1) {
    x1 = less(v128.load(own, 16), L, 1, entry, x0);
    v128.store(own, v128.xor(times(L, 2, entry, x1), conjugate), 16);
  }
  if (width > 2) {
    x2 = less(less(v128.load(own, 32), L, 3, entry, x0), L, 4, entry, x1);
    v128.store(own, v128.xor(times(L, 5, entry, x2), conjugate), 32);
  }
  if (width > 3) {
    x3 = less(less(less(v128.load(own, 48), L, 6, entry, x0), L, 7, entry, x1), L, 8, entry, x2);
    v128.store(own, v128.xor(times(L, 9, entry, x3), conjugate), 48);
  }
  const s0 = straight(x0, entry);
  const s1 = straight(x1, entry);
  const s2 = straight(x2, entry);
  const s3 = straight(x3, entry);
  const c0 = crossed(x0);
  const c1 = crossed(x1);
  const c2 = crossed(x2);
  const c3 = crossed(x3);
  L += entry * stripEntries(width, width);
  const end = changetype<usize>(index.from(rows));
  for (let row = changetype<usize>(index.from(width)); row !== end; row += 4, L += entry * width) {
    let l = factorAt(L, 0, entry);
    let sum = f64x2.mul(l, s0);
    let cross = f64x2.mul(l, c0);
    if (width > 1) {
      l = factorAt(L, 1, entry);
      sum = addProduct(sum, l, s1);
      cross = addProduct(cross, l, c1);
    }
    if (width > 2) {
      l = factorAt(L, 2, entry);
      sum = addProduct(sum, l, s2);
      cross = addProduct(cross, l, c2);
    }
    if (width > 3) {
      l = factorAt(L, 3, entry);
      sum = addProduct(sum, l, s3);
      cross = addProduct(cross, l, c3);
    }
    const target = x + 16 * load<usize>(row);
    v128.store(target, f64x2.sub(v128.load(target), entry === 16 ? f64x2.add(sum, swap(cross)) : sum));
  }
}

// @inline
function remainder(address: usize, sum: v128, cross: v128, entry: usize): v128 {
  return f64x2.sub(v128.load(address), entry === 16 ? f64x2.add(sum, timesI(cross)) : sum);
}

/** Solves with the strip's transpose. It reads from the end, so that a whole sweep runs down through the memory. */
// @inline
function backwardStrip(L: usize, index: Ints, rows: i32, x: usize, width: i32, entry: usize): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let c0 = s0;
  let c1 = s0;
  let c2 = s0;
  let c3 = s0;
  let at = L + entry * stripEntries(width, rows);
  const end = changetype<usize>(index.from(width - 1));
  for (let row = changetype<usize>(index.from(rows - 1)); row !== end; row -= 4) {
    at -= entry * width;
    const source = x + 16 * load<usize>(row);
    const re = entry === 16 ? v128.load64_splat(source) : v128.load(source);
    const im = entry === 16 ? v128.load64_splat(source, 8) : re;
    let l = factorAt(at, 0, entry);
    s0 = addProduct(s0, l, re);
    c0 = addProduct(c0, l, im);
    if (width > 1) {
      l = factorAt(at, 1, entry);
      s1 = addProduct(s1, l, re);
      c1 = addProduct(c1, l, im);
    }
    if (width > 2) {
      l = factorAt(at, 2, entry);
      s2 = addProduct(s2, l, re);
      c2 = addProduct(c2, l, im);
    }
    if (width > 3) {
      l = factorAt(at, 3, entry);
      s3 = addProduct(s3, l, re);
      c3 = addProduct(c3, l, im);
    }
  }
  const own = x + 16 * index[0];
  s0 = remainder(own, s0, c0, entry);
  if (width > 1) s1 = remainder(own + 16, s1, c1, entry);
  if (width > 2) s2 = remainder(own + 32, s2, c2, entry);
  if (width > 3) {
    s3 = remainder(own + 48, s3, c3, entry);
    v128.store(own, s3, 48);
    s2 = less(s2, L, 8, entry, s3);
    s1 = less(s1, L, 7, entry, s3);
    s0 = less(s0, L, 6, entry, s3);
  }
  if (width > 2) {
    v128.store(own, s2, 32);
    s1 = less(s1, L, 4, entry, s2);
    s0 = less(s0, L, 3, entry, s2);
  }
  if (width > 1) {
    v128.store(own, s1, 16);
    s0 = less(s0, L, 1, entry, s1);
  }
  v128.store(own, s0);
}

/** Multiplies the panel's own entries of x by a D⁻¹ that has 2 × 2 blocks. */
// @inline
function applyPairs(panel: Panel, x: usize, conjugate: v128, entry: usize): void {
  let D = panel.values + entry * stripEntries(panel.pivots, panel.size);
  let carried = f64x2.splat(0);
  x += 16 * panel.index[0];
  for (let left = panel.pivots; left > 0; left--, x += 16, D += 2 * entry) {
    const y = v128.load(x);
    const sum = f64x2.add(carried, times(D, 0, entry, y));
    v128.store(x, left > 1 ? f64x2.add(sum, times(D, 1, entry, v128.load(x, 16))) : sum);
    carried = v128.xor(times(D, 1, entry, v128.xor(y, conjugate)), conjugate);
  }
}

/** x ← D⁻¹L⁻¹x, conjugated by `conjugate`, for the vectors that start at `first`, `step` bytes apart, before `end`. */
// @inline
export function forwardPanel(panel: Panel, first: usize, end: usize, step: usize, conjugate: v128, entry: usize): void {
  for (let j = 0; j < panel.pivots; j += STRIP) {
    const L = panel.values + entry * stripEntries(j, panel.size);
    const index = panel.index.from(j);
    const rows = panel.size - j;
    const width = panel.pivots - j;
    for (let x = first; x !== end; x += step) {
      if (width >= 4) forwardStrip(L, index, rows, x, conjugate, 4, entry);
      else if (width === 1) forwardStrip(L, index, rows, x, conjugate, 1, entry);
      else if (width === 2) forwardStrip(L, index, rows, x, conjugate, 2, entry);
      else forwardStrip(L, index, rows, x, conjugate, 3, entry);
    }
  }
  if (panel.paired) for (let x = first; x !== end; x += step) applyPairs(panel, x, conjugate, entry);
}

/** x ← L⁻ᵀx, for the same vectors. */
// @inline
export function backwardPanel(panel: Panel, first: usize, end: usize, step: usize, entry: usize): void {
  for (let j = (panel.pivots - 1) & -STRIP; j >= 0; j -= STRIP) {
    const L = panel.values + entry * stripEntries(j, panel.size);
    const index = panel.index.from(j);
    const rows = panel.size - j;
    const width = panel.pivots - j;
    for (let x = first; x !== end; x += step) {
      if (width >= 4) backwardStrip(L, index, rows, x, 4, entry);
      else if (width === 1) backwardStrip(L, index, rows, x, 1, entry);
      else if (width === 2) backwardStrip(L, index, rows, x, 2, entry);
      else backwardStrip(L, index, rows, x, 3, entry);
    }
  }
}
