// Included by the two sparse kernels. src/backend/gpu/sparse-layout.ts describes the layout.
// Operands: Columns, Heads, Tails (one of each a stored entry; the tails may be absent); X (any rows × cols, cols ≤ SUMS).

// Adds the products of the entries first, first + step, … before `end` with every column of X, reading each once.
fn sumProducts(first: u32, end: u32, step: u32) -> array<Scalar, SUMS> {
  var sums: array<Scalar, SUMS>;
  for (var p = first; p < end; p += step) {
    let column = getColumns(p, 0u);
    var entry = getHeads(p, 0u);
    if (WIDE && hasTails()) {
      let tail = getTails(p, 0u);
      entry = scalar(joinReal(re(entry), re(tail)), joinReal(im(entry), im(tail)));
    }
    for (var j = 0u; j < SUMS; j++) {
      if (j >= params.cols) { continue; }
      if (REAL_MATRIX != 0u) {
        sums[j] = add(sums[j], scale(getX(column, j), re(entry)));
      } else {
        sums[j] = add(sums[j], mul(getX(column, j), entry));
      }
    }
  }
  return sums;
}
