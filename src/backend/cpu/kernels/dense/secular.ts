// The eigenpairs of D + z zᵀ, where the k entries of D are distinct and in any order, and no entry of z is zero.
// Root j of the secular equation f(λ) = 1 + Σ zᵢ² / (dᵢ − λ) = 0 lies between dⱼ and the next larger pole.

import { normSquared } from './columns';
import { scaleParts } from './matrix';
import { nextPart } from './parts';
import { EPSILON, setEntryBytes } from './scalar';
import { get, set } from './tridiagonal';

/** It takes about four. Bisection alone would reach a root within ε² of its pole in this many. */
const MAX_ITERATIONS: i32 = 200;

/** The terms of f from the poles below λ and from those above, and their derivatives. */
let below: f64 = 0;
let above: f64 = 0;
let belowSlope: f64 = 0;
let aboveSlope: f64 = 0;

/**
 * f(origin + offset). Writes each dᵢ − λ to `gaps`, to full relative accuracy, since the origin is the nearest pole.
 */
function evaluate(k: i32, d: usize, z: usize, origin: f64, offset: f64, gaps: usize): f64 {
  let sums = f64x2(0, 0);
  let slopes = sums;
  for (let i = 0; i < k; i++) {
    const gap = get(d, i) - origin - offset;
    set(gaps, i, gap);
    const ratio = get(z, i) / gap;
    const lane = f64x2.lt(f64x2.mul(f64x2.splat(gap), f64x2(1, -1)), f64x2(0, 0));
    sums = f64x2.add(sums, v128.and(lane, f64x2.splat(ratio * get(z, i))));
    slopes = f64x2.add(slopes, v128.and(lane, f64x2.splat(ratio * ratio)));
  }
  below = f64x2.extract_lane(sums, 0);
  above = f64x2.extract_lane(sums, 1);
  belowSlope = f64x2.extract_lane(slopes, 0);
  aboveSlope = f64x2.extract_lane(slopes, 1);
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

/** Finds roots `from`, …, `to` − 1. Column j of the k × k matrix U receives the differences dᵢ − λⱼ. */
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
    for (let j = from + part; j < to; j += threads) set(roots, j, findRoot(k, d, z, j, U + 8 * j * k));
  }
}

/**
 * Turns U into the eigenvectors. They are those of the z for which the computed roots are exact, which is what makes
 * them orthogonal (Gu and Eisenstat 1995). `exact` is work space for that z.
 */
export function secularVectors(k: i32, d: usize, z: usize, U: usize, exact: usize): void {
  setEntryBytes(8);
  for (let i = 0; i < k; i++) set(exact, i, 1);
  for (let j = 0; j < k; j++) {
    for (let i = 0; i < k; i++) {
      set(exact, i, get(exact, i) * (get(U, i + j * k) / (i === j ? -1 : get(d, i) - get(d, j))));
    }
  }
  for (let i = 0; i < k; i++) set(exact, i, copysign(sqrt(get(exact, i)), get(z, i)));
  for (let j = 0; j < k; j++, U += 8 * k) {
    for (let i = 0; i < k; i++) set(U, i, get(exact, i) / get(U, i));
    scaleParts(k, 1 / sqrt(normSquared(k, U)), U);
  }
}
