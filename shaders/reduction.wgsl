// Included by kernels that sum over a workgroup. Each thread brings SUMS terms, a constant of the kernel (at most 16,
// which fills the 16 KiB of workgroup memory that every device has). The order is fixed, so results repeat exactly.

const FAN_IN = 8u;

var<workgroup> terms: array<Scalar, LANES * SUMS>;

fn sumOfTerms(first: u32, step: u32) -> Scalar {
  var sum = terms[first];
  for (var k = 1u; k < FAN_IN; k++) { sum = add(sum, terms[first + k * step]); }
  return sum;
}

// Thread e < SUMS gets the total of everyone's term e, in two rounds of FAN_IN = √LANES terms.
fn workgroupTotal(lane: u32, own: array<Scalar, SUMS>) -> Scalar {
  for (var e = 0u; e < SUMS; e++) { terms[lane * SUMS + e] = own[e]; }
  workgroupBarrier();
  for (var t = lane; t < FAN_IN * SUMS; t += LANES) { terms[t] = sumOfTerms(t, FAN_IN * SUMS); }
  workgroupBarrier();
  if (lane >= SUMS) { return Scalar(); }
  return sumOfTerms(lane, SUMS);
}
