// Runs a program of steps on a few numbers each, which would otherwise be a dispatch each. A step is a recurrence, or
// C(i, j) ← α Σₖ A(i, j, k) B(i, j, k) + βC(i, j) for at most LANES entries, where each index has its own stride.
// Operands: Program, from word `rows` to word `cols`, as src/backend/gpu/small-steps.ts writes it; B0 to B6, the whole
// buffers that it refers to by number. Dispatch: one workgroup.

const ABSENT = 7u;

var<workgroup> shares: array<Scalar, LANES>;

fn word(at: u32) -> u32 { return getProgram(at, 0u); }

fn load(buffer: u32, at: u32) -> Scalar {
  switch (buffer) {
    case 0u: { return getB0(at, 0u); }
    case 1u: { return getB1(at, 0u); }
    case 2u: { return getB2(at, 0u); }
    case 3u: { return getB3(at, 0u); }
    case 4u: { return getB4(at, 0u); }
    case 5u: { return getB5(at, 0u); }
    default: { return getB6(at, 0u); }
  }
}

fn store(buffer: u32, at: u32, z: Scalar) {
  switch (buffer) {
    case 0u: { setB0(at, 0u, z); }
    case 1u: { setB1(at, 0u, z); }
    case 2u: { setB2(at, 0u, z); }
    case 3u: { setB3(at, 0u, z); }
    case 4u: { setB4(at, 0u, z); }
    case 5u: { setB5(at, 0u, z); }
    default: { setB6(at, 0u, z); }
  }
}

// A view is five words: its buffer, its first entry and three strides. One that is ABSENT holds a number from the host.
fn placeIn(view: u32, index: vec3u) -> u32 {
  return word(view + 1u) + dot(index, vec3u(word(view + 2u), word(view + 3u), word(view + 4u)));
}

fn entryOf(view: u32, index: vec3u) -> Scalar {
  if (word(view) != ABSENT) { return load(word(view), placeIn(view, index)); }
  return fromHost(bitcast<vec4f>(vec4u(word(view + 1u), word(view + 2u), word(view + 3u), word(view + 4u))));
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  // A step opens with its length, C's rows and entries, the depth, two flags, and C's view. A recurrence has no entries.
  for (var at = params.rows; at < params.cols; at += word(at)) {
    let rows = word(at + 1u);
    let entries = word(at + 2u);
    let depth = word(at + 3u);
    let isConjugate = word(at + 4u) != 0u;
    let hasBeta = word(at + 5u) != 0u;
    let C = at + 6u;
    let each = max(entries, 1u);
    // The threads that share the sum of one entry.
    let sharing = min(LANES / each, depth);
    let index = vec3u(lane % each % rows, lane % each / rows, 0u);
    var sum = Scalar();
    if (lane < sharing * entries) {
      for (var k = lane / each; k < depth; k += sharing) {
        let a = entryOf(C + 5u, vec3u(index.xy, k));
        sum = addInRange(sum, mulInRange(select(a, conj(a), isConjugate), entryOf(C + 10u, vec3u(index.xy, k))));
      }
    }
    shares[lane] = sum;
    workgroupBarrier();
    storageBarrier();
    if (lane < entries) {
      for (var other = 1u; other < sharing; other++) { sum = addInRange(sum, shares[lane + other * entries]); }
      sum = mulInRange(entryOf(C + 15u, index), sum);
      if (hasBeta) { sum = addInRange(sum, mulInRange(entryOf(C + 20u, index), entryOf(C, index))); }
      store(word(C), placeIn(C, index), sum);
    }
    if (entries == 0u && lane == 0u) { evaluate(C + 5u, at + word(at), word(C), word(C + 1u)); }
    workgroupBarrier();
    storageBarrier();
  }
}
