// One solve of A x = λ B x at one precision: the reduction to a single matrix, and the choice of method.
import type { Steps } from '../run/pacer.js';
import { type Arithmetic, sqrt, ZERO_SIZE } from './arithmetic.js';
import { htdqls } from './htdqls.js';
import { Lu, leftDivide } from './lu.js';
import { unitaryQr } from './unitary-qr.js';
import { type Eigenpairs, largest, mapInSteps, mapProducts, transpose } from './vectors.js';

export interface Pencil<T> {
  A: T[][];
  B?: T[][];
  /** Whether A = Aᵀ and B = Bᵀ. */
  isSymmetric: boolean;
}

export interface Decomposition<T> extends Eigenpairs<T> {
  method: 'htdqls' | 'qr';
}

/** A multiplier in B = LDLᵀ that costs this share of the working bits gives the symmetry up. */
const MULTIPLIER_SHARE = 1 / 8;

function* solveStandard<T>(
  f: Arithmetic<T>,
  { A, isSymmetric }: Pencil<T>,
  withVectors: boolean,
): Steps<Decomposition<T> | undefined> {
  const size = Math.max(...(yield* mapInSteps(A, (row) => largest(f, row))));
  if (!(size < Number.POSITIVE_INFINITY)) return undefined;
  const power = size === ZERO_SIZE ? 0 : Math.trunc(size);
  const scaled = power === 0 ? A : yield* mapInSteps(A, (row) => row.map((entry) => f.scale(entry, -power)));
  const symmetric = isSymmetric ? yield* htdqls(f, scaled, withVectors) : undefined;
  const pairs = symmetric ?? (yield* unitaryQr(f, scaled, withVectors));
  if (!pairs) return undefined;
  const values = pairs.values.map((value) => f.scale(value, power));
  return { values, vectors: pairs.vectors, noise: pairs.noise + power, method: symmetric ? 'htdqls' : 'qr' };
}

/** With B = MMᵀ and M = LD^½, the symmetric matrix M⁻¹AM⁻ᵀ has the vectors Mᵀx (Eq. 38, with a triangular root). */
function* solveCongruent<T>(
  f: Arithmetic<T>,
  A: T[][],
  lu: Lu<T>,
  withVectors: boolean,
): Steps<Decomposition<T> | undefined> {
  const scales = yield* mapInSteps(lu.inversePivots, (inversePivot) => sqrt(f, inversePivot));
  const timesEach = (x: T[], factors: T[]): Steps<T[]> => mapProducts(f, x, (entry, k) => f.mul(entry, factors[k]));
  function* divideRows(rows: T[][]): Steps<T[][]> {
    const quotients: T[][] = [];
    for (const row of rows) quotients.push(yield* timesEach(yield* lu.forward(row), scales));
    return quotients;
  }
  const reduced = yield* divideRows(transpose(yield* divideRows(A)));
  const pairs = yield* solveStandard(f, { A: reduced, isSymmetric: true }, withVectors);
  if (!pairs?.vectors) return pairs;
  // U = DLᵀ, so M⁻ᵀ = U⁻¹D^½.
  const roots = yield* mapInSteps(scales, (scale) => f.inverse(scale));
  const vectors: T[][] = [];
  for (const y of pairs.vectors) vectors.push(yield* lu.backward(yield* timesEach(y, roots)));
  return { ...pairs, vectors };
}

/** Gives nothing if the precision is too low to get any answer. The pencil is left as it is. */
export function* decompose<T>(
  f: Arithmetic<T>,
  pencil: Pencil<T>,
  withVectors: boolean,
): Steps<Decomposition<T> | undefined> {
  const { A, B, isSymmetric } = pencil;
  if (!B) return yield* solveStandard(f, pencil, withVectors);
  const lu = isSymmetric ? yield* Lu.factor(f, B, B.length, MULTIPLIER_SHARE * f.bits) : undefined;
  if (lu) return yield* solveCongruent(f, A, lu, withVectors);
  const quotient = yield* leftDivide(f, B, A);
  return quotient && (yield* solveStandard(f, { A: quotient, isSymmetric: false }, withVectors));
}
