import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { eig, eigSync, polyeig } from '../../src/index.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { adjoint, disguise, distance, multiply, tabulate } from '../support/dense.js';
import { accuracyOf, heldMembrane, identity, rescaled, units } from '../support/scalings.js';

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const table = (n, entry) => identity(n).map((row, i) => row.map((_, j) => entry(i, j)));
const packed = (rows) => tabulate(rows.length, rows.length, 'complex', (i, j) => rows[i][j]);
const times = (M, factor) => M.map((row) => row.map((entry) => entry * factor));
const reals = (list) => list.map((re) => ({ re, im: 0 }));
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

function expectRight(result, expected, accuracy = 1e-11) {
  const { relative, ratio } = accuracyOf(result, expected);
  expect(relative).toBeLessThan(accuracy);
  expect(ratio).toBeLessThan(10);
  expect(Math.max(...result.residuals)).toBeLessThan(1e-13);
  expect(result.warnings).toEqual([]);
}

/** The distance of XᴴBX from the identity, for the first `count` vectors. */
function massError({ vectors }, B, count) {
  const X = PackedMatrix.fromDense(vectors).columns(0, count);
  return distance(multiply(adjoint(X), multiply(packed(B), X)), PackedMatrix.identity(count, 'real'));
}

const CONSTRAINTS = [
  ['removed', 1],
  ['penalty', 1e16],
  ['penalty', 1e30],
  ['penalty', 1e36],
  ['penalty', (i) => (i % 2 ? 1e20 : 1e36)],
  ['multiplier', 1e-12],
  ['multiplier', 1e12],
  ['tiny', 1e-10],
  ['tiny', 1e-30],
];

