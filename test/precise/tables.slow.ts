import { expect, test } from 'vitest';
import { eigPrecise } from '../../src/precise/index.js';
import { hasShared, sharedJson } from '../support/shared.js';
import { Decimal, expectDecimals, leastModulus, oscillatorMatrix } from './support.js';

test.skipIf(!hasShared).each([
  ['cubic-pt-g0.8-n0', [3, '0.8', 1, 4, 0, 140]],
  ['quintic-resonance-g0.8-n0', [5, '0.8', 0, 12, Decimal.acos(-1).div(14), 210]],
])('%s comes through dense HTDQLS to 40 decimals', { timeout: 600_000 }, async (id, recipe) => {
  const { values, stats } = await eigPrecise(oscillatorMatrix(...recipe), { digits: 42 });
  expectDecimals(
    leastModulus(values),
    sharedJson('reference/oscillators.json').entries.find((entry) => entry.id === id),
  );
  expect(stats.method).toBe('htdqls');
});
