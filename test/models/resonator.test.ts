import { expect, test } from 'vitest';
import { eigs } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { eigenError } from '../matrix/support.js';

const distance = (a, [re, im]) => Math.hypot(a.re - re, a.im - im);

// biome-ignore format: a table, from SciPy's shift-and-invert Arnoldi
test.each([
  [{ points: 40 }, [[19.083023902, -0.194691842563], [18.7583261657, -0.480053573723], [22.4288848354, -0.931215974565]]],
  [{ points: 16, dimensions: 3 }, [[20.492745678, -0.0143702514932], [20.5248802123, -0.49908180391]]],
])('%j has the reference eigenvalues', async (parameters, expected) => {
  const model = resonator(parameters);
  const { values } = await eigs(model.A, { ...model.options, k: expected.length });
  for (const [j, value] of expected.entries()) expect(distance(values[j], value)).toBeLessThan(1e-8);
});

test.each([2, 3])('in %d dimensions A is symmetric to the bit, with sorted rows, and B is diagonal', (dimensions) => {
  const { A, B } = resonator({ points: 11, dimensions, layerWidth: 0.55, absorption: Math.PI });
  const { row, col, re, im } = A.toTriplets();
  expect(Array.from(row, (i, p) => A.get(col[p], i))).toEqual(Array.from(re, (x, p) => ({ re: x, im: im[p] })));
  expect(A.nnz).toBe(11 ** dimensions + 2 * dimensions * 10 * 11 ** (dimensions - 1));
  expect(B.nnz).toBe(A.rows);
  expect(B.toTriplets().col).toEqual(B.toTriplets().row);
});

test.each([2, 3])('a closed box in %d dimensions is the real Laplacian, whose modes are cosines', (dimensions) => {
  const { A, grid } = resonator({ points: 6, dimensions, absorption: 0 });
  const mode = (p) =>
    [1, 6, 36]
      .slice(0, dimensions)
      .reduce((u, step) => u * Math.cos((Math.PI / 2) * grid.coordinates[Math.floor(p / step) % 6]), 1);
  const eigenvalue = dimensions * ((2 / grid.spacing) * Math.sin((Math.PI * grid.spacing) / 4)) ** 2;
  const residual = Array.from({ length: A.rows }, (_, p) => -eigenvalue * mode(p));
  const { row, col, re } = A.toTriplets();
  for (const [p, i] of row.entries()) residual[i] += re[p] * mode(col[p]);
  expect(A.isComplex).toBe(false);
  expect(Math.hypot(...residual)).toBeLessThan(1e-12);
});

test('the materials fill the ellipse and its outside, and points on its edge are outside', () => {
  const permittivity = { re: 9, im: 0.5 };
  const { B } = resonator({ points: 19, permittivity, background: 2, semiAxes: [0.5, 0.2], absorption: 0 });
  const at = (x, y) => B.get(9 + x + 19 * (9 + y), 9 + x + 19 * (9 + y));
  expect([at(4, 0), at(-4, 1), at(0, -1)]).toEqual(Array(3).fill(permittivity));
  expect([at(5, 0), at(-5, 0), at(0, 2), at(0, 4)]).toEqual(Array(4).fill({ re: 2, im: 0 }));
});

test.each([
  ['options of resonator must be an object', undefined],
  ['needs points', {}],
  ['points must be an integer', { points: 0 }],
  ['no option "size"', { size: 10 }],
  ['dimensions must be one of', { points: 4, dimensions: 1 }],
  ['permittivity must be a finite', { points: 4, permittivity: '12' }],
  ['semiAxes must have 3', { points: 4, dimensions: 3, semiAxes: [1, 1] }],
  ['semiAxes\\[1\\] must be a positive', { points: 4, semiAxes: [1, 0] }],
  ['layerWidth must be at most 1', { points: 4, layerWidth: 2 }],
  ['absorption must be', { points: 4, absorption: -1 }],
  ['overflow', { points: 20, absorption: 1e200 }],
])('bad parameters are refused: %s', (message, parameters) => {
  expect(() => resonator(parameters)).toThrow(eigenError('invalid-input', message));
});

test('a grid past the limit is refused before it is allocated', () => {
  expect(() => resonator({ points: 1000, dimensions: 3 })).toThrow(eigenError('too-large', /limit/));
});
