// The second part of a sweep (front-entries.wgsl): the other rows of Left ← UD, and Right ← V. A thread makes SPAN columns
// from one reading of its row of U, and the threads of a front read the same entry of D at once.
// Operands: those of front-entries.wgsl; Left; Right. Dispatch: x runs down the rows, and y across the block.

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = firstItem() + id.x;
  if (row >= endItem()) { return; }
  let front = frontOf(row);
  let i = row - front.firstRow;
  let first = id.y * SPAN;
  let width = sweepWidth(front);
  if (first >= width) { return; }
  let isOutside = !isSwept(front, i);
  var sums = array<Scalar, SPAN>();
  for (var l = params.depth; isOutside && l < params.depth + width; l++) {
    let u = getEntry(front, i, l);
    for (var k = 0u; k < SPAN; k++) {
      if (first + k < width) { sums[k] -= mul(u, getLeft(front.firstRow + l, first + k)); }
    }
  }
  for (var k = 0u; k < SPAN; k++) {
    let pivot = params.depth + first + k;
    if (first + k >= width) { continue; }
    var v = fromReal(select(0.0, -1.0, i == pivot));
    if (isOutside) {
      setLeft(row, first + k, sums[k]);
      v = getEntry(front, pivot, i);
    }
    setRight(row, first + k, v);
  }
}
