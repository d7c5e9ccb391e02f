// Included by kernels that sum over a workgroup. Each thread brings SUMS terms, a constant of the kernel and a power
// of two. The order of the additions is fixed, so results repeat exactly.

// The sums that are formed side by side. Four take at most 4 KiB, so several workgroups can share a core.
const AT_ONCE = min(SUMS, 4u);
// √LANES: a sum takes two rounds.
const FAN_IN = 8u;

var<workgroup> terms: array<Scalar, LANES * AT_ONCE>;

fn sumOfTerms(first: u32, step: u32) -> Scalar {
  var sum = terms[first];
  for (var k = 1u; k < FAN_IN; k++) { sum = add(sum, terms[first + k * step]); }
  return sum;
}

// Thread e < SUMS gets the total of everyone's term e.
fn workgroupTotal(lane: u32, own: array<Scalar, SUMS>) -> Scalar {
  var total = Scalar();
  for (var first = 0u; first < SUMS; first += AT_ONCE) {
    if (first > 0u) { workgroupBarrier(); }
    for (var e = 0u; e < AT_ONCE; e++) { terms[lane * AT_ONCE + e] = own[first + e]; }
    workgroupBarrier();
    if (lane < FAN_IN * AT_ONCE) { terms[lane] = sumOfTerms(lane, FAN_IN * AT_ONCE); }
    workgroupBarrier();
    if (lane >= first && lane < first + AT_ONCE) { total = sumOfTerms(lane - first, AT_ONCE); }
  }
  return total;
}
