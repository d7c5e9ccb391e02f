// Many modes of a Hermitian pencil, and every mode in a band.
import { describe, expect, test } from 'vitest';
import { eig, eigs, multiply, polyeigs, transpose } from '../../src/index.js';
import { steelBlock } from '../../src/models/index.js';
import { asOperator, expectEigenpairs } from '../support/eigenproblems.js';
import { polynomialErrors } from '../support/polynomials.js';
import { assemble, diagonal, laplacian, largestMismatch, scaledBy } from '../support/spectra.js';

const square = laplacian(46, 2);
const within = (values, [low, high]) => values.filter((value) => value >= low - 1e-13 && value <= high + 1e-13);

function largestOverlap({ vectors }, B) {
  const gram = multiply(transpose(vectors), B ? multiply(B, vectors) : vectors).toTriplets();
  return gram.re.reduce((most, entry, p) => Math.max(most, Math.abs(entry - Number(gram.row[p] === gram.col[p]))), 0);
}

describe('a band', () => {
  test.each([
    ['at the low end', [Number.NEGATIVE_INFINITY, 0.1]],
    ['at the high end', [7.9, 1e9]],
    ['of several slices', [1, 2]],
    ['round an eigenvalue of multiplicity 46', [3.95, 4.05]],
    ['that is nearly one point', [4 - 1e-9, 4 + 1e-9]],
    ['with a double eigenvalue on each edge', [square.values[1], square.values[7]], ['near-boundary']],
    ['that is empty', [-5, -1]],
  ])('%s has all its eigenvalues, ascending and counted', async (_, re, codes = []) => {
    const result = await eigs(square.A, { region: { re } });
    const expected = within(square.values, re);
    expect(result.values.map((value) => value.re)).toEqual(expected.map((value) => expect.closeTo(value, 12)));
    expect(result).toMatchObject({ completeness: 'counted', warnings: codes.map((code) => ({ code })) });
    expect(Math.max(0, ...result.residuals)).toBeLessThanOrEqual(1e-12);
    expect(largestOverlap(result)).toBeLessThan(1e-8);
  });

  test('may be a disc or a rectangle, of an operator too', async () => {
    const { A, values } = laplacian(20, 2);
    const disc = await eigs(asOperator(A, 'hermitian'), { region: { center: { re: 1, im: 0.3 }, radius: 0.5 } });
    expectEigenpairs(disc, { A }, within(values, [0.6, 1.4]), 1e-12);
    expect((await eigs(A, { region: { re: [0, 8], im: [1, 2] } })).values).toEqual([]);
  });

  test('from zero has the rigid modes of a free chain in SI units, whose every other unknown has no mass', async () => {
    const n = 2401;
    const A = assemble(n, (put) => {
      for (let i = 1; i < n; i++)
        for (const [r, c] of [
          [i, i],
          [i - 1, i - 1],
          [i, i - 1],
          [i - 1, i],
        ])
          put(r, c, r === c ? 4e9 : -4e9);
    });
    const B = diagonal(Array.from({ length: n }, (_, i) => (i % 2 ? 0 : 5)));
    const all = Array.from({ length: 1201 }, (_, j) => 1.6e9 * Math.sin((j * Math.PI) / 2402) ** 2);
    const result = await eigs(A, { B, region: { re: [0, 1e7] }, normalize: 'mass' });
    expect(largestMismatch(result.values, within(all, [0, 1e7]))).toBeLessThan(1e-4);
    expect(largestOverlap(result, B)).toBeLessThan(1e-8);
    expect(result.warnings).toEqual([]);
  });

  test('of a buckling pencil has loads of both signs', async () => {
    const { A } = laplacian(300, 1);
    const B = diagonal(Array.from({ length: 300 }, (_, i) => (i < 170 ? 1 : -2)));
    const all = (await eig(A, { B, vectors: false })).values.map(({ re }) => re);
    const expected = within(all, [-0.02, 0.05]);
    expect(expected[0]).toBeLessThan(0);
    expectEigenpairs(await eigs(A, { B, region: { re: [-0.02, 0.05] } }), { A, B }, expected, 1e-12);
  });

  test('that is too full for memory is refused with its count', async () => {
    await expect(eigs(laplacian(100_000, 1).A, { region: { re: [0, 2] } })).rejects.toMatchObject({
      code: 'too-large',
      message: expect.stringMatching(/holds 50000 eigenvalues/),
    });
  });

  test.each([
    [{ region: { re: [2, 1] } }, /region.re must be \[low, high\]/],
    [{ region: { re: [0, 1], real: true } }, /no option "real"/],
    [{ region: { center: 1 } }, /region.radius must be a positive number/],
    [{ region: { re: [0, 1] }, k: 3 }, /region or k, not both/],
    [{ region: { re: [0, 1] }, method: 'jdcg' }, /cannot cover a region/],
  ])('%o is refused', async (options, message) => {
    await expect(eigs(square.A, options)).rejects.toMatchObject({
      code: 'invalid-input',
      message: expect.stringMatching(message),
    });
  });

  test('needs a real spectrum', async () => {
    await expect(eigs(laplacian(20, 2, 0.1).A, { region: { re: [0, 1] } })).rejects.toMatchObject({
      code: 'unsupported',
    });
  });
});

