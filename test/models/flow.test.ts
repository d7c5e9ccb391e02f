import { expect, test } from 'vitest';
import { findHopf } from '../../src/index.js';
import { cavityFlow, obstacleFlow } from '../../src/models/index.js';
import { crossingError, FLOWS, mapEntries, range } from '../support/stability.js';

const frobenius = (matrix) => Math.sqrt(matrix.toTriplets().re.reduce((sum, value) => sum + value * value, 0));

test("the obstacle has the reference matrices, and its Hopf point takes fewer solves than the paper's", async () => {
  const { viscosity, linear, paperSolves } = FLOWS.obstacle;
  const { A, B, M } = await obstacleFlow({ parameter: 'viscosity', massShift: -0.01, threads: 1 }).linearize(viscosity);
  const norms = [27.1648446499917, 1133.2305605016336, 0.4711600471895222];
  for (const [k, matrix] of [A, B, M].entries()) expect(frobenius(matrix) / norms[k]).toBeCloseTo(1, 10);
  // Without its shift M is singular.
  const velocities = 2 * 4208;
  const singular = mapEntries(M, (value, i, j) => (Math.max(i, j) < velocities ? value : 0));
  const result = await findHopf({ A, B, M: singular }, { threads: 1 });
  expect(crossingError(result, linear)).toBeLessThan(1e-9);
  expect(result.warnings).toEqual([]);
  expect(result.stats.linearSolves).toBeLessThanOrEqual(paperSolves);
});

test("the cavity's mesh is graded towards the walls", () => {
  const { x, pressureNodes } = cavityFlow().mesh;
  expect([x.length, pressureNodes.length, x[2]]).toEqual([4225, 1089, expect.closeTo(0.00546673, 8)]);
});

test('B is the derivative of A along the steady states', async () => {
  const { linearize } = cavityFlow({ resolution: 8 });
  const [below, at, above] = [await linearize(199.9), await linearize(200), await linearize(200.1)];
  const error = mapEntries(at.B, (value, i, j) => value - (above.A.get(i, j).re - below.A.get(i, j).re) / 0.2);
  expect(frobenius(error) / frobenius(at.B)).toBeLessThan(1e-6);
});

test('a slow flow has become parabolic again at the outlet', async () => {
  const { mesh, steadyState } = obstacleFlow({ resolution: 8 });
  const state = await steadyState(2);
  const outlet = range(mesh.x.length).filter((node) => mesh.x[node] === 8);
  expect(outlet).toHaveLength(17);
  for (const node of outlet) expect(state[node]).toBeCloseTo(1 - mesh.y[node] ** 2, 4);
});

test('bad parameters are refused', async () => {
  expect(() => cavityFlow({ resolution: 12 })).toThrow(/multiple of 8/);
  expect(() => obstacleFlow({ resolution: 4096 })).toThrow(/past the limit/);
  await expect(cavityFlow({ resolution: 8 }).linearize(-1)).rejects.toThrow(/Reynolds number must be a positive/);
});
