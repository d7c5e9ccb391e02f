// An eigenvector of a tridiagonal matrix in O(n), by inverse iteration with row interchanges.
import { cmul, EPSILON, pack, reciprocal, size } from '../shared/complex';
import { scale, sumOfSquares } from './scalar';

/** A row of the factorisation: 1 / pivot, the two entries right of the pivot, the multiplier, and whether rows swapped. */
export const ROW_BYTES: usize = 80;
const SOLVES: i32 = 2;

function factorShifted(m: i32, d: usize, e: usize, shift: v128, row: usize): void {
  const zero = f64x2.splat(0);
  let head = f64x2.sub(v128.load(d), shift);
  let next = v128.load(e);
  for (let i = 0; i < m; i++, d += 16, e += 16, row += ROW_BYTES) {
    // Past the block's last row, `below` is zero and the other two are not used.
    const below = v128.load(e);
    const diagonal = f64x2.sub(v128.load(d, 16), shift);
    const right = i + 1 < m ? v128.load(e, 16) : zero;
    const swaps = size(below) > size(head);
    let pivot = swaps ? below : head;
    if (size(pivot) < EPSILON * EPSILON) pivot = pack(EPSILON * (size(shift) + 1e-3), 0);
    const inverse = reciprocal(pivot);
    const multiplier = cmul(swaps ? head : below, inverse);
    const second = swaps ? diagonal : next;
    const third = swaps ? right : zero;
    head = f64x2.sub(swaps ? next : diagonal, cmul(multiplier, second));
    next = f64x2.sub(swaps ? zero : right, cmul(multiplier, third));
    v128.store(row, inverse);
    v128.store(row, second, 16);
    v128.store(row, third, 32);
    v128.store(row, multiplier, 48);
    store<i64>(row, swaps ? -1 : 0, 64);
  }
}

function solveShifted(m: i32, row: usize, x: usize): void {
  let p = x;
  let carried = v128.load(p);
  for (const last = x + 16 * (m - 1); p !== last; p += 16, row += ROW_BYTES) {
    const swaps = v128.load64_splat(row, 64);
    const following = v128.load(p, 16);
    const kept = v128.bitselect(following, carried, swaps);
    carried = f64x2.sub(v128.bitselect(carried, following, swaps), cmul(kept, v128.load(row, 48)));
    v128.store(p, kept);
  }
  v128.store(p, carried);
  let near = f64x2.splat(0);
  let far = near;
  for (; m > 0; m--, p -= 16, row -= ROW_BYTES) {
    const rest = f64x2.sub(f64x2.sub(v128.load(p), cmul(far, v128.load(row, 32))), cmul(near, v128.load(row, 16)));
    far = near;
    near = cmul(rest, v128.load(row));
    v128.store(p, near);
  }
}

/**
 * Writes the vector of the eigenvalue that QL left in row j. It is zero outside j's unreduced block. Each j has its own
 * start, so equal eigenvalues get independent vectors.
 */
export function findVector(n: i32, T: usize, j: i32, value: v128, seed: i32, x: usize, rows: usize): void {
  const e = T + 16 * n;
  let first = j;
  let last = j;
  while (first > 0 && size(v128.load(e + 16 * (first - 1))) !== 0) first--;
  while (size(v128.load(e + 16 * last)) !== 0 && last < n - 1) last++;
  const m = last - first + 1;
  memory.fill(x, 0, 16 * n);
  x += 16 * first;
  let random = <u32>(seed + j) * 0x9e3779b9;
  for (let i = 0; i < m; i++) {
    random = (random ^ (random >> 15)) * 0x2c1b3c6d + 1;
    store<f64>(x + 16 * i, <f64>(<i32>random) + 0.5);
  }
  factorShifted(m, T + 16 * first, e + 16 * first, value, rows);
  for (let solve = 0; solve < SOLVES; solve++) {
    solveShifted(m, rows, x);
    scale(m, pack(1 / sqrt(sumOfSquares(m, x)), 0), x);
  }
}
