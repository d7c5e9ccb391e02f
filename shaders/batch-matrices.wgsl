// Included by the batch kernels, in which one thread works on one complex symmetric matrix of order `cols` ≤ 32.
// Row k of the operands A and X holds matrix k, column by column, so neighbouring threads read neighbouring entries.
// Only A's lower triangle is used, and its largest entry is near 1.
// Dispatch: one thread for each of the `rows` matrices.

const MAX_ORDER = 32u;
// Double-float's round-off, against entries near 1.
const NEGLIGIBLE = 4e-15;

var<private> which: u32;

fn entry(i: u32, j: u32) -> Scalar { return getA(which, i + j * params.cols); }
fn setEntry(i: u32, j: u32, z: Scalar) { setA(which, i + j * params.cols, z); }
fn component(i: u32, j: u32) -> Scalar { return getX(which, i + j * params.cols); }
fn setComponent(i: u32, j: u32, z: Scalar) { setX(which, i + j * params.cols, z); }

fn one() -> Scalar { return fromReal(realOf(1.0)); }
fn size(z: Scalar) -> f32 { return abs(leading(re(z))) + abs(leading(im(z))); }

// z or −z, whichever adds to `other` without cancellation.
fn alignedWith(z: Scalar, other: Scalar) -> Scalar {
  return select(z, -z, leading(re(z)) * leading(re(other)) + leading(im(z)) * leading(im(other)) < 0.0);
}

// 1 / √z, of either sign: an estimate in f32, then two of Newton's steps r ← r + r(1 − zr²) / 2. It is 0 for z = 0.
fn inverseRoot(z: Scalar) -> Scalar {
  let half = exponentOf(z) / 2;
  let scaled = z * powerOfTwo(-2 * half);
  let rough = vec2f(leading(re(scaled)), leading(im(scaled)));
  let modulus = length(rough);
  if (modulus == 0.0) { return Scalar(); }
  let direction = vec2f(modulus + abs(rough.x), rough.y);
  let root = select(direction, direction.yx, rough.x < 0.0) * inverseSqrt(2.0 * direction.x) / modulus;
  var r = scalar(realOf(root.x), realOf(-root.y));
  for (var round = 0; round < 2; round++) { r = add(r, mul(r * 0.5, add(one(), -mul(mul(scaled, r), r)))); }
  return r * powerOfTwo(-half);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  which = id.x;
  if (which < params.rows) { advance(params.cols, params.depth); }
}
