import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  generalizedSchur,
  hermitianEigen,
  qr,
  schur,
  schurValues,
  schurVectors,
  solveLinear,
  sortSchur,
  svd,
} from '../../src/dense/projected.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import {
  adjoint,
  distance,
  hermitianPart,
  largestEntry,
  matchingDistance,
  multiply,
  oneNorm,
  orthogonalityLoss,
  randomMatrix,
  scaled,
  structures,
  tabulate,
  worstBackwardError,
} from '../support/dense.js';

const kind = fc.constantFrom(...Object.keys(structures));
const scale = fc.constantFrom(1, 1e-150, 1e150, 3e-7);
const problem = fc.record({ n: fc.integer({ min: 0, max: 24 }), seed: fc.nat(), kind, scale, kindOfB: kind });
const holds = (check, numRuns = 150) => fc.assert(fc.property(problem, check), { seed: 1, numRuns });
const modulus = ({ re, im }) => Math.hypot(re, im);

function expectSchurForm(A, B, { S, T, Q, Z }) {
  expect(Math.max(orthogonalityLoss(Q), orthogonalityLoss(Z))).toBeLessThan(5e-14);
  expect(distance(multiply(A, Q), multiply(Z, S))).toBeLessThanOrEqual(3e-14 * oneNorm(A));
  if (B) expect(distance(multiply(B, Q), multiply(Z, T))).toBeLessThanOrEqual(3e-14 * oneNorm(B));
  const values = schurValues({ S, T, Q, Z });
  const below = (M, inPairs) =>
    tabulate(M.rows, M.rows, M.field, (i, j) => (i > j + +(inPairs && values[j].im > 0) ? M.get(i, j) : 0));
  expect(largestEntry(below(S, S.field === 'real'))).toBe(0);
  if (T) expect(largestEntry(below(T, false))).toBe(0);
  expect(S.field).toBe(A.field);
}

