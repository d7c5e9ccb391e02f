// The sizes that a matrix polynomial's eigenvalues are likely to have, from the norms of its coefficients alone.

/** A smaller norm counts as this in a scaling, since no double could bring it to 1. */
const LEAST_NORM: number = 2 ** -1022;

/**
 * The tropical roots, ascending: the |λ| at which the largest of the terms |λ|ⁱ‖Aᵢ‖ changes. The eigenvalues of
 * well-conditioned coefficients gather round them (Gaubert and Sharify 2009).
 */
export function tropicalRoots(norms: readonly number[]): number[] {
  const roots: number[] = [];
  const last = norms.findLastIndex((norm) => norm > 0);
  for (let i = norms.findIndex((norm) => norm > 0); i < last; ) {
    const crossings = norms.map((norm, j) => (j > i ? (Math.log2(norms[i]) - Math.log2(norm)) / (j - i) : Infinity));
    const first = Math.min(...crossings);
    roots.push(2 ** first);
    i = crossings.lastIndexOf(first);
  }
  return roots;
}

/** With λ = unit · μ, the polynomial in μ has the coefficients scalesᵢ · Aᵢ, the largest of norm about 1. All are powers of two. */
export function scalingAt(norms: readonly number[], size: number): { unit: number; scales: number[] } {
  const bounded = (exponent: number): number => Math.max(-1074, Math.min(1023, exponent));
  const step = size > 0 ? bounded(Math.round(Math.log2(size))) : 0;
  const top = Math.round(Math.max(...norms.map((norm, i) => Math.log2(norm && Math.max(norm, LEAST_NORM)) + i * step)));
  return { unit: 2 ** step, scales: norms.map((_, i) => 2 ** bounded(i * step - (Number.isFinite(top) ? top : 0))) };
}
