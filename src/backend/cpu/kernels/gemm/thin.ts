// y += α op(A) x, for products too thin to repay packing. y is contiguous, and the entries of x lie `xStep` bytes apart.
import { cmul, conj, imag, pack, real, swap, timesI } from '../shared/complex';
import { COMPLEX, CONJUGATE_A, CONJUGATE_B } from '../shared/gemm';
import { fused } from './tile';

// @inline
function loadFactor(flags: i32, x: usize): v128 {
  return flags & CONJUGATE_B ? conj(v128.load(x)) : v128.load(x);
}

/** op(A) = A or its conjugate: y gains two columns at a time. An odd last column is paired with itself times zero. */
export function addColumns(
  flags: i32,
  m: i32,
  k: i32,
  alpha: v128,
  A: usize,
  step: usize,
  x: usize,
  xStep: usize,
  y: usize,
): void {
  for (let p = 0; p < k; p += 2, A += 2 * step, x += 2 * xStep) {
    const isPair = p + 1 < k;
    const next = isPair ? A + step : A;
    if (flags & COMPLEX) {
      const f = cmul(alpha, loadFactor(flags, x));
      const g = isPair ? cmul(alpha, loadFactor(flags, x + xStep)) : f64x2.splat(0);
      // a · f = Re a · f + Im a · (i f), and conjugating a negates the second term.
      const sign = f64x2.splat(flags & CONJUGATE_A ? -0.0 : 0);
      const fTurned = v128.xor(timesI(f), sign);
      const gTurned = v128.xor(timesI(g), sign);
      for (let i: usize = 0; i < <usize>(16 * m); i += 16) {
        let sum = fused(v128.load(y + i), v128.load64_splat(A + i), f);
        sum = fused(sum, v128.load64_splat(A + i, 8), fTurned);
        sum = fused(sum, v128.load64_splat(next + i), g);
        v128.store(y + i, fused(sum, v128.load64_splat(next + i, 8), gTurned));
      }
    } else {
      const f = f64x2.splat(real(alpha) * load<f64>(x));
      const g = f64x2.splat(isPair ? real(alpha) * load<f64>(x + xStep) : 0);
      let i: usize = 0;
      for (; i < <usize>(8 * (m & ~1)); i += 16) {
        v128.store(y + i, fused(fused(v128.load(y + i), v128.load(A + i), f), v128.load(next + i), g));
      }
      if (m & 1) {
        const sum = fused(v128.load64_zero(y + i), v128.load64_zero(A + i), f);
        v128.store64_lane(y + i, fused(sum, v128.load64_zero(next + i), g), 0);
      }
    }
  }
}

/** op(A) = Aᵀ or Aᴴ: each entry of y gains one dot product. */
export function addDots(
  flags: i32,
  m: i32,
  k: i32,
  alpha: v128,
  A: usize,
  step: usize,
  x: usize,
  xStep: usize,
  y: usize,
): void {
  for (let i = 0; i < m; i++, A += step) {
    let straight = f64x2.splat(0);
    let crossed = straight;
    let a = A;
    let b = x;
    if (flags & COMPLEX) {
      for (const end = A + 16 * k; a !== end; a += 16, b += xStep) {
        const factor = v128.load(b);
        straight = fused(straight, v128.load(a), factor);
        crossed = fused(crossed, v128.load(a), swap(factor));
      }
      const signA: f64 = flags & CONJUGATE_A ? -1 : 1;
      const signB: f64 = flags & CONJUGATE_B ? -1 : 1;
      const dot = pack(real(straight) - signA * signB * imag(straight), signB * real(crossed) + signA * imag(crossed));
      v128.store(y + 16 * i, f64x2.add(v128.load(y + 16 * i), cmul(alpha, dot)));
    } else {
      for (const end = A + 8 * (k & ~3); a !== end; a += 32, b += 4 * xStep) {
        straight = fused(straight, v128.load(a), pack(load<f64>(b), load<f64>(b + xStep)));
        crossed = fused(crossed, v128.load(a, 16), pack(load<f64>(b + 2 * xStep), load<f64>(b + 3 * xStep)));
      }
      const sums = f64x2.add(straight, crossed);
      let dot = real(sums) + imag(sums);
      for (const end = A + 8 * k; a !== end; a += 8, b += xStep) dot += load<f64>(a) * load<f64>(b);
      store<f64>(y + 8 * i, load<f64>(y + 8 * i) + real(alpha) * dot);
    }
  }
}
