// The products of gram-schmidt.ts for four real columns of W at once, so that each entry of the basis that is read
// serves four, and the update of one complex column. `length` is in bytes, and a multiple of 32, or for that of 64.
import { addProduct, imag, real, timesI } from '../shared/complex';

/** Basis columns that update W between its load and its store. */
const DEPTH: usize = 8;

/** W ← W + αVC on a strip. */
export function addPanel(
  count: usize,
  alpha: f64,
  V: usize,
  strideV: usize,
  C: usize,
  strideC: usize,
  W: usize,
  strideW: usize,
  length: usize,
): void {
  const factor = f64x2.splat(alpha);
  for (let first: usize = 0; first < count; first += DEPTH) {
    const depth = min(DEPTH, count - first);
    for (let p: usize = 0; p < length; p += 32) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let a2 = a0;
      let a3 = a0;
      let b0 = a0;
      let b1 = a0;
      let b2 = a0;
      let b3 = a0;
      for (let v = V + first * strideV + p, c = C + 8 * first, end = c + 8 * depth; c < end; v += strideV, c += 8) {
        const upper = v128.load(v);
        const lower = v128.load(v, 16);
        let weight = v128.load64_splat(c);
        a0 = addProduct(a0, upper, weight);
        b0 = addProduct(b0, lower, weight);
        weight = v128.load64_splat(c + strideC);
        a1 = addProduct(a1, upper, weight);
        b1 = addProduct(b1, lower, weight);
        weight = v128.load64_splat(c + 2 * strideC);
        a2 = addProduct(a2, upper, weight);
        b2 = addProduct(b2, lower, weight);
        weight = v128.load64_splat(c + 3 * strideC);
        a3 = addProduct(a3, upper, weight);
        b3 = addProduct(b3, lower, weight);
      }
      addPair(W + p, factor, a0, b0);
      addPair(W + strideW + p, factor, a1, b1);
      addPair(W + 2 * strideW + p, factor, a2, b2);
      addPair(W + 3 * strideW + p, factor, a3, b3);
    }
  }
}

/** w ← w + αVc on a strip, for complex entries. The sums stay in registers, which the coefficients of four columns do not fit. */
export function addComplex(
  count: usize,
  alpha: f64,
  V: usize,
  strideV: usize,
  C: usize,
  w: usize,
  length: usize,
): void {
  const factor = f64x2.splat(alpha);
  for (let first: usize = 0; first < count; first += DEPTH) {
    const depth = min(DEPTH, count - first);
    for (let p: usize = 0; p < length; p += 64) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let a2 = a0;
      let a3 = a0;
      let b0 = a0;
      let b1 = a0;
      let b2 = a0;
      let b3 = a0;
      for (let v = V + first * strideV + p, c = C + 16 * first, end = c + 16 * depth; c < end; v += strideV, c += 16) {
        const re = v128.load64_splat(c);
        const im = v128.load64_splat(c, 8);
        let x = v128.load(v);
        a0 = addProduct(a0, x, re);
        b0 = addProduct(b0, x, im);
        x = v128.load(v, 16);
        a1 = addProduct(a1, x, re);
        b1 = addProduct(b1, x, im);
        x = v128.load(v, 32);
        a2 = addProduct(a2, x, re);
        b2 = addProduct(b2, x, im);
        x = v128.load(v, 48);
        a3 = addProduct(a3, x, re);
        b3 = addProduct(b3, x, im);
      }
      addPair(w + p, factor, f64x2.add(a0, timesI(b0)), f64x2.add(a1, timesI(b1)));
      addPair(w + p + 32, factor, f64x2.add(a2, timesI(b2)), f64x2.add(a3, timesI(b3)));
    }
  }
}

// @inline
function addPair(w: usize, factor: v128, upper: v128, lower: v128): void {
  v128.store(w, addProduct(v128.load(w), factor, upper));
  v128.store(w, addProduct(v128.load(w, 16), factor, lower), 16);
}

// @inline
function addToSum(sum: usize, lanes: v128): void {
  store<f64>(sum, load<f64>(sum) + real(lanes) + imag(lanes));
}

/** Adds VᵀW on a strip to the sums, of which each takes 16 bytes and each column `count`. */
export function dotPanel(
  count: usize,
  V: usize,
  strideV: usize,
  W: usize,
  strideW: usize,
  length: usize,
  sums: usize,
): void {
  const strideSums: usize = 16 * count;
  for (let k: usize = 0; k < count; k += 2) {
    const isPair = k + 1 < count;
    const u = V + k * strideV;
    const v = isPair ? u + strideV : u;
    let a0 = f64x2.splat(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let b0 = a0;
    let b1 = a0;
    let b2 = a0;
    let b3 = a0;
    for (let p: usize = 0; p < length; p += 16) {
      const x = v128.load(u + p);
      const y = v128.load(v + p);
      let w = v128.load(W + p);
      a0 = addProduct(a0, x, w);
      b0 = addProduct(b0, y, w);
      w = v128.load(W + strideW + p);
      a1 = addProduct(a1, x, w);
      b1 = addProduct(b1, y, w);
      w = v128.load(W + 2 * strideW + p);
      a2 = addProduct(a2, x, w);
      b2 = addProduct(b2, y, w);
      w = v128.load(W + 3 * strideW + p);
      a3 = addProduct(a3, x, w);
      b3 = addProduct(b3, y, w);
    }
    const sum = sums + 16 * k;
    addToSum(sum, a0);
    addToSum(sum + strideSums, a1);
    addToSum(sum + 2 * strideSums, a2);
    addToSum(sum + 3 * strideSums, a3);
    if (!isPair) break;
    addToSum(sum + 16, b0);
    addToSum(sum + 16 + strideSums, b1);
    addToSum(sum + 16 + 2 * strideSums, b2);
    addToSum(sum + 16 + 3 * strideSums, b3);
  }
}
