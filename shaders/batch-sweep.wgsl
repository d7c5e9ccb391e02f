// Implicit QL sweeps with Wilkinson's shift on a batch of tridiagonal matrices, until the eigenvalue in row `depth` has
// converged (Noble et al. 2017, Eqs. 14, 17, 21 and 22). The rotations are applied to the columns of X.
// Operands and dispatch: batch-matrices.wgsl. A breakdown spoils its matrix, which then fails the host's check.

const MAX_SWEEPS = 30;

// The eigenvalue of the 2 × 2 block at row i that is nearer to its first entry.
fn wilkinsonShift(i: u32) -> Scalar {
  let half = add(entry(i + 1u, i + 1u), -entry(i, i)) * 0.5;
  let eSquared = mul(entry(i + 1u, i), entry(i + 1u, i));
  let square = add(mul(half, half), eSquared);
  return add(entry(i, i), -divide(eSquared, add(half, alignedWith(mul(square, inverseRoot(square)), half))));
}

// As `sweep` in src/backend/cpu/kernels/htdqls/ql.ts.
fn sweep(n: u32, first: u32, last: u32) {
  var c = one();
  var s = one();
  var moved = Scalar();
  var pivot = add(entry(last, last), -wilkinsonShift(first));
  for (var i = last; i > first; i--) {
    let e = entry(i, i - 1u);
    let bulge = mul(e, s);
    let coupling = mul(e, c);
    // Scaled before they are squared, since the tails would underflow.
    let exponent = max(exponentOf(bulge), exponentOf(pivot));
    let f = bulge * powerOfTwo(-exponent);
    let g = pivot * powerOfTwo(-exponent);
    let square = add(mul(f, f), mul(g, g));
    let factor = inverseRoot(square);
    c = mul(g, factor);
    s = mul(f, factor);
    if (i < last) { setEntry(i + 1u, i, mul(square, factor) * powerOfTwo(exponent)); }
    let below = add(entry(i, i), -moved);
    let blend = add(mul(add(entry(i - 1u, i - 1u), -below), s), mul(coupling * 2.0, c));
    moved = mul(s, blend);
    pivot = add(mul(c, blend), -coupling);
    setEntry(i, i, add(below, moved));
    for (var k = 0u; k < n; k++) {
      let pair = rotated(c, s, component(k, i), component(k, i - 1u));
      setComponent(k, i, pair[0]);
      setComponent(k, i - 1u, pair[1]);
    }
  }
  setEntry(first, first, add(entry(first, first), -moved));
  setEntry(first + 1u, first, pivot);
}

fn advance(n: u32, first: u32) {
  for (var count = 0; count < MAX_SWEEPS; count++) {
    var last = first;
    while (last + 1u < n && size(entry(last + 1u, last)) > NEGLIGIBLE) { last++; }
    if (last == first) { return; }
    sweep(n, first, last);
  }
}
