import { describe, expect, test } from 'vitest';
import { FixedSteps, PolynomialJd, polyeig, polyeigs, ResidualStopping, ToleranceStopping } from '../../src/index.js';
import { Random } from '../../src/run/random.js';
import { sharedMatrix } from '../support/collection.js';
import {
  byRows,
  DOT_LEVELS,
  membrane,
  membraneModes,
  nearest,
  polynomialErrors,
  quadraticRoots,
} from '../support/polynomials.js';
import { hasShared, sharedJson } from '../support/shared.js';
import { largestMismatch } from '../support/spectra.js';

const SIDE = 12;
const identity = membrane(SIDE, 0, 1);
/** L + λ(aL + b) + λ²: each mode has two eigenvalues that share its vector, and most modes are double. */
const damped = (a, b, isFree = false) => ({
  coefficients: [membrane(SIDE, 1, 0, isFree), membrane(SIDE, a, b, isFree), identity],
  all: membraneModes(SIDE, isFree).flatMap((k) => quadraticRoots(a * k + b, k)),
});

async function expectNearest({ coefficients, all }, options, { tolerance = 1e-9, solve = polyeigs } = {}) {
  const result = await solve(coefficients, options);
  const errors = polynomialErrors(coefficients, result);
  expect(result.values).toHaveLength(options.k);
  expect(largestMismatch(result.values, nearest(all, options.target, options.k))).toBeLessThan(tolerance);
  expect(Math.max(...errors)).toBeLessThanOrEqual(1e-12);
  expect(result.residuals).toEqual(errors.map((error) => expect.closeTo(error, 15)));
  return result;
}

const overlap = (x, y) =>
  Math.hypot(
    x.re.reduce((sum, _, i) => sum + x.re[i] * y.re[i] + x.im[i] * y.im[i], 0),
    x.re.reduce((sum, _, i) => sum + x.re[i] * y.im[i] - x.im[i] * y.re[i], 0),
  );

describe('with default options', () => {
  test('a double eigenvalue comes twice with orthogonal vectors, and a conjugate pair shares its vector', async () => {
    const { values, vectors, stats } = await expectNearest(damped(0.02, 0.05), { k: 6, target: { re: 0, im: 0 } });
    expect(stats).toMatchObject({ method: 'krylov-schur', preconditioner: 'direct' });
    expect(values.map(({ im }) => Math.sign(im))).toEqual([1, -1, 1, 1, -1, -1]);
    expect(overlap(vectors.column(0), vectors.column(1))).toBeCloseTo(1, 9);
    expect(overlap(vectors.column(2), vectors.column(3))).toBeLessThan(1e-8);
  });

  test.each([
    ['inside the spectrum', damped(0.02, 0.05), { re: 0, im: 1.5 }, 6],
    ['of an overdamped system', damped(10, 3), { re: -0.04, im: 0 }, 5],
    ['on an eigenvalue of multiplicity 12', damped(0, 0), { re: 0, im: 2 }, 12],
    ['on a rigid mode', damped(0, 0.1, true), { re: 0, im: 0 }, 6],
  ])('a target %s gives the nearest', async (_, problem, target, k) => {
    expect((await expectNearest(problem, { k, target })).warnings).toEqual([]);
  });

  test('an undamped rigid mode counts twice, and is reported as defective', async () => {
    const { warnings } = await expectNearest(
      damped(0, 0, true),
      { k: 6, target: { re: 0, im: 0 } },
      { tolerance: 1e-6 },
    );
    expect(warnings.map(({ code }) => code)).toEqual(['near-defective']);
  });

  test.each([1e-40, 1e9])('eigenvalues of size %d keep their relative accuracy', async (size) => {
    const coefficients = [membrane(SIDE, size), membrane(SIDE, 0, 0.1), membrane(SIDE, 0, 1 / size)];
    const all = damped(0, 0.1).all.map((value) => value.map((part) => part * size));
    await expectNearest({ coefficients, all }, { k: 3, target: { re: 0, im: 0.3 * size } }, { tolerance: 1e-9 * size });
  });

  test('a penalty of 1e25 on the ends of a string does not spoil its eigenvalues', async () => {
    const n = 202;
    const K = byRows(n, (put, i) => [put(i - 1, -1), put(i, i % (n - 1) === 0 ? 1e25 : 2), put(i + 1, -1)]);
    const [C, M] = [0.01, 1].map((entry) => byRows(n, (put, i) => put(i, entry)));
    const all = [1, 2, 3, 4, 5].flatMap((j) => quadraticRoots(0.01, 2 - 2 * Math.cos((j * Math.PI) / (n - 1))));
    await expectNearest({ coefficients: [K, C, M], all }, { k: 3, target: { re: 0, im: 0.03 } });
  });

  test.each([
    [1, 180, 0],
    [2, 90, 0],
    [3, 55, 1],
    [5, 36, 0],
  ])(
    'a random polynomial of degree %d with a singular leading coefficient agrees with QZ',
    async (degree, n, imaginary) => {
      const random = new Random(degree);
      const coefficients = Array.from({ length: degree + 1 }, (_, t) =>
        byRows(n, (put, i) => {
          if (t === degree && i % 3 === 0) return;
          for (const j of [i, i + 1, i - 2, (7 * i + 3 + t) % n]) put(j, random.next(), imaginary * random.next());
        }),
      );
      const all = (await polyeig(coefficients)).values.map(({ re, im }) => [re, im]);
      const { stats } = await expectNearest({ coefficients, all }, { k: 4, target: { re: 0.4, im: 0.3 } });
      expect(stats.method).toBe('krylov-schur');
    },
  );

  test('a filter leaves values out, in the iteration as in the dense solve', async () => {
    const filter = ({ im }) => im < -0.1;
    for (const side of [4, SIDE]) {
      const coefficients = [membrane(side, 1), membrane(side, 0, 0.1), membrane(side, 0, 1)];
      const all = membraneModes(side).map((k) => quadraticRoots(0.1, k)[1]);
      await expectNearest({ coefficients, all }, { k: 3, target: { re: 0, im: 0 }, filter });
    }
  });

  test('tiny problems work too, by the dense solve and by the iteration', async () => {
    for (const solve of [polyeigs, (...args) => new PolynomialJd().solve(...args)]) {
      expect((await solve([[], []], { target: 0 })).values).toEqual([]);
      const { values, warnings } = await solve([[[1]], [[2]], [[1]]], { target: 0 });
      expect(largestMismatch(values, quadraticRoots(2, 1))).toBeLessThan(1e-7);
      expect(warnings.map(({ code }) => code)).toEqual(['near-defective']);
    }
  });

  test('k is capped at the number of eigenvalues, and infinite ones are left out with a warning', async () => {
    const { values, warnings } = await polyeigs(
      [
        [
          [-2, 0],
          [0, -9],
        ],
        [
          [1, 0],
          [0, 0],
        ],
        [
          [0, 0],
          [0, 1],
        ],
      ],
      { k: 9, target: 1 },
    );
    expect(values.map(({ re }) => re)).toEqual([2, 3, -3].map((root) => expect.closeTo(root, 12)));
    expect(warnings.map(({ code }) => code)).toEqual(['fewer-eigenvalues']);
  });
});

