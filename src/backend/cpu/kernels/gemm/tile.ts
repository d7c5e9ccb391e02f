// The innermost loop of the product. panels.ts describes its operands.

/** c + a · b, fused where the engine can. */
// @inline
export function fused(c: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_madd(a, b, c) : f64x2.add(c, f64x2.mul(a, b));
}

// @inline
function accumulate(isNarrow: bool, c: v128, a: v128, b: v128): v128 {
  if (!isNarrow) return fused(c, a, b);
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, c) : f32x4.add(c, f32x4.mul(a, b));
}

/** Adds the two halves of each narrow sum. */
// @inline
function widen(isNarrow: bool, c: v128): v128 {
  if (!isNarrow) return c;
  return f64x2.promote_low_f32x4(f32x4.add(v128.shuffle<f32>(c, c, 0, 2, 0, 2), v128.shuffle<f32>(c, c, 1, 3, 1, 3)));
}

/** Stores two entries of the product, or if `adding`, adds α times them to what is there. */
// @inline
function put(isNarrow: bool, adding: bool, address: usize, alpha: v128, c: v128): void {
  v128.store(address, adding ? fused(v128.load(address), alpha, c) : widen(isNarrow, c));
}

/**
 * Puts the 4 × 4 product of two real panels of `bytes` bytes in the columns at `out`, `step` bytes apart. Eight sums,
 * two operands, one factor and one product fit V8's 15 vector registers on x64; a larger tile spills.
 */
// @inline
function multiply(
  isNarrow: bool,
  adding: bool,
  a: usize,
  b: usize,
  bytes: usize,
  alphaAt: usize,
  out: usize,
  step: usize,
): void {
  let c0 = f64x2.splat(0);
  let c1 = c0;
  let c2 = c0;
  let c3 = c0;
  let c4 = c0;
  let c5 = c0;
  let c6 = c0;
  let c7 = c0;
  const last = a + bytes - 32;
  do {
    let upper = v128.load(a);
    let lower = v128.load(a, 16);
    let factor = v128.load64_splat(b);
    c0 = accumulate(isNarrow, c0, upper, factor);
    c1 = accumulate(isNarrow, c1, lower, factor);
    factor = v128.load64_splat(b, 8);
    c2 = accumulate(isNarrow, c2, upper, factor);
    c3 = accumulate(isNarrow, c3, lower, factor);
    factor = v128.load64_splat(b, 16);
    c4 = accumulate(isNarrow, c4, upper, factor);
    c5 = accumulate(isNarrow, c5, lower, factor);
    factor = v128.load64_splat(b, 24);
    c6 = accumulate(isNarrow, c6, upper, factor);
    c7 = accumulate(isNarrow, c7, lower, factor);
    // Two depths a turn are 15% faster. This exit also keeps V8 from hoisting the loads below, which would spill.
    if (a === last) break;
    upper = v128.load(a, 32);
    lower = v128.load(a, 48);
    factor = v128.load64_splat(b, 32);
    c0 = accumulate(isNarrow, c0, upper, factor);
    c1 = accumulate(isNarrow, c1, lower, factor);
    factor = v128.load64_splat(b, 40);
    c2 = accumulate(isNarrow, c2, upper, factor);
    c3 = accumulate(isNarrow, c3, lower, factor);
    factor = v128.load64_splat(b, 48);
    c4 = accumulate(isNarrow, c4, upper, factor);
    c5 = accumulate(isNarrow, c5, lower, factor);
    factor = v128.load64_splat(b, 56);
    c6 = accumulate(isNarrow, c6, upper, factor);
    c7 = accumulate(isNarrow, c7, lower, factor);
    a += 64;
    b += 64;
  } while (a <= last);
  const alpha = adding ? v128.load(alphaAt) : c0;
  put(isNarrow, adding, out, alpha, c0);
  put(isNarrow, adding, out + 16, alpha, c1);
  put(isNarrow, adding, out + step, alpha, c2);
  put(isNarrow, adding, out + step + 16, alpha, c3);
  put(isNarrow, adding, out + 2 * step, alpha, c4);
  put(isNarrow, adding, out + 2 * step + 16, alpha, c5);
  put(isNarrow, adding, out + 3 * step, alpha, c6);
  put(isNarrow, adding, out + 3 * step + 16, alpha, c7);
}

export function multiplyPanels(isNarrow: bool, a: usize, b: usize, bytes: usize, out: usize): void {
  if (isNarrow) multiply(true, false, a, b, bytes, 0, out, 32);
  else multiply(false, false, a, b, bytes, 0, out, 32);
}

/** Adds α times the products of `count` panels of A with one of B to whole tiles of a real C. α lies at `alphaAt`. */
export function addTiles(a: usize, b: usize, bytes: usize, count: i32, alphaAt: usize, C: usize, step: usize): void {
  for (const end = C + 32 * count; C !== end; a += bytes, C += 32) multiply(false, true, a, b, bytes, alphaAt, C, step);
}
