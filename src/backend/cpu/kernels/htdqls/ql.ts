// The implicit QL iteration with complex orthogonal rotations (Noble et al. 2017, Eqs. 12–26). A tridiagonal matrix is
// its diagonal d followed by its off-diagonal e, n entries each: e[i] joins rows i and i + 1, and e[n − 1] = 0.
import {
  addProduct,
  cmul,
  conj,
  EPSILON,
  pack,
  reciprocal,
  size,
  squared,
  swap,
  times,
  timesI,
} from '../shared/complex';
import { root, rootOf } from './scalar';
import { cubicOffset, wilkinsonOffset } from './shift';

/** A sweep with |c|² + |s|² beyond this would cost six digits, and is undone. About one rotation in 10⁶ is. */
const GROWTH_LIMIT: f64 = 1000;
/** Sweeps for one eigenvalue. Modes 0 and 1 may converge only linearly. */
const MAX_SWEEPS: i32 = 60;
const MAX_SLOW_SWEEPS: i32 = 5000;
/** After this many sweeps without a deflation the shift is disturbed, to break a cycle. */
const STALL_SWEEPS: i32 = 12;

/** The state of the iteration is three i32, all zero at the start. */
export const CONVERGED: usize = 0;
const SWEEPS_ON_CURRENT: usize = 4;
const SWEEPS: usize = 8;

// @inline
function isNegligible(d: usize, e: usize): bool {
  return size(v128.load(e)) <= EPSILON * (0.5 * (size(v128.load(d)) + size(v128.load(d, 16))) + 1e-3);
}

/** Sets the negligible off-diagonal entries to zero. */
export function splitBlocks(n: i32, d: usize): void {
  for (const end = d + 16 * (n - 1); d < end; d += 16) {
    if (isNegligible(d, d + 16 * n)) v128.store(d + 16 * n, f64x2.splat(0));
  }
}

/**
 * Chases the bulge from row `last` up to row 0, and stores each (c, s). Gives up, half done, at a rotation that grows
 * beyond `limit`. Eq. 21 is factored so that the trace is kept: what one diagonal entry gains, the next loses.
 */
function sweep(last: i32, d: usize, e: usize, shift: v128, limit: f64, factors: usize): bool {
  let c = pack(1, 0);
  let s = c;
  let moved = f64x2.splat(0);
  let pivot = f64x2.sub(v128.load(d + 16 * last), shift);
  for (let i = 16 * (last - 1); i >= 0; i -= 16, factors += 32) {
    const bulge = cmul(v128.load(e + i), s);
    const coupling = cmul(v128.load(e + i), c);
    const square = f64x2.add(cmul(bulge, bulge), cmul(pivot, pivot));
    const modulus = sqrt(squared(square));
    if (!(squared(bulge) + squared(pivot) < limit * modulus)) return false;
    const length = rootOf(square, modulus);
    // 1 / length = conj(length) / modulus, and this division overlaps the root's.
    const shrink = 1 / modulus;
    c = cmul(times(pivot, shrink), conj(length));
    s = cmul(times(bulge, shrink), conj(length));
    const below = f64x2.sub(v128.load(d + i, 16), moved);
    const mix = f64x2.add(cmul(f64x2.sub(v128.load(d + i), below), s), cmul(f64x2.add(coupling, coupling), c));
    moved = cmul(s, mix);
    pivot = f64x2.sub(cmul(c, mix), coupling);
    v128.store(d + i, f64x2.add(below, moved), 16);
    v128.store(e + i, length, 16);
    v128.store(factors, c);
    v128.store(factors, s, 16);
  }
  v128.store(d, f64x2.sub(v128.load(d), moved));
  v128.store(e, pivot);
  v128.store(e + 16 * last, f64x2.splat(0));
  return true;
}

/**
 * The same sweep in the squares of c, s and the pivot (Pal, Walker and Kahan). It finds no rotations, but no square root
 * lies on its chain of dependent operations, which halves its time.
 */
function sweepSquares(last: i32, d: usize, e: usize, shift: v128, limit: f64): bool {
  let cSquared = pack(1, 0);
  let sSquared = f64x2.splat(0);
  let gamma = f64x2.sub(v128.load(d + 16 * last), shift);
  let pivotSquared = cmul(gamma, gamma);
  for (let i = 16 * (last - 1); i >= 0; i -= 16) {
    const eSquared = cmul(v128.load(e + i), v128.load(e + i));
    const square = f64x2.add(pivotSquared, eSquared);
    if (!(size(pivotSquared) + size(eSquared) < limit * size(square))) return false;
    v128.store(e + i, root(cmul(sSquared, square)), 16);
    const inverse = reciprocal(square);
    const diagonal = v128.load(d + i);
    const next = cmul(f64x2.sub(cmul(pivotSquared, f64x2.sub(diagonal, shift)), cmul(eSquared, gamma)), inverse);
    v128.store(d + i, f64x2.add(gamma, f64x2.sub(diagonal, next)), 16);
    gamma = next;
    let nextSquared = cmul(cSquared, eSquared);
    if (size(pivotSquared) > 1e-140) nextSquared = cmul(cmul(gamma, gamma), cmul(square, reciprocal(pivotSquared)));
    cSquared = cmul(pivotSquared, inverse);
    sSquared = cmul(eSquared, inverse);
    pivotSquared = nextSquared;
  }
  v128.store(d, f64x2.add(shift, gamma));
  v128.store(e, root(cmul(sSquared, pivotSquared)));
  return true;
}