describe.skipIf(!hasShared)('the reference problems', () => {
  test.each(['shaft', 'hospital'])('%s is right, also by the iteration alone', async (id) => {
    const {
      coefficients: names,
      options,
      expected,
      tolerance,
    } = sharedJson('reference/collection.json').cases.find((entry) => entry.id === id);
    const coefficients = await Promise.all(
      names.map((name) => (name === 'identity' ? byRows(24, (put, i) => put(i, 1)) : sharedMatrix(name))),
    );
    for (const solve of [polyeigs, (...args) => new PolynomialJd().solve(...args)]) {
      await expectNearest({ coefficients, all: expected }, options, { tolerance, solve });
    }
  });

  test('the qdot16 files give the six levels', async () => {
    const coefficients = await Promise.all([0, 1, 2, 3, 4, 5].map((i) => sharedMatrix(`qdot16_A${i}`)));
    await expectNearest(
      { coefficients, all: DOT_LEVELS[16].map((level) => [level, 0]) },
      { k: 6, target: { re: 0.6, im: 0 } },
    );
  });
});

describe('the choices', () => {
  const problem = damped(0.02, 0.05);
  const options = { k: 3, target: { re: 0, im: 0.3 } };

  test.each([
    { extraction: 'harmonic', projection: 'skew' },
    { innerSolver: 'bicgstab', stopping: new FixedSteps(4) },
    { stopping: new ResidualStopping(), switchResidual: 1e-2, initialSteps: 3 },
    { stopping: new ToleranceStopping({ tolerance: 1e-4 }), minSize: 3, maxSize: 6 },
  ])('%o converge with incomplete factors', async (choices) => {
    const solve = (...args) => new PolynomialJd(choices).solve(...args);
    await expectNearest(problem, { ...options, preconditioner: 'ilut' }, { solve });
  });

  test.each(['none', 'jacobi', 'ilu0', 'schwarz'])(
    'the preconditioner %s gives the same values',
    async (preconditioner) => {
      expect((await expectNearest(problem, { ...options, preconditioner })).stats.preconditioner).toBe(preconditioner);
    },
  );

  test("a caller's preconditioner is applied", async () => {
    let calls = 0;
    const apply = (x, y) => [calls++, y.re.set(x.re), y.im.set(x.im)];
    const { stats } = await expectNearest(problem, { ...options, preconditioner: { size: SIDE * SIDE, apply } });
    expect([calls > 0, stats.preconditionerCalls]).toEqual([true, calls]);
  });

  test('start vectors that miss a copy of a double eigenvalue are found out, unless the check is off', async () => {
    const { vectors } = await polyeigs(problem.coefficients, { ...options, k: 4 });
    const columns = [0, 1, 3].map((j) => vectors.column(j));
    const initial = Array.from({ length: SIDE * SIDE }, (_, i) =>
      columns.map(({ re, im }) => ({ re: re[i], im: im[i] })),
    );
    await expectNearest(problem, { ...options, initial });
    const unchecked = await new PolynomialJd({ checkMissed: false }).solve(problem.coefficients, {
      ...options,
      initial,
    });
    expect(unchecked.stats.outerIterations).toBeLessThanOrEqual(1);
    expect(largestMismatch(unchecked.values, nearest(problem.all, options.target, 3))).toBeGreaterThan(0.01);
  });

  test('among many values about equally far, the iteration finds the nearest or warns', async () => {
    // The roots of unity, of which 1 and its two neighbours are the nearest.
    const coefficients = [byRows(100, (put, i) => put((i + 99) % 100, 1)), byRows(100, (put, i) => put(i, -1))];
    const { values, warnings } = await new PolynomialJd().solve(coefficients, { k: 3, target: 0.02, seed: 2 });
    const areNearest = values.every(({ re }) => re > Math.cos((3 * Math.PI) / 100));
    expect(areNearest || warnings.some(({ code }) => code === 'order-unconfirmed')).toBe(true);
  });

  test('absTol bounds the plain residual', async () => {
    const coefficients = [membrane(SIDE, 1e6), membrane(SIDE, 0, 1e5), membrane(SIDE, 0, 1e6)];
    const result = await polyeigs(coefficients, { ...options, absTol: 1e-3, preconditioner: 'ilu0' });
    const residuals = polynomialErrors(coefficients, result).map((error) => 8e6 * error);
    expect(Math.max(...residuals)).toSatisfy((largest) => largest <= 1e-3 && largest > 1e-8);
  });
});

