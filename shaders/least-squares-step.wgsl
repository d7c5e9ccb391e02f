// Step j = depth of GMRES's least-squares problem: see Workspace.leastSquaresStep. `conjugate` is set.
// Operands: Column (j + 2 entries); Givens (2 × (j + 1)); G (j + 2 entries). Dispatch: one thread.

@compute @workgroup_size(1)
fn main() {
  let j = params.depth;
  var x = getColumn(0u, 0u);
  for (var k = 0u; k < j; k++) {
    let pair = rotated(getGivens(0u, k), getGivens(1u, k), x, getColumn(k + 1u, 0u));
    setColumn(k, 0u, pair[0]);
    x = pair[1];
  }

  // (c, s) = (x̄, ȳ) / ρ takes (x, y) to (ρ, 0).
  let y = getColumn(j + 1u, 0u);
  let rho = fromReal(hypotenuse(x, y));
  let c = divide(conj(x), rho);
  let s = select(divide(conj(y), rho), fromReal(realOf(-1.0)), leading(re(rho)) == 0.0);
  setGivens(0u, j, c);
  setGivens(1u, j, s);
  setColumn(j, 0u, rho);
  setColumn(j + 1u, 0u, Scalar());

  let g = getG(j, 0u);
  setG(j, 0u, mul(c, g));
  setG(j + 1u, 0u, -mul(conj(s), g));
}
