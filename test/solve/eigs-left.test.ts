import { describe, expect, test } from 'vitest';
import {
  adjoint,
  eig,
  eigs,
  Jdqz,
  KrylovSchur,
  linearCombination,
  multiply,
  PolynomialJd,
  polyeigs,
} from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { collectionCase } from '../support/collection.js';
import { asOperator, expectEigenpairs, independence } from '../support/eigenproblems.js';
import { polynomialErrors } from '../support/polynomials.js';
import { hasShared } from '../support/shared.js';
import { assemble, diagonal, laplacian, scaledBy } from '../support/spectra.js';

const distance = (a, b) => Math.hypot(a.re - b.re, a.im - b.im);

/** The left vectors are the right ones of the adjoint problem, for the conjugate values. */
function expectLeftVectors(coefficients, { values, leftVectors }) {
  const mirrored = { values: values.map(({ re, im }) => ({ re, im: -im })), vectors: leftVectors };
  expect(Math.max(...polynomialErrors(coefficients.map(adjoint), mirrored))).toBeLessThan(2e-12);
}

async function expectDenseConditions(A, B, { values, conditions }) {
  const all = await eig(A, { B, conditions: true, vectors: false });
  for (const [j, value] of values.entries()) {
    const distances = all.values.map((other) => distance(other, value));
    expect(conditions[j] / all.conditions[distances.indexOf(Math.min(...distances))]).toBeCloseTo(1, 4);
  }
}

describe('left vectors', () => {
  const drifting = assemble(300, (put) => {
    for (let i = 0; i < 300; i++)
      for (const [d, a] of [
        [0, i / 10],
        [1, 0.3],
        [299, -0.1],
        [17, 0.05],
      ])
        put(i, (i + d) % 300, a);
  });
  const minusIdentity = (n) => diagonal(Array(n).fill(-1));

  test.skipIf(!hasShared)(
    'of BFW782 pass their own check, with the condition numbers of the dense solver',
    async () => {
      const { A, B, options } = await collectionCase('bfw782');
      const result = await eigs(A, { B, ...options, left: true });
      expectLeftVectors([A, scaledBy(B, -1)], result);
      await expectDenseConditions(A, B, result);
    },
  );

  test.each([
    { target: 7 },
    { which: 'LM' },
    { target: { re: 7, im: 1 }, preconditioner: 'ilut' },
    { target: 0, preconditioner: 'jacobi' },
    { k: 80, target: 3 },
  ])('are right for %o', async (options) => {
    const result = await eigs(drifting, { k: 4, ...options, left: true });
    expectLeftVectors([drifting, minusIdentity(300)], result);
    await expectDenseConditions(drifting, undefined, result);
  });

  test('of a quadratic agree with those of its companion form', async () => {
    const n = 100;
    const [K, C] = [laplacian(n, 1, 0.02).A, diagonal(Array.from({ length: n }, (_, i) => 0.05 + i / 1000))];
    const coefficients = [K, C, diagonal(Array(n).fill(1))];
    const result = await polyeigs(coefficients, { k: 4, target: { re: 0, im: 0.5 }, left: true });
    expect(result.stats.method).not.toBe('dense');
    expectLeftVectors(coefficients, result);
    // The companion form has the vectors (x, λx) and ((λ + C)ᴴy, y), with the same yᴴP′(λ)x.
    const companion = assemble(2 * n, (put) => {
      for (let i = 0; i < n; i++) {
        put(i, n + i, 1);
        put(n + i, n + i, -C.get(i, i).re);
        for (const j of [i - 1, i, i + 1].filter((j) => j >= 0 && j < n)) put(n + i, j, -K.get(i, j).re);
      }
    });
    const all = await eig(companion, { left: true, conditions: true });
    const part = ({ re, im }, from) => Math.hypot(...re.slice(from, from + n), ...im.slice(from, from + n));
    for (const [j, value] of result.values.entries()) {
      const i = all.values.findIndex((other) => distance(other, value) < 1e-9);
      const expected = all.conditions[i] * part(all.vectors.column(i), 0) * part(all.leftVectors.column(i), n);
      expect(result.conditions[j] / expected).toBeCloseTo(1, 5);
    }
  });

  test('of a multiple eigenvalue are independent, and dual to the right ones', async () => {
    const { A } = laplacian(7, 3, 0.2);
    const result = await eigs(A, { k: 4, target: 0, left: true });
    expectLeftVectors([A, minusIdentity(343)], result);
    expect(independence(result.leftVectors)).toBeGreaterThan(0.05);
    const products = multiply(adjoint(result.leftVectors), result.vectors);
    for (const i of [0, 1, 2, 3]) {
      const row = [0, 1, 2, 3].map((j) => Math.hypot(products.get(i, j).re, products.get(i, j).im));
      expect(row).toEqual(row.map((_, j) => expect.closeTo(i === j ? 1 / result.conditions[i] : 0, 8)));
    }
  });

  test('of a complex symmetric pencil cost nothing', async () => {
    const { A, options } = resonator({ points: 15 });
    const [plain, result] = await Promise.all([false, true].map((left) => eigs(A, { ...options, left })));
    expectLeftVectors([A, scaledBy(options.B, -1)], result);
    expect(result.stats.preconditionerCalls).toBe(plain.stats.preconditionerCalls);
  });

  test('of an operator come from its adjoint, and are refused without one', async () => {
    const operator = asOperator(drifting);
    await expect(eigs(operator, { left: true })).rejects.toThrow(/applyAdjoint/);
    const result = await eigs({ ...operator, applyAdjoint: asOperator(adjoint(drifting)).apply }, { k: 2, left: true });
    expectLeftVectors([drifting, minusIdentity(300)], result);
  });
});

