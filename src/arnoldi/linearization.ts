// A problem as a linear one, seen from a pole σ. With μ = 1/(z − σ) and a vector of rational functions φ = (μ − K)⁻¹b,
//
//   T(z) = T(σ) − Σᵢ (wᵢᵀφ(μ)) Aᵢ.
//
// Then T(λ)x = 0 if and only if Z = xφᵀ is an eigenvector, for that μ, of the operator
//
//   Z ↦ ybᵀ + ZKᵀ,     y = T(σ)⁻¹ Σᵢ AᵢZwᵢ.
//
// Terms of low rank have a φ of their own, and their part of Z keeps only the rows that they use (Van Beeumen,
// Meerbergen and Michiels 2015).
import { abs, type Complex, scale, sub } from '../matrix/complex.js';
import { type Field, PackedMatrix } from '../matrix/packed-matrix.js';
import { powersOf } from '../problem/split-form.js';

export interface Realization {
  b: PackedMatrix;
  K: PackedMatrix;
  /** The terms that it serves. Their wᵢ are the columns of W. */
  terms: number[];
  W: PackedMatrix;
}

export interface Linearization extends Realization {
  lowRank?: Realization & { rows: Int32Array };
  /** ‖φ‖ at that z. */
  gain(value: Complex): number;
  /** Of a companion form: its γ. */
  unit?: number;
}

/** The companion form of a polynomial, in which φ = (1, τ, …, τᵈ⁻¹)/μ with τ = z/γ for the scale γ = `unit`. */
export function companionForm(degree: number, pole: Complex, unit: number, field: Field): Linearization {
  const [b, K, W] = [1, degree, degree].map((cols) => new PackedMatrix(degree, cols, field));
  const [powers, ratios] = [pole, scale(pole, 1 / unit)].map((z) => powersOf(z, degree - 1));
  for (let i = 0; i < degree; i++) {
    b.set(i, 0, ratios[i]);
    for (let l = 0; l < i; l++) K.set(i, l, scale(ratios[i - 1 - l], 1 / unit));
    for (let l = 0; l <= i; l++) W.set(l, i, scale(powers[i - l], -(unit ** l)));
  }
  const gain = (value: Complex): number =>
    abs(sub(value, pole)) * Math.hypot(...powersOf(scale(value, 1 / unit), degree - 1).map(abs));
  return { b, K, W, terms: powers.map((_, i) => i + 1), gain, unit };
}
