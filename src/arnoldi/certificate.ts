// A short Arnoldi run that rules out a missed copy of the eigenvalues found.
//
// A missed eigenvector is one whose left vector y is orthogonal to the whole Krylov space, so it survives when any
// part of that space is projected out. Arnoldi on what is left, from a random v₀, gives vⱼ = pⱼ(Op)v₀, so that
// yᴴvⱼ = pⱼ(μ) yᴴv₀, and by Bessel's inequality |yᴴv₀| ≤ 1/‖(p₀(μ), …, pⱼ(μ))‖. Since yᴴv₀ is about n^(−1/2) for a
// random v₀, a large enough norm leaves no room for an eigenvalue at μ.
import { abs, add, type Complex, complex, mul, ONE, scale, sub } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Selection } from '../problem/selection.js';
import type { Decomposition } from './decomposition.js';
import type { Transform } from './transform.js';

/** The chance that a missed eigenvector starts with too small a component to be noticed. */
const RISK = 1e-4;
/** After a warm start, the edge of the wanted region is tested at this many angles. */
const EDGE_POINTS = 24;

/** ‖(p₀(μ), p₁(μ), …)‖ for the polynomials of a Hessenberg matrix with one more row than columns. */
function polynomialNorm(H: PackedMatrix, mu: Complex): number {
  const p = [ONE];
  for (let j = 0; j < H.cols; j++) {
    let next = mul(mu, p[j]);
    for (let i = 0; i <= j; i++) next = sub(next, mul(H.get(i, j), p[i]));
    // At an invariant subspace the recurrence ends; rounding keeps a true eigenvalue from looking excluded.
    const divisor = Math.max(H.get(j + 1, j).re, Math.sqrt(Number.EPSILON) * abs(mu));
    p.push(scale(next, 1 / divisor));
    if (divisor > H.get(j + 1, j).re) break;
  }
  return Math.hypot(...p.map(abs));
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

/** Whether the steps of the active part, taken from a random vector, leave no room for an eigenvalue at any suspect. */
export function excludesAll(krylov: Decomposition, transform: Transform, suspects: readonly Complex[]): boolean {
  const { locked, activeSize, dimension } = krylov;
  const H = krylov.H.part(locked, locked, activeSize + 1, activeSize);
  return suspects.every((value) => polynomialNorm(H, transform.image(value)) >= Math.sqrt(dimension) / RISK);
}

export interface Claim {
  selection: Selection;
  /** No eigenvalue outside the decomposition's locked part has a key below this. */
  bar: number;
  /** Where such an eigenvalue could be. */
  suspects: Complex[];
}

/** Whether at most `steps` steps from a random vector bear the claim out. Leaves the active part in use. */
export async function certify(
  krylov: Decomposition,
  transform: Transform,
  { selection, bar, suspects }: Claim,
  steps: number,
  stride: number,
): Promise<boolean> {
  await krylov.begin(transform);
  while (!krylov.isExhausted && krylov.activeSize < steps) {
    await krylov.extend(transform, Math.min(stride, steps - krylov.activeSize));
    if (excludesAll(krylov, transform, suspects)) {
      return !selection.beats(krylov.ritz(transform, selection).entries[0].value, bar);
    }
  }
  return krylov.isExhausted && krylov.activeSize === 0;
}
