// Set-valued AAA (Nakatsukasa, Sète and Trefethen 2018; Lietaert, Meerbergen, Pérez and Vandereycken 2022): one
// barycentric basis for several functions. It is written in μ = 1/(z − σ), with a support point of weight 1 at σ:
//
//   fᵢ(z) − fᵢ(σ) ≈ Σⱼ hᵢⱼφⱼ(μ),     φⱼ = (wⱼ/(μ − μⱼ)) / (1 + Σₖ wₖ/(μ − μₖ)),     hᵢⱼ = fᵢ(zⱼ) − fᵢ(σ).
//
// So the weights solve a linear least-squares problem, and φ = (μ − K)⁻¹w for K = diag(μⱼ) − w1ᵀ, which is the form that
// shift-and-invert needs. Each step makes the worst sample a support point.
import { schur, schurValues, solveLinear, triangularFactor } from '../dense/projected.js';
import { add, type Complex, div, mul, ONE, scale, sub, ZERO } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { modulus } from '../matrix/sparse-algebra.js';
import type { Steps } from '../run/pacer.js';

/** A sample as the fit sees it. An error of function i counts in units of `sizes[i]`. */
export interface Datum {
  mu: Complex;
  /** fᵢ(z) − fᵢ(σ). */
  changes: Complex[];
  sizes: number[];
}

/** The error that a fit aims at: the rounding of some tens of operations. */
export const AIM = 2e-14;
/** Below this error, so many steps that do not halve it mean that the functions have no more digits. */
export const STAGNATION = { error: 1e-9, steps: 3 };

/** A fit is given up if this many steps gain no digit. */
const PATIENCE = 10;

export class Barycentric {
  /** For each support point: μⱼ, wⱼ and the hᵢⱼ. */
  private readonly table: Float64Array;

  constructor(
    readonly support: readonly Datum[],
    readonly weights: readonly Complex[],
  ) {
    const entries = support.flatMap(({ mu, changes }, j) => [mu, weights[j], ...changes]);
    this.table = Float64Array.from(entries.flatMap(({ re, im }) => [re, im]));
  }

  /** K. */
  get matrix(): PackedMatrix {
    const { support, weights } = this;
    const K = new PackedMatrix(support.length, support.length, 'complex');
    for (const [i, { mu }] of support.entries()) {
      for (const j of support.keys()) K.set(i, j, sub(i === j ? mu : ZERO, weights[i]));
    }
    return K;
  }

  /** As values of μ. */
  poles(): Complex[] {
    return this.support.length > 0 ? schurValues(schur(this.matrix)) : [];
  }

  /** φ(μ). */
  basisAt(mu: Complex): Complex[] {
    const { support, weights } = this;
    const own = support.findIndex((point) => point.mu.re === mu.re && point.mu.im === mu.im);
    if (own >= 0) return support.map((_, j) => (j === own ? ONE : ZERO));
    const terms = support.map((point, j) => quotient(weights[j], sub(mu, point.mu)));
    const inverse = div(ONE, terms.reduce(add, ONE));
    return terms.map((term) => mul(term, inverse));
  }

  /** For each function. It is the inner loop of a fit, so it works on flat arrays. */
  errorsAt({ mu, changes, sizes }: Datum): number[] {
    const { table } = this;
    const stride = 4 + 2 * changes.length;
    const { re: muRe, im: muIm } = mu;
    return changes.map(({ re: changeRe, im: changeIm }, i) => {
      // The denominator, and its product with the error.
      let re = 1;
      let im = 0;
      let sumRe = changeRe;
      let sumIm = changeIm;
      for (let p = 0; p < table.length; p += stride) {
        const dx = muRe - table[p];
        const dy = muIm - table[p + 1];
        if (dx === 0 && dy === 0) return 0;
        const inverse = 1 / (dx * dx + dy * dy);
        const x = (table[p + 2] * dx + table[p + 3] * dy) * inverse;
        const y = (table[p + 3] * dx - table[p + 2] * dy) * inverse;
        const u = changeRe - table[p + 4 + 2 * i];
        const v = changeIm - table[p + 5 + 2 * i];
        re += x;
        im += y;
        sumRe += x * u - y * v;
        sumIm += x * v + y * u;
      }
      const error = modulus(sumRe, sumIm) / sizes[i] / modulus(re, im);
      return Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
    });
  }
}

/** a/b for a b of moderate size, without the hypot that `div` spends most of its time in. */
function quotient(a: Complex, b: Complex): Complex {
  const square = b.re * b.re + b.im * b.im;
  return { re: (a.re * b.re + a.im * b.im) / square, im: (a.im * b.re - a.re * b.im) / square };
}

export interface Fit {
  approximant: Barycentric;
  error: number;
  /** Where it is largest. */
  worst: Datum;
}

export function measure(approximant: Barycentric, data: readonly Datum[]): Fit {
  const errors = data.map((datum) => Math.max(0, ...approximant.errorsAt(datum)));
  const error = Math.max(...errors);
  return { approximant, error, worst: data[errors.indexOf(error)] };
}

/** The fit with the least error of those up to that degree. No two data may have the same μ. */
export function* fitRational(data: readonly Datum[], mostDegree: number): Steps<Fit> {
  const count = data[0].changes.length;
  // The Loewner matrix, whose last column is the right-hand side. The rows of a support point are zero.
  const loewner = new PackedMatrix(count * data.length, mostDegree + 1, 'complex');
  const support: Datum[] = [];
  const fill = (j: number, entry: (datum: Datum, i: number) => Complex): void => {
    for (const [k, datum] of data.entries()) {
      const isSupport = support.includes(datum);
      for (let i = 0; i < count; i++)
        loewner.set(count * k + i, j, isSupport ? ZERO : scale(entry(datum, i), 1 / datum.sizes[i]));
    }
  };
  let last = measure(new Barycentric([], []), data);
  let [best, idle] = [last, 0];
  const history = [last.error];
  while (best.error > AIM && support.length < Math.min(mostDegree, data.length / 2) && idle < STAGNATION.steps) {
    const { worst } = last;
    const degree = support.push(worst);
    for (let j = 0; j < degree; j++) {
      for (let i = 0; i < count; i++) loewner.set(count * data.indexOf(worst) + i, j, ZERO);
    }
    fill(degree - 1, ({ mu, changes }, i) => quotient(sub(worst.changes[i], changes[i]), sub(mu, worst.mu)));
    fill(degree, ({ changes }, i) => changes[i]);
    const R = triangularFactor(loewner.columns(0, degree + 1));
    const w = solveLinear(R.part(0, 0, degree, degree), R.part(0, degree, degree, 1));
    if (!w) break;
    const weights = support.map((_, j) => w.get(j));
    last = measure(new Barycentric([...support], weights), data);
    idle = best.error < STAGNATION.error && last.error > best.error / 2 ? idle + 1 : 0;
    if (last.error < best.error) best = last;
    if (history.push(best.error) > PATIENCE && best.error > history[degree - PATIENCE] / 10) break;
    yield;
  }
  return best;
}
