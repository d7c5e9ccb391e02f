// The step of a Krylov method in one pass: X ← X + αP; R ← R − α(Q − VC); Sums[group] ← that workgroup's share of RᴴR.
// α is A if that is given, else the host's a. Without P and Q, only the norm.
// Operands: P, Q, X, R (rows × 1); A (1 × 1); Sums (one entry a workgroup); those of projected.wgsl.
// Dispatch: any number of workgroups (x), which stride down the rows together.

const SUMS = 1u;

@compute @workgroup_size(LANES)
fn main(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  let alpha = select(fromHost(params.a), getA(0u, 0u), hasA());
  var sum = Real();
  for (var i = group.x * LANES + lane; i < params.rows; i += groups.x * LANES) {
    var r = getR(i, 0u);
    if (hasP()) {
      setX(i, 0u, add(getX(i, 0u), mul(alpha, getP(i, 0u))));
      r = add(r, -mul(alpha, projected(getQ(i, 0u), i)));
      setR(i, 0u, r);
    }
    noteProduct(r, r);
    sum = addReal(sum, squaredModulus(r));
  }
  let total = workgroupTotal(lane, array(fromReal(sum)));
  if (lane == 0u) { setSums(group.x, 0u, total); }
}
