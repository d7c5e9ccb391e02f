// Every eigenvalue of a pencil or a polynomial in a rectangle or a disc.
import { describe, expect, test } from 'vitest';
import { eigs, kron, polyeigs, SparseMatrix } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { asOperator, expectEigenpairs, independence } from '../support/eigenproblems.js';
import { membrane, membraneModes, quadraticRoots } from '../support/polynomials.js';
import { codesOf, expectRoots, inside, lattice, termErrors } from '../support/regions.js';
import { hasShared, sharedJson } from '../support/shared.js';
import { assemble, diagonal, largestMismatch, scaledBy } from '../support/spectra.js';

const asTerms = (coefficients) => coefficients.map((matrix, i) => ({ matrix, f: `z^${i}` }));
const grid = lattice(46);

describe('a region of a pencil', () => {
  test.skipIf(!hasShared)("has the resonator's reference values, and their count", async () => {
    const [{ points, region, expected, tolerance }] = sharedJson('reference/regions.json').resonator;
    const { A, B } = resonator({ points });
    const result = await eigs(A, { B, region, certify: true });
    expectEigenpairs(result, { A, B }, expected, tolerance);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  });

  test.each([
    ['a disc', { center: { re: 0.3, im: 0.4 }, radius: 0.4 }],
    ['a strip that needs several poles', { re: [0.31, 0.55], im: [-3, 3] }],
    ['a corner of the spectrum', { re: [1.97, Infinity], im: [1.95, 50] }],
    ['a hole in the spectrum', { center: 0, radius: 0.05 }],
    ['a place far from it', { re: [100, 101], im: [5, 6] }],
  ])('that is %s has all its eigenvalues, sorted', async (_, region) => {
    const result = await eigs(grid.A, { region });
    expectRoots(
      result,
      asTerms([grid.A, scaledBy(SparseMatrix.identity(grid.A.rows), -1)]),
      inside(grid.values, region),
      1e-11,
    );
    expect(result.values).toEqual(result.values.toSorted((a, b) => a.re - b.re || a.im - b.im));
    expect(result).toMatchObject({ completeness: 'searched', warnings: [] });
  });

  test('has every copy of a multiple eigenvalue, with independent vectors', async () => {
    const { A: block, values } = lattice(18);
    const A = kron(SparseMatrix.identity(3), block);
    const region = { re: [0.1, 0.9], im: [0.2, 1] };
    const result = await eigs(A, { region, certify: true });
    expectEigenpairs(
      result,
      { A },
      inside(values, region).flatMap((value) => Array(3).fill(value)),
      1e-11,
    );
    expect(independence(result.vectors)).toBeGreaterThan(1e-3);
    expect(result.completeness).toBe('counted');
  });

  test('in SI units with multipliers and a singular B has left vectors too', async () => {
    const n = grid.A.rows;
    const { row, col, re } = grid.A.toTriplets();
    const A = assemble(n + 2, (put) => {
      for (const p of row.keys()) put(row[p], col[p], 3e9 * re[p]);
      for (const [i, j] of [
        [n, n + 1],
        [n + 1, n],
        [5, n],
      ])
        put(i, j, 1);
    });
    const B = diagonal([...Array(n).fill(1.5e-3), 0, 0]);
    const region = { re: [1e12, 1.6e12], im: [-0.3e12, 0.2e12] };
    const result = await eigs(A, { B, region, left: true });
    const terms = asTerms([A, scaledBy(B, -1)]);
    expectRoots(
      result,
      terms,
      inside(
        grid.values.map((value) => value.map((x) => 2e12 * x)),
        region,
      ),
      20,
    );
    expect(Math.max(...termErrors(terms, result.values, result.leftVectors, true))).toBeLessThan(1e-12);
  });

  test('warns of the values on its boundary, and includes them', async () => {
    const { A, values } = lattice(21);
    const expected = inside(values, { re: [0.5, 1], im: [-1e-9, 0.7] });
    const result = await eigs(A, { region: { re: [0.5, 1], im: [0, 0.7] }, certify: true });
    expect(largestMismatch(result.values, expected)).toBeLessThan(1e-12);
    expect(result.completeness).toBe('counted');
    expect(codesOf(result)).toEqual(['near-boundary']);
    const near = await eigs(A, { region: { re: [0.5, 1], im: [1e-9, 0.7] }, certify: true });
    expect(near.values).toHaveLength(expected.length - 2);
    expect(near).toMatchObject({ completeness: 'counted', warnings: [] });
  });

  test('is counted by the dense solver if the problem is small, of an operator too', async () => {
    const { A, values } = lattice(9);
    const region = { center: { re: 0, im: 1 }, radius: 1.1 };
    const result = await eigs(asOperator(A), { region });
    expectEigenpairs(result, { A }, inside(values, region), 1e-12);
    expect(result.completeness).toBe('counted');
  });

  test('gives what it has found when the iterations run out, and can be aborted', async () => {
    const region = { re: [-2, 2], im: [0.01, 0.3] };
    const error = await eigs(grid.A, { region, maxIterations: 200 }).catch((error) => error);
    expect(error).toMatchObject({ code: 'not-converged', message: expect.stringMatching(/not yet covered/) });
    expect(error.partial.values.length).toBeGreaterThan(0);
    const controller = new AbortController();
    const onProgress = ({ values }) => values.length > 0 && controller.abort('enough');
    await expect(eigs(grid.A, { region, signal: controller.signal, onProgress })).rejects.toBe('enough');
  });

  test.each([
    [{ region: { re: [0, 1], im: [1, 0] } }, 'invalid-input', /region.im .* inverted/],
    [{ region: { re: [1, 1], im: [0, 1] } }, 'invalid-input', /region.re .* empty/],
    [{ region: { center: 0, radius: 0 } }, 'invalid-input', /radius must be a positive/],
    [{ region: { re: [0, Infinity], im: [0, 1] }, B: grid.A }, 'invalid-input', /must be bounded/],
    [{ region: { re: [0, 1] } }, 'unsupported', /Give im/],
    [{ region: { re: [0, 1], im: [0, 1] }, preconditioner: 'ilu0' }, 'unsupported', /complete factors/],
  ])('is refused in case %#', async (options, code, message) => {
    await expect(eigs(grid.A, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

describe('a region of a polynomial', () => {
  const m = 34;
  const coefficients = [membrane(m, 1), membrane(m, 0.02, 0.3), SparseMatrix.identity(m * m)];
  const roots = membraneModes(m).flatMap((mode) => quadraticRoots(0.3 + 0.02 * mode, mode));

  test.each([
    ['a strip of double values', { re: [-1, 1], im: [0.5, 0.8] }],
    ['a disc with real values and pairs that share their vectors', { center: -0.15, radius: 0.3 }],
    ['a stretch of the real line', { re: [-1, 0] }],
  ])('that is %s is found and counted', async (_, region) => {
    const result = await polyeigs(coefficients, { region, certify: true });
    expectRoots(result, asTerms(coefficients), inside(roots, region), 1e-10);
    expect(result).toMatchObject({ completeness: 'counted', warnings: [] });
  });

  test('that is vastly larger than the spectrum has all of it', async () => {
    const small = [membrane(9, 1), membrane(9, 0.02, 0.3), SparseMatrix.identity(81)];
    const all = membraneModes(9).flatMap((mode) => quadraticRoots(0.3 + 0.02 * mode, mode));
    const region = { re: [-1e20, 1e20], im: [0.1, 1e20] };
    expectRoots(await polyeigs(small, { region }), asTerms(small), inside(all, region), 1e-10);
  });

  test('with no im says so if it is empty', async () => {
    expect(codesOf(await polyeigs(coefficients, { region: { re: [1, 2] } }))).toEqual(['fewer-eigenvalues']);
  });
});
