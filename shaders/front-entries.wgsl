// Included by the kernels that work on whole fronts, which lie in Panels and Complements. A symmetric front has only its
// lower triangle. It needs front-tables.wgsl.
//
// A sweep (Goodnight 1979) on the next block K of at most BLOCK pivots, from pivot `depth` on, is
//   D = F[K, K]⁻¹,   F ← (F with zeros in the rows and columns K) − (UD)Vᵀ,
// where U = F[:, K] and V = F[K, :]ᵀ, each with −I in its rows K. After all its sweeps, [F₁₁ F₁₂; F₂₁ F₂₂] has become
// [−F₁₁⁻¹, F₁₁⁻¹F₁₂; F₂₁F₁₁⁻¹, F₂₂ − F₂₁F₁₁⁻¹F₁₂]. Left and Right hold UD and V for the rows of a batch.

fn getEntry(front: Front, row: u32, column: u32) -> Scalar {
  let i = select(max(row, column), row, GENERAL != 0u);
  let j = row + column - i;
  if (min(i, j) < front.pivots) { return getPanels(placeOf(front, i, j), 0u); }
  return getComplements(inComplement(front, i, j), 0u);
}

fn setEntry(front: Front, i: u32, j: u32, z: Scalar) {
  if (min(i, j) < front.pivots) { setPanels(placeOf(front, i, j), 0u, z); } else { setComplements(inComplement(front, i, j), 0u, z); }
}

fn sweepWidth(front: Front) -> u32 { return min(BLOCK, front.pivots - params.depth); }

// The difference wraps round for an index before the block.
fn isSwept(front: Front, i: u32) -> bool { return i - params.depth < sweepWidth(front); }
