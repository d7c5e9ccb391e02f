// The eigenpairs of D + z zᵀ, where the k entries of D are distinct and in any order, and no entry of z is zero.
// Root j of the secular equation f(λ) = 1 + Σ zᵢ² / (dᵢ − λ) = 0 lies between dⱼ and the next larger pole.
// The loops take two poles at a time. So every array has an even length, with a last dᵢ = ∞ and zᵢ = 0 if k is odd.

import { addProduct, EPSILON, imag, real } from '../shared/complex';
import { normSquared } from './columns';
import { scaleParts } from './matrix';
import { nextPart } from './parts';
import { setEntryBytes } from './scalar';
import { get, set } from './tridiagonal';

/** It takes about four. Bisection alone would reach a root within ε² of its pole in this many. */
const MAX_ITERATIONS: i32 = 200;

/** The terms of f from the poles below λ and from those above, and their derivatives. */
let below: f64 = 0;
let above: f64 = 0;
let belowSlope: f64 = 0;
let aboveSlope: f64 = 0;

// @inline
function column(U: usize, k: i32, j: i32): usize {
  return U + 8 * j * (k + (k & 1));
}

/**
 * f(origin + offset). Writes each dᵢ − λ to `gaps`, to full relative accuracy, since the origin is the nearest pole.
 */
function evaluate(k: i32, d: usize, z: usize, origin: f64, offset: f64, gaps: usize): f64 {
  const zero = f64x2(0, 0);
  let lowSums = zero;
  let highSums = zero;
  let lowSlopes = zero;
  let highSlopes = zero;
  for (let p = 0; p < 8 * k; p += 16) {
    const gap = f64x2.sub(f64x2.sub(v128.load(d + p), f64x2.splat(origin)), f64x2.splat(offset));
    v128.store(gaps + p, gap);
    const weight = v128.load(z + p);
    const ratio = f64x2.div(weight, gap);
    const low = v128.and(ratio, f64x2.lt(gap, zero));
    const high = v128.xor(ratio, low);
    lowSums = addProduct(lowSums, low, weight);
    highSums = addProduct(highSums, high, weight);
    lowSlopes = addProduct(lowSlopes, low, low);
    highSlopes = addProduct(highSlopes, high, high);
  }
  below = real(lowSums) + imag(lowSums);
  above = real(highSums) + imag(highSums);
  belowSlope = real(lowSlopes) + imag(lowSlopes);
  aboveSlope = real(highSlopes) + imag(highSlopes);
  return 1 + below + above;
}

/**
 * The root above pole j. Each step solves a model with the two nearest poles that matches the value and the slope of
 * both groups of terms (Li's middle way), inside a bracket.
 */
function findRoot(k: i32, d: usize, z: usize, j: i32, gaps: usize): f64 {
  const pole = get(d, j);
  let next = Infinity;
  for (let i = 0; i < k; i++) if (get(d, i) > pole && get(d, i) < next) next = get(d, i);
  // The largest root is at most ‖z‖² above its pole.
  const width = next === Infinity ? 2 * normSquared(k, z) : next - pole;
  let distance = 0.5 * width;
  let f = evaluate(k, d, z, pole, distance, gaps);
  const isNearPole = f >= 0 || next === Infinity;
  const origin = isNearPole ? pole : next;
  const direction: f64 = isNearPole ? 1 : -1;
  let low: f64 = 0;
  let high = distance;
  for (let iteration = 0; iteration < MAX_ITERATIONS && abs(f) > 2 * EPSILON * (1 - below + above); iteration++) {
    if (direction * f > 0) high = distance;
    else low = distance;
    // In the distance t from the origin, ±f is modelled by c − near / t + far / (width − t).
    const rest = width - distance;
    const nearSlope = isNearPole ? belowSlope : aboveSlope;
    const farSlope = isNearPole ? aboveSlope : belowSlope;
    const c = direction * f + distance * nearSlope - rest * farSlope;
    const near = distance * distance * nearSlope;
    const a = c * width + near + rest * rest * farSlope;
    const root = sqrt(abs(a * a - 4 * c * near * width));
    const proposal = a > 0 ? (2 * near * width) / (a + root) : (a - root) / (2 * c);
    if (abs(proposal - distance) <= EPSILON * distance || high - low <= 2 * EPSILON * high) break;
    distance = proposal > low && proposal < high ? proposal : 0.5 * (low + high);
    f = evaluate(k, d, z, origin, direction * distance, gaps);
  }
  return origin + direction * distance;
}

/** Finds roots `from`, …, `to` − 1. Column j of U receives the differences dᵢ − λⱼ. */
export function secularRoots(
  _thread: i32,
  threads: i32,
  k: i32,
  d: usize,
  z: usize,
  roots: usize,
  U: usize,
  from: i32,
  to: i32,
): void {
  setEntryBytes(8);
  for (let part = nextPart(-1, threads); part < threads; part = nextPart(part, threads)) {
    for (let j = from + part; j < to; j += threads) set(roots, j, findRoot(k, d, z, j, column(U, k, j)));
  }
}

/**
 * Finds the z for which the computed roots are exact, which is what makes the vectors orthogonal (Gu and Eisenstat
 * 1995). Roots `from`, …, `to` − 1 each give `exact` a factor, and it is that z after the last.
 */
export function secularWeights(k: i32, d: usize, z: usize, U: usize, exact: usize, from: i32, to: i32): void {
  if (from === 0) for (let i = 0; i < k; i++) set(exact, i, 1);
  for (let j = from; j < to; j++) {
    const gaps = column(U, k, j);
    const pole = f64x2.splat(get(d, j));
    for (let p = 0; p < 8 * k; p += 16) {
      const distance = f64x2.sub(v128.load(d + p), pole);
      const divisor = v128.bitselect(f64x2(-1, -1), distance, f64x2.eq(distance, f64x2(0, 0)));
      v128.store(exact + p, f64x2.mul(v128.load(exact + p), f64x2.div(v128.load(gaps + p), divisor)));
    }
  }
  if (to === k) for (let i = 0; i < k; i++) set(exact, i, copysign(sqrt(get(exact, i)), get(z, i)));
}

/** Turns columns `from`, …, `to` − 1 of U into eigenvectors. */
export function secularVectors(k: i32, U: usize, exact: usize, from: i32, to: i32): void {
  setEntryBytes(8);
  for (let j = from; j < to; j++) {
    const u = column(U, k, j);
    for (let p = 0; p < 8 * k; p += 16) v128.store(u + p, f64x2.div(v128.load(exact + p), v128.load(u + p)));
    scaleParts(k, 1 / sqrt(normSquared(k, u)), u);
  }
}
