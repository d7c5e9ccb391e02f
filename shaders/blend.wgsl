// Y ← AX + BY; Y1 ← A·X1 + B·Y1; Sums[group] ← that workgroup's share of YᴴY.
// Operands: X, Y, X1, Y1 (rows × 1); A, B (1 × 1); Sums (one entry a workgroup).
// Dispatch: any number of workgroups (x), which stride down the rows together.

const SUMS = 1u;

@compute @workgroup_size(LANES)
fn main(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  var sum = Real();
  for (var i = group.x * LANES + lane; i < params.rows; i += groups.x * LANES) {
    let y = add(mul(getA(0u, 0u), getX(i, 0u)), mul(getB(0u, 0u), getY(i, 0u)));
    setY(i, 0u, y);
    setY1(i, 0u, add(mul(getA(0u, 0u), getX1(i, 0u)), mul(getB(0u, 0u), getY1(i, 0u))));
    noteProduct(y, y);
    sum = addReal(sum, squaredModulus(y));
  }
  let total = workgroupTotal(lane, array(fromReal(sum)));
  if (lane == 0u) { setSums(group.x, 0u, total); }
}
