// Between a block and the order and scale of a frontal factorisation: Ordered[Positions] ← Scales · Block, or with BACK
// Block ← Scales · Ordered[Positions], which with `accumulate` is added. `conjugate` conjugates what is moved.
// Operands: Block (rows × cols); Positions and Scales (rows × 1, powers of two); Ordered (steps × cols). Dispatch: grid.wgsl.

fn visit(i: u32, j: u32) {
  let step = getPositions(i, 0u);
  let factor = leading(re(getScales(i, 0u)));
  if (BACK == 0u) {
    setOrdered(step, j, star(getBlock(i, j)) * factor);
    return;
  }
  var z = star(getOrdered(step, j)) * factor;
  if (params.accumulate != 0u) { z = add(z, getBlock(i, j)); }
  setBlock(i, j, z);
}