describe('eigs and polyeigs', () => {
  const n = 200;
  const steep = {
    A: diagonal(Array.from({ length: n }, (_, i) => 1 + i)),
    B: diagonal(Array.from({ length: n }, (_, i) => (i < 2 ? 1 : 1e-10))),
  };
  const { A, options } = resonator({ points: 15 });

  test.each([
    [steep.A, { B: steep.B, k: 3, target: 0 }],
    [A, options],
    [A, { ...options, preconditioner: 'ilut' }],
    [A, { ...options, method: new PolynomialJd() }],
    [A, { ...options, method: new Jdqz({ innerSolver: 'bicgstab' }) }],
  ])('give pencil %# the same answer by the same method', async (A, { B, ...rest }) => {
    const pencil = await eigs(A, { B, ...rest });
    const polynomial = await polyeigs([A, linearCombination([[-1, B]])], rest);
    expect(pencil.values).toHaveLength(rest.k ?? 6);
    expect(polynomial.values).toEqual(pencil.values);
    expect(polynomial.stats.method).toBe(rest.method?.method ?? pencil.stats.method);
  });

  test('refuse a method for pencils on a quadratic', async () => {
    await expect(polyeigs([A, A, A], { target: 1, method: new KrylovSchur() })).rejects.toThrow(/is for pencils/);
  });
});

describe('a filter', () => {
  const square = laplacian(20, 2);

  test.each(['auto', 'jdcg', 'rjdqz'])('leaves values out for %s', async (method) => {
    const result = await eigs(square.A, { k: 4, target: 0, filter: ({ re }) => re > 0.15, method });
    expectEigenpairs(result, square, square.values.filter((value) => value > 0.15).slice(0, 4), 1e-11);
  });

  test('passes over a null space of any size', async () => {
    const A = diagonal(Array.from({ length: 3000 }, (_, i) => Math.max(0, i - 2000)));
    expectEigenpairs(await eigs(A, { k: 3, target: 0.4, filter: ({ re }) => re > 0.5 }), { A }, [1, 2, 3], 1e-9);
  });

  test('works at an end of the spectrum', async () => {
    const result = await eigs(square.A, { k: 2, which: 'LR', filter: ({ re }) => re < 7.85 });
    expectEigenpairs(result, square, square.values.filter((value) => value < 7.85).slice(-2), 1e-11);
  });
});
