// A short Arnoldi run that rules out a missed copy of the eigenvalues found.
//
// A missed eigenvector is one whose left vector y is orthogonal to the whole Krylov space, so it survives when any
// part of that space is projected out. Arnoldi on what is left, from a random v₀, gives vⱼ = pⱼ(Op)v₀, so that
// yᴴvⱼ = pⱼ(μ) yᴴv₀, and by Bessel's inequality |yᴴv₀| ≤ 1/‖(p₀(μ), …, pⱼ(μ))‖. Since yᴴv₀ is about n^(−1/2) for a
// random v₀, a large enough norm leaves no room for an eigenvalue at μ. A run may start again from its last vector vₘ, and
// its norm is then multiplied by |pₘ(μ)|.
import { abs, add, type Complex, complex, mul, ONE, scale, sub } from '../matrix/complex.js';
import type { Selection } from '../problem/selection.js';
import type { Decomposition } from './decomposition.js';
import type { Transform } from './transform.js';

/** The chance that a missed eigenvector starts with too small a component to be noticed. */
const RISK = 1e-4;
/** After a warm start, the edge of the wanted region is tested at this many angles. */
const EDGE_POINTS = 24;

/** |p₀(μ)|, |p₁(μ)|, … for the polynomials of the active part. They end early at an invariant subspace. */
function polynomialsAt({ H: whole, locked, activeSize }: Decomposition, mu: Complex): number[] {
  const H = whole.part(locked, locked, activeSize + 1, activeSize);
  const p = [ONE];
  for (let j = 0; j < H.cols; j++) {
    let next = mul(mu, p[j]);
    for (let i = 0; i <= j; i++) next = sub(next, mul(H.get(i, j), p[i]));
    // At an invariant subspace the recurrence ends; rounding keeps a true eigenvalue from looking excluded.
    const divisor = Math.max(H.get(j + 1, j).re, Math.sqrt(Number.EPSILON) * abs(mu));
    p.push(scale(next, 1 / divisor));
    if (divisor > H.get(j + 1, j).re) break;
  }
  return p.map(abs);
}

/** Where a missed eigenvalue could lie: from a random start only on one that was found, after a warm start anywhere. */
export function suspectsOf(found: Complex[], selection: Selection, bar: number, isWarm: boolean): Complex[] {
  const copies = found.filter((value) => selection.beats(value, bar));
  if (!isWarm) return copies;
  const last = found.find((value) => selection.key(value) === bar) as Complex;
  if (selection.end !== undefined && selection.end !== 'LM') return [...copies, last];
  const centre = selection.target ?? complex(0);
  const turns = Array.from({ length: EDGE_POINTS }, (_, i) => (2 * Math.PI * i) / EDGE_POINTS);
  return [...copies, ...turns.map((t) => add(centre, mul(sub(last, centre), complex(Math.cos(t), Math.sin(t)))))];
}

/** The least norm at any suspect, as a power of the norm that excludes it. `earlier` has the factors from earlier runs. */
function progressOf(
  krylov: Decomposition,
  transform: Transform,
  suspects: readonly Complex[],
  earlier: number[] = [],
): number {
  const norms = suspects.map(
    (value, j) => (earlier[j] ?? 1) * Math.hypot(...polynomialsAt(krylov, transform.image(value))),
  );
  return Math.log(Math.min(...norms)) / Math.log(Math.sqrt(krylov.dimension) / RISK);
}

/** Whether the steps of the active part, taken from a random vector, leave no room for an eigenvalue at any suspect. */
export function excludesAll(krylov: Decomposition, transform: Transform, suspects: readonly Complex[]): boolean {
  return progressOf(krylov, transform, suspects) >= 1;
}

export interface Claim {
  selection: Selection;
  /** No eigenvalue outside the decomposition's locked part has a key below this. */
  bar: number;
  /** Where such an eigenvalue could be. */
  suspects: Complex[];
}

/** A run that has used its steps goes on, with `cycle` vectors at a time, while it promises to end within `budget` steps. */
export interface Extension {
  cycle: number;
  budget: number;
}

/** Whether at most `steps` steps from a random vector, or their extension, bear the claim out. Leaves the active part in use. */
export async function certify(
  krylov: Decomposition,
  transform: Transform,
  { selection, bar, suspects }: Claim,
  steps: number,
  stride: number,
  { cycle, budget }: Extension = { cycle: steps, budget: 0 },
): Promise<boolean> {
  const seesBetter = (): boolean => selection.beats(krylov.ritz(transform, selection).entries[0].value, bar);
  await krylov.begin(transform);
  let earlier = suspects.map(() => 1);
  for (let room = steps, spent = 0, progress = 0; ; room = cycle) {
    while (!krylov.isExhausted && krylov.activeSize < room) {
      await krylov.extend(transform, Math.min(stride, room - krylov.activeSize));
      progress = progressOf(krylov, transform, suspects, earlier);
      if (progress >= 1) return !seesBetter();
    }
    if (krylov.isExhausted) return krylov.activeSize === 0;
    const taken = spent + krylov.activeSize;
    if (!(taken < progress * budget) || seesBetter()) return false;
    await krylov.reserve(cycle);
    if (krylov.activeSize < cycle) continue;
    const sizes = suspects.map((value) => polynomialsAt(krylov, transform.image(value)));
    // Past an invariant subspace the last vector is a new random one, and no polynomial in the first.
    if (sizes.some(({ length }) => length <= cycle) || krylov.H.get(krylov.size, krylov.size - 1).re === 0)
      return false;
    [earlier, spent] = [earlier.map((factor, j) => factor * sizes[j][cycle]), taken];
    krylov.keepLastVector();
  }
}
