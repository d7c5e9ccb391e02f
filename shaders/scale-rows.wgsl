// Y ← diag(D) X: Jacobi preconditioning.
// Operands: D (rows × 1); X, Y (rows × cols). Dispatch: grid.wgsl.

fn visit(i: u32, j: u32) {
  setY(i, j, mul(getD(i, 0u), getX(i, j)));
}
