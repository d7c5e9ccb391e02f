import { expect, test } from 'vitest';
import { eigs, multiply, transpose } from '../../src/index.js';
import { steelBlock } from '../../src/models/index.js';

const [cells, sides] = [
  [4, 3, 2],
  [2, 0.5, 0.3],
];
const { A, B } = steelBlock({ cells, sides });

/** uᵀMu for the displacement that is x times a constant vector, which the elements hold exactly. */
function energy(M, direction) {
  const u = Array.from({ length: M.rows }, (_, p) => (direction[p % 3] * ((Math.floor(p / 3) % 4) + 1) * sides[0]) / 4);
  return multiply(M, u).re.reduce((sum, value, p) => sum + value * u[p], 0);
}

test('uniform stretch and shear have the energies of their closed forms', () => {
  const volume = sides[0] * sides[1] * sides[2];
  expect(energy(A, [1, 0, 0]) / ((volume * 2.1e11 * 0.7) / (1.3 * 0.4))).toBeCloseTo(1, 12);
  expect(energy(A, [0, 0.6, 0.8]) / ((volume * 2.1e11) / 2.6)).toBeCloseTo(1, 12);
  expect(energy(B, [0.6, 0.8, 0]) / ((7850 * volume * sides[0] ** 2) / 3)).toBeCloseTo(1, 12);
});

test('both matrices are symmetric to the bit', () => {
  const values = (M) => M.toTriplets().re.map((value) => value + 0);
  for (const M of [A, B]) expect(values(transpose(M))).toEqual(values(M));
});

test('the lowest mode of 80 × 16 × 8 cells is the reference value', async () => {
  const model = steelBlock({ cells: [80, 16, 8] });
  expect(model.A.rows).toBe(36_720);
  const { values } = await eigs(model.A, { ...model.options, k: 1 });
  expect(values[0].re / 278693.4132).toBeCloseTo(1, 8);
});

test.each([
  [{}, /cells must be an array/],
  [{ cells: [2, 2] }, /3 entries/],
  [{ cells: [2, 0, 2] }, /cells\[1\]/],
  [{ cells, sides: [1, 1, -1] }, /sides\[2\]/],
  [{ cells, sides: [1e200, 1e200, 1e200] }, /overflow/],
  [{ cells: [500, 500, 500] }, /past the limit/],
  [{ cells, density: 1 }, /no option/],
])('%j is refused', (parameters, message) => {
  expect(() => steelBlock(parameters)).toThrow(message);
});
