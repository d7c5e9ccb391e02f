// The first pass of a sparse product, for long rows only: Sums(p, j) ← piece p of a row, times column j of X. A piece
// is contiguous, and the threads of one workgroup read it side by side.
// Operands: those of sparse-entries.wgsl; Pieces (2 × pieces: first entry and end); Sums (pieces × cols).
// Dispatch: one workgroup a piece (x).

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3u) {
  let piece = group.x;
  let total = workgroupTotal(lane, sumProducts(getPieces(0u, piece) + lane, getPieces(1u, piece), LANES));
  if (lane < params.cols) { setSums(piece, lane, total); }
}