describe.each(['real', 'complex'])('%s', (field) => {
  describe.each(['matrix', 'pencil'])('Schur form of a %s', (type) => {
    const decompose = (A, B) => (type === 'pencil' ? [B, generalizedSchur(A, B)] : [undefined, schur(A)]);

    test('is backward stable for every structure, also reordered, and so are its vectors', () => {
      holds(({ n, seed, kind, scale, kindOfB }) => {
        const A = scaled(structures[kind](n, field, seed), scale);
        const [B, form] = decompose(A, structures[kindOfB](n, field, seed + 7));
        for (const each of [form, sortSchur(form, ({ re }) => re)]) {
          expectSchurForm(A, B, each);
          expect(worstBackwardError(A, B, schurValues(each), schurVectors(each))).toBeLessThan(3e-14);
        }
      }, 400);
    });

    test.each(['general', 'cyclic', 'repeatedPairs', 'lowRank'])('is backward stable at order 130: %s', (kind) => {
      const A = structures[kind](130, field, 1);
      const [B, form] = decompose(A, structures[kind === 'general' ? 'lowRank' : 'repeatedPairs'](130, field, 5));
      expectSchurForm(A, B, form);
    });

    test('sorts by the key, and keeps the eigenvalues', () => {
      holds(({ n, seed }) => {
        const [, form] = decompose(randomMatrix(n, n, field, seed), randomMatrix(n, n, field, seed + 1));
        const expected = schurValues(form).sort((a, b) => modulus(a) - modulus(b));
        const values = schurValues(sortSchur(form, modulus));
        for (const [j, value] of values.entries()) expect(modulus(value) / modulus(expected[j])).toBeCloseTo(1, 8);
        const count = Math.min(n, 3);
        const leading = schurValues(sortSchur(form, modulus, count)).slice(0, count);
        expect(matchingDistance(leading, expected.slice(0, count))).toBeLessThan(1e-8);
      }, 40);
    });

    test('keeps the order of equal keys', () => {
      const [, form] = decompose(randomMatrix(12, 12, field, 1), randomMatrix(12, 12, field, 2));
      const key = ({ re }) => Math.sign(re);
      const expected = schurValues(form).sort((a, b) => key(a) - key(b));
      for (const [j, value] of schurValues(sortSchur(form, key)).entries()) {
        expect(matchingDistance([value], [expected[j]])).toBeLessThan(1e-10);
      }
    });

    test.each(['repeated', 'repeatedPairs', 'zero', 'lowRank'])('has independent vectors if semisimple: %s', (kind) => {
      const [, form] = decompose(structures[kind](30, field, 3), PackedMatrix.identity(30, field));
      expect(svd(schurVectors(form)).values.at(-1)).toBeGreaterThan(1e-3);
    });
  });

  test('infinite eigenvalues stay infinite when they are moved', () => {
    const form = generalizedSchur(randomMatrix(10, 10, field, 1), structures.lowRank(10, field, 2));
    const values = schurValues(sortSchur(form, modulus));
    expect(values.map(({ re }) => re === Infinity)).toEqual([...Array(5).fill(false), ...Array(5).fill(true)]);
  });

  test('a Hermitian matrix has ascending values and orthonormal vectors', () => {
    holds(({ n: quarter, seed, kind, scale }) => {
      const n = 4 * quarter + (seed % 4);
      const A = scaled(hermitianPart(structures[kind](n, field, seed)), scale);
      const { values, vectors } = hermitianEigen(A);
      expect(values).toEqual(values.toSorted((a, b) => a - b));
      expect(orthogonalityLoss(vectors)).toBeLessThan(1e-14);
      const asComplex = Array.from(values, (re) => ({ re, im: 0 }));
      expect(worstBackwardError(A, undefined, asComplex, vectors)).toBeLessThan(1e-14);
    });
  });

  test.each([1, 1e-8, 1e-14])(
    'Wilkinson matrices glued by %d, whose clusters are tight, have orthonormal vectors',
    (glue) => {
      const coupling = (k) => (k % 21 === 0 ? glue : 1);
      const A = tabulate(147, 147, field, (i, j) =>
        i === j ? Math.abs((i % 21) - 10) : Math.abs(i - j) === 1 ? coupling(Math.max(i, j)) : 0,
      );
      const { values, vectors } = hermitianEigen(A);
      expect(orthogonalityLoss(vectors)).toBeLessThan(1e-14);
      const asComplex = Array.from(values, (re) => ({ re, im: 0 }));
      expect(worstBackwardError(A, undefined, asComplex, vectors)).toBeLessThan(1e-14);
    },
  );

  test('QR and SVD reproduce a tall matrix of any rank', () => {
    holds(({ n, seed, kind, scale }) => {
      const A = scaled(structures[kind](n, field, seed), scale).columns(0, n - ((seed % (n + 1)) >> 1));
      const { Q, R } = qr(A);
      expect(distance(multiply(Q, R), A)).toBeLessThanOrEqual(1e-14 * oneNorm(A));
      expect(largestEntry(tabulate(R.rows, R.cols, field, (i, j) => (i > j ? R.get(i, j) : 0)))).toBe(0);
      const { values, V } = svd(A);
      expect(Math.max(orthogonalityLoss(Q), orthogonalityLoss(V))).toBeLessThan(2e-14);
      const unit = values[0] || 1;
      const W = scaled(multiply(A, V), 1 / unit);
      const squares = tabulate(V.cols, V.cols, field, (i, j) => (i === j ? (values[i] / unit) ** 2 : 0));
      expect(distance(multiply(adjoint(W), W), squares)).toBeLessThan(2e-14);
    });
  });

  test('small singular values are accurate to the rounding of the norm', () => {
    const sigma = tabulate(8, 8, field, (i, j) => (i === j ? 100 ** -i : 0));
    const [U, V] = [qr(randomMatrix(15, 8, field, 1)).Q, qr(randomMatrix(8, 8, field, 2)).Q];
    const { values } = svd(multiply(U, multiply(sigma, V)));
    for (const [i, value] of values.entries()) expect(Math.abs(value - 100 ** -i)).toBeLessThan(2e-15);
  });

  test('a linear system is solved with pivoting, and a singular one is refused', () => {
    const A = scaled(structures.hollowTridiagonal(8, field, 1), 1e-150);
    const X = randomMatrix(8, 3, field, 2);
    expect(distance(solveLinear(A, multiply(A, X)), X)).toBeLessThan(1e-11);
    const ones = tabulate(8, 8, field, () => 1);
    expect(solveLinear(ones, X)).toBeUndefined();
  });
});