describe('failures', () => {
  const { coefficients } = damped(0.02, 0.05);

  test('running out of iterations keeps what has converged', async () => {
    const options = { k: 12, target: 0, preconditioner: 'ilu0', maxIterations: 20 };
    const { code, partial } = await polyeigs(coefficients, options).catch((error) => error);
    expect([code, partial.stats.outerIterations]).toEqual(['not-converged', 20]);
    expect(partial.values.length).toSatisfy((found) => found > 0 && found < 12);
    expect(Math.max(...polynomialErrors(coefficients, partial))).toBeLessThanOrEqual(1e-12);
  });

  test('a filter that nothing near the target passes is an error, not a short answer', async () => {
    const solve = new PolynomialJd().solve(coefficients, { k: 1, target: 0, filter: ({ re }) => re > 1e3 });
    await expect(solve).rejects.toMatchObject({ code: 'not-converged' });
  });

  test('an abort rejects with its reason', async () => {
    const controller = new AbortController();
    const options = { target: 0, preconditioner: 'schwarz', signal: controller.signal };
    await expect(polyeigs(coefficients, { ...options, onProgress: () => controller.abort('enough') })).rejects.toBe(
      'enough',
    );
  });

  test('an unknown that appears in no coefficient makes the polynomial singular', async () => {
    const singular = [1, 2, 3].map((entry) => byRows(200, (put, i) => i !== 7 && put(i, entry + i)));
    await expect(polyeigs(singular, { target: 1 })).rejects.toMatchObject({ code: 'singular-pencil' });
  });

  test.each([
    [undefined, /needs a target/],
    [{ target: Number.NaN }, /target must be/],
    [{ target: 0, which: 'LM' }, /no option "which"/],
    [{ target: 0, k: 0 }, /k must be/],
    [{ target: 0, filter: 1 }, /filter must be a function/],
    [{ target: 0, initial: [[1]] }, /needs 144 rows/],
  ])('the options %o are refused', async (options, message) => {
    await expect(polyeigs(coefficients, options)).rejects.toMatchObject({
      code: 'invalid-input',
      message: expect.stringMatching(message),
    });
  });

  test('the solver class checks its choices', () => {
    expect(() => new PolynomialJd({ projection: 'oblique' })).toThrow(/projection must be one of/);
    expect(() => new PolynomialJd({ innerSolver: 'cg' })).toThrow(/innerSolver must be one of/);
  });
});
