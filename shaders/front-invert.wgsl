// The first part of a sweep (front-entries.wgsl): the rows K of Left ← −D. The block is inverted in workgroup memory by
// Gauss–Jordan exchanges with row pivoting. No pivot can leave its block, so one that is too small is replaced (Li and
// Demmel 1998). The matrix is equilibrated, so sizes are relative to 1.
// Operands: those of front-entries.wgsl; Left. Dispatch: a workgroup for each front, and a thread for each column.

// The square of 2⁻²⁰, which is rounding, and the square root of f32's round-off.
const NEGLIGIBLE = 9e-13;
const STAND_IN = 2.44e-4;

var<workgroup> block: array<array<Scalar, BLOCK>, BLOCK>;
var<workgroup> pivotRows: array<u32, BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) j: u32) {
  let front = frontAt(firstItem() + group.x);
  let width = sweepWidth(front);
  let height = select(0u, width, j < width);
  for (var i = 0u; i < height; i++) { block[i][j] = getEntry(front, params.depth + i, params.depth + j); }
  workgroupBarrier();
  var taken = 0u;
  for (var c = 0u; c < width; c++) {
    var r = firstTrailingBit(~taken);
    for (var i = r + 1u; i < height; i++) {
      if (((taken >> i) & 1u) == 0u && squaredModulus(block[i][c]) > squaredModulus(block[r][c])) { r = i; }
    }
    taken |= 1u << r;
    let pivot = select(fromReal(STAND_IN), block[r][c], squaredModulus(block[r][c]) > NEGLIGIBLE);
    let inverse = conj(pivot) / squaredModulus(pivot);
    if (j != c && j < width) {
      let factor = mul(inverse, block[r][j]);
      for (var i = 0u; i < width; i++) { block[i][j] -= mul(block[i][c], factor); }
      block[r][j] = -factor;
    }
    // Only now has everyone read column c. The next exchange reads another.
    workgroupBarrier();
    if (j == c) {
      for (var i = 0u; i < width; i++) { block[i][c] = mul(block[i][c], inverse); }
      block[r][c] = inverse;
      pivotRows[c] = r;
    }
  }
  workgroupBarrier();
  for (var i = 0u; i < height; i++) { setLeft(front.firstRow + params.depth + i, pivotRows[j], -block[pivotRows[i]][j]); }
}
