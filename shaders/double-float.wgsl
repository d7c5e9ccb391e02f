// Included arithmetic: wide reals, each the unevaluated sum head + tail of two f32 (Dekker 1971). Negation, and
// multiplication by a power of two, are the built-in operators. single.wgsl has the same names.

alias Real = vec2f;
alias Pair = vec4f;
const WIDE = true;

fn realOf(x: f32) -> Real { return Real(rounded(x), 0.0); }
fn leading(x: Real) -> f32 { return x.x; }
fn joinReal(head: Real, tail: Real) -> Real { return Real(head.x, tail.x); }
fn tailReal(x: Real) -> Real { return Real(x.y, 0.0); }
fn firstOf(pair: Pair) -> Real { return pair.xy; }
fn secondOf(pair: Pair) -> Real { return pair.zw; }

// WGSL lets a compiler reassociate and fuse, which would turn each error term below into zero. A value that has gone
// through integer arithmetic with a number unknown at compile time must first be rounded as written.
fn rounded(x: f32) -> f32 { return bitcast<f32>(bitcast<u32>(x) ^ params.zero); }

// x + y exactly.
fn twoSum(x: f32, y: f32) -> Real {
  let sum = rounded(x + y);
  let yPart = rounded(sum - x);
  let xPart = rounded(sum - yPart);
  return Real(sum, rounded(x - xPart) + rounded(y - yPart));
}

// x + y exactly, if |x| ≥ |y|.
fn renormalize(x: f32, y: f32) -> Real {
  let small = rounded(y);
  let sum = rounded(x + small);
  return Real(sum, rounded(small - rounded(sum - x)));
}

// Two halves of 12 bits, whose products are exact. Rounding the bit pattern needs no fma, which may be unfused.
fn halves(x: f32) -> vec2f {
  let high = bitcast<f32>((bitcast<u32>(x) + 0x800u) & 0xfffff000u);
  return vec2f(high, rounded(x - high));
}

// xy exactly.
fn twoProduct(x: f32, y: f32) -> Real {
  let product = rounded(x * y);
  let u = halves(x);
  let v = halves(y);
  let error = rounded(rounded(rounded(u.x * v.x - product) + u.x * v.y) + u.y * v.x) + u.y * v.y;
  return Real(product, error);
}

// The error is relative to |x| + |y|, which is all that backward stability asks.
fn addReal(x: Real, y: Real) -> Real {
  let sum = twoSum(x.x, y.x);
  return renormalize(sum.x, sum.y + (x.y + y.y));
}

fn mulReal(x: Real, y: Real) -> Real {
  let product = twoProduct(x.x, y.x);
  return renormalize(product.x, product.y + (x.x * y.y + x.y * y.x));
}

// Two corrections, here and below, since WGSL's own quotient and root may be several units off.
fn divReal(x: Real, y: Real) -> Real {
  var quotient = realOf(x.x / y.x);
  for (var round = 0; round < 2; round++) {
    quotient = addReal(quotient, realOf(addReal(x, -mulReal(quotient, y)).x / y.x));
  }
  return quotient;
}

// For x > 0.
fn sqrtReal(x: Real) -> Real {
  var root = realOf(sqrt(x.x));
  for (var round = 0; round < 2; round++) {
    root = addReal(root, realOf(0.5 * addReal(x, -mulReal(root, root)).x / root.x));
  }
  return root;
}
