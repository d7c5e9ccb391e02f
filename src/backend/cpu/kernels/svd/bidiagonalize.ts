// The reduction of an m × n matrix, m ≥ n, to upper bidiagonal form by reflectors p from the left and q from the right.
// Within a panel A is left as it was, and stands for A − L Rᴴ. Step k adds the columns p and Aq to L, and Aᴴp and q to R,
// which have `used` columns before it. Both products with A come from one pass over it (Howell, Demmel, Fulton,
// Hammarling and Marmol 2008): an entry of the new row is known as soon as its column has met p.

import { addFourColumns, axpy, dot, normSquared } from '../dense/columns';
import { cell, GROUP, makeReflector } from '../dense/householder';
import { nextPart } from '../dense/parts';
import { entry, minusProduct, modulus, mul, phase, read, scalar, setEntryBytes, write } from '../dense/scalar';
import { set } from '../dense/tridiagonal';
import { addProduct, conj, imag, pack, real } from '../shared/complex';

/** A row with a smaller squared norm counts as zero, since its products with a scaled A could underflow. */
const LEAST_SQUARE: f64 = 1e-280;

/**
 * Brings column k up to date and makes its reflector, column k of P. Starts Aᴴp, and in `row` the adjoint of row k, with
 * the terms that come from the panel.
 */
export function reflectColumn(
  bytes: i32,
  m: i32,
  n: i32,
  A: usize,
  L: usize,
  R: usize,
  used: i32,
  k: i32,
  P: usize,
  row: usize,
): void {
  setEntryBytes(bytes);
  const p = cell(P, m, k, k);
  const y = cell(R, n, k + 1, used);
  const r = row + (k + 1) * entry;
  for (let i = 0; i < used; i++)
    axpy(m - k, f64x2.neg(conj(read(cell(R, n, k, i)))), cell(L, m, k, i), cell(A, m, k, k));
  makeReflector(m - k, cell(A, m, k, k), p);
  memory.copy(cell(L, m, k, used), p, (m - k) * entry);
  memory.fill(y, 0, (n - k - 1) * entry);
  memory.fill(r, 0, (n - k - 1) * entry);
  for (let i = 0; i < used; i++) {
    axpy(n - k - 1, f64x2.neg(dot(m - k, cell(L, m, k, i), p)), cell(R, n, k + 1, i), y);
    axpy(n - k - 1, f64x2.neg(conj(read(cell(L, m, k, i)))), cell(R, n, k + 1, i), r);
  }
}

/** y += Mᵀx for four real columns that lie `stride` bytes apart. */
function dotFourColumns(count: i32, M: usize, stride: usize, x: usize, y: usize): void {
  let a = f64x2(0, 0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = x + 8 * (count & ~1); x !== end; M += 16, x += 16) {
    const xs = v128.load(x);
    a = addProduct(a, v128.load(M), xs);
    b = addProduct(b, v128.load(M + stride), xs);
    c = addProduct(c, v128.load(M + 2 * stride), xs);
    d = addProduct(d, v128.load(M + 3 * stride), xs);
  }
  v128.store(y, f64x2.add(v128.load(y), pack(real(a) + imag(a), real(b) + imag(b))));
  v128.store(y, f64x2.add(v128.load(y, 16), pack(real(c) + imag(c), real(d) + imag(d))), 16);
  for (let j: usize = 0; count & 1 && j < 32; j += 8, M += stride) {
    store<f64>(y + j, load<f64>(y + j) + load<f64>(M) * load<f64>(x));
  }
}

/** Completes y = Aᴴp and `row`, and adds each part of A · `row`, without column k + 1, to its own column of `sums`. */
export function sweepColumns(
  _thread: i32,
  threads: i32,
  bytes: i32,
  m: i32,
  n: i32,
  A: usize,
  k: i32,
  p: usize,
  y: usize,
  row: usize,
  sums: usize,
): void {
  setEntryBytes(bytes);
  const head = conj(read(p));
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    const sum = cell(sums, m, k + 1, part);
    for (let j = k + 1, width = 1; j < n; j += width) {
      width = entry === 8 && j > k + 1 && j % 4 === 0 && j + 4 <= n ? 4 : 1;
      if ((j / GROUP) % threads !== part) continue;
      const column = cell(A, m, k, j);
      const at = j * entry;
      if (width === 4) dotFourColumns(m - k, column, 8 * m, p, y + at);
      else write(y + at, f64x2.add(read(y + at), dot(m - k, column, p)));
      for (let i = 0, own = at; i < width; i++, own += entry) {
        const before = f64x2.add(read(row + own), conj(read(column + i * m * entry)));
        write(row + own, minusProduct(before, read(y + own), head));
      }
      if (width === 4) addFourColumns(false, m - k - 1, column + 8, 8 * m, row + at, sum, 0, 0);
      else if (j > k + 1) axpy(m - k - 1, read(row + at), column + entry, sum);
    }
  }
}

/** Makes the reflector of row k, column k of Q, and its image from the `parts` columns of `sums`, which it clears. */
export function finishRow(
  bytes: i32,
  m: i32,
  n: i32,
  A: usize,
  L: usize,
  R: usize,
  used: i32,
  k: i32,
  Q: usize,
  row: usize,
  sums: usize,
  parts: i32,
): void {
  setEntryBytes(bytes);
  const r = row + (k + 1) * entry;
  const q = cell(Q, n, k + 1, k);
  const x = cell(L, m, k + 1, used + 1);
  if (normSquared(n - k - 1, r) > LEAST_SQUARE) makeReflector(n - k - 1, r, q);
  memory.copy(cell(R, n, k + 1, used + 1), q, (n - k - 1) * entry);
  memory.fill(x, 0, (m - k - 1) * entry);
  if (modulus(read(q)) > 0) {
    // Past its first entry q is the row over this.
    const length = modulus(read(q)) * modulus(read(r));
    for (let part = 0; part < parts; part++) axpy(m - k - 1, scalar(1 / length), cell(sums, m, k + 1, part), x);
    axpy(m - k - 1, read(q), cell(A, m, k + 1, k + 1), x);
    for (let i = 0; i <= used; i++) {
      axpy(m - k - 1, f64x2.neg(dot(n - k - 1, cell(R, n, k + 1, i), q)), cell(L, m, k + 1, i), x);
    }
  }
  memory.fill(sums, 0, parts * m * entry);
  // `row` keeps the superdiagonal, one entry for each step.
  write(r, conj(read(r)));
}

/** Reads d ≥ 0 and e ≥ 0, and the phases for which the reduced matrix is diag(left) · bidiagonal(d, e) · diag(right)ᴴ. */
export function extractBidiagonal(
  bytes: i32,
  m: i32,
  n: i32,
  A: usize,
  row: usize,
  d: usize,
  e: usize,
  left: usize,
  right: usize,
): void {
  setEntryBytes(bytes);
  let turn = scalar(1);
  for (let k = 0; k < n; k++) {
    const above = k + 1 < n ? read(row + (k + 1) * entry) : scalar(0);
    set(d, k, modulus(read(cell(A, m, k, k))));
    set(e, k, modulus(above));
    write(right + k * entry, turn);
    turn = phase(mul(turn, read(cell(A, m, k, k))));
    write(left + k * entry, turn);
    turn = phase(mul(turn, conj(above)));
  }
}
