// Adds a·T to the values of a sparse matrix, or without `accumulate` sets them to it. The matrix has all of T's places, and
// neither has a long row. src/backend/gpu/sparse-layout.ts describes the layout.
// Operands: Rows, Columns, Heads and Tails, as in sparse-rows.wgsl; the same of T. Dispatch: grid.wgsl, with cols = 1.

fn joined(head: Scalar, tail: Scalar) -> Scalar { return scalar(joinReal(re(head), re(tail)), joinReal(im(head), im(tail))); }

fn visit(i: u32, unused: u32) {
  var place = getRows(0u, i);
  for (var p = getTermRows(0u, i); p < getTermRows(1u, i); p += SLICE) {
    while (getColumns(place, 0u) < getTermColumns(p, 0u) && place < getRows(1u, i)) { place += SLICE; }
    var tail = Scalar();
    if (hasTermTails()) { tail = getTermTails(p, 0u); }
    var sum = mul(fromHost(params.a), joined(getTermHeads(p, 0u), tail));
    if (params.accumulate != 0u) { sum = add(sum, joined(getHeads(place, 0u), getTails(place, 0u))); }
    setHeads(place, 0u, sum);
    setTails(place, 0u, scalar(tailReal(re(sum)), tailReal(im(sum))));
  }
}
