// Included by kernels that sum over a workgroup. Each thread brings SUMS terms, a constant of the kernel and a power
// of two. The order of the additions is fixed, so results repeat exactly. It needs overflow.wgsl.

// The sums that are formed side by side. Four take at most 4 KiB, so several workgroups can share a core.
const AT_ONCE = min(SUMS, 4u);
// √LANES: a sum takes two rounds.
const FAN_IN = 8u;

// Fewer than 2²⁸ products below 2 to this power have a sum within range.
const LARGEST_PRODUCT = 96;

var<private> largestProduct: i32;
var<workgroup> terms: array<Scalar, LANES * AT_ONCE>;

// To be told of each product that goes into this thread's terms. If one is too large, all its sums have overflowed.
fn noteProduct(z: Scalar, w: Scalar) { largestProduct = max(largestProduct, magnitude(z) + magnitude(w)); }

fn sumOfTerms(first: u32, step: u32) -> Scalar {
  var sum = terms[first];
  for (var k = 1u; k < FAN_IN; k++) { sum = addInRange(sum, terms[first + k * step]); }
  return sum;
}

// Thread e < SUMS gets the total of everyone's term e.
fn workgroupTotal(lane: u32, own: array<Scalar, SUMS>) -> Scalar {
  var total = Scalar();
  for (var first = 0u; first < SUMS; first += AT_ONCE) {
    if (first > 0u) { workgroupBarrier(); }
    for (var e = 0u; e < AT_ONCE; e++) { terms[lane * AT_ONCE + e] = select(own[first + e], overflowed(), largestProduct >= LARGEST_PRODUCT); }
    workgroupBarrier();
    if (lane < FAN_IN * AT_ONCE) { terms[lane] = sumOfTerms(lane, FAN_IN * AT_ONCE); }
    workgroupBarrier();
    if (lane >= first && lane < first + AT_ONCE) { total = sumOfTerms(lane - first, AT_ONCE); }
  }
  return total;
}
