// LOBPCG and multigrid, against closed forms and against complete factors.
import { describe, expect, test } from 'vitest';
import {
  eigs,
  kron,
  Lobpcg,
  linearCombination,
  multiply,
  polyeigs,
  rigidBodyModes,
  SparseMatrix,
} from '../../src/index.js';
import { resonator, steelBlock } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';
import { composite, levels, uniform } from '../support/diffusion.js';
import { expectValues } from './multigrid-support.js';

const MULTIGRID = { which: 'SR', preconditioner: 'multigrid' };
const sum = (...terms) => linearCombination(terms);
const reals = ({ values }) => values.map(({ re }) => re);

function graphLaplacian(size, edges) {
  const triplets = { row: [], col: [], re: [] };
  for (const [i, j] of edges) {
    triplets.row.push(i, j, i, j);
    triplets.col.push(i, j, j, i);
    triplets.re.push(1, 1, -1, -1);
  }
  return SparseMatrix.fromTriplets(size, size, triplets);
}

/** The same matrix with unknown i at place[i], and without its zeros. */
function renumbered(M, place) {
  const { row, col, re } = M.toTriplets();
  const largest = re.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  const kept = (_, p) => Math.abs(re[p]) > 1e-12 * largest;
  return SparseMatrix.fromTriplets(M.rows, M.cols, {
    row: row.filter(kept).map(place),
    col: col.filter(kept).map(place),
    re: re.filter(kept),
  });
}

describe('LOBPCG', () => {
  const points = [14, 14, 14];
  const [A, exact] = [uniform(points), levels(points)];

  test.each([
    ['the lowest', { which: 'SR', k: 11 }, exact.slice(0, 11)],
    ['the highest', { which: 'LR', k: 4 }, exact.toReversed().slice(0, 4)],
    ['those by a target beyond the end', { target: -50, k: 2 }, exact.slice(0, 2)],
    ['those by a target near the end', { target: exact[10] - 1, k: 4 }, [exact[10], ...exact.slice(7, 10)]],
    ['those that a filter accepts', { which: 'SR', k: 4, filter: ({ re }) => re > 70 }, exact.slice(4, 8)],
  ])('finds %s, with multiplicity', async (_, options, expected) => {
    const result = await eigs(A, { method: 'lobpcg', ...options });
    expectValues(result, expected);
    expect(result.stats).toMatchObject({ method: 'lobpcg', preconditioner: 'multigrid' });
  });

  test.each(['none', 'jacobi', 'ilu0', 'chebyshev', 'direct'])(
    'takes the preconditioner %s',
    async (preconditioner) => {
      expectValues(await eigs(A, { method: 'lobpcg', which: 'SR', k: 4, preconditioner }), exact.slice(0, 4));
    },
  );

  test('a block of two finds values of multiplicity up to twelve', async () => {
    const twice = kron(SparseMatrix.identity(2), uniform([7, 7, 7]));
    const expected = levels([7, 7, 7]).flatMap((value) => [value, value]);
    expectValues(await new Lobpcg({ blockSize: 2 }).solve(twice, { which: 'SR', k: 34 }), expected.slice(0, 34));
  });

  test('start vectors save steps, and do not hide a value that they lack', async () => {
    const cold = await eigs(A, { ...MULTIGRID, k: 7 });
    const warm = await eigs(A, { ...MULTIGRID, k: 7, initial: cold.vectors });
    expect(warm.stats.matvecs).toBeLessThan(cold.stats.matvecs / 2);
    const higher = await eigs(A, { target: exact[5], k: 3 });
    expectValues(await eigs(A, { ...MULTIGRID, k: 3, initial: higher.vectors }), exact.slice(0, 3));
  });

  test.each([-4000, 1e7])('the shift follows a spectrum that starts near %d', async (offset) => {
    const B = sum([1, SparseMatrix.identity(A.rows)], [1e-4, A]);
    const result = await eigs(sum([1, A], [offset, B]), { ...MULTIGRID, B, k: 4 });
    expectValues(
      result,
      exact.slice(0, 4).map((value) => offset + value / (1 + 1e-4 * value)),
    );
    expect(result.stats.outerIterations).toBeLessThan(60);
  });

  test('unknowns with no mass, and fewer masses than values asked for', async () => {
    const masses = (every) =>
      SparseMatrix.diagonal(Array.from({ length: A.rows }, (_, i) => (i % every === 3 ? 1e-9 : 0)));
    const B = masses(5);
    expectValues(await eigs(A, { ...MULTIGRID, B }), reals(await eigs(A, { B, target: 0 })));
    const few = await eigs(A, { method: 'lobpcg', which: 'SR', B: masses(1000) });
    expect(few.warnings.map(({ code }) => code)).toEqual(['fewer-eigenvalues']);
    expectValues({ ...few, warnings: [] }, reals(await eigs(A, { B: masses(1000), target: 0, k: 3 })));
  });

  test('a complex Hermitian matrix, and an operator', async () => {
    const { row, col, re } = A.toTriplets();
    const turn = (part) => re.map((entry, p) => entry * part(1e-3 * (row[p] - col[p])));
    const H = SparseMatrix.fromTriplets(A.rows, A.cols, { row, col, re: turn(Math.cos), im: turn(Math.sin) });
    expectValues(await eigs(H, { ...MULTIGRID, k: 4 }), exact.slice(0, 4));
    const operator = {
      size: A.rows,
      structure: 'hermitian',
      realOnly: true,
      apply: (x, y) => y.re.set(multiply(A, x.re).re),
    };
    expectValues(await eigs(operator, { method: 'lobpcg', which: 'SR', k: 2 }), exact.slice(0, 2));
  });

  test.each([1, 2, 5, 13])('finds every eigenvalue at order %d', async (order) => {
    expectValues(await new Lobpcg().solve(uniform([order]), { which: 'SR', k: order }), levels([order]));
  });

  test('refuses what is not an end of a real spectrum', async () => {
    await expect(eigs(A, { method: 'lobpcg' })).rejects.toThrow(/'LM' is not. Give which: 'SR' or 'LR'/);
    await expect(eigs(resonator({ points: 12 }).A, { method: 'lobpcg', which: 'SR' })).rejects.toThrow(
      /needs a Hermitian A/,
    );
    expect(() => new Lobpcg({ blockSize: 1 })).toThrow(/blockSize/);
  });
});

