// Reductions by reflectors I − v vᴴ. Reflector k is column k of a matrix V, which is zero where nothing is reflected.

import { conj, real, size, times } from '../shared/complex';
import { addFourColumns, addScalar, axpy, dot, exchange, normSquared, scale } from './columns';
import { nextPart } from './parts';
import { entry, modulus, phase, read, scalar, setEntryBytes, write } from './scalar';

/** 2⁶⁰⁰: it lifts a column whose squares would underflow. */
const LIFT: f64 = 4.149515568880993e180;
/** The threads take turns at groups of this many columns, a multiple of four. */
export const GROUP: i32 = 8;

/** Reflects x onto its first axis, and writes the reflector to v. */
export function makeReflector(count: i32, x: usize, v: usize): void {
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
export function cell(M: usize, rows: i32, i: i32, j: i32): usize {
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
  _thread: i32,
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
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    for (let j = k + 1; j < cols; j++) {
      if ((j / GROUP) % threads !== part) continue;
      if (size(read(v)) !== 0) reflect(rows - k, v, cell(A, rows, k, j));
      if (norms) store<f64>(norms + 8 * j, normSquared(rows - k - 1, cell(A, rows, k + 1, j)));
    }
  }
}

/** x −= M Nᴴ v, with `count` columns of M and N from row `top` on, where x and v start. */
function subtractProjection(n: i32, top: i32, M: usize, N: usize, count: i32, v: usize, x: usize): void {
  for (let i = 0; i < count; i++) axpy(n - top, f64x2.neg(dot(n - top, cell(N, n, top, i), v)), cell(M, n, top, i), x);
}

/** Writes W such that the product of the `count` reflectors at V, which are zero above row `top`, is I − W Vᴴ. */
export function blockReflector(bytes: i32, rows: i32, top: i32, V: usize, count: i32, W: usize): void {
  setEntryBytes(bytes);
  for (let k = 0; k < count; k++) {
    memory.copy(cell(W, rows, top, k), cell(V, rows, top, k), (rows - top) * entry);
    subtractProjection(rows, top, W, V, k, cell(V, rows, top, k), cell(W, rows, top, k));
  }
}

// The reduction to Hessenberg form, or of a Hermitian lower triangle to tridiagonal form, goes by panels (Dongarra,
// Hammarling and Sorensen 1989). Within the panel that starts at row and column `first`, A is left as it was, and
// stands for (I − V Wᴴ)(A − Y Vᴴ), or if it is Hermitian for A − Y Vᴴ − V Yᴴ. Y has one column for each column of the
// panel.

/** Brings column k up to date from row `first` on, and makes its reflector. */
export function panelColumn(
  bytes: i32,
  hermitian: bool,
  n: i32,
  A: usize,
  V: usize,
  Y: usize,
  first: i32,
  k: i32,
): void {
  setEntryBytes(bytes);
  const top = hermitian ? k : first;
  const column = cell(A, n, top, k);
  for (let i = first; i < k; i++) {
    axpy(n - top, f64x2.neg(conj(read(cell(V, n, k, i)))), cell(Y, n, top, i - first), column);
    if (hermitian) axpy(n - k, f64x2.neg(conj(read(cell(Y, n, k, i - first)))), cell(V, n, k, i), column);
  }
  for (let i = first; !hermitian && i < k; i++) reflect(n - i - 1, cell(V, n, i + 1, i), cell(A, n, i + 1, k));
  makeReflector(n - k - 1, cell(A, n, k + 1, k), cell(V, n, k + 1, k));
}

/** y += B v, for the first four columns of a real symmetric B of order m and their mirror images. */
function addSymmetricColumns(m: i32, B: usize, stride: usize, v: usize, y: usize): void {
  for (let j: usize = 0, column = B; j < 32; j += 8, column += stride) {
    let sum = load<f64>(column + j) * load<f64>(v + j);
    for (let i = j + 8; i < 32; i += 8) {
      addScalar(y + i, load<f64>(column + i) * load<f64>(v + j));
      sum += load<f64>(column + i) * load<f64>(v + i);
    }
    addScalar(y + j, sum);
  }
  addFourColumns(true, m - 4, B + 32, stride, v, y + 32, v + 32, y);
}

/** Adds each part of A times reflector k to its own column of `sums`. */
export function panelProduct(
  _thread: i32,
  threads: i32,
  bytes: i32,
  hermitian: i32,
  n: i32,
  A: usize,
  V: usize,
  first: i32,
  k: i32,
  sums: usize,
): void {
  setEntryBytes(bytes);
  if (k + 1 === n || size(read(cell(V, n, k + 1, k))) === 0) return;
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    const sum = cell(sums, n, 0, part);
    for (let j = k + 1; j < n; j++) {
      if ((j / GROUP) % threads !== part) continue;
      const top = hermitian ? j : first;
      const column = cell(A, n, top, j);
      if (entry === 8 && j % 4 === 0 && j + 4 <= n) {
        if (hermitian) addSymmetricColumns(n - j, column, 8 * n, cell(V, n, j, k), sum + 8 * j);
        else addFourColumns(false, n - top, column, 8 * n, cell(V, n, j, k), sum + 8 * top, 0, 0);
        j += 3;
        continue;
      }
      axpy(n - top, read(cell(V, n, j, k)), column, sum + top * entry);
      if (hermitian) {
        const mirrored = dot(n - j - 1, cell(A, n, j + 1, j), cell(V, n, j + 1, k));
        write(sum + j * entry, f64x2.add(read(sum + j * entry), mirrored));
      }
    }
  }
}

/** Makes Y's column for reflector k from the `parts` columns of `sums`, and clears those. */
export function panelImage(
  bytes: i32,
  hermitian: bool,
  n: i32,
  V: usize,
  Y: usize,
  first: i32,
  k: i32,
  sums: usize,
  parts: i32,
): void {
  setEntryBytes(bytes);
  const top = hermitian ? k + 1 : first;
  const v = cell(V, n, top, k);
  const y = cell(Y, n, top, k - first);
  memory.fill(y, 0, (n - top) * entry);
  for (let part = 0; part < parts; part++) axpy(n - top, scalar(1), cell(sums, n, top, part), y);
  memory.fill(sums, 0, parts * n * entry);
  subtractProjection(n, top, Y, cell(V, n, 0, first), k - first, v, y);
  if (!hermitian) return;
  subtractProjection(n, top, cell(V, n, 0, first), Y, k - first, v, y);
  axpy(n - top, scalar(-0.5 * real(dot(n - top, v, y))), v, y);
}
