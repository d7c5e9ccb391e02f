// Two fields on (0, 1), linearised about a uniform state and fixed at the ends. With T = tridiag(−1, 2, −1)/h² and the
// two unknowns of a point side by side, A = I ⊗ J − T ⊗ E, B = I ⊗ F and M = I. Each eigenvalue κ of T gives the two
// of J + pF − κE, so the Hopf points are known exactly.
import { sparseIdentity } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';

/** M u′ = (A + pB)u, as `findHopf` takes it. */
export interface Linearization {
  A: SparseMatrix;
  B: SparseMatrix;
  M: SparseMatrix;
}

export interface OlmsteadParameters {
  /** Interior grid points. The order is twice that. */
  points: number;
  /** R, from which p counts. Default 1. */
  rayleigh?: number;
  /** The relaxation time. Default 2. */
  b?: number;
  /** The instantaneous share of the viscosity. Default 0.1. */
  c?: number;
}

export interface BrusselatorParameters {
  /** Interior grid points. The order is twice that. */
  points: number;
  /** β, from which p counts. Default 5. */
  beta?: number;
  /** Default 2. */
  a?: number;
  /** The reactor's length L. The diffusion coefficients are 0.008/L² and 0.004/L². Default 0.51302. */
  length?: number;
}

/** Row by row. */
type TwoByTwo = [number, number, number, number];

const MAX_POINTS: number = 2 ** 22;

function checkParameters(model: string, parameters: { points: number }, signed: string, positive: string[]): void {
  checkKeys(model, parameters, ['points', signed, ...positive]);
  const values = parameters as Record<string, unknown>;
  checkInteger('points', parameters.points ?? null, 1);
  if (parameters.points > MAX_POINTS) throw new EigenError('too-large', `points must be at most ${MAX_POINTS}.`);
  if (values[signed] !== undefined && !Number.isFinite(values[signed])) {
    throw invalidInput(`${signed} must be a finite number, but it is ${describe(values[signed])}.`);
  }
  for (const name of positive) checkPositive(name, values[name]);
}

/** I ⊗ J − T ⊗ E. */
function discretize(points: number, J: TwoByTwo, E: TwoByTwo): SparseMatrix {
  const [row, col, re]: number[][] = [[], [], []];
  const stiffness = (points + 1) ** 2;
  for (let i = 0; i < points; i++) {
    for (let j = Math.max(0, i - 1); j <= Math.min(points - 1, i + 1); j++) {
      for (let k = 0; k < 4; k++) {
        const value = i === j ? J[k] - 2 * (stiffness * E[k]) : stiffness * E[k];
        if (value === 0) continue;
        row.push(2 * i + (k >> 1));
        col.push(2 * j + (k & 1));
        re.push(value);
      }
    }
  }
  return SparseMatrix.fromTriplets(2 * points, 2 * points, { row, col, re });
}

function linearization(points: number, J: TwoByTwo, E: TwoByTwo, F: TwoByTwo): Linearization {
  return { A: discretize(points, J, E), B: discretize(points, F, [0, 0, 0, 0]), M: sparseIdentity(2 * points) };
}

/** A viscoelastic fluid layer heated from below: uₜ = c·uₓₓ + (1 − c)vₓₓ + Ru − u³ and b·vₜ = u − v, about zero. */
export function olmstead(parameters: OlmsteadParameters): Linearization {
  checkParameters('olmstead', parameters, 'rayleigh', ['b', 'c']);
  const { points, rayleigh = 1, b = 2, c = 0.1 } = parameters;
  return linearization(points, [rayleigh, 0, 1 / b, -1 / b], [c, 1 - c, 0, 0], [1, 0, 0, 0]);
}

/** A tubular reactor: uₜ = d₁uₓₓ + a − (β + 1)u + u²v and vₜ = d₂vₓₓ + βu − u²v, about (a, β/a). */
export function brusselator(parameters: BrusselatorParameters): Linearization {
  checkParameters('brusselator', parameters, 'beta', ['a', 'length']);
  const { points, beta = 5, a = 2, length = 0.51302 } = parameters;
  const diffusion = 0.008 / length ** 2;
  return linearization(points, [beta - 1, a * a, -beta, -a * a], [diffusion, 0, 0, diffusion / 2], [1, 0, -1, 0]);
}
