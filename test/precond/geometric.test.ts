import { expect, test } from 'vitest';
import { eigs, polyeigs } from '../../src/index.js';
import { byRows, membrane, membraneModes, quadraticRoots } from '../support/polynomials.js';

/** −Δ on the unit square. Along a mirrored axis only one half is kept, from its middle on. */
function laplacian([nx, ny], h, mirrored = [false, false]) {
  return byRows(nx * ny, (put, i) => {
    for (const [axis, [at, count, step]] of [
      [i % nx, nx, 1],
      [Math.floor(i / nx), ny, nx],
    ].entries()) {
      if (at > 0) put(i - step, -1 / h ** 2, 0);
      if (at < count - 1) put(i + step, (at === 0 && mirrored[axis] ? -2 : -1) / h ** 2, 0);
    }
    put(i, 4 / h ** 2, 0);
  });
}

const lowest = (h) => (8 * Math.sin((Math.PI * h) / 2) ** 2) / h ** 2;

/** The square with so many cells a side, and coarser ones down to about 20. */
function meshes(cells) {
  const grid = [cells - 1, cells - 1];
  return { A: laplacian(grid, 1 / cells), grid, ...(cells > 24 && { coarse: meshes(Math.ceil(cells / 2)) }) };
}

async function groundState(cells, options = {}) {
  const { A, grid, coarse } = meshes(cells);
  const preconditioner = { type: 'multigrid', grid, coarse };
  const { values, stats } = await eigs(A, { k: 1, target: 0, preconditioner, threads: 1, ...options });
  expect([values[0].re, stats.preconditioner]).toEqual([expect.closeTo(lowest(1 / cells), 8), 'multigrid']);
  return stats.preconditionerCalls;
}

test('the cycles do not grow with the mesh, nested or not, nor change with the threads', async () => {
  const few = await groundState(64);
  const many = await groundState(171);
  expect(many).toBeLessThan(1.25 * few);
  expect(Math.abs((await groundState(171, { threads: 3 })) - many)).toBeLessThan(3);
});

test('a mirrored grid alone is coarsened by halving', async () => {
  const [grid, mirrored] = [
    [64, 127],
    [true, false],
  ];
  const preconditioner = { type: 'multigrid', grid, mirrored };
  const { values, stats } = await eigs(laplacian(grid, 1 / 128, mirrored), { k: 1, target: 0, preconditioner });
  expect([values[0].re, stats.preconditioner]).toEqual([expect.closeTo(lowest(1 / 128), 8), 'multigrid']);
  expect(stats.preconditionerCalls).toBeLessThan(1.5 * (await groundState(64)));
});

test.each([
  ['a real target takes complex vectors by parts', { re: 0, im: 0 }, 'multigrid'],
  ['a complex target is left to Schwarz', { re: 0, im: 1 }, 'schwarz'],
])('%s', async (_, target, name) => {
  const terms = (m) => [membrane(m, (m + 1) ** 2), membrane(m, 0, 8), membrane(m, 0, 1)];
  const preconditioner = { type: 'multigrid', grid: [63, 63], coarse: { grid: [15, 15], coefficients: terms(15) } };
  const { values, stats } = await polyeigs(terms(63), { k: 1, target, preconditioner });
  const [[re, im]] = quadraticRoots(8, 64 ** 2 * Math.min(...membraneModes(63)));
  expect([values[0].re, Math.abs(values[0].im)]).toEqual([expect.closeTo(re, 8), expect.closeTo(im, 8)]);
  expect(stats.preconditioner).toBe(name);
});

test.each([
  [{ mirrored: [true, false] }, /axes of a grid/],
  [{ grid: [19, 19], mirrored: [true] }, /mirrored/],
  [{ grid: [19, 19], mirrored: [true, 0] }, /mirrored\[1\]/],
  [{ coarse: {}, nearNullSpace: Array(361).fill([1]) }, /nearNullSpace or coarse/],
])('bad meshes are refused: %#', async (choices, message) => {
  const preconditioner = { type: 'multigrid', ...choices };
  await expect(eigs(meshes(20).A, { target: 0, preconditioner })).rejects.toThrow(message);
});
