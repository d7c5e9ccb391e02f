// A complex number is one f64x2: (re, im).

export const EPSILON: f64 = 2.220446049250313e-16;

// @inline
export function pack(re: f64, im: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(re), 1, im);
}

// @inline
export function real(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

// @inline
export function imag(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

/** (im, re). */
// @inline
export function swap(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 0);
}

// @inline
export function conj(z: v128): v128 {
  return v128.xor(z, f64x2(0, -0.0));
}

/** i · z. */
// @inline
export function timesI(z: v128): v128 {
  return v128.xor(swap(z), f64x2(-0.0, 0));
}

/** c + a · b, lane by lane. */
// @inline
export function addProduct(c: v128, a: v128, b: v128): v128 {
  return f64x2.add(c, f64x2.mul(a, b));
}

// @inline
export function cmul(a: v128, b: v128): v128 {
  return addProduct(f64x2.mul(v128.shuffle<f64>(a, a, 0, 0), b), v128.shuffle<f64>(a, a, 1, 1), timesI(b));
}

// @inline
export function times(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

/** |Re z| + |Im z|. */
// @inline
export function size(z: v128): f64 {
  const parts = f64x2.abs(z);
  return real(parts) + imag(parts);
}

/** |z|². */
// @inline
export function squared(z: v128): f64 {
  const squares = f64x2.mul(z, z);
  return real(squares) + imag(squares);
}

/** 1 / z, for a z whose square is within range. */
// @inline
export function reciprocal(z: v128): v128 {
  return f64x2.div(conj(z), f64x2.splat(squared(z)));
}
