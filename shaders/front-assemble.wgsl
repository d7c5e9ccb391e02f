// Extend-add: adds to each front the complements of its children in batch `depth`. Unless `accumulate`, its own complement
// starts from zero. A thread owns a stretch of one row, so no two add to one entry, and the order of the sums is fixed.
// Operands: those of front-entries.wgsl; Children, the complements of that batch; Places (rows × 1), the index in its
// parent of each row of a border. Dispatch: x runs down the rows, and y numbers the stretches.

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let row = firstItem() + id.x;
  if (row >= endItem()) { return; }
  let front = frontOf(row);
  let i = row - front.firstRow;
  let length = select(i + 1u, front.order, GENERAL != 0u);
  let start = id.y * front.order / groups.y;
  let end = min(length, (id.y + 1u) * front.order / groups.y);
  if (start >= end) { return; }
  if (params.accumulate == 0u && i >= front.pivots) {
    for (var j = max(start, front.pivots); j < end; j++) { setEntry(front, i, j, Scalar()); }
  }
  for (var source = firstSource(row); source != NONE; source = nextSource(source)) {
    let child = frontOf(source);
    if (child.batch != params.depth) { continue; }
    var k = child.pivots;
    if (start > 0u) { k = locate(child, stepOf(front.firstRow + start)); }
    for (; k < child.order; k++) {
      let j = getPlaces(child.firstRow + k, 0u);
      if (j >= end) { break; }
      setEntry(front, i, j, getEntry(front, i, j) + getChildren(inComplement(child, source - child.firstRow, k), 0u));
    }
  }
}
