// The sizes of the rows and columns of a balanced matrix, and the norms that are weighted by them.
import { size, squared, times } from '../shared/complex';
import { addScalar } from './columns';
import { readEntry } from './eigenvector';
import { read, setEntryBytes } from './scalar';

/**
 * Adds the sizes of the entries in columns `from`, …, `to` − 1 of diag(left) M diag(right) to `rows` and `columns`.
 * Returns the largest.
 */
export function addSizes(
  bytes: i32,
  n: i32,
  M: usize,
  left: usize,
  right: usize,
  rows: usize,
  columns: usize,
  from: i32,
  to: i32,
): f64 {
  setEntryBytes(bytes);
  let largest: f64 = 0;
  for (let j = from; j < to; j++) {
    const column = M + j * n * bytes;
    const scale = load<f64>(right + 8 * j);
    let sum: f64 = 0;
    for (let i = 0; i < n; i++) {
      const term = size(read(column + i * bytes)) * load<f64>(left + 8 * i) * scale;
      addScalar(rows + 8 * i, term);
      sum += term;
      if (term > largest) largest = term;
    }
    addScalar(columns + 8 * j, sum);
  }
  return largest;
}

/**
 * √(Σ |sᵢxᵢ|² tᵢ^power), for the `scales` s, t = αa + βb of at most 1, and a power of −1, 0 or 1. Terms with tᵢ = 0
 * are left out. x is laid out as in eigenvector.ts.
 */
export function weightedNorm(
  bytes: i32,
  n: i32,
  isPair: bool,
  x: usize,
  scales: usize,
  power: i32,
  alpha: f64,
  a: usize,
  beta: f64,
  b: usize,
): f64 {
  setEntryBytes(bytes);
  // The squares are nearly always in range. If they are not, the second pass divides by the largest entry.
  let unit: f64 = 1;
  let sum: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    const factor = 1 / unit;
    sum = 0;
    let largest: f64 = 0;
    for (let i = 0; i < n; i++) {
      const z = times(readEntry(n, isPair, x, i), load<f64>(scales + 8 * i));
      const square = squared(times(z, factor));
      const t = power === 0 ? 1 : alpha * load<f64>(a + 8 * i) + beta * load<f64>(b + 8 * i);
      if (t > 0) sum += power < 0 ? square / t : square * t;
      if (size(z) > largest) largest = size(z);
    }
    if (pass > 0 || largest < 1e-300 || (largest > 1e-20 && largest < 1e20)) break;
    unit = largest;
  }
  return unit * sqrt(sum);
}
