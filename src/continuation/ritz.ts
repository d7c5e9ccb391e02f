// The eigenpairs of a projected problem Σ fᵢ(z)Mᵢ.
import { product } from '../dense/gemm.js';
import { dot, scaled } from '../dense/packed-algebra.js';
import type { Eigenpairs } from '../dense/partial-schur.js';
import { pickColumns, schur, schurValues, schurVectors, solveLinear } from '../dense/projected.js';
import { abs, add, type Complex, complex, div, ONE, scale, sub } from '../matrix/complex.js';
import { type Field, PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { projectionCost, schurCost } from '../problem/cost.js';
import { powersOf } from '../problem/split-form.js';
import { definitePairs } from '../verify/projection.js';
import { withUnitColumns } from './modes.js';
import type { Snapshot } from './snapshot.js';

/** Newton's method takes two or three steps from a good guess, and halves the error at each at a defective value. */
const NEWTON = { steps: 40, settled: 1e-11 };
/** A Ritz value this many times farther from the shift than the wanted ones is noise, or infinite. */
const FAR = 1e6;

function sumOf(matrices: readonly PackedMatrix[], weights: readonly Complex[]): PackedMatrix {
  const { rows, field } = matrices[0];
  const sum = new PackedMatrix(rows, rows, weights.some(({ im }) => im !== 0) ? 'complex' : field);
  for (const [i, { re, im }] of weights.entries()) {
    const { data } = sum.field === 'complex' ? matrices[i].toComplex() : matrices[i];
    if (re !== 0) for (let p = 0; p < data.length; p++) sum.data[p] += re * data[p];
    if (im !== 0) for (let p = 0; p < data.length; p++) sum.data[p] += (p & 1 ? im : -im) * data[p ^ 1];
  }
  return sum;
}

const binomial = (n: number, k: number): number => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k);

/**
 * With z = shift + reach/μ, the polynomial is Σ μ^(d−l)Nₗ, whose companion matrix has the wanted values as its largest.
 * So they lose no digits to the stiff directions of the space.
 */
function polynomialPairs(coefficients: PackedMatrix[], shift: Complex, reach: number): Eigenpairs | undefined {
  const [m, degree] = [coefficients[0].rows, coefficients.length - 1];
  const powers = powersOf(shift, degree);
  const [first, ...others] = powers.map((_, l) =>
    sumOf(
      coefficients,
      powers.map((_, i) => (i < l ? complex(0) : scale(powers[i - l], binomial(i, l) * reach ** l))),
    ),
  );
  const companion = new PackedMatrix(degree * m, degree * m, first.field);
  for (const [l, N] of others.entries()) {
    const block = solveLinear(first, first.field === 'complex' ? N.toComplex() : N);
    if (!block) return undefined;
    companion.place(0, l * m, scaled(-1, block));
    if (l > 0) companion.place(l * m, (l - 1) * m, PackedMatrix.identity(m, first.field));
  }
  const form = schur(companion);
  const [values, vectors] = [schurValues(form), schurVectors(form)];
  const finite = [...values.keys()].filter((j) => FAR * abs(values[j]) > 1);
  return {
    values: finite.map((j) => add(shift, div(complex(reach), values[j]))),
    vectors: pickColumns(vectors, finite).part(0, 0, m, finite.length),
  };
}

/** Nonlinear inverse iteration (Ruhe 1973) from each guess. Those that fail, or repeat an earlier pair, are left out. */
function nonlinearPairs(snapshot: Snapshot, matrices: PackedMatrix[], guesses: Eigenpairs, reach: number): Eigenpairs {
  const [values, vectors]: [Complex[], PackedMatrix] = [[], guesses.vectors.toComplex().clone()];
  for (const [j, guess] of guesses.values.entries()) {
    let [z, u, change] = [guess, guesses.vectors.columns(j).toComplex(), Infinity];
    for (let step = 0; step < NEWTON.steps && change > NEWTON.settled; step++) {
      const [T, slope] = [snapshot.weightsAt(z), snapshot.slopesAt(z)].map((w) => sumOf(matrices, w).toComplex());
      const v = solveLinear(T, product(slope, u));
      const move = v ? div(ONE, dot(u, v)) : complex(0);
      if (v) [z, u] = [sub(z, move), withUnitColumns(v)];
      change = abs(move) / (abs(z) + reach);
    }
    const isKnown = (value: Complex, i: number): boolean =>
      abs(sub(value, z)) < 1e3 * NEWTON.settled * (abs(z) + reach) && abs(dot(vectors.columns(i), u)) > 1 - 1e-6;
    if (change <= NEWTON.settled && !values.some(isKnown)) vectors.place(0, values.push(z) - 1, u);
  }
  return { values, vectors: vectors.columns(0, values.length) };
}

/** The modelled seconds of a projected problem with that many pairs. */
export const ritzCost = ({ functions, symmetry }: Snapshot, order: number, field: Field): number =>
  functions === 'pencil' && symmetry.hermitian ? widthOf(field) * projectionCost(order) : schurCost(order, field);

/**
 * All the pairs of a pencil or polynomial, and of a nonlinear problem those that the guesses lead to. The wanted values
 * lie about `reach` from `shift`. The vectors are unit columns.
 */
export function ritzPairs(
  snapshot: Snapshot,
  matrices: PackedMatrix[],
  { shift, reach, guesses }: { shift: Complex; reach: number; guesses: Eigenpairs },
): Eigenpairs | undefined {
  const { functions, symmetry, isReal } = snapshot;
  const [A, B] = matrices;
  const pairs =
    typeof functions !== 'string'
      ? nonlinearPairs(snapshot, matrices, guesses, reach)
      : ((functions === 'pencil' && symmetry.hermitian ? definitePairs(A, B) : undefined) ??
        polynomialPairs(
          functions === 'pencil' ? [A, scaled(-1, B)] : matrices,
          isReal ? complex(shift.re) : shift,
          reach,
        ));
  return pairs && { values: pairs.values, vectors: withUnitColumns(pairs.vectors) };
}
