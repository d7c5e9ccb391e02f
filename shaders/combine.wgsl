// W ← aVC + bW for real a and b. A thread makes TILE columns of one row from a single reading of that row of V; all
// threads read the same entry of C at once.
// Operands: V (rows × depth); C (depth × cols); W (rows × cols).
// Dispatch: x strides down the rows, y across the tiles.
// Here and in other kernels a loop over a tile has a constant count, so that it unrolls and the sums stay in registers.

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var first = id.y * TILE; first < params.cols; first += groups.y * TILE) {
    let count = params.cols - first;
    for (var i = id.x; i < params.rows; i += groups.x * LANES) {
      var sums = array<Scalar, TILE>();
      for (var k = 0u; k < params.depth; k++) {
        let v = getV(i, k);
        for (var j = 0u; j < TILE; j++) {
          if (j < count) { sums[j] = add(sums[j], mul(v, getC(k, first + j))); }
        }
      }
      for (var j = 0u; j < TILE; j++) {
        if (j >= count) { continue; }
        var w = scale(sums[j], re(fromHost(params.a)));
        if (hasBeta()) { w = add(w, scale(getW(i, first + j), re(fromHost(params.b)))); }
        setW(i, first + j, w);
      }
    }
  }
}
