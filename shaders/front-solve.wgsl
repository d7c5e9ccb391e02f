// One level of a solve with swept fronts, on COLUMNS columns. With y a front's part of the right-hand side:
//   up the tree,    y = (the pivots' entries of X) + Σ over children (their y₂ − F₂₁F₁₁⁻¹y₁),   one sum for each row;
//   down the tree,  x₁ = F₁₁⁻¹y₁ − F₁₁⁻¹F₁₂x₂,                                              one sum for each pivot.
// Going up, a dispatch takes the children in batch `depth`, and adds to y if `accumulate`. `conjugate` solves with the transpose.
// Operands: those of front-tables.wgsl; Pivots (steps × 2, of which the first lists the pivots' rows in order); X (steps ×
// COLUMNS), which becomes the solution; Y (rows × COLUMNS).
// Dispatch: c threads share a sum, which is 1 unless SHARED. They are placed so that neighbours read neighbouring entries.

alias Sums = array<Scalar, COLUMNS>;

var<workgroup> shares: array<Sums, LANES>;

fn sumUp(row: u32, part: u32, parts: u32) -> Sums {
  var sums = Sums();
  for (var source = firstSource(row); source != NONE; source = nextSource(source)) {
    let child = frontOf(source);
    if (child.batch != params.depth) { continue; }
    if (part == 0u) { for (var c = 0u; c < COLUMNS; c++) { sums[c] += getY(source, c); } }
    for (var j = part; j < child.pivots; j += parts) {
      let entry = getPanels(inPanel(child, params.conjugate, source - child.firstRow, j), 0u);
      for (var c = 0u; c < COLUMNS; c++) { sums[c] -= mul(entry, getY(child.firstRow + j, c)); }
    }
  }
  return sums;
}

fn sumDown(row: u32, part: u32, parts: u32) -> Sums {
  var sums = Sums();
  let front = frontOf(row);
  let column = inPanel(front, 1u - params.conjugate, 0u, row - front.firstRow);
  var i = part;
  for (; i < front.pivots; i += parts) {
    let entry = getPanels(column + i, 0u);
    for (var c = 0u; c < COLUMNS; c++) { sums[c] -= mul(entry, getY(front.firstRow + i, c)); }
  }
  for (; i < front.order; i += parts) {
    let entry = getPanels(column + i, 0u);
    let step = stepOf(front.firstRow + i);
    for (var c = 0u; c < COLUMNS; c++) { sums[c] -= mul(entry, getX(step, c)); }
  }
  return sums;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let parts = select(1u, u32(params.c.x), SHARED != 0u);
  let items = LANES / parts;
  let part = select(lane / items, lane % parts, DOWN != 0u);
  var row = firstItem() + group.x * items + select(lane % items, lane / parts, DOWN != 0u);
  let isGiven = row < endItem();
  var sums = Sums();
  if (isGiven && DOWN != 0u) {
    row = getPivots(row, 0u);
    sums = sumDown(row, part, parts);
  } else if (isGiven) {
    sums = sumUp(row, part, parts);
  }
  if (SHARED != 0u) {
    shares[lane] = sums;
    workgroupBarrier();
  }
  if (!isGiven || part > 0u) { return; }
  for (var c = 0u; c < COLUMNS; c++) {
    var sum = sums[c];
    if (SHARED != 0u) { for (var k = 1u; k < parts; k++) { sum += shares[lane + k * select(items, 1u, DOWN != 0u)][c]; } }
    if (DOWN != 0u) {
      setX(stepOf(row), c, sum);
      continue;
    }
    if (params.accumulate != 0u) { sum += getY(row, c); } else if (getRows(row, 1u) >= PIVOT) { sum += getX(stepOf(row), c); }
    setY(row, c, sum);
  }
}
