// Y ← (aM + cI)X + bB for real b and c, one thread a row. Short rows are interleaved in slices of SLICE, so neighbouring threads
// read neighbouring entries. A long row adds up what sparse-pieces.wgsl left in Sums.
// Operands: those of sparse-entries.wgsl; Rows (2 × rows: first and end, of its entries or, with LONG_ROW added to
// the first, of its pieces); Sums; Y and B (rows × cols), where B is Y unless it is given. With a c, row i of Y
// goes with row depth + i of X. Dispatch: x strides down the rows.

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < params.rows; i += groups.x * LANES) {
    let first = getRows(0u, i);
    let end = getRows(1u, i);
    var sums = sumProducts(first, end, SLICE);
    for (var j = 0u; j < SUMS; j++) {
      if (j >= params.cols) { continue; }
      if (first >= LONG_ROW) {
        for (var piece = first - LONG_ROW; piece < end; piece++) { sums[j] = add(sums[j], getSums(piece, j)); }
      }
      var y = mul(fromHost(params.a), sums[j]);
      if (params.c.x != 0.0) { y = add(y, scale(getX(params.depth + i, j), re(fromHost(params.c)))); }
      if (hasBeta()) {
        var old: Scalar;
        if (hasB()) { old = getB(i, j); } else { old = getY(i, j); }
        y = add(y, scale(old, re(fromHost(params.b))));
      }
      setY(i, j, y);
    }
  }
}
