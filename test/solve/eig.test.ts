import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { qr, svd } from '../../src/dense/projected.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { scale } from '../../src/matrix/complex.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { eig, eigSync } from '../../src/solve/eig/eig.js';
import {
  adjoint,
  disguise,
  distance,
  hermitianPart,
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
import { hasShared, sharedJson } from '../support/shared.js';

const solve = (A, B, options = {}) => eigSync(A.toDense(), { B: B?.toDense(), ...options });
const packed = (M) => PackedMatrix.fromDense(M);
const reals = (list) => list.map((re) => ({ re, im: 0 }));
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const diagonal = (entries, field = 'real') =>
  tabulate(entries.length, entries.length, field, (i, j) => (i === j ? entries[i] : 0));
const unitary = (n, field, seed) => qr(randomMatrix(n, n, field, seed)).Q;
/** U M V for random unitary U and V. */
const mixed = (M, seed) => multiply(unitary(M.rows, M.field, seed), multiply(M, unitary(M.rows, M.field, seed + 1)));
const positiveDefinite = (n, field, seed, condition) => {
  const U = unitary(n, field, seed);
  const roots = Array.from({ length: n }, (_, i) => condition ** (-i / (2 * n)));
  const factor = multiply(U, diagonal(roots, field));
  return multiply(factor, adjoint(factor));
};

/** Everything that a result with left vectors promises, whatever the matrices. */
function expectSolved(A, B, { values, vectors, leftVectors, residuals }) {
  expect(values).toHaveLength(A.rows);
  expect(values).toEqual(values.toSorted((a, b) => a.re - b.re || a.im - b.im));
  const X = packed(vectors);
  const worst = worstBackwardError(A, B, values, X);
  expect(worst).toBeLessThan(1e-13);
  expect(Math.abs(Math.max(0, ...residuals) - worst)).toBeLessThan(1e-15);
  const lengths = values.map((_, j) => Math.abs(Math.hypot(...X.columns(j).data) - 1));
  expect(Math.max(0, ...lengths)).toBeLessThan(1e-14);
  const conjugates = values.map(({ re, im }) => ({ re, im: -im }));
  const norms = [oneNorm(A), B ? oneNorm(B) : 1];
  expect(worstBackwardError(adjoint(A), B && adjoint(B), conjugates, packed(leftVectors), norms)).toBeLessThan(1e-13);
  if (A.field === 'real') expect(matchingDistance(values, conjugates)).toBe(0);
}

describe.each(['real', 'complex'])('%s', (field) => {
  const problem = fc.record({
    n: fc.integer({ min: 0, max: 60 }),
    seed: fc.nat(),
    kind: fc.constantFrom(...Object.keys(structures)),
    exponent: fc.oneof(fc.constantFrom(-150, 0, 150), fc.integer({ min: -150, max: 150 })),
  });

  test('every structure, size and scale of matrix is solved with a backward error under 1e-13', () => {
    const property = fc.property(problem, ({ n, seed, kind, exponent }) => {
      const A = scaled(structures[kind](n, field, seed), 10 ** exponent);
      expectSolved(A, undefined, solve(A, undefined, { left: true }));
    });
    fc.assert(property, { seed: 2, numRuns: 250 });
  });

  test('so is every pencil in which one matrix is regular', () => {
    const regular = fc.constantFrom('general', 'hermitian', 'symmetric', 'cyclic', 'jordan');
    const ratio = fc.constantFrom(1, 1e-100, 1e100);
    const property = fc.property(problem, regular, ratio, fc.boolean(), (p, other, ratio, isSwapped) => {
      const pair = [
        scaled(structures[p.kind](p.n, field, p.seed), 10 ** p.exponent),
        scaled(structures[other](p.n, field, p.seed + 5), 10 ** p.exponent * ratio),
      ];
      const [A, B] = isSwapped ? pair.reverse() : pair;
      expectSolved(A, B, solve(A, B, { left: true }));
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });

  test.each([
    ['general', 256],
    ['hermitian', 150],
    ['cyclic', 150],
    ['jordan', 140],
    ['graded', 140],
  ])('the blocked code solves a %s matrix of order %i', (kind, n) => {
    const A = structures[kind](n, field, 1);
    expectSolved(A, undefined, solve(A, undefined, { left: true }));
  });

  test('a large pencil has as many infinite eigenvalues as B has null vectors', () => {
    const [A, B] = [randomMatrix(160, 160, field, 1), structures.lowRank(160, field, 2)];
    const result = solve(A, B, { left: true });
    expectSolved(A, B, result);
    expect(result.values.findIndex(({ re }) => re === Infinity)).toBe(80);
    expect(result.values.at(-1)).toEqual({ re: Infinity, im: 0 });
    expect(result.warnings).toEqual([]);
  });

  test('a saddle-point pencil has two infinite eigenvalues for each constraint', () => {
    const K = randomMatrix(26, 26, field, 1);
    const A = tabulate(26, 26, field, (i, j) => (i < 20 || j < 20 ? K.get(i, j) : 0));
    const B = tabulate(26, 26, field, (i, j) => +(i === j && i < 20));
    expect(solve(A, B).values.filter(({ re }) => re === Infinity)).toHaveLength(12);
  });

  test('a Hermitian matrix has real values and orthonormal vectors, also where they are multiple', () => {
    const A = hermitianPart(structures.repeated(30, field, 1));
    const { values, vectors, stats } = solve(A);
    expect(stats.method).toBe('hermitian');
    expect(values.every(({ im }) => im === 0)).toBe(true);
    expect(matchingDistance(values, reals(values.map((_, i) => (i % 3) - 1)))).toBeLessThan(1e-14);
    expect(orthogonalityLoss(packed(vectors))).toBeLessThan(1e-14);
    expect(vectors.isComplex).toBe(field === 'complex');
  });

  test.each([
    [10, 'hermitian'],
    [1e11, 'qz'],
  ])('a definite pencil whose B has condition %d has real values and B-orthogonal vectors', (condition, method) => {
    const [A, B] = [structures.hermitian(30, field, 1), positiveDefinite(30, field, 2, condition)];
    const result = solve(A, B, { left: true });
    expectSolved(A, B, result);
    expect(result.stats.method).toBe(method);
    expect(result.values.every(({ im }) => im === 0)).toBe(true);
    const X = packed(result.vectors);
    const gram = multiply(adjoint(X), multiply(B, X));
    expect(distance(gram, diagonal(result.values.map((_, j) => gram.get(j, j).re)))).toBeLessThan(1e-12);
    expect(result.warnings).toEqual([]);
  });

  test('a pencil with a rectangular block is singular, though A and B share no null vector', () => {
    // The Kronecker blocks L₂ and L₃ᵀ, and a regular part of order 4.
    const ones = (cells) => (i, j) => +cells.includes(`${i}${j}`);
    const A = tabulate(10, 10, field, ones(['01', '12', '33', '44', '55', '66', '77', '88', '99', '67']));
    const B = tabulate(10, 10, field, ones(['00', '11', '23', '34', '45', '66', '78', '87', '99']));
    for (let seed = 0; seed < 20; seed++) {
      expect(() => solve(mixed(A, seed), mixed(B, seed))).toThrow(expect.objectContaining({ code: 'singular-pencil' }));
    }
  });

  test('a Hermitian pencil with a common null vector is singular, also where rounding lets B pass for definite', () => {
    for (let seed = 0; seed < 100; seed++) {
      const F = randomMatrix(6, 5, field, seed);
      const [A, B] = [structures.hermitian(5, field, seed + 1), PackedMatrix.identity(5, field)].map((M) =>
        hermitianPart(multiply(F, multiply(M, adjoint(F)))),
      );
      expect(() => solve(A, B)).toThrow(expect.objectContaining({ code: 'singular-pencil' }));
    }
  });

  test('a definite pencil that is nearly singular gets a warning', () => {
    const B = positiveDefinite(8, field, 1, 1e10);
    expect(codes(solve(scaled(B, 2), B))).toEqual(['ill-conditioned']);
  });

  test('a regular pencil with tiny rows and columns is not taken for singular, and keeps its eigenvalues', () => {
    const expected = [-3, -1, 0.5, 2, 7];
    const grade = (M) =>
      multiply(diagonal([1, 1e-20, 1e10, 1e-5, 1e-30]), multiply(mixed(M, 1), diagonal([1e-18, 1, 1, 1e9, 1e-4])));
    const { values } = solve(grade(diagonal(expected, field)), grade(PackedMatrix.identity(5, field)));
    expect(matchingDistance(values, reals(expected))).toBeLessThan(1e-12);
  });

  test('balancing recovers the eigenvalues of a matrix scaled over 200 orders of magnitude', () => {
    const expected = [1, 2, 3, 4, 5, 6];
    const D = (sign) => diagonal(expected.map((k) => 10 ** (20 * k * sign)));
    const A = multiply(D(1), multiply(disguise(diagonal(expected, field), 1), D(-1)));
    expect(matchingDistance(solve(A).values, reals(expected))).toBeLessThan(1e-13);
  });

  test('a permuted triangular matrix gives its diagonal exactly', () => {
    const L = structures.lower(23, field, 1);
    const A = tabulate(23, 23, field, (i, j) => L.get((7 * i) % 23, (7 * j) % 23));
    const expected = Array.from({ length: 23 }, (_, i) => L.get(i, i));
    expect(matchingDistance(solve(A).values, expected)).toBe(0);
  });

  test.each(['repeated', 'repeatedPairs', 'lowRank'])('a %s matrix has an eigenbasis and no warning', (kind) => {
    const result = solve(structures[kind](40, field, 1), undefined, { method: 'qr' });
    expect(svd(packed(result.vectors)).values.at(-1)).toBeGreaterThan(1e-3);
    expect(result.warnings).toEqual([]);
  });

  test('a defective matrix or pencil gets a warning and condition numbers, at any scale', () => {
    const A = structures.jordan(8, field, 1);
    const U = unitary(8, field, 2);
    for (const result of [solve(A, undefined, { vectors: false }), solve(multiply(U, A), scaled(U, 1e90))]) {
      expect(codes(result)).toEqual(['near-defective']);
      expect(result.conditions).toHaveLength(8);
    }
    expect(solve(randomMatrix(8, 8, field, 1), scaled(U, 1e-90)).warnings).toEqual([]);
  });

  test('the condition numbers of [[1, c], [0, 2]] are √(1 + c²), divided by the scale of B', () => {
    const A = disguise(
      tabulate(2, 2, field, (i, j) => [1, 75, 0, 2][2 * i + j]),
      1,
    );
    expect(solve(A).conditions).toBeUndefined();
    for (const B of [undefined, diagonal([4, 4], field)]) {
      for (const condition of solve(A, B, { conditions: true }).conditions) {
        expect(condition).toBeCloseTo(Math.hypot(1, 75) / (B ? 4 : 1), 8);
      }
    }
  });

  test.each(['general', 'hermitian', 'symmetric'])('every method that fits a %s matrix agrees', (kind) => {
    const A = structures[kind](20, field, 1);
    const expected = solve(A).values;
    const own = { general: [], hermitian: ['hermitian'], symmetric: ['htdqls'] }[kind];
    for (const method of ['qr', 'qz', ...own]) {
      const result = solve(A, undefined, { method, vectors: false });
      expect(result.stats.method).toBe(method);
      expect(Object.keys(result)).not.toContain('vectors');
      expect(matchingDistance(result.values, expected)).toBeLessThan(1e-12);
    }
  });
});

test('the eigenvalues of a cyclic shift are the roots of unity', () => {
  for (const n of [2, 3, 4, 7, 32, 120]) {
    const angles = Array.from({ length: n }, (_, k) => (2 * Math.PI * k) / n);
    const roots = angles.map((angle) => ({ re: Math.cos(angle), im: Math.sin(angle) }));
    expect(matchingDistance(solve(structures.cyclic(n, 'real')).values, roots)).toBeLessThan(5e-14);
  }
});

test('the vectors of a conjugate pair are exact conjugates', () => {
  const { values, vectors } = solve(randomMatrix(15, 15, 'real', 1));
  const j = values.findIndex(({ im }) => im < 0);
  expect(vectors.column(j).re).toEqual(vectors.column(j + 1).re);
  expect(vectors.column(j).im.every((x, i) => x === -vectors.column(j + 1).im[i])).toBe(true);
});

test('where balancing spoils the vectors they are mended, without a second attempt', () => {
  // With entries from 1e-15 to 1e15, one matrix in seven needs mending.
  for (let seed = 0; seed < 300; seed++) {
    const field = seed % 2 ? 'real' : 'complex';
    const [M, E] = [randomMatrix(5, 5, field, seed), randomMatrix(5, 5, 'real', seed + 1000)];
    const A = tabulate(5, 5, field, (i, j) => scale(M.get(i, j), 10 ** (15 * E.get(i, j).re)));
    const result = solve(A, undefined, { left: true });
    expectSolved(A, undefined, result);
    // At this order each attempt is one round.
    expect(result.stats.outerIterations).toBe(1);
  }
});

test('a symmetric pencil with an indefinite B may have complex eigenvalues', () => {
  const A = tabulate(2, 2, 'real', (i, j) => +(i !== j));
  const result = solve(A, diagonal([1, -1]), { method: 'hermitian' });
  const expected = [-1, 1].map((im) => ({ re: 0, im }));
  expect(matchingDistance(result.values, expected)).toBeLessThan(1e-15);
  expect(codes(result)).toEqual(['method-fallback']);
});

test('a complex symmetric matrix at an exceptional point falls back to QR, with a warning', () => {
  const A = tabulate(2, 2, 'complex', (i, j) => (i === j ? 1 - 2 * i : { re: 0, im: 1 }));
  const result = solve(A, undefined, { left: true });
  expectSolved(A, undefined, result);
  expect(result.stats.method).toBe('qr');
  expect(codes(result)).toEqual(['near-defective']);
});

describe.skipIf(!hasShared)('reference answers', () => {
  const cases = hasShared ? sharedJson('reference/hard-cases.json').cases.filter(({ call }) => call === 'eig') : [];
  const rowsOf = (M) => M?.re.map((row, i) => row.map((re, j) => ({ re: Number(re), im: Number(M.im?.[i][j] ?? 0) })));

  test.each(cases)('hard case: $fault', async ({ A, B, file, expected, tolerance, error }) => {
    const run = async () => eig(file ? await readMatrix(file) : rowsOf(A), { B: rowsOf(B) });
    if (error) return expect(run()).rejects.toMatchObject({ code: error });
    const values = expected.map(([re, im]) => ({ re, im }));
    expect(matchingDistance((await run()).values, values)).toBeLessThanOrEqual(tolerance);
  });

  test.each(['auto', 'qr', 'qz'])('the rotated Hilbert matrix, by %s', (method) => {
    const { eigenvalues } = sharedJson('reference/hilbert10.json');
    const A = tabulate(10, 10, 'complex', (i, j) => {
      const k = i + j + 1;
      return { re: Math.cos((k * Math.PI) / 5) / k, im: -Math.sin((k * Math.PI) / 5) / k };
    });
    const { values, conditions } = solve(A, undefined, { method, conditions: true });
    for (const { re, im, conditionNumber } of eigenvalues) {
      const gaps = values.map((value) => Math.hypot(value.re - re, value.im - im));
      const gap = Math.min(...gaps);
      expect(gap).toBeLessThan(1e-15 * conditionNumber);
      expect(conditions[gaps.indexOf(gap)] / conditionNumber).toBeCloseTo(1, 1);
    }
  });
});

test.each([
  ['hermitian', 'real'],
  ['symmetric', 'complex'],
  ['unbalanced', 'real'],
])('a %s %s matrix too large to copy in one step has sound right and left vectors', (kind, field) => {
  const n = 727;
  const A = structures[kind](n, field, 1);
  const { values, vectors, leftVectors } = solve(A, undefined, { left: true });
  const some = [0, 363, n - 2, n - 1];
  const picked = (X) => tabulate(n, some.length, 'complex', (i, j) => X.get(i, some[j]));
  const right = some.map((j) => values[j]);
  const left = right.map(({ re, im }) => ({ re, im: -im }));
  expect(worstBackwardError(A, undefined, right, picked(vectors))).toBeLessThan(1e-13);
  expect(worstBackwardError(adjoint(A), undefined, left, picked(leftVectors))).toBeLessThan(1e-13);
});
