// Y ← R⁻¹G for the upper triangle of R. A zero on the diagonal gives a zero in Y.
// Operands: R (rows × rows); G, Y (rows × 1). Dispatch: one thread, as the order is a restart length.

@compute @workgroup_size(1)
fn main() {
  for (var done = 0u; done < params.rows; done++) {
    let i = params.rows - 1u - done;
    var sum = getG(i, 0u);
    for (var j = i + 1u; j < params.rows; j++) { sum = add(sum, -mul(getR(i, j), getY(j, 0u))); }
    setY(i, 0u, divide(sum, getR(i, i)));
  }
}
