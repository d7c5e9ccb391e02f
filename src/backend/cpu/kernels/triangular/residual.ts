// The residual of a solve, for iterative refinement.
import { doubles } from '../shared/arrays';
import { cmul, pack } from '../shared/complex';
import { loadEntry, magnitude, Rows, storeEntry } from '../shared/factor';

/**
 * r ← b − Mx in rows from … to − 1, for vectors with entries of `bytes` bytes and M perhaps conjugated. Raises the four
 * `norms` to the largest magnitudes of r and of x, and of the same two in the equilibrated system.
 */
export function residual(
  matrix: usize,
  conjugated: bool,
  rowScale: usize,
  columnScale: usize,
  b: usize,
  x: usize,
  r: usize,
  bytes: usize,
  normsAt: usize,
  from: i32,
  to: i32,
): void {
  const M = changetype<Rows>(matrix);
  const conjugate = pack(0, conjugated ? -0.0 : 0);
  const norms = doubles(normsAt);
  for (let i = from; i < to; i++) {
    let sum = loadEntry(b + bytes * i, bytes);
    for (let p = M.start[i], end = M.start[i + 1]; p < end; p++) {
      sum = f64x2.sub(sum, cmul(v128.xor(M.entry(p), conjugate), loadEntry(x + bytes * M.column[p], bytes)));
    }
    storeEntry(r + bytes * i, bytes, sum);
    const size = magnitude(loadEntry(x + bytes * i, bytes));
    norms[0] = max(norms[0], magnitude(sum));
    norms[1] = max(norms[1], size);
    norms[2] = max(norms[2], magnitude(sum) * doubles(rowScale)[i]);
    norms[3] = max(norms[3], size / doubles(columnScale)[i]);
  }
}
