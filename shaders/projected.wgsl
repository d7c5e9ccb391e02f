// Included by kernels that finish a projection as they read a vector.
// Operands: V (rows × depth); C (depth × 1). Without them, depth is 0.

// Entry i of x − VC, given that of x.
fn projected(x: Scalar, i: u32) -> Scalar {
  var rest = x;
  for (var k = 0u; k < params.depth; k++) { rest = add(rest, -mul(getV(i, k), getC(k, 0u))); }
  return rest;
}
