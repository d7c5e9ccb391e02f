// Included by the kernels whose results decide something: sums and recurrences. WGSL leaves a result that overflows
// indeterminate, so it need be no infinity and no NaN. These kernels foresee it from their operands' exponents, and give
// 2¹²⁶ instead, which every later sum and recurrence passes on, and which the host reads as infinity.

const OVERFLOW_EXPONENT = 126;
// Stands for the exponent of what has overflowed. No product or quotient brings it back into range.
const BEYOND_RANGE = 1000;

fn overflowed() -> Scalar { return fromReal(realOf(powerOfTwo(OVERFLOW_EXPONENT))); }

// The exponent of z's larger part. It goes by the bits, since a comparison may assume that both sides are finite.
fn magnitude(z: Scalar) -> i32 {
  let bits = bitcast<vec2u>(vec2f(leading(re(z)), leading(im(z)))) & vec2u(0x7fffffffu);
  let exponent = i32(max(bits.x, bits.y) >> 23u) - 127;
  return select(exponent, BEYOND_RANGE, exponent >= OVERFLOW_EXPONENT);
}

fn addInRange(z: Scalar, w: Scalar) -> Scalar {
  return select(add(z, w), overflowed(), max(magnitude(z), magnitude(w)) >= OVERFLOW_EXPONENT - 1);
}

fn mulInRange(z: Scalar, w: Scalar) -> Scalar {
  return select(mul(z, w), overflowed(), magnitude(z) + magnitude(w) >= OVERFLOW_EXPONENT - 2);
}
