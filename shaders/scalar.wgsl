// Included arithmetic: what is the same for both fields and both precisions.

fn fromReal(x: Real) -> Scalar { return scalar(x, Real()); }
fn conj(z: Scalar) -> Scalar { return scalar(re(z), -im(z)); }

// z̄ in the sesquilinear form, z in the bilinear.
fn star(z: Scalar) -> Scalar { return select(z, conj(z), params.conjugate != 0u); }

// Whether the host's β is other than zero. If it is zero, what it multiplies may hold anything and is not read.
fn hasBeta() -> bool { return any(params.b != vec4f()); }

// Nothing below squares a number before it has been scaled to about 1, by a power of two.

fn powerOfTwo(exponent: i32) -> f32 { return bitcast<f32>(u32(exponent + 127) << 23u); }

// The exponent of z's larger part, within the range where 2 to its power and the reciprocal are both normal.
fn exponentOf(z: Scalar) -> i32 {
  let larger = max(abs(leading(re(z))), abs(leading(im(z))));
  return clamp(i32(bitcast<u32>(larger) >> 23u) - 127, -126, 126);
}

// 0 for a negative x.
fn squareRoot(x: Real) -> Real {
  let half = exponentOf(fromReal(x)) / 2;
  let scaled = x * powerOfTwo(-2 * half);
  if (leading(scaled) <= 0.0) { return Real(); }
  return sqrtReal(scaled) * powerOfTwo(half);
}

// √(|z|² + |w|²).
fn hypotenuse(z: Scalar, w: Scalar) -> Real {
  let exponent = max(exponentOf(z), exponentOf(w));
  let down = powerOfTwo(-exponent);
  return squareRoot(addReal(squaredModulus(z * down), squaredModulus(w * down))) * powerOfTwo(exponent);
}

// z / w, and 0 for w = 0.
fn divide(z: Scalar, w: Scalar) -> Scalar {
  let zScaled = z * powerOfTwo(-exponentOf(z));
  let wScaled = w * powerOfTwo(-exponentOf(w));
  let denominator = squaredModulus(wScaled);
  if (leading(denominator) == 0.0) { return Scalar(); }
  let numerator = mul(zScaled, conj(wScaled));
  let quotient = scalar(divReal(re(numerator), denominator), divReal(im(numerator), denominator));
  let exponent = exponentOf(z) - exponentOf(w);
  return quotient * powerOfTwo(exponent / 2) * powerOfTwo(exponent - exponent / 2);
}

// The plane rotation (x, y) ← (cx + sy, c*y − s*x).
fn rotated(c: Scalar, s: Scalar, x: Scalar, y: Scalar) -> array<Scalar, 2> {
  return array(add(mul(c, x), mul(s, y)), add(mul(star(c), y), -mul(star(s), x)));
}
