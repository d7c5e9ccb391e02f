// Included by kernels whose threads do not cooperate: calls their visit(i, j) once for each i < rows and j < cols.
// Dispatch: threads run down the rows (x), so accesses are coalesced, and workgroups across the columns (y). Both
// loops stride by the size of the dispatch, which may therefore stop at the device's limit.

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var j = id.y; j < params.cols; j += groups.y) {
    for (var i = id.x; i < params.rows; i += groups.x * LANES) { visit(i, j); }
  }
}
