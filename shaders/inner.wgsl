// Partial sums of V*W. A workgroup takes a tile of TILE_V × TILE_W entries over its share of the rows, so that each
// number read serves several products.
// Operands: V (rows × depth); W (rows × cols); Sums, in which workgroup x's share of entry (k, j) is at row
// x + k · (workgroups along x), column j. With one workgroup along x, that is the product itself.
// With EXTRAS, U and then P (rows × 1) stand in for that many last columns of V, and P is conjugated in either form. With
// SCALES, W is diag(D) U, and is written to Scaled.
// Dispatch: x strides down the rows; y and z number the tiles of V and W.

const SUMS = TILE_V * TILE_W;

@compute @workgroup_size(LANES)
fn main(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  let firstV = group.y * TILE_V;
  let firstW = group.z * TILE_W;
  var sums: array<Scalar, SUMS>;
  var w: array<Scalar, TILE_W>;
  for (var i = group.x * LANES + lane; i < params.rows; i += groups.x * LANES) {
    if (SCALES != 0u) {
      w[0] = mul(getD(i, 0u), getU(i, 0u));
      if (firstV == 0u) { setScaled(i, 0u, w[0]); }
    } else {
      for (var j = 0u; j < TILE_W; j++) { w[j] = getW(i, min(firstW + j, params.cols - 1u)); }
    }
    for (var k = 0u; k < TILE_V; k++) {
      if (firstV + k >= params.depth) { continue; }
      var v: Scalar;
      if (EXTRAS == 0u || firstV + k + EXTRAS < params.depth) {
        v = star(getV(i, firstV + k));
      } else if (firstV + k + EXTRAS == params.depth) {
        v = star(getU(i, 0u));
      } else {
        v = conj(getP(i, 0u));
      }
      for (var j = 0u; j < TILE_W; j++) {
        noteProduct(v, w[j]);
        sums[k + j * TILE_V] = add(sums[k + j * TILE_V], mul(v, w[j]));
      }
    }
  }
  let total = workgroupTotal(lane, sums);
  let k = firstV + lane % TILE_V;
  let j = firstW + lane / TILE_V;
  if (lane < SUMS && k < params.depth && j < params.cols) { setSums(group.x + k * groups.x, j, total); }
}
