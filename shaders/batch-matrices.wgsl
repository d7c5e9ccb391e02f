// Included by the batch kernels. Each of the `cols` matrices has the order ORDER ≤ 32 and entries of at most about 1. It is
// Hermitian if `conjugate` is set, and else symmetric. Loops run to `rows`, which is the order too: unrolled, they take
// minutes to compile. A matrix has ORDER threads, and a workgroup as many matrices as fit.
// Operands: A, whose column k is the lower triangle of matrix k, row by row. Dispatch: x numbers the workgroups.

const MATRICES_PER_GROUP = LANES / ORDER;

// This thread's matrix, and its number among that matrix's threads.
var<private> which: u32;
var<private> own: u32;

// False for a thread that has no matrix. It is given one to read all the same, so that it can keep the barriers.
fn takePlace(group: u32, lane: u32) -> bool {
  let slot = group * MATRICES_PER_GROUP + lane / ORDER;
  which = min(slot, params.cols - 1u);
  own = lane % ORDER;
  return lane < MATRICES_PER_GROUP * ORDER && slot < params.cols;
}

fn entry(i: u32, j: u32) -> Scalar {
  let row = max(i, j);
  let z = getA(row * (row + 1u) / 2u + min(i, j), which);
  return select(z, star(z), i < j);
}

fn size(z: Scalar) -> f32 { return abs(leading(re(z))) + abs(leading(im(z))); }