function chooseShift(mode: i32, last: i32, d: usize, e: usize): v128 {
  if (mode === 0) return f64x2.splat(0);
  const first = v128.load(d);
  if (mode === 1) return first;
  const second = f64x2.sub(v128.load(d, 16), first);
  if (mode === 2 || last === 1) return f64x2.add(first, wilkinsonOffset(second, v128.load(e)));
  return f64x2.add(first, cubicOffset(second, f64x2.sub(v128.load(d, 32), first), v128.load(e), v128.load(e, 16)));
}

/**
 * Sweeps until all n eigenvalues are on the diagonal or `capacity` ≥ n rotations would be passed. Records them as
 * `Rotations` does, and returns their number, or −1 if the iteration fails. `backup` has room for the matrix.
 * With `factors` 0, only the eigenvalues are found.
 */
export function iterateQl(
  n: i32,
  T: usize,
  mode: i32,
  state: usize,
  backup: usize,
  planes: usize,
  factors: usize,
  capacity: i32,
): i32 {
  let count = 0;
  let undone = 0;
  for (let first = load<i32>(state, CONVERGED); first < n; ) {
    const d = T + 16 * first;
    const e = d + 16 * n;
    let last = 0;
    while (first + last < n - 1 && !isNegligible(d + 16 * last, e + 16 * last)) last++;
    if (last === 0) {
      store<i32>(state, ++first, CONVERGED);
      store<i32>(state, 0, SWEEPS_ON_CURRENT);
      continue;
    }
    if (count + last > capacity) break;
    const sweeps = load<i32>(state, SWEEPS_ON_CURRENT) + 1;
    if (sweeps > (mode < 2 ? MAX_SLOW_SWEEPS : MAX_SWEEPS)) return -1;
    store<i32>(state, sweeps, SWEEPS_ON_CURRENT);
    store<i32>(state, load<i32>(state, SWEEPS) + 1, SWEEPS);

    // The disturbance is real, so that a real matrix stays real.
    let disturbance = 0.05 * <f64>undone * (size(v128.load(e)) + size(v128.load(e + 16 * (last - 1))));
    if (mode > 0 && sweeps % STALL_SWEEPS === 0) disturbance += 0.7 * size(v128.load(e));
    const shift = f64x2.add(chooseShift(mode, last, d, e), pack(disturbance, 0));
    const bytes: usize = 16 * (last + 1);
    memory.copy(backup, d, bytes);
    memory.copy(backup + bytes, e, bytes);
    const limit = GROWTH_LIMIT * <f64>(1 + undone * undone);
    if (factors ? sweep(last, d, e, shift, limit, factors + 32 * count) : sweepSquares(last, d, e, shift, limit)) {
      undone = 0;
      for (let i = first + last; i > first; i--, count++) {
        store<i32>(planes + 8 * count, i);
        store<i32>(planes + 8 * count, i - 1, 4);
      }
    } else {
      undone++;
      memory.copy(d, backup, bytes);
      memory.copy(e, backup + bytes, bytes);
    }
  }
  return count;
}

/** (x, y) ← (cx + sy, cy − sx) on `rows` rows of the two columns of each rotation. */
export function rotateRows(rows: i32, Z: usize, step: usize, count: i32, planes: usize, factors: usize): void {
  for (; count > 0; count--, planes += 8, factors += 32) {
    const cRe = v128.load64_splat(factors);
    const cIm = timesI(v128.load64_splat(factors, 8));
    const sRe = v128.load64_splat(factors, 16);
    const sIm = timesI(v128.load64_splat(factors, 24));
    let p = Z + step * load<i32>(planes);
    let q = Z + step * load<i32>(planes, 4);
    for (const end = p + 16 * rows; p !== end; p += 16, q += 16) {
      const x = v128.load(p);
      const y = v128.load(q);
      const cx = addProduct(f64x2.mul(cRe, x), cIm, swap(x));
      const sx = addProduct(f64x2.mul(sRe, x), sIm, swap(x));
      v128.store(p, f64x2.add(cx, addProduct(f64x2.mul(sRe, y), sIm, swap(y))));
      v128.store(q, f64x2.sub(addProduct(f64x2.mul(cRe, y), cIm, swap(y)), sx));
    }
  }
}
