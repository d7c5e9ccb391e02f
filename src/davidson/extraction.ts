// Extraction: which vector of the search space approximates the wanted eigenvector, and which to keep at a restart.
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, padded, scaled } from '../dense/packed-algebra.js';
import { blockSize, wholeBlocks } from '../dense/partial-schur.js';
import { generalizedSchur, qr, type SchurForm, schurValues, sortSchur, svd } from '../dense/projected.js';
import { abs, type Complex, complex, scale, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Selection } from '../problem/selection.js';
import { assess, type Candidate, type Choice, type Projection } from './candidate.js';

/** How many Ritz values near a slow candidate are tried for a better vector. */
const NEIGHBOURS = 4;

export type Extraction = (projection: Projection, selection: Selection) => Candidate;

/** The eigenvector of the leading 2 × 2 block for `value`: the null vector of the larger row of S − θT. */
function pairVector({ S, T, Q }: SchurForm, value: Complex): PackedMatrix {
  const M = minus(S.part(0, 0, 2, 2), value, (T as PackedMatrix).part(0, 0, 2, 2));
  const i = frobenius(M.part(0, 0, 1, 2)) > frobenius(M.part(1, 0, 1, 2)) ? 0 : 1;
  const y = new PackedMatrix(2, 1, 'complex');
  y.set(0, 0, M.get(i, 1));
  y.set(1, 0, scale(M.get(i, 0), -1));
  return product(Q.columns(0, 2), scaled(1 / frobenius(y), y));
}

/** The choice that the sorted Schur form of a small pencil makes, and that form's values, best first. */
function choose(A: PackedMatrix, B: PackedMatrix, selection: Selection): Choice & { values: Complex[] } {
  const form = sortSchur(generalizedSchur(A, B), selection.key);
  const values = schurValues(form);
  const width = blockSize(form, 0);
  const span = form.Q.columns(0, width);
  const value = values.slice(0, width).sort(selection.compare)[0];
  const distances = values.slice(width).map((other) => abs(sub(other, value)));
  return {
    values,
    span,
    vector: width === 1 ? span : pairVector(form, value),
    gap: distances.length > 0 ? Math.min(...distances) : 0,
    best: (count) => form.Q.columns(0, wholeBlocks(form, Math.min(count, A.cols))),
  };
}

/** A matrix of at least as many rows as columns. Only a singular pencil has fewer images than vectors. */
const tall = (M: PackedMatrix): PackedMatrix => (M.rows < M.cols ? padded(M, M.cols) : M);

/** Au − θBu ⊥ the columns of `test`. */
function petrov({ A, B }: Projection, test: PackedMatrix, selection: Selection): ReturnType<typeof choose> {
  const W = qr(tall(test)).Q;
  return choose(product(W, tall(A), 'adjoint'), product(W, tall(B), 'adjoint'), selection);
}

/** The Galerkin condition in the pencil's own form (Arbenz and Hochstenbach 2004, Eq. 3.1); without one, ⊥ BV. */
function ritzChoice(projection: Projection, selection: Selection): ReturnType<typeof choose> {
  const { galerkin } = projection;
  if (!galerkin) return petrov(projection, projection.B, selection);
  const choice = choose(galerkin.A, galerkin.B, selection);
  // Rounding turns a double eigenvalue of a Hermitian pencil into a pair, but any vector of its span will do.
  if (choice.span.cols === 2 && Math.abs(choice.values[0].im) <= 1e-8 * abs(choice.values[0])) {
    return { ...choice, span: choice.span.columns(0), vector: choice.span.columns(0) };
  }
  return choice;
}

const ritz: Extraction = (projection, selection) => assess(projection, ritzChoice(projection, selection));

/** The test space AV: harmonic values for the target 0, whatever the goal is. */
const inverse: Extraction = (projection, selection) => assess(projection, petrov(projection, projection.A, selection));

/**
 * The test space (A − τB)V (Arbenz and Hochstenbach, Eq. 3.13; van Noorden and Rommes, §2.1), which never takes a
 * mixture of distant eigenvectors for a near one. It is blind to an eigenvalue that lies on the target, though, so the
 * Ritz vector is taken where that has the clearly smaller ‖(A − τB)u‖ / ‖Bu‖.
 */
const harmonic: Extraction = (projection, selection) => {
  const { target } = selection;
  const plain = ritz(projection, selection);
  // A complex target would make a real test space complex (van Noorden and Rommes, Remark 2).
  if (!target || (projection.A.field === 'real' && target.im !== 0)) return plain;
  const candidate = assess(projection, petrov(projection, minus(projection.A, target, projection.B), selection));
  const reach = (c: Candidate): number => Math.hypot(selection.key(c.leastSquaresValue), c.uncertainty);
  return reach(candidate) <= 2 * reach(plain) ? candidate : plain;
};

const leastResidual = ({ A, B }: Projection, value: Complex): PackedMatrix =>
  svd(tall(minus(A, value, B))).V.columns(A.cols - 1);

/**
 * A clearly better vector at about the candidate's value, if the space has one. A projected problem can have a ghost:
 * a value beside a converged one, with nearly the same vector, whose correction leads back to what is already there.
 */
export function sharpened(projection: Projection, selection: Selection, candidate: Candidate): Candidate {
  const { value, uncertainty } = candidate;
  const isReal = projection.A.field === 'real';
  const distance = (other: Complex): number => abs(sub(other, value));
  return ritzChoice(projection, selection)
    .values.map((other) => (isReal ? complex(other.re) : other))
    .filter((other) => distance(other) <= uncertainty)
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, NEIGHBOURS)
    .map((other) => leastResidual(projection, other))
    .map((vector) => assess(projection, { ...candidate, vector, span: vector }))
    .filter((other) => other.uncertainty < uncertainty / 3)
    .reduce((best, other) => (other.uncertainty < best.uncertainty ? other : best), candidate);
}

/** The vector that minimises ‖(A − θB)u‖ for the best Ritz value θ (Arbenz and Hochstenbach, Eq. 3.14). */
const refined: Extraction = (projection, selection) => {
  const { A } = projection;
  const choice = ritzChoice(projection, selection);
  if (choice.span.cols === 2 || !Number.isFinite(choice.values[0].re)) return assess(projection, choice);
  const refine = (value: Complex): PackedMatrix => leastResidual(projection, value);
  const vector = refine(choice.values[0]);
  const best = (count: number): PackedMatrix => {
    if (count >= A.cols || A.field === 'real') return choice.best(count);
    // Refined vectors of close values can coincide, so Schur vectors stand by to fill the places.
    const values = choice.values.slice(1, count).filter((value) => Number.isFinite(value.re));
    return beside(values.map(refine).reduce(beside, vector), choice.best(count));
  };
  return assess(projection, { ...choice, vector, span: vector, best });
};

/** Ritz values are the best that a Hermitian pencil has at its ends, and harmonic ones the safest elsewhere. */
const auto: Extraction = (projection, selection) => {
  const { target } = selection;
  if (target && projection.galerkin?.star === 'adjoint') {
    const choice = ritzChoice(projection, selection);
    const below = choice.values.filter((value) => value.re < target.re).length;
    if (below === 0 || below === choice.values.length) return assess(projection, choice);
  }
  return harmonic(projection, selection);
};

export const EXTRACTIONS = { auto, ritz, harmonic, refined, inverse } satisfies Record<string, Extraction>;
export type ExtractionName = keyof typeof EXTRACTIONS;
