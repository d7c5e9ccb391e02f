import { expect } from 'vitest';

/** The result has these real values, in this order, and no warning. */
export function expectValues(result, expected, scale = Math.max(...expected.map(Math.abs))) {
  expect(result.warnings).toEqual([]);
  expect(result.values).toHaveLength(expected.length);
  expect(Math.max(...result.residuals)).toBeLessThanOrEqual(1e-12);
  for (const [j, { re }] of result.values.entries())
    expect(Math.abs(re - expected[j])).toBeLessThanOrEqual(1e-9 * scale);
}
