// y ← αMx + βy for M in compressed sparse rows. Threads take runs of rows with equal numbers of entries.
import { addProduct, cmul, imag, pack, real, timesI } from '../shared/complex';
import { firstRow } from '../shared/row-share';

/** Called with a constant `complexM`, so that each case compiles alone. */
// @inline
function complexRows(
  complexM: bool,
  first: usize,
  last: usize,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  alpha: v128,
  x: usize,
  beta: f64,
  y: usize,
): void {
  const entry: usize = complexM ? 16 : 8;
  const isPlain = real(alpha) === 1 && imag(alpha) === 0;
  let column = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * first);
  let value = values + entry * <usize>load<u32>(rowPtr + 4 * first);
  for (let i = first; i < last; i++) {
    const end = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * i, 4);
    let sum = pack(0, 0);
    let turned = sum;
    for (; column + 4 < end; column += 8, value += 2 * entry) {
      const x0 = v128.load(x + 16 * <usize>load<u32>(column));
      const x1 = v128.load(x + 16 * <usize>load<u32>(column, 4));
      const second = value + entry;
      sum = f64x2.add(sum, addProduct(f64x2.mul(v128.load64_splat(value), x0), v128.load64_splat(second), x1));
      if (complexM) {
        const both = addProduct(f64x2.mul(v128.load64_splat(value, 8), x0), v128.load64_splat(value, 24), x1);
        turned = f64x2.add(turned, both);
      }
    }
    if (column < end) {
      const x0 = v128.load(x + 16 * <usize>load<u32>(column));
      sum = addProduct(sum, v128.load64_splat(value), x0);
      if (complexM) turned = addProduct(turned, v128.load64_splat(value, 8), x0);
      column += 4;
      value += entry;
    }
    if (complexM) sum = f64x2.add(sum, timesI(turned));
    if (!isPlain) sum = cmul(alpha, sum);
    if (beta !== 0) sum = addProduct(sum, f64x2.splat(beta), v128.load(y + 16 * i));
    v128.store(y + 16 * i, sum);
  }
}

function realRows(
  first: usize,
  last: usize,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  alpha: f64,
  x: usize,
  beta: f64,
  y: usize,
): void {
  let column = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * first);
  let value = values + 8 * <usize>load<u32>(rowPtr + 4 * first);
  for (let i = first; i < last; i++) {
    const end = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * i, 4);
    let pairs = pack(0, 0);
    for (; column + 4 < end; column += 8, value += 16) {
      const low = v128.load64_zero(x + 8 * <usize>load<u32>(column));
      pairs = addProduct(pairs, v128.load(value), v128.load64_lane(x + 8 * <usize>load<u32>(column, 4), low, 1));
    }
    let sum = real(pairs) + imag(pairs);
    if (column < end) {
      sum += load<f64>(value) * load<f64>(x + 8 * <usize>load<u32>(column));
      column += 4;
      value += 8;
    }
    storeReal(y + 8 * i, alpha * sum, beta);
  }
}

/** Four real columns at once: each index and each entry that is loaded serves them all. */
function realPanel(
  first: usize,
  last: usize,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  alpha: f64,
  x: usize,
  strideX: usize,
  beta: f64,
  y: usize,
  strideY: usize,
): void {
  let column = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * first);
  let value = values + 8 * <usize>load<u32>(rowPtr + 4 * first);
  for (let i = first; i < last; i++) {
    let s0: f64 = 0;
    let s1: f64 = 0;
    let s2: f64 = 0;
    let s3: f64 = 0;
    for (const end = colIndex + 4 * <usize>load<u32>(rowPtr + 4 * i, 4); column < end; column += 4, value += 8) {
      const at = x + 8 * <usize>load<u32>(column);
      const entry = load<f64>(value);
      s0 += entry * load<f64>(at);
      s1 += entry * load<f64>(at + strideX);
      s2 += entry * load<f64>(at + 2 * strideX);
      s3 += entry * load<f64>(at + 3 * strideX);
    }
    const out = y + 8 * i;
    storeReal(out, alpha * s0, beta);
    storeReal(out + strideY, alpha * s1, beta);
    storeReal(out + 2 * strideY, alpha * s2, beta);
    storeReal(out + 3 * strideY, alpha * s3, beta);
  }
}

// @inline
function storeReal(y: usize, sum: f64, beta: f64): void {
  store<f64>(y, beta === 0 ? sum : sum + beta * load<f64>(y));
}

/** With several columns, rows go in runs of this many, whose entries stay in cache from one column to the next. */
const RUN: usize = 512;

export function multiply(
  thread: i32,
  threads: i32,
  complexM: bool,
  complexX: bool,
  rows: usize,
  rowPtr: usize,
  colIndex: usize,
  values: usize,
  cols: usize,
  alphaRe: f64,
  alphaIm: f64,
  X: usize,
  strideX: usize,
  beta: f64,
  Y: usize,
  strideY: usize,
): void {
  const alpha = pack(alphaRe, alphaIm);
  const end = firstRow(thread + 1, threads, rows, rowPtr);
  for (let first = firstRow(thread, threads, rows, rowPtr); first < end; first += RUN) {
    const last = min(first + RUN, end);
    const paneled: usize = complexM || complexX ? 0 : cols & ~3;
    for (let j: usize = 0; j < paneled; j += 4) {
      realPanel(
        first,
        last,
        rowPtr,
        colIndex,
        values,
        alphaRe,
        X + j * strideX,
        strideX,
        beta,
        Y + j * strideY,
        strideY,
      );
    }
    for (let j = paneled; j < cols; j++) {
      const x = X + j * strideX;
      const y = Y + j * strideY;
      if (complexM) complexRows(true, first, last, rowPtr, colIndex, values, alpha, x, beta, y);
      else if (complexX) complexRows(false, first, last, rowPtr, colIndex, values, alpha, x, beta, y);
      else realRows(first, last, rowPtr, colIndex, values, alphaRe, x, beta, y);
    }
  }
}
