import { expect } from 'vitest';
import { largestGap, tripletError } from './singular.js';

/** That a result of `svds` has the k values at one end of a problem's own, to a few ε‖A‖, with their vectors. */
export function expectEnd({ A, values }, result, k, which) {
  const [norm, expected] = [values.at(-1), which === 'largest' ? [...values].reverse() : values];
  expect([result.values.length, result.warnings]).toEqual([k, []]);
  expect(largestGap(result.values, expected)).toBeLessThanOrEqual(4 * Number.EPSILON * norm);
  expect(Math.max(tripletError(A, result, norm), ...result.residuals)).toBeLessThanOrEqual(1e-12);
  expect(Math.max(...result.errors)).toBeLessThanOrEqual(1e-12 * norm);
}