describe('multigrid', () => {
  test('takes no more steps on a finer mesh with jumps in its coefficient', async () => {
    const [coarse, fine] = [
      await eigs(composite(15), { ...MULTIGRID, k: 1 }),
      await eigs(composite(32), { ...MULTIGRID, k: 1 }),
    ];
    expectValues(coarse, reals(await eigs(composite(15), { target: 0, k: 1 })));
    expect(fine.stats.outerIterations).toBeLessThanOrEqual(coarse.stats.outerIterations + 3);
    expect(fine.stats.outerIterations).toBeLessThan(22);
  });

  test.each([
    ['aggregation', 'multigrid', 50],
    ['a grid', { type: 'multigrid', grid: [64, 61] }, 80],
  ])('copes with anisotropy by %s', async (_, preconditioner, most) => {
    const result = await eigs(uniform([64, 61], [1, 1e-3]), { which: 'SR', k: 2, preconditioner });
    expectValues(result, levels([64, 61], [1, 1e-3]).slice(0, 2));
    expect(result.stats.outerIterations).toBeLessThan(most);
  });

  test('finds the zeros of a graph with hubs, several components and lone vertices', async () => {
    const [size, random] = [3000, new Random(1)];
    const earlier = (i) => 1000 * Math.floor(i / 1000) + Math.floor((i % 1000) * random.next() ** 4);
    const edges = Array.from({ length: size - 2 }, (_, i) => [
      [i, earlier(i)],
      [i, earlier(i)],
    ]).flat();
    const L = graphLaplacian(
      size,
      edges.filter(([i, j]) => i !== j),
    );
    const result = await eigs(L, { ...MULTIGRID, k: 8 });
    expectValues(result, [0, 0, 0, 0, 0, ...reals(await eigs(L, { target: -0.1, k: 8 })).slice(5)]);
    expect(result.stats.outerIterations).toBeLessThan(250);
  });

  test('finds the near-null vector of a matrix whose unknowns have signs and units of their own', async () => {
    const [points, random] = [[50, 50], new Random(2)];
    const D = SparseMatrix.diagonal(
      Array.from({ length: 2500 }, () => Math.sign(random.next()) * 10 ** (3 * random.next())),
    );
    const result = await eigs(multiply(D, multiply(uniform(points), D)), { ...MULTIGRID, B: multiply(D, D), k: 3 });
    expectValues(result, levels(points).slice(0, 3));
    expect(result.stats.outerIterations).toBeLessThan(60);
  });

  describe('on a steel block', async () => {
    const cells = [30, 6, 3];
    const { A, B } = steelBlock({ cells });
    const expected = reals(await eigs(A, { B, target: 0 }));
    const node = (_, i) => [1e3 + ((i % 30) + 1) / 30, (Math.floor(i / 30) % 7) / 30, Math.floor(i / 210) / 30];
    const nearNullSpace = rigidBodyModes(Array.from({ length: A.rows / 3 }, node));
    const byComponent = (i) => (i % 3) * (A.rows / 3) + Math.floor(i / 3);
    const withZeros = (M) => {
      const { row, col, re } = M.toTriplets();
      return SparseMatrix.fromTriplets(M.rows, M.cols, { row: row.map(byComponent), col: col.map(byComponent), re });
    };

    test.each([
      ['is told the rigid-body modes', A, B, { nearNullSpace }],
      ['finds them', A, B, {}],
      ['finds them without the zeros of its blocks', renumbered(A, (i) => i), B, {}],
      ['finds them where all x come before all y', withZeros(A), withZeros(B), {}],
      ['is told the grid', A, B, { grid: [30, 7, 4] }],
    ])('%s', async (_, K, M, options) => {
      const result = await eigs(K, { B: M, which: 'SR', preconditioner: { type: 'multigrid', ...options } });
      expectValues(result, expected);
      expect(result.stats.outerIterations).toBeLessThan(25);
    });

    test('with penalty rows', async () => {
      const K = sum(
        [1, A],
        [1e36, SparseMatrix.diagonal(Array.from({ length: A.rows }, (_, i) => Number(i % 90 > 86)))],
      );
      expectValues(await eigs(K, { ...MULTIGRID, B }), reals(await eigs(K, { B, target: 0 })));
    });
  });

  test('serves Jacobi–Davidson on complex, unsymmetric and polynomial problems', async () => {
    const { A, B } = resonator({ points: 13, dimensions: 3 });
    const K = uniform([48, 48]);
    const { row, col, re } = K.toTriplets();
    const drifting = SparseMatrix.fromTriplets(K.rows, K.cols, {
      row,
      col,
      re: re.map((entry, p) => entry * (1 + 0.03 * Math.sign(row[p] - col[p]))),
    });
    const I = SparseMatrix.identity(K.rows);
    for (const solve of [
      (options) => eigs(A, { B, target: 1, ...options }),
      (options) => eigs(drifting, { target: 0, ...options }),
      (options) => polyeigs([K, sum([0.1, I]), sum([-1, I])], { target: 4, ...options }),
    ]) {
      const [result, direct] = [await solve({ k: 1, preconditioner: 'multigrid' }), await solve({ k: 1 })];
      expectValues(result, reals(direct));
      expect(result.stats.preconditioner).toBe('multigrid');
    }
  });

  test('says what to try for a target deep in the spectrum', async () => {
    await expect(eigs(uniform([70, 70]), { target: 9000, preconditioner: 'multigrid' })).rejects.toThrow(
      /Try the preconditioner 'direct' or 'ilut'/,
    );
  });

  test.each([
    [{ grid: [7, 7] }, /49 points, which do not divide the 100 unknowns/],
    [{ nearNullSpace: [[1], [1]] }, /must have 100 rows/],
    [{ degree: 3 }, /degree/],
    [{ grid: [10, 10], nearNullSpace: [[1]] }, /not both/],
  ])('refuses %j', async (options, message) => {
    await expect(
      eigs(uniform([10, 10]), { which: 'SR', preconditioner: { type: 'multigrid', ...options } }),
    ).rejects.toThrow(message);
  });

  test('rigid-body modes need two or three coordinates, and strain nothing in a plane', () => {
    expect(() => rigidBodyModes([[1], [2]])).toThrow(/2 or 3 columns/);
    expect([
      ...rigidBodyModes([
        [0, 0],
        [2, 0],
      ]).column(2).re,
    ]).toEqual([0, -1, 0, 1]);
  });
});

test('the plan takes multigrid for the low end of a large mesh', async () => {
  const points = [40, 41, 42];
  const result = await eigs(uniform(points), { k: 2, target: 0 });
  expectValues(result, levels(points).slice(0, 2));
  expect(result.stats).toMatchObject({ method: 'lobpcg', preconditioner: 'multigrid' });
});