describe('a large k', () => {
  test.each([0, 2.2, 4, 9])(
    'is found in slices round the target %d, and the count of converged ones never falls',
    async (target) => {
      const reports = [];
      const result = await eigs(square.A, { k: 150, target, onProgress: ({ converged }) => reports.push(converged) });
      const distances = (values) => values.map((value) => Math.abs(value - target));
      const expected = distances(square.values)
        .sort((a, b) => a - b)
        .slice(0, 150);
      expect(distances(result.values.map(({ re }) => re))).toEqual(expected.map((value) => expect.closeTo(value, 12)));
      expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
      expect(largestOverlap(result)).toBeLessThan(1e-8);
      expect(reports).toEqual(reports.toSorted((a, b) => a - b));
    },
  );

  test('gives a steel block the modes of the dense solver, orthonormal in its mass', async () => {
    const { A, B } = steelBlock({ cells: [16, 2, 2], sides: [1, 0.05, 0.05] });
    const all = (await eig(A, { B, vectors: false })).values.map(({ re }) => re);
    const result = await eigs(A, { B, k: 80, which: 'SR', normalize: 'mass' });
    expect(result.values.map(({ re }, j) => re / all[j])).toEqual(Array(80).fill(expect.closeTo(1, 7)));
    expect(largestOverlap(result, B)).toBeLessThan(1e-8);
  });

  test('of a complex Hermitian ring is right', async () => {
    const [n, flux] = [2100, 0.0004];
    const A = scaledBy(
      assemble(n, (put) => {
        for (let i = 0; i < n; i++)
          [put(i, (i + 1) % n, -Math.cos(flux), -Math.sin(flux)), put((i + 1) % n, i, -Math.cos(flux), Math.sin(flux))];
      }),
      1e-19,
    );
    const all = Array.from({ length: n }, (_, j) => -2e-19 * Math.cos((2 * Math.PI * j) / n + flux)).sort(
      (a, b) => a - b,
    );
    expectEigenpairs(await eigs(A, { k: 70, which: 'SR' }), { A }, all.slice(0, 70), 1e-31);
  });
});

describe('an end with no factors', () => {
  test('of a cube has its multiple eigenvalues, by a polynomial filter', async () => {
    const cube = laplacian(28, 3);
    for (const [which, expected] of [
      ['SR', cube.values.slice(0, 7)],
      ['LR', cube.values.slice(-7)],
    ]) {
      const result = await eigs(cube.A, { k: 7, which, preconditioner: 'none' });
      expectEigenpairs(result, cube, expected, 1e-12);
      expect(result.stats).toMatchObject({ method: 'krylov-schur', preconditioner: 'none' });
    }
  });

  test.each([{ which: 'LR' }, { which: 'LI' }, { target: 4.3 }])(
    'of an operator that takes blocks of real vectors is right for %o',
    async (aim) => {
      const A = assemble(300, (put) => {
        for (let i = 0; i < 300; i++)
          [
            put(i, i, i / 30),
            put(i, (i + 1) % 300, i % 2 ? 0.01 : 1 + i / 300),
            put((i + 1) % 300, i, i % 2 ? 0.01 : -1),
          ];
      });
      const lengths = new Set();
      const apply = (x, y) => {
        lengths.add(x.re.length / 300);
        expect(x.im.every((entry) => entry === 0)).toBe(true);
        for (let from = 0; from < x.re.length; from += 300)
          y.re.set(multiply(A, x.re.subarray(from, from + 300)).re, from);
      };
      const expected = (await eigs(A, { k: 2, ...aim })).values.map(({ re, im }) => [re, im]);
      expectEigenpairs(
        await eigs({ size: 300, realOnly: true, blockSize: 8, apply }, { k: 2, ...aim }),
        { A },
        expected,
        1e-9,
      );
      expect(Math.max(...lengths)).toSatisfy((most) => most > 1 && most <= 8);
    },
  );
});

describe('the pairs so far', () => {
  const drifting = laplacian(20, 2, 0.2).A;
  const times = (factor) => diagonal(Array(400).fill(factor));

  test.each([
    ['block Lanczos', [square.A, diagonal(Array(46 * 46).fill(-3))], { k: 100 }],
    ['Krylov–Schur', [drifting, times(-1)], { k: 12 }],
    ['Jacobi–Davidson', [drifting, times(-1)], { k: 12, preconditioner: 'ilut' }],
    ['a compact basis', [drifting, times(0.1), times(1)], { k: 24 }],
    ['polynomial Jacobi–Davidson', [drifting, times(0.1), times(1)], { k: 12, preconditioner: 'ilut' }],
  ])('of %s can be fetched before an abort', async (_, coefficients, options) => {
    const controller = new AbortController();
    let [saved, early] = [];
    const onProgress = (progress) => {
      early ??= progress;
      expect(Object.keys(structuredClone(progress))).toEqual(['iteration', 'converged', 'residual']);
      if (progress.values.length < options.k / 4) return;
      saved = { values: progress.values, vectors: progress.vectors() };
      controller.abort('enough');
    };
    await expect(polyeigs(coefficients, { ...options, target: 0, onProgress, signal: controller.signal })).rejects.toBe(
      'enough',
    );
    expect(Math.max(...polynomialErrors(coefficients, { ...saved, vectors: await saved.vectors }))).toBeLessThan(1e-9);
    await expect(early.vectors()).rejects.toThrow(/before onProgress returns/);
  });
});
