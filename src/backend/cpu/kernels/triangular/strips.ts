// Substitution with one panel of a factor. An entry of x is 16 bytes: a complex number, or two real ones that belong to
// different columns. `Entry` is v128 for a complex factor and f64 for a real one.
import { Ints } from '../shared/arrays';
import { addProduct, swap } from '../shared/complex';
import { Panel, STRIP, stripEntries } from '../shared/factor';

// The width of a strip is a type, because the optimiser folds inlined copies that differ only in a constant into one.
type One = u8;
type Two = u16;
type Three = u32;
type Four = u64;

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

/** Solves for the strip's own entries of x, scales them by D⁻¹, and takes its columns from the rows below. */
// @inline
function forwardStrip<Entry, Width>(L: usize, index: Ints, rows: i32, x: usize, conjugate: v128): void {
  const width = <i32>alignof<Width>() + 1;
  const own = x + 16 * index[0];
  const x0 = v128.load(own);
  let x1 = x0;
  let x2 = x0;
  let x3 = x0;
  v128.store(own, v128.xor(times<Entry>(L, 0, x0), conjugate));
  if (width > 1) {
    x1 = less<Entry>(v128.load(own, 16), L, 1, x0);
    v128.store(own, v128.xor(times<Entry>(L, 2, x1), conjugate), 16);
  }
  if (width > 2) {
    x2 = less<Entry>(less<Entry>(v128.load(own, 32), L, 3, x0), L, 4, x1);
    v128.store(own, v128.xor(times<Entry>(L, 5, x2), conjugate), 32);
  }
  if (width > 3) {
    x3 = less<Entry>(less<Entry>(less<Entry>(v128.load(own, 48), L, 6, x0), L, 7, x1), L, 8, x2);
    v128.store(own, v128.xor(times<Entry>(L, 9, x3), conjugate), 48);
  }
  const s0 = straight<Entry>(x0);
  const s1 = straight<Entry>(x1);
  const s2 = straight<Entry>(x2);
  const s3 = straight<Entry>(x3);
  const c0 = crossed(x0);
  const c1 = crossed(x1);
  const c2 = crossed(x2);
  const c3 = crossed(x3);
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
    const target = x + 16 * load<usize>(row);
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

/** Solves with the strip's transpose. It reads from the end, so that a whole sweep runs down through the memory. */
// @inline
function backwardStrip<Entry, Width>(L: usize, index: Ints, rows: i32, x: usize): void {
  const width = <i32>alignof<Width>() + 1;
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
    const source = x + 16 * load<usize>(row);
    const re = isVector<Entry>() ? v128.load64_splat(source) : v128.load(source);
    const im = isVector<Entry>() ? v128.load64_splat(source, 8) : re;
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
  const own = x + 16 * index[0];
  s0 = remainder<Entry>(own, s0, c0);
  if (width > 1) s1 = remainder<Entry>(own + 16, s1, c1);
  if (width > 2) s2 = remainder<Entry>(own + 32, s2, c2);
  if (width > 3) {
    s3 = remainder<Entry>(own + 48, s3, c3);
    v128.store(own, s3, 48);
    s2 = less<Entry>(s2, L, 8, s3);
    s1 = less<Entry>(s1, L, 7, s3);
    s0 = less<Entry>(s0, L, 6, s3);
  }
  if (width > 2) {
    v128.store(own, s2, 32);
    s1 = less<Entry>(s1, L, 4, s2);
    s0 = less<Entry>(s0, L, 3, s2);
  }
  if (width > 1) {
    v128.store(own, s1, 16);
    s0 = less<Entry>(s0, L, 1, s1);
  }
  v128.store(own, s0);
}

/** Multiplies the panel's own entries of x by a D⁻¹ that has 2 × 2 blocks. */
// @inline
function applyPairs<Entry>(panel: Panel, x: usize, conjugate: v128): void {
  let D = panel.values + sizeof<Entry>() * stripEntries(panel.pivots, panel.size);
  let carried = f64x2.splat(0);
  x += 16 * panel.index[0];
  for (let left = panel.pivots; left > 0; left--, x += 16, D += 2 * sizeof<Entry>()) {
    const y = v128.load(x);
    const sum = f64x2.add(carried, times<Entry>(D, 0, y));
    v128.store(x, left > 1 ? f64x2.add(sum, times<Entry>(D, 1, v128.load(x, 16))) : sum);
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
  if (panel.paired) for (let x = first; x !== end; x += step) applyPairs<Entry>(panel, x, conjugate);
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
