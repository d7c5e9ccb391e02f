// The last part of a sweep (front-entries.wgsl): F ← F − Left · Rightᵀ, in tiles. SIDE × SIDE threads each keep SPAN × SPAN
// sums in registers, and take the two strips through workgroup memory. The last sweep of a front also writes −F₁₁⁻¹ to the
// rows' panel, which for a symmetric front fills in the upper triangle.
// Operands: those of front-entries.wgsl; Left; Right; Tiles (2 × tiles: the front; the tile's row + 2¹⁶ · its column).
// Dispatch: a workgroup for each tile.

const TILE = SIDE * SPAN;
// The columns of the strips that are held at once: 8 KiB for the larger tile.
const HELD = 8u;

var<workgroup> left: array<Scalar, TILE * HELD>;
var<workgroup> right: array<Scalar, TILE * HELD>;

@compute @workgroup_size(SIDE, SIDE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) own: vec3u, @builtin(local_invocation_index) lane: u32) {
  let front = frontAt(getTiles(0u, firstItem() + group.x));
  let tile = getTiles(1u, firstItem() + group.x);
  let corner = vec2u(tile & 0xffffu, tile >> 16u) * TILE;
  let width = sweepWidth(front);
  var sums = array<Scalar, SPAN * SPAN>();
  for (var first = 0u; first < width; first += HELD) {
    let count = min(HELD, width - first);
    if (first > 0u) { workgroupBarrier(); }
    for (var e = lane; e < TILE * count; e += SIDE * SIDE) {
      let rows = front.firstRow + min(corner + e % TILE, vec2u(front.order - 1u));
      left[e] = getLeft(rows.x, first + e / TILE);
      right[e] = getRight(rows.y, first + e / TILE);
    }
    workgroupBarrier();
    for (var k = 0u; k < count; k++) {
      var u: array<Scalar, SPAN>;
      for (var a = 0u; a < SPAN; a++) { u[a] = left[k * TILE + a * SIDE + own.x]; }
      for (var b = 0u; b < SPAN; b++) {
        let v = right[k * TILE + b * SIDE + own.y];
        for (var a = 0u; a < SPAN; a++) { sums[a + b * SPAN] += mul(u[a], v); }
      }
    }
  }
  for (var e = 0u; e < SPAN * SPAN; e++) {
    let i = corner.x + e % SPAN * SIDE + own.x;
    let j = corner.y + e / SPAN * SIDE + own.y;
    if (max(i, j) >= front.order || (GENERAL == 0u && j > i)) { continue; }
    var z = -sums[e];
    if (!(isSwept(front, i) || isSwept(front, j))) { z += getEntry(front, i, j); }
    setEntry(front, i, j, z);
    if (max(i, j) < front.pivots && params.depth + width == front.pivots) { setPanels(inPanel(front, 1u, j, i), 0u, z); }
  }
}
