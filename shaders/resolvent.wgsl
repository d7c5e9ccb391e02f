// Half a step of Lanczos's method on M⁻¹M⁻ᴴ, for M = zT − S at each of `cols` points z, in f32. With `conjugate` it finds
// X ← M⁻ᴴq and α = ‖X‖². Without, X ← M⁻¹X, and Before ← X − αq − βq₋ with its norm. Here q = Q/β and q₋ = Before/β₋.
//
// Every operand's entry is four floats. The form has `rows` diagonal blocks of order 2, and TERMS real matrices.
//   Q, Before, X   a column for each slot, with two complex numbers for each block
//   Entries        real 2 × 2 blocks by columns, and Diagonal complex ones by rows, as in src/dense/resolvent/layout.ts
//   Points         z, and z − z₀. Diagonal holds S − z₀T, so that a far spectrum loses no digits
//   Steps          (α, β, β₋, slot) for each point: column 0 is the last step, and 1 is this. α is −1 if a number left its range
//
// Dispatch: x numbers the workgroups. A team of `depth` threads shares a point, and each has a strip of four blocks of a
// panel. So an entry of the form serves all points of a workgroup, and an entry of a vector all strips of a panel. A thread
// reads its vector a cache line at a time.

const STRIP = 4;
// Within these no product and no sum of squares overflows, for entries of about 1 and an order of up to 2¹³.
const LEAST_DETERMINANT = 0x1p-40f;
const LARGEST_HALFWAY = 0x1p20f;
const LARGEST_SOLUTION = 0x1p46f;
const LEAST_BETA = 0x1p-60f;

// Each thread's sum of squares, and whether a number has left its range.
var<workgroup> shares: array<vec2f, LANES>;
var<private> share: vec2f;
// What the known unknowns add to the right-hand sides of this thread's strip.
var<private> sums: array<vec4f, STRIP>;
var<private> point: vec4f;
var<private> slot: u32;

fn times(z: vec2f, w: vec2f) -> vec2f { return z.x * w + z.y * vec2f(-w.y, w.x); }
fn timesBoth(z: vec2f, w: vec4f) -> vec4f { return vec4f(times(z, w.xy), times(z, w.zw)); }
fn starred(z: vec2f) -> vec2f { return select(z, vec2f(z.x, -z.y), params.conjugate != 0u); }

// The block that the substitution comes to at this place: M is solved upwards, and Mᴴ downwards.
fn blockAt(place: i32) -> u32 { return select(params.rows - 1u - u32(place), u32(place), params.conjugate != 0u); }

// x times a term's factor in −M or −Mᴴ. The terms are those of Im T, Re T, Im S and Re S that the form has.
fn weighted(term: u32, x: vec4f) -> vec4f {
  var y = x;
  if (IS_COMPLEX != 0u && term % 2u == 0u) { y = starred(vec2f(0.0, 1.0)).y * vec4f(-y.y, y.x, -y.w, y.z); }
  if (TERMS - term > 1u + IS_COMPLEX) { y = timesBoth(-starred(point.xy), y); }
  return y;
}

// Adds the unknowns at the place `known` to the sums of the strip that starts at `first`, from its block `lowest` on.
fn gather(first: i32, lowest: i32, known: i32) {
  let x = getX(blockAt(known), slot);
  for (var term = 0u; term < TERMS; term++) {
    let y = weighted(term, x);
    for (var b = lowest; b < STRIP; b++) {
      let place = u32(first + b);
      let along = select(place - 1u - u32(known), u32(known), params.conjugate != 0u);
      let entries = getEntries(place * (place - 1u) / 2u * TERMS + term * place + along, 0u);
      sums[b] += entries.xxyy * y.xyxy + entries.zzww * y.zwzw;
    }
  }
}

// With a diagonal block of M or Mᴴ, by Cramer's rule. What would leave the range is noted, and becomes zero.
fn solveBlock(index: u32, b: vec4f) -> vec4f {
  let upper = timesBoth(point.zw, getDiagonal(2u, index)) - getDiagonal(0u, index);
  let lower = timesBoth(point.zw, getDiagonal(3u, index)) - getDiagonal(1u, index);
  let isAdjoint = params.conjugate != 0u;
  let across = select(vec4f(upper.zw, lower.xy), vec4f(lower.xy, upper.zw), isAdjoint);
  let det = starred(times(upper.xy, lower.zw) - times(upper.zw, lower.xy));
  if (max(abs(det.x), abs(det.y)) >= LEAST_DETERMINANT) {
    let x = timesBoth(vec2f(det.x, -det.y) / dot(det, det), vec4f(
      times(starred(lower.zw), b.xy) - times(starred(across.xy), b.zw),
      times(starred(upper.xy), b.zw) - times(starred(across.zw), b.xy),
    ));
    if (all(abs(x) <= vec4f(select(LARGEST_SOLUTION, LARGEST_HALFWAY, isAdjoint)))) { return x; }
  }
  share.y = 1.0;
  return vec4f();
}

fn solveStrip(first: i32, alpha: f32, beta: vec2f) {
  for (var b = 0; b < STRIP; b++) {
    if (first + b < 0) { continue; }
    let index = blockAt(first + b);
    let q = getQ(index, slot) / beta.x;
    var rhs = q;
    if (params.conjugate == 0u) { rhs = getX(index, slot); }
    var x = solveBlock(index, rhs + sums[b]);
    setX(index, slot, x);
    if (params.conjugate == 0u) {
      x -= alpha * q + beta.x / beta.y * getBefore(index, slot);
      setBefore(index, slot, x);
    }
    share.x += dot(x, x);
    gather(first, b + 1, first + b);
  }
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let teams = LANES / params.depth;
  let member = i32(lane / teams);
  let which = group.x * teams + lane % teams;
  let hasPoint = which < params.cols;
  let row = min(which, params.cols - 1u);
  let last = getSteps(row, 0u);
  let alpha = getSteps(row, 1u).x;
  point = getPoints(row, 0u);
  slot = u32(last.w);

  // The panel that is not full comes first, where it has no unknowns to gather.
  let blocks = i32(params.rows);
  let width = STRIP * i32(params.depth);
  for (var panel = (blocks - 1) % width + 1 - width; panel < blocks; panel += width) {
    let first = panel + STRIP * member;
    sums = array<vec4f, STRIP>();
    for (var known = 0; hasPoint && known < panel; known++) { gather(first, 0, known); }
    for (var strip = panel + max(0, -panel) / STRIP * STRIP; strip < panel + width; strip += STRIP) {
      if (hasPoint && first == strip) { solveStrip(first, alpha, max(last.yz, vec2f(LEAST_BETA))); }
      storageBarrier();
      for (var known = max(0, strip); hasPoint && first > strip && known < strip + STRIP; known++) { gather(first, 0, known); }
    }
  }

  shares[lane] = share;
  workgroupBarrier();
  if (!hasPoint || member != 0) { return; }
  for (var other = lane + teams; other < LANES; other += teams) { share += shares[other]; }
  let found = select(vec2f(alpha, sqrt(share.x)), vec2f(share.x, 0.0), params.conjugate != 0u);
  setSteps(row, 1u, vec4f(select(found.x, -1.0, share.y > 0.0), found.y, last.yw));
}
