// The projected problem M(θ)s = 0, of order m. Only its eigenvalues near the target matter, so it is linearised in
// μ = ρ/(θ − σ) for a pole σ near the target. That is a standard problem, at 40% of the cost of QZ, and one in which a
// singular leading coefficient only gives μ = 0. Newton's method then brings the pair that is used to full accuracy.
import { product } from '../../dense/gemm.js';
import { addScaled, frobenius, minus, padded, realParts, scaled } from '../../dense/packed-algebra.js';
import { schur, schurValues, schurVectors, solveLinear } from '../../dense/projected.js';
import { abs, add, type Complex, complex, div, ONE, scale, sub, ZERO } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { powersOf, slopesOf } from '../../problem/split-form.js';

export interface RitzPair {
  value: Complex;
  /** A unit vector of coordinates. It is real if the value and the space are. */
  vector: PackedMatrix;
}

/** The pole's distance from the target, over ρ: an eigenvalue is much likelier on the target than at an odd offset. */
const POLE_OFFSET = 0.0731;
/** A Newton step that turns the vector further than this is leaving for another eigenvector. */
const LARGEST_STEP = 1e-3;
const NEWTON_STEPS = 2;

/** Σ wᵢMᵢ. */
export function weightedSum(M: readonly PackedMatrix[], weights: readonly Complex[]): PackedMatrix {
  const isComplex = M.some((term, i) => term.field === 'complex' || weights[i].im !== 0);
  const zero = new PackedMatrix(M[0].rows, M[0].cols, isComplex ? 'complex' : 'real');
  return M.reduce((sum, term, i) => addScaled(sum, weights[i], term), zero);
}

/** Row j holds the weights of the coefficient of zʲ in P(σ + ρz). */
export function taylorWeights(pole: Complex, radius: number, degree: number): Complex[][] {
  const powers = powersOf(pole, degree);
  return powers.map((_, j) => {
    let binomial = 1;
    return powers.map((_, i) => {
      if (i > j) binomial *= i / (i - j);
      return i < j ? ZERO : scale(powers[i - j], binomial * radius ** j);
    });
  });
}

export const unit = (s: PackedMatrix): PackedMatrix => scaled(1 / frobenius(s), s);

/** The finite eigenpairs, most accurate within about `radius` of the target. None if M is singular at the pole. */
export function ritzPairs(M: readonly PackedMatrix[], target: Complex, radius: number): RitzPair[] {
  const [m, degree] = [M[0].rows, M.length - 1];
  const pole = add(target, complex(POLE_OFFSET * radius));
  const [T0, ...rest] = taylorWeights(pole, radius, degree).map((weights) => weightedSum(M, weights));
  const top = new PackedMatrix(m, m * degree, T0.field);
  for (const [j, T] of rest.entries()) top.place(0, j * m, T0.field === 'complex' ? T.toComplex() : T);
  const solved = solveLinear(T0, top);
  if (!solved) return [];
  const companion = padded(scaled(-1, solved), m * degree);
  for (let i = m; i < m * degree; i++) companion.set(i, i - m, ONE);
  const form = schur(companion);
  const vectors = schurVectors(form);
  return schurValues(form).flatMap((mu, j) => {
    if (!(abs(mu) > Number.EPSILON)) return [];
    // The eigenvector is (s, s/μ, …, s/μᵈ⁻¹), of which the largest block has the most digits.
    const s = unit(vectors.part(abs(mu) >= 1 ? 0 : m * (degree - 1), j, m, 1));
    const vector = T0.field === 'real' && mu.im === 0 ? realParts(s).columns(0) : s;
    return Number.isFinite(frobenius(s)) ? [{ value: add(pole, div(complex(radius), mu)), vector }] : [];
  });
}

/** Newton steps on M(θ)s = 0, sᴴΔs = 0, as long as they are small and lower the residual. */
export function polished(M: readonly PackedMatrix[], pair: RitzPair): RitzPair {
  const [m, degree] = [M[0].rows, M.length - 1];
  const at = (value: Complex): PackedMatrix => weightedSum(M, powersOf(value, degree));
  let best = pair;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const { value, vector } = best;
    const residual = product(at(value), vector);
    const slope = product(weightedSum(M, slopesOf(value, value, degree)), vector);
    const widened = (X: PackedMatrix): PackedMatrix => (residual.field === 'complex' ? X.toComplex() : X);
    const bordered = padded(widened(at(value)), m + 1, m + 1);
    bordered.place(0, m, widened(slope));
    bordered.place(m, 0, product(PackedMatrix.identity(1, residual.field), vector, 'none', 'adjoint'));
    const change = solveLinear(bordered, padded(residual, m + 1));
    if (!change || frobenius(change.part(0, 0, m, 1)) > LARGEST_STEP) break;
    const next = { value: sub(value, change.get(m)), vector: unit(minus(vector, 1, change.part(0, 0, m, 1))) };
    if (!(frobenius(product(at(next.value), next.vector)) < frobenius(residual))) break;
    best = next;
  }
  return best;
}
