// Reductions by reflectors I − v vᴴ. Reflector k is column k of a matrix V, which is zero where nothing is reflected.
// Each step reads the matrix once: a column is updated, and used for the next step, while it is in the first cache.
import { conj, real } from '../shared/complex';
import { axpy, dot, exchange, normSquared, scale } from './columns';
import { entry, modulus, phase, read, scalar, setEntryBytes, size, times, write } from './scalar';

/** 2⁶⁰⁰: it lifts a column whose squares would underflow. */
const LIFT: f64 = 4.149515568880993e180;
/** The columns that share one pass over the reflectors. */
const PANEL: i32 = 8;

/** Reflects x onto its first axis, and writes the reflector to v. */
function makeReflector(count: i32, x: usize, v: usize): void {
  let below = count - 1;
  while (below > 0 && size(read(x + below * entry)) === 0) below--;
  if (below <= 0) return;
  const lift = normSquared(count, x) < 1e-200 ? LIFT : 1;
  axpy(count, scalar(lift), x, v);
  const length = sqrt(normSquared(count, v));
  const head = modulus(read(v));
  const direction = phase(read(v));
  write(v, times(direction, head + length));
  scale(count, scalar(1 / sqrt(length * (head + length))), v);
  memory.fill(x, 0, count * entry);
  write(x, times(direction, -length / lift));
}

function reflect(count: i32, v: usize, x: usize): void {
  axpy(count, f64x2.neg(dot(count, v, x)), v, x);
}

// @inline
function cell(M: usize, rows: i32, i: i32, j: i32): usize {
  return M + (i + j * rows) * entry;
}

/**
 * Step k of A = Q R. With `norms`, the squared norms of the columns below row k, the longest column is first exchanged
 * with column k. Returns where that column was.
 */
export function qrColumn(bytes: i32, rows: i32, cols: i32, A: usize, V: usize, k: i32, norms: usize): i32 {
  setEntryBytes(bytes);
  let longest = k;
  for (let j = k; norms && j < cols; j++) {
    if (k === 0) store<f64>(norms + 8 * j, normSquared(rows, cell(A, rows, 0, j)));
    if (load<f64>(norms + 8 * j) > load<f64>(norms + 8 * longest)) longest = j;
  }
  if (longest > k) exchange(rows, cell(A, rows, 0, k), cell(A, rows, 0, longest), entry);
  makeReflector(rows - k, cell(A, rows, k, k), cell(V, rows, k, k));
  return longest;
}

/** Applies reflector k to the later columns of A, and renews their `norms`. */
export function qrUpdate(
  thread: i32,
  threads: i32,
  bytes: i32,
  rows: i32,
  cols: i32,
  A: usize,
  V: usize,
  k: i32,
  norms: usize,
): void {
  setEntryBytes(bytes);
  const v = cell(V, rows, k, k);
  for (let j = k + 1; j < cols; j++) {
    if ((j / PANEL) % threads !== thread) continue;
    if (size(read(v)) !== 0) reflect(rows - k, v, cell(A, rows, k, j));
    if (norms) store<f64>(norms + 8 * j, normSquared(rows - k - 1, cell(A, rows, k + 1, j)));
  }
}

/** Applies reflector k − 1 from both sides to column j. y is A v, less ½ (vᴴA v) v if A is Hermitian. */
function updateColumn(hermitian: bool, n: i32, A: usize, V: usize, k: i32, y: usize, j: i32): void {
  if (k === 0 || size(read(cell(V, n, k, k - 1))) === 0) return;
  const top = hermitian ? j : 0;
  const column = cell(A, n, top, j);
  axpy(n - top, f64x2.neg(conj(read(cell(V, n, j, k - 1)))), y + top * entry, column);
  if (hermitian) axpy(n - j, f64x2.neg(conj(read(y + j * entry))), cell(V, n, j, k - 1), column);
  else reflect(n - k, cell(V, n, k, k - 1), cell(A, n, k, j));
}

/**
 * Step k of the reduction to Hessenberg form, or of a Hermitian lower triangle to tridiagonal form: finishes column k
 * and makes its reflector. Column 0 of Y receives the sum of the next `parts` columns, which `similarityUpdate` filled.
 */
export function similarityColumn(
  bytes: i32,
  hermitian: bool,
  n: i32,
  A: usize,
  V: usize,
  k: i32,
  Y: usize,
  parts: i32,
): void {
  setEntryBytes(bytes);
  memory.fill(Y, 0, n * entry);
  for (let part = 1; part <= parts; part++) axpy(n, scalar(1), cell(Y, n, 0, part), Y);
  memory.fill(cell(Y, n, 0, 1), 0, parts * n * entry);
  if (hermitian && k > 0) {
    const v = cell(V, n, 0, k - 1);
    axpy(n, scalar(-0.5 * real(dot(n, v, Y))), v, Y);
  }
  updateColumn(hermitian, n, A, V, k, Y, k);
  makeReflector(n - k - 1, cell(A, n, k + 1, k), cell(V, n, k + 1, k));
}

/** Applies reflector k − 1 to the columns after k, and multiplies them by reflector k. */
export function similarityUpdate(
  thread: i32,
  threads: i32,
  bytes: i32,
  hermitian: i32,
  n: i32,
  A: usize,
  V: usize,
  k: i32,
  Y: usize,
): void {
  setEntryBytes(bytes);
  const product = cell(Y, n, 0, thread + 1);
  for (let j = k + 1; j < n; j++) {
    if ((j / PANEL) % threads !== thread) continue;
    updateColumn(hermitian !== 0, n, A, V, k, Y, j);
    if (size(read(cell(V, n, k + 1, k))) === 0) continue;
    const top = hermitian ? j : 0;
    axpy(n - top, read(cell(V, n, j, k)), cell(A, n, top, j), product + top * entry);
    if (hermitian) {
      const mirrored = dot(n - j - 1, cell(A, n, j + 1, j), cell(V, n, j + 1, k));
      write(product + j * entry, f64x2.add(read(product + j * entry), mirrored));
    }
  }
}

/** Multiplies columns `from`, …, `to` − 1 of a diagonal Q by the reflectors, of which number k starts in row k + offset. */
export function expandReflectors(
  thread: i32,
  threads: i32,
  bytes: i32,
  rows: i32,
  V: usize,
  offset: i32,
  Q: usize,
  from: i32,
  to: i32,
): void {
  setEntryBytes(bytes);
  for (let first = from + thread * PANEL; first < to; first += threads * PANEL) {
    const end = min(to, first + PANEL);
    for (let top = end - 1; top >= offset; top--) {
      const v = cell(V, rows, top, top - offset);
      if (size(read(v)) === 0) continue;
      for (let j = max(first, top); j < end; j++) reflect(rows - top, v, cell(Q, rows, top, j));
    }
  }
}
