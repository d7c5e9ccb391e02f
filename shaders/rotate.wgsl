// A sweep of `depth` plane rotations on the columns of X, one thread a row. The two entries last rotated stay in
// registers, so a chain of rotations reads and writes each entry once.
// Operands: Planes (2 × depth column numbers); Factors (2 × depth: c and s); X. Dispatch: grid.wgsl, with cols = 1.

fn visit(i: u32, unused: u32) {
  var held = vec2u(getPlanes(0u, 0u), getPlanes(1u, 0u));
  var values = array(getX(i, held.x), getX(i, held.y));
  for (var k = 0u; k < params.depth; k++) {
    let plane = vec2u(getPlanes(0u, k), getPlanes(1u, k));
    var next: array<Scalar, 2>;
    for (var side = 0; side < 2; side++) {
      if (all(plane != vec2u(held[side]))) { setX(i, held[side], values[side]); }
      if (plane[side] == held.x) {
        next[side] = values[0];
      } else if (plane[side] == held.y) {
        next[side] = values[1];
      } else {
        next[side] = getX(i, plane[side]);
      }
    }
    values = rotated(getFactors(0u, k), getFactors(1u, k), next[0], next[1]);
    held = plane;
  }
  setX(i, held.x, values[0]);
  setX(i, held.y, values[1]);
}
