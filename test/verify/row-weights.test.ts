import { expect, test } from 'vitest';
import { eigs } from '../../src/index.js';
import { byRows } from '../support/polynomials.js';

const SIDE = 48;
const n = SIDE * SIDE;
const volumeOf = (i) => (Math.floor(i / SIDE) < 20 ? 1 : 3);

/** Diffusion with each row divided by its cell's volume. `swirl` adds a flow that no weights make symmetric. */
function finiteVolumes(place, swirl) {
  const inverse = new Int32Array(n);
  for (let i = 0; i < n; i++) inverse[place(i)] = i;
  return byRows(n, (put, row) => {
    const i = inverse[row];
    const [x, y] = [i % SIDE, Math.floor(i / SIDE)];
    const drift = y < SIDE / 2 ? swirl : -swirl;
    const couplings = [
      [x > 0, -1, 1 + drift],
      [x < SIDE - 1, 1, 1 - drift],
      [y > 0, -SIDE, 1],
      [y < SIDE - 1, SIDE, 1],
    ];
    for (const [isInside, offset, size] of couplings) if (isInside) put(place(i + offset), -size / volumeOf(i), 0);
    put(row, 4 / volumeOf(i), 0);
  });
}

const NUMBERINGS = [
  ['on a grid', (i) => i],
  ['scattered', (i) => (i * 1009) % n],
];

test.each(NUMBERINGS)(
  'the left vectors of finite volumes %s are the right ones times the volumes',
  async (_, place) => {
    const { vectors, leftVectors, conditions } = await eigs(finiteVolumes(place, 0), { k: 2, target: 0, left: true });
    for (const j of [0, 1]) {
      const [x, y] = [vectors.column(j).re, leftVectors.column(j).re];
      const weighted = Array.from({ length: n }, (_, i) => volumeOf(i) * x[place(i)]);
      const length = Math.hypot(...weighted) * Math.sign(weighted[n - 1] * y[place(n - 1)]);
      // A solve would leave them only as near as the tolerance.
      expect(Math.max(...weighted.map((entry, i) => Math.abs(entry / length - y[place(i)])))).toBeLessThan(1e-15);
      const overlap = weighted.reduce((sum, entry, i) => sum + entry * x[place(i)], 0);
      expect(conditions[j]).toBeCloseTo(Math.abs(length / overlap), 9);
    }
  },
);

test.each(NUMBERINGS)('weights that fit only a spanning tree are not used: %s', async (_, place) => {
  const A = finiteVolumes(place, 0.05);
  const { values, leftVectors } = await eigs(A, { k: 1, target: 0, left: true });
  const [y, { row, col, re }] = [leftVectors.column(0).re, A.toTriplets()];
  const residual = y.map((entry) => -values[0].re * entry);
  for (let p = 0; p < re.length; p++) residual[col[p]] += re[p] * y[row[p]];
  expect(Math.hypot(...residual)).toBeLessThan(1e-11);
});
