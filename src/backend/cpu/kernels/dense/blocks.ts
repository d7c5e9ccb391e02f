// The 2 × 2 diagonal blocks of the selected form: their eigenvalues, and splitting them.
import { conj, imag, pack, real, size, squared, times } from '../shared/complex';
import {
  blockSize,
  clear,
  conjugateRotation,
  flushInfinite,
  isCoupled,
  order,
  put,
  rotateColumns,
  rotateRows,
  S,
  s,
  T,
  t,
} from './form';
import { aim, aimAtSecond, binade, div, entry, minusProduct, mul, over, scalar, squareRoot } from './scalar';

/** The eigenvalues that `solveBlock` found: the one nearer to the last diagonal quotient, and the other. */
export let nearRoot: v128 = f64x2(0, 0);
let farRoot: v128 = f64x2(0, 0);

/** Entry (i, j) of β S − α T. */
export function shifted(i: i32, j: i32, alpha: v128, beta: v128): v128 {
  return minusProduct(mul(beta, s(i, j)), alpha, t(i, j));
}

/**
 * Solves det(S − λT) = 0 on the block at k, whose T is regular. The quadratic is taken in δ = λ − μ, with an origin μ
 * that leaves no cancellation between S − μT and δT. That makes the roots backward stable however ill-conditioned T is.
 */
export function solveBlock(k: i32): void {
  const unitS = binade(blockSize(S, k, k, 2, 2));
  const unitT = binade(blockSize(T, k, k, 2, 2));
  const t11 = over(t(k, k), unitT);
  const t12 = over(t(k, k + 1), unitT);
  const t22 = over(t(k + 1, k + 1), unitT);
  const s21 = over(s(k + 1, k), unitS);
  let s11 = over(s(k, k), unitS);
  let s12 = over(s(k, k + 1), unitS);
  let s22 = over(s(k + 1, k + 1), unitS);
  const corner = div(s22, t22);
  let origin = corner;
  if (size(t22) < 0.25) {
    const overlap = f64x2.add(f64x2.add(mul(conj(t11), s11), mul(conj(t12), s12)), mul(conj(t22), s22));
    origin = over(overlap, squared(t11) + squared(t12) + squared(t22));
  }
  s11 = minusProduct(s11, origin, t11);
  s12 = minusProduct(s12, origin, t12);
  s22 = minusProduct(s22, origin, t22);

  // a δ² − 2 b δ + c = 0
  const a = mul(t11, t22);
  const b = times(minusProduct(f64x2.add(mul(s11, t22), mul(s22, t11)), s21, t12), 0.5);
  const c = minusProduct(mul(s11, s22), s12, s21);
  const root = squareRoot(minusProduct(mul(b, b), a, c));
  const q = real(mul(conj(b), root)) < 0 ? f64x2.sub(b, root) : f64x2.add(b, root);
  const first = f64x2.add(origin, size(q) > 0 ? div(c, q) : q);
  const second = f64x2.add(origin, div(q, a));
  const inOrder = size(f64x2.sub(first, corner)) <= size(f64x2.sub(second, corner));
  nearRoot = times(inOrder ? first : second, unitS / unitT);
  farRoot = times(inOrder ? second : first, unitS / unitT);
}

/** Makes the block at k triangular, with its eigenvalue α / β first. `other` is the second of a standard problem. */
export function triangularize(k: i32, alpha: v128, beta: v128, other: v128): void {
  const weightS = size(beta) * blockSize(S, k, k, 2, 2);
  const weightT = size(alpha) * blockSize(T, k, k, 2, 2);
  // The first column becomes the null vector of β S − α T, taken from its larger row.
  const upper = size(shifted(k, k, alpha, beta)) + size(shifted(k, k + 1, alpha, beta));
  const lower = size(shifted(k + 1, k, alpha, beta)) + size(shifted(k + 1, k + 1, alpha, beta));
  const row = upper >= lower ? k : k + 1;
  aimAtSecond(shifted(row, k, alpha, beta), shifted(row, k + 1, alpha, beta));
  rotateColumns(k, k + 1, k + 1);
  // The first columns of S and T are now parallel. Van Dooren (1981) says which of them gives a stable rotation.
  if (!T) conjugateRotation();
  else if (weightS > weightT) aim(t(k, k), t(k + 1, k));
  else aim(s(k, k), s(k + 1, k));
  rotateRows(k, k, k);
  clear(S, k + 1, k);
  clear(T, k + 1, k);
  if (T) {
    flushInfinite(k);
    flushInfinite(k + 1);
  } else {
    put(S, k, k, alpha);
    put(S, k + 1, k + 1, other);
  }
}

/** Splits the block at k, unless it is real with a conjugate pair of eigenvalues. */
export function settle(k: i32): void {
  if (!isCoupled(k + 1)) return;
  if (flushInfinite(k) || flushInfinite(k + 1)) {
    triangularize(k, scalar(1), scalar(0), scalar(0));
    return;
  }
  solveBlock(k);
  if (entry === 16 || imag(farRoot) === 0) triangularize(k, farRoot, scalar(1), nearRoot);
}

/**
 * Writes the eigenvalues of a Schur form as complex numbers. A conjugate pair has its positive imaginary part first.
 */
export function diagonalValues(values: usize): void {
  for (let k = 0; k < order; k++) {
    let value = scalar(Infinity);
    if (isCoupled(k + 1)) {
      solveBlock(k);
      v128.store(values + 16 * k++, pack(real(farRoot), abs(imag(farRoot))));
      value = pack(real(farRoot), -abs(imag(farRoot)));
    } else if (!flushInfinite(k)) value = div(s(k, k), t(k, k));
    v128.store(values + 16 * k, value);
  }
}
