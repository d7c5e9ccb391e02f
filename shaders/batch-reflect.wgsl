// Step j = `depth` of the tridiagonalisation of a batch (Noble et al. 2017, Eqs. 4, 9 and 10): A ← HAH and X ← XH, where
// H = I − vvᵀ with vᵀv = 2 clears column j below the subdiagonal. Step 0 first sets X = I.
// Operands and dispatch: batch-matrices.wgsl. An isotropic column spoils its matrix, which then fails the host's check.

fn advance(n: u32, j: u32) {
  if (j == 0u) {
    for (var p = 0u; p < n * n; p++) { setX(which, p, select(Scalar(), one(), p % (n + 1u) == 0u)); }
  }
  var v: array<Scalar, MAX_ORDER>;
  var square = Scalar();
  var tail = 0.0;
  for (var i = j + 1u; i < n; i++) {
    v[i] = entry(i, j);
    square = add(square, mul(v[i], v[i]));
    if (i > j + 1u) { tail += size(v[i]); }
  }
  if (tail <= NEGLIGIBLE) { return; }

  let norm = alignedWith(mul(square, inverseRoot(square)), v[j + 1u]);
  setEntry(j + 1u, j, -norm);
  v[j + 1u] = add(v[j + 1u], norm);
  let factor = inverseRoot(mul(norm, v[j + 1u]));
  for (var i = j + 1u; i < n; i++) { v[i] = mul(v[i], factor); }

  // w = Av − (vᵀAv / 2) v, so that HAH = A − vwᵀ − wvᵀ.
  var w: array<Scalar, MAX_ORDER>;
  var energy = Scalar();
  for (var i = j + 1u; i < n; i++) {
    var sum = Scalar();
    for (var k = j + 1u; k < n; k++) { sum = add(sum, mul(entry(max(i, k), min(i, k)), v[k])); }
    w[i] = sum;
    energy = add(energy, mul(sum, v[i]));
  }
  for (var i = j + 1u; i < n; i++) {
    w[i] = add(w[i], mul(energy * -0.5, v[i]));
    for (var k = j + 1u; k <= i; k++) { setEntry(i, k, add(entry(i, k), -add(mul(v[i], w[k]), mul(w[i], v[k])))); }
  }

  for (var i = 1u; i < n; i++) {
    var sum = Scalar();
    for (var k = j + 1u; k < n; k++) { sum = add(sum, mul(component(i, k), v[k])); }
    for (var k = j + 1u; k < n; k++) { setComponent(i, k, add(component(i, k), -mul(sum, v[k]))); }
  }
}
