// y ← y₀ − Ax for one column, four columns of A at a pass. Most fronts are too small to repay the packing in gemm.
import { addProduct, swap } from '../shared/complex';

/** A real entry fills both lanes; a complex one x stands for (Re x, Re x) and (Im x, −Im x). */
// @inline
function straight(x: usize): v128 {
  return v128.load64_splat(x);
}

// @inline
function crossed<Entry>(x: usize, sign: v128): v128 {
  return isVector<Entry>() ? v128.xor(v128.load64_splat(x, 8), sign) : sign;
}

// @inline
function subtract<Entry>(target: usize, source: usize, sum: v128, cross: v128): void {
  v128.store(target, f64x2.sub(v128.load(source), isVector<Entry>() ? f64x2.add(sum, swap(cross)) : sum));
}

/**
 * Columns have `bytes` bytes, and may be overrun by one double. Those of A, and the entries of x, lie `step` bytes apart.
 * `sign` is (0, −0), or (−0, 0) to conjugate x.
 */
export function subtractColumns<Entry>(
  y: usize,
  y0: usize,
  bytes: usize,
  A: usize,
  x: usize,
  step: usize,
  depth: i32,
  sign: v128,
): void {
  for (; depth >= 4; depth -= 4, A += 4 * step, x += 4 * step, y0 = y) {
    const s0 = straight(x);
    const s1 = straight(x + step);
    const s2 = straight(x + 2 * step);
    const s3 = straight(x + 3 * step);
    const c0 = crossed<Entry>(x, sign);
    const c1 = crossed<Entry>(x + step, sign);
    const c2 = crossed<Entry>(x + 2 * step, sign);
    const c3 = crossed<Entry>(x + 3 * step, sign);
    for (let at: usize = 0; at < bytes; at += 16) {
      let a = v128.load(A + at);
      let sum = f64x2.mul(a, s0);
      let cross = f64x2.mul(a, c0);
      a = v128.load(A + at + step);
      sum = addProduct(sum, a, s1);
      cross = addProduct(cross, a, c1);
      a = v128.load(A + at + 2 * step);
      sum = addProduct(sum, a, s2);
      cross = addProduct(cross, a, c2);
      a = v128.load(A + at + 3 * step);
      subtract<Entry>(y + at, y0 + at, addProduct(sum, a, s3), addProduct(cross, a, c3));
    }
  }
  if (depth >= 2) {
    const s0 = straight(x);
    const s1 = straight(x + step);
    const c0 = crossed<Entry>(x, sign);
    const c1 = crossed<Entry>(x + step, sign);
    for (let at: usize = 0; at < bytes; at += 16) {
      const a = v128.load(A + at);
      const b = v128.load(A + at + step);
      subtract<Entry>(y + at, y0 + at, addProduct(f64x2.mul(a, s0), b, s1), addProduct(f64x2.mul(a, c0), b, c1));
    }
    A += 2 * step;
    x += 2 * step;
    y0 = y;
  }
  if (depth & 1) {
    const s0 = straight(x);
    const c0 = crossed<Entry>(x, sign);
    for (let at: usize = 0; at < bytes; at += 16) {
      const a = v128.load(A + at);
      subtract<Entry>(y + at, y0 + at, f64x2.mul(a, s0), f64x2.mul(a, c0));
    }
  } else if (y !== y0) {
    for (let at: usize = 0; at < bytes; at += 16) v128.store(y + at, v128.load(y0 + at));
  }
}
