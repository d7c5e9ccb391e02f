// Refines the f32 eigenvectors of a batch to double-float, one thread a vector. Each step takes Σ xᵢ(xᵢ*r)/(λᵢ − λ) from x,
// over the other f32 pairs, with r = Ax − λx. That is Newton's method with a fixed approximate inverse, so each step gains as
// many digits as those pairs have. Only r needs double-float, and only after a large correction δ: otherwise f32 can add
// (A − λ)δ to it.
// Operands: those of batch-matrices.wgsl; Start, as batch-solve.wgsl leaves it; X, whose column k gets the eigenvectors of
// matrix k as the columns of a matrix, row by row. Dispatch: batch-matrices.wgsl.

const MAX_STEPS = 12;
// An f32 eigenvalue this near counts as the same one, along whose vector no correction is needed.
const SAME_VALUE = 4e-6;
// The steps end when the next correction would be smaller than this.
const SETTLED = 1e-14;

// After corrections of this size in all, f32 has put an error of 1e-13 into r.
const MOST_DRIFT = 4e-6;

// A complex number in f32.
alias Rough = vec2f;

fn rough(z: Scalar) -> Rough { return Rough(leading(re(z)), leading(im(z))); }
fn widened(z: Rough) -> Scalar { return scalar(realOf(z.x), realOf(z.y)); }
fn times(z: Rough, w: Rough) -> Rough { return Rough(z.x * w.x - z.y * w.y, z.x * w.y + z.y * w.x); }
fn over(z: Rough, w: Rough) -> Rough { return times(z, Rough(w.x, -w.y)) / dot(w, w); }

fn startVector(i: u32, j: u32) -> Scalar { return getStart(i + j * ORDER, which); }
fn startValue(j: u32) -> Scalar { return getStart(ORDER * ORDER + j, which); }

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  if (!takePlace(group.x, lane)) { return; }
  var x: array<Scalar, ORDER>;
  var r: array<Rough, ORDER>;
  // The first step corrects the zero vector, whose residual is known.
  var correction: array<Rough, ORDER>;
  for (var i = 0u; i < params.rows; i++) {
    x[i] = startVector(i, own);
    correction[i] = rough(x[i]);
  }
  var value = startValue(own);
  var previous = 1.0;
  var drift = 1.0;

  for (var step = 0; step < MAX_STEPS; step++) {
    let isAfresh = step > 0 && drift > MOST_DRIFT;
    if (isAfresh) { drift = 0.0; }
    var along = Rough();
    var square = Rough();
    for (var i = 0u; i < params.rows; i++) {
      if (isAfresh) {
        var sum = -mul(value, x[i]);
        for (var k = 0u; k < params.rows; k++) { sum = add(sum, mul(entry(i, k), x[k])); }
        r[i] = rough(sum);
      } else {
        r[i] -= times(rough(value), correction[i]);
        for (var k = 0u; k < params.rows; k++) { r[i] += times(rough(entry(i, k)), correction[k]); }
      }
      along += times(rough(star(x[i])), r[i]);
      square += times(rough(star(x[i])), rough(x[i]));
    }
    // λ becomes the Rayleigh quotient.
    let shift = over(along, square);
    value = add(value, widened(shift));
    for (var i = 0u; i < params.rows; i++) {
      r[i] -= times(shift, rough(x[i]));
      correction[i] = Rough();
    }

    for (var j = 0u; j < params.rows; j++) {
      let gap = rough(startValue(j)) - rough(value);
      if (j == own || length(gap) < SAME_VALUE) { continue; }
      var overlap = Rough();
      for (var i = 0u; i < params.rows; i++) { overlap += times(rough(star(startVector(i, j))), r[i]); }
      let weight = over(overlap, gap);
      for (var i = 0u; i < params.rows; i++) { correction[i] -= times(weight, rough(startVector(i, j))); }
    }
    var largest = 0.0;
    for (var i = 0u; i < params.rows; i++) {
      x[i] = add(x[i], widened(correction[i]));
      largest = max(largest, abs(correction[i].x) + abs(correction[i].y));
    }
    drift += largest;
    if (drift <= MOST_DRIFT && largest * largest <= SETTLED * previous) { break; }
    previous = largest;
  }
  for (var i = 0u; i < params.rows; i++) { setX(own + i * ORDER, which, x[i]); }
}
