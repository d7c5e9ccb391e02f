import { describe, expect, test, vi } from 'vitest';
import { findHopf, trackHopf } from '../../src/index.js';
import { cavityFlow, obstacleFlow } from '../../src/models/index.js';
import { sharedMatrix } from '../support/collection.js';
import { hasShared } from '../support/shared.js';
import { crossingError, FLOWS, mapEntries, range } from '../support/stability.js';

vi.setConfig({ testTimeout: 900_000 });

describe.each([
  ['obstacle', obstacleFlow],
  ['cavity', cavityFlow],
])('%s', (name, model) => {
  const { start, viscosity, linear, nonlinear, paperSolves } = FLOWS[name];
  const runs = [...range(10).map((seed) => [seed, 1]), [0, 1e-6], [0, 1e6]];

  test('trackHopf finds the critical Reynolds number', async () => {
    const result = await trackHopf(model().linearize, start);
    expect(crossingError(result, nonlinear)).toBeLessThan(1e-8);
    expect(result.warnings).toEqual([]);
  });

  // On the cavity, seeds 2 and 3 meet a projection whose nearest crossing is spurious.
  test("findHopf stays under the paper's count from four seeds", async () => {
    const problem = await model({ parameter: 'viscosity', massShift: -0.01 }).linearize(viscosity);
    for (const seed of range(4)) {
      const result = await findHopf(problem, { seed, threads: 1 });
      expect(crossingError(result, linear)).toBeLessThan(1e-8);
      expect(result.stats.linearSolves).toBeLessThanOrEqual(paperSolves);
    }
  });

  test.skipIf(!hasShared).each(runs)(
    'findHopf matches the reference from seed %d, with B scaled by %d',
    async (seed, factor) => {
      const [A, B, M] = await Promise.all(['A', 'B', 'M'].map((letter) => sharedMatrix(`${name}_${letter}`)));
      const result = await findHopf({ A, B: mapEntries(B, (value) => factor * value), M }, { seed, threads: 1 });
      expect(crossingError(result, { ...linear, parameter: linear.parameter / factor })).toBeLessThan(1e-9);
      expect(result.warnings).toEqual([]);
      expect(result.stats.linearSolves).toBeLessThanOrEqual(paperSolves);
    },
  );
});
