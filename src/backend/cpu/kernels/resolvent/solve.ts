// Block substitution with M = zT − S or with Mᴴ, for four points at once.
//
// Outside its diagonal blocks −M is a sum of real matrices with complex factors: Re S + i Im S − z Re T − iz Im T. The sum over
// a pair of rows is formed by Horner's rule, one term after another, so a single real loop serves all four kinds of form.
import { div } from '../dense/scalar';
import { addProduct, cmul, conj, imag, pack, real, timesI } from '../shared/complex';
import { Job, ROW } from './job';

function setLane(row: usize, z: v128): void {
  store<f64>(row, real(z));
  store<f64>(row, imag(z), 32);
}

/** Writes one lane of the factors that follow each term but the last. Those of the adjoint lie four rows on. */
export function setFactors(job: Job, z: v128, factors: usize): void {
  for (let term: u32 = 0; term < 3; term++, factors += ROW) {
    const factor = !job.isComplex ? f64x2.neg(z) : term === 1 ? timesI(z) : pack(0, 1);
    setLane(factors, factor);
    setLane(factors + 4 * ROW, conj(factor));
  }
}

/** Writes one lane of the inverses of M's diagonal blocks, each as four rows. */
export function invertBlocks(job: Job, z: v128, inverses: usize): void {
  for (let block = job.diagonal, end = block + 128 * job.blocks; block < end; block += 128, inverses += 4 * ROW) {
    const a = f64x2.sub(cmul(z, v128.load(block, 64)), v128.load(block));
    const b = f64x2.sub(cmul(z, v128.load(block, 80)), v128.load(block, 16));
    const c = f64x2.sub(cmul(z, v128.load(block, 96)), v128.load(block, 32));
    const d = f64x2.sub(cmul(z, v128.load(block, 112)), v128.load(block, 48));
    const inverse = div(pack(1, 0), f64x2.sub(cmul(a, d), cmul(b, c)));
    setLane(inverses, cmul(d, inverse));
    setLane(inverses + ROW, f64x2.neg(cmul(b, inverse)));
    setLane(inverses + 2 * ROW, f64x2.neg(cmul(c, inverse)));
    setLane(inverses + 3 * ROW, cmul(a, inverse));
  }
}

/** Two lanes of x ← f · (re + i im) + g · (re′ + i im′), with f and g conjugated if `sign` is −1. */
// @inline
function storeRow(x: usize, f: usize, g: usize, sign: v128, re: v128, im: v128, re2: v128, im2: v128): void {
  const fRe = v128.load(f);
  const fIm = f64x2.mul(sign, v128.load(f, 32));
  const gRe = v128.load(g);
  const gIm = f64x2.mul(sign, v128.load(g, 32));
  v128.store(x, f64x2.sub(addProduct(f64x2.mul(fRe, re), gRe, re2), addProduct(f64x2.mul(fIm, im), gIm, im2)));
  v128.store(x, f64x2.add(addProduct(f64x2.mul(fRe, im), gRe, im2), addProduct(f64x2.mul(fIm, re), gIm, re2)), 32);
}

/** Two rows at `sums` += two real rows of entries, which alternate, times the rows of a vector from x to `end`. */
function addRows(entries: usize, x: usize, end: usize, sums: usize): void {
  let a0 = v128.load(sums);
  let a1 = v128.load(sums, 16);
  let a2 = v128.load(sums, 32);
  let a3 = v128.load(sums, 48);
  let b0 = v128.load(sums, 64);
  let b1 = v128.load(sums, 80);
  let b2 = v128.load(sums, 96);
  let b3 = v128.load(sums, 112);
  for (; x !== end; x += 2 * ROW, entries += 32) {
    let a = v128.load64_splat(entries);
    let b = v128.load64_splat(entries, 8);
    let y = v128.load(x);
    a0 = addProduct(a0, a, y);
    b0 = addProduct(b0, b, y);
    y = v128.load(x, 16);
    a1 = addProduct(a1, a, y);
    b1 = addProduct(b1, b, y);
    y = v128.load(x, 32);
    a2 = addProduct(a2, a, y);
    b2 = addProduct(b2, b, y);
    y = v128.load(x, 48);
    a3 = addProduct(a3, a, y);
    b3 = addProduct(b3, b, y);
    a = v128.load64_splat(entries, 16);
    b = v128.load64_splat(entries, 24);
    y = v128.load(x, 64);
    a0 = addProduct(a0, a, y);
    b0 = addProduct(b0, b, y);
    y = v128.load(x, 80);
    a1 = addProduct(a1, a, y);
    b1 = addProduct(b1, b, y);
    y = v128.load(x, 96);
    a2 = addProduct(a2, a, y);
    b2 = addProduct(b2, b, y);
    y = v128.load(x, 112);
    a3 = addProduct(a3, a, y);
    b3 = addProduct(b3, b, y);
  }
  v128.store(sums, a0);
  v128.store(sums, a1, 16);
  v128.store(sums, a2, 32);
  v128.store(sums, a3, 48);
  v128.store(sums, b0, 64);
  v128.store(sums, b1, 80);
  v128.store(sums, b2, 96);
  v128.store(sums, b3, 112);
}

/** Two lanes of a row times those of a factor. */
// @inline
function multiplyLanes(row: usize, factor: usize): void {
  const re = v128.load(row);
  const im = v128.load(row, 32);
  v128.store(row, f64x2.sub(f64x2.mul(v128.load(factor), re), f64x2.mul(v128.load(factor, 32), im)));
  v128.store(row, addProduct(f64x2.mul(v128.load(factor), im), v128.load(factor, 32), re), 32);
}

/** x ← M⁻¹b or M⁻ᴴb, where x is not b. */
export function solve(job: Job, adjoint: bool, factors: usize, inverses: usize, b: usize, x: usize): void {
  const blocks = job.blocks;
  const terms: u32 = (1 + job.isComplex) * (1 + job.isPencil);
  const sign = f64x2.splat(adjoint ? -1 : 1);
  let entries = adjoint ? job.lower : job.upper;
  for (let done: u32 = 0; done < blocks; done++) {
    const at = 2 * ROW * (adjoint ? done : blocks - 1 - done);
    const own = x + at;
    const known = adjoint ? x : own + 2 * ROW;
    for (let p: usize = 0; p < 2 * ROW; p += 16) v128.store(own + p, f64x2(0, 0));
    for (let term: u32 = 0; term < terms; term++, entries += 32 * done) {
      for (let half: usize = 0; term > 0 && half < 32; half += 16) {
        multiplyLanes(own + half, factors + (term - 1) * ROW + half);
        multiplyLanes(own + ROW + half, factors + (term - 1) * ROW + half);
      }
      addRows(entries, known, known + 2 * ROW * done, own);
    }
    for (let half: usize = 0; half < 32; half += 16) {
      const re = f64x2.add(v128.load(own + half), v128.load(b + at + half));
      const im = f64x2.add(v128.load(own + half, 32), v128.load(b + at + half, 32));
      const re2 = f64x2.add(v128.load(own + half, 64), v128.load(b + at + half, 64));
      const im2 = f64x2.add(v128.load(own + half, 96), v128.load(b + at + half, 96));
      const inverse = inverses + 2 * at + half;
      storeRow(own + half, inverse, inverse + (adjoint ? 2 : 1) * ROW, sign, re, im, re2, im2);
      storeRow(own + ROW + half, inverse + (adjoint ? 1 : 2) * ROW, inverse + 3 * ROW, sign, re, im, re2, im2);
    }
  }
}
