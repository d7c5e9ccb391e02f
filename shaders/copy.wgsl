// Y ← a·b·X between any two formats, for a real a and a power of two b: the product may lie outside f32's range.
// If Im is given, it takes the imaginary part, while a real Y takes the real part.
// Operands: X, Y, Im (rows × cols). Dispatch: grid.wgsl.

fn visit(i: u32, j: u32) {
  let z = scale(getX(i, j) * params.b.x, re(fromHost(params.a)));
  setY(i, j, z);
  if (hasIm()) { setIm(i, j, fromReal(im(z))); }
}
