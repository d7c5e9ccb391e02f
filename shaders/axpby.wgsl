// Y ← α(X − VC) + βY, where α is A if that is given and else the host's a; β likewise. Without X, Y ← βY.
// Operands: X, Y (rows × cols); A, B (1 × 1); those of projected.wgsl. Dispatch: grid.wgsl.

fn visit(i: u32, j: u32) {
  var y = Scalar();
  if (hasX()) { y = mul(select(fromHost(params.a), getA(0u, 0u), hasA()), projected(getX(i, j), i)); }
  if (hasB() || hasBeta()) { y = add(y, mul(select(fromHost(params.b), getB(0u, 0u), hasB()), getY(i, j))); }
  setY(i, j, y);
}
