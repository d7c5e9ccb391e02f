// Ends a reduction: C(k, j) ← the sum of `depth` partial sums, plus C(k, j) itself with `accumulate`.
// Operands: Sums, laid out as inner.wgsl leaves it; C. Dispatch: workgroup (x, y) makes entry (x, y).

const SUMS = 1u;

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) entry: vec3u) {
  var sum = Scalar();
  if (lane == 0u && params.accumulate != 0u) { sum = getC(entry.x, entry.y); }
  for (var p = lane; p < params.depth; p += LANES) { sum = addInRange(sum, getSums(p + entry.x * params.depth, entry.y)); }
  let total = workgroupTotal(lane, array(sum));
  if (lane == 0u) { setC(entry.x, entry.y, total); }
}