describe('constraints and units', () => {
  test.each(CONSTRAINTS)('a membrane held by %s, %d has its values and B-orthonormal modes', (how, size) => {
    const { A, B, values } = heldMembrane({ mx: 4, how, size });
    const result = eigSync(A, { B, normalize: 'mass' });
    expectRight(result, values, 1e-12);
    expect(result.values.every(({ im }) => im === 0)).toBe(true);
    expect(massError(result, B, 16)).toBeLessThan(1e-11);
    expect(result.values.filter(({ re }) => re < Infinity)).toHaveLength(how === 'multiplier' ? 16 : A.length);
    expect(eigSync(A, { B, vectors: false }).values).toEqual(result.values);
  });

  const problem = fc.record({
    constraint: fc.constantFrom(...CONSTRAINTS),
    shape: fc.constantFrom([3, 3], [4, 2], [7, 1]),
    drift: fc.constantFrom(0, 0.3),
    shift: fc.constantFrom(0, 1.3),
    kind: fc.constantFrom('congruence', 'similarity', 'equivalence'),
    exponent: fc.integer({ min: -12, max: 12 }),
    seed: fc.nat(),
  });
  function inUnits({ constraint: [how, size], shape: [mx, my], drift, shift, kind, seed }) {
    const { A, B, values } = heldMembrane({ mx, my, how, size, drift, shift });
    const left = units(A.length, 12, seed);
    const right = { congruence: left, similarity: left.map((d) => 1 / d), equivalence: units(A.length, 12, seed + 1) }[
      kind
    ];
    return { A: rescaled(A, left, right), B: kind === 'similarity' ? B : rescaled(B, left, right), values };
  }

  test('scaling rows, columns and the eigenvalue by up to 1e±12 leaves the digits of eig', () => {
    const property = fc.property(problem, (p) => {
      const { A, B, values } = inUnits(p);
      const unit = 10 ** p.exponent;
      expectRight(eigSync(times(A, unit), { B }), reals(values.map(({ re }) => re * unit)));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('and those of polyeig', async () => {
    const property = fc.asyncProperty(problem, async (p) => {
      const { A, B, values } = inUnits({ ...p, shape: [3, 1], shift: 0 });
      const unit = 10 ** p.exponent;
      const roots = values.flatMap(({ re }) =>
        [1, -1].map((s) => ({ re: -0.05 * unit, im: s * unit * Math.sqrt(re - 0.0025) })),
      );
      const { relative, ratio } = accuracyOf(await polyeig([times(A, unit ** 2), times(B, 0.1 * unit), B]), roots);
      expect(relative).toBeLessThan(1e-11);
      expect(ratio).toBeLessThan(10);
    });
    await fc.assert(property, { seed: 2, numRuns: 20 });
  });

  test('convection along a chain, which is a slow drift of the units, is undone', () => {
    const { A, values } = heldMembrane({ mx: 80, my: 1, drift: 0.6 });
    expectRight(eigSync(A), values, 1e-13);
  });

  test('a complex symmetric matrix with a penalty keeps its small eigenvalues', () => {
    const { A, values } = heldMembrane({ mx: 3, how: 'penalty', size: 1e30 });
    const damped = table(25, (i, j) => ({ re: A[i][j], im: i === j ? -0.5 : 0 }));
    expectRight(
      eigSync(damped),
      values.map(({ re }) => ({ re, im: -0.5 })),
    );
  });

  test('a graded definite matrix has every eigenvalue to its own size', () => {
    // With scales this far apart the eigenvalues are the pivots of Cholesky's factorisation: 1, and then 3/4 of each.
    const d = Array.from({ length: 8 }, (_, i) => 1e-7 ** i);
    const A = table(8, (i, j) => 0.5 ** Math.abs(i - j));
    expectRight(eigSync(rescaled(A, d, d)), reals(d.map((size, i) => size ** 2 * (i ? 0.75 : 1))));
  });

  test('constraints that outweigh every row of the stiffness do not hide it', () => {
    // Neighbours are tied in pairs, which leaves a chain of half the length and twice the mass.
    const stiffness = (i, j) => (i === j ? 2 : -(Math.abs(i - j) === 1));
    const tie = (i, k) => (i >> 1 === k ? 1e20 * (i % 2 ? 1 : -1) : 0);
    const A = table(12, (i, j) => (i < 8 ? (j < 8 ? stiffness(i, j) : tie(i, j - 8)) : j < 8 ? tie(j, i - 8) : 0));
    const B = table(12, (i, j) => +(i === j && i < 8));
    expectRight(eigSync(A, { B }), reals([1, 2, 3, 4].map((k) => 1 - Math.cos((k * Math.PI) / 5))));
  });
});

describe('errors and doubts', () => {
  test.each([3, 8, 30])('the estimates for a Jordan block of order %i cover the true errors', (n) => {
    const result = eigSync(
      disguise(
        tabulate(n, n, 'real', (i, j) => +(i === j || j === i + 1)),
        1,
      ).toDense(),
    );
    expect(accuracyOf(result, reals(Array(n).fill(1))).ratio).toBeLessThan(10);
    expect(result.warnings).toEqual([failure('near-defective', /fewer than six good digits: values\[0\]/)]);
  });

  test("Hilbert's matrix of order 10 has two eigenvalues under 1e-10, and they are named", () => {
    const result = eigSync(table(10, (i, j) => 1 / (i + j + 1)));
    expect(result.warnings).toEqual([failure('ill-conditioned', /^2 of the 10 .*values\[0\] = 1\.09.*values\[1\]/)]);
  });

  test('a spring of 1e15 between two unknowns costs the others their digits, and says so', () => {
    const A = table(
      6,
      (i, j) => (i === j ? 2 : -(Math.abs(i - j) === 1)) + (i < 2 && j < 2 ? (i === j ? 1e15 : -1e15) : 0),
    );
    expect(codes(eigSync(A))).toEqual(['ill-conditioned']);
  });

  test('the zero of a free chain draws no warning, also beside a penalty', () => {
    const A = table(12, (i, j) =>
      i > 9 || j > 9 ? 1e30 * (i === j) : i === j ? 1 + (i % 9 > 0) : -(Math.abs(i - j) === 1),
    );
    const { values, errors, warnings } = eigSync(A);
    expect([Math.abs(values[0].re) <= errors[0], errors[0] < 1e-14, warnings]).toEqual([true, true, []]);
  });

  test('errors come with vectors, by every method', async () => {
    const A = table(5, (i, j) => ({ re: 1 / (1 + Math.abs(i - j)), im: +(i === j) }));
    for (const method of ['htdqls', 'qr', 'qz']) {
      expect(eigSync(A, { method }).errors.filter((error) => error > 0 && error < 1e-13)).toHaveLength(5);
      expect(await eig(A, { method, vectors: false })).not.toHaveProperty('errors');
    }
  });

  test("a singular pencil's error names the unknowns of its null vector, in any units", async () => {
    // Three velocities, and four pressures of which only the differences count.
    const gradient = (i, k) => (i === k ? 1 : -(i + 1 === k));
    const A = table(7, (i, j) => (i < 3 ? (j < 3 ? +(i === j) : gradient(i, j - 3)) : j < 3 ? gradient(j, i - 3) : 0));
    const B = table(7, (i, j) => +(i === j && i < 3));
    const d = units(7, 12, 1);
    const named = failure('singular-pencil', /unknowns 3, 4, 5 and 6 .*Fix one/);
    expect(() => eigSync(rescaled(A, d, d), { B: rescaled(B, d, d) })).toThrow(named);
    await expect(polyeig([A, B, B])).rejects.toEqual(named);
  });
});

describe('structure', () => {
  const { A, B, values } = heldMembrane({ mx: 3 });
  const disturbed = (size) => table(9, (i, j) => A[i][j] + size * Math.sign(i - j) * Math.sin(i + j));

  test('rounding errors in place of zeros leave a matrix symmetric', () => {
    const result = eigSync(disturbed(1e-14));
    expectRight(result, values);
    expect([result.stats.method, massError(result, B, 9) < 1e-14]).toEqual(['hermitian', true]);
    expect(eigSync(disturbed(1e-12)).stats.method).toBe('qr');
  });

  test('large multipliers do not hide an asymmetry', () => {
    const skew = (i, j) => (i < 2 && j < 2 ? [2, 1, -1, 2][2 * i + j] : 0);
    const K = table(4, (i, j) => skew(i, j) + (i + j === 5 || (i === 3) !== (j === 3) ? 1e20 : 0));
    const M = table(4, (i, j) => +(i === j && i < 3));
    const general = eigSync(K, { B: M, structure: 'general' }).values.slice(0, 2);
    expectRight(eigSync(K, { B: M }), general);
  });

  test('a declared structure takes that part, and is refused if it is far from true', () => {
    const result = eigSync(disturbed(1e-5), { structure: 'hermitian' });
    expectRight(result, values);
    expect(result.stats.method).toBe('hermitian');
    expect(eigSync(A, { structure: 'general' }).stats.method).toBe('qr');
    const damped = disturbed(1e-5).map((row, i) => row.map((re, j) => ({ re, im: +(i === j) })));
    const symmetric = eigSync(damped, { structure: 'complex-symmetric' });
    expectRight(
      symmetric,
      values.map(({ re }) => ({ re, im: 1 })),
    );
    expect(symmetric.stats.method).toBe('htdqls');
    expect(() => eigSync(damped, { structure: 'hermitian' })).toThrow(
      failure('invalid-input', /A differs .* by 5\.0e-1/),
    );
    expect(() => eigSync(A, { B: disturbed(0.1), structure: 'hermitian' })).toThrow(/B differs/);
    expect(() => eigSync(A, { structure: 'general', method: 'hermitian' })).toThrow(/does not fit/);
    expect(() => eigSync(A, { structure: 'symmetric' })).toThrow(/structure must be/);
  });

  test("'mass' gives xᵀBx = 1 for a complex symmetric pencil, and is refused where B defines no mass", () => {
    const damped = table(9, (i, j) => ({ re: A[i][j], im: i === j ? i / 7 : 0 }));
    const X = PackedMatrix.fromDense(eigSync(damped, { B: A, normalize: 'mass' }).vectors);
    const transposed = tabulate(9, 9, 'complex', (i, j) => X.get(j, i));
    expect(distance(multiply(transposed, multiply(packed(A), X)), packed(B))).toBeLessThan(1e-12);
    expect(() => eigSync(A, { B: disturbed(0.1), normalize: 'mass' })).toThrow(
      failure('invalid-input', /'mass' needs/),
    );
  });
});
