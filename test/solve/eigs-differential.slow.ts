import { expect, test } from 'vitest';
import { differentialCase } from '../support/differential.js';

const CASES = 1000;

test('of a thousand problems with known spectra, none is wrong in silence', { timeout: 3_600_000 }, async () => {
  const reports = [];
  for (let seed = 0; seed < CASES; seed++) reports.push(await differentialCase(seed));
  expect(reports.filter(({ isRight, warnings }) => !isRight && warnings.length === 0)).toEqual([]);
  expect(reports.filter(({ excess }) => excess > 10)).toEqual([]);
  const sound = reports.filter(({ isSensitive }) => !isSensitive);
  const clean = sound.filter(({ isRight, warnings }) => isRight && warnings.length === 0);
  console.log(`${clean.length} of the ${sound.length} well-conditioned cases are right with no warning.`);
  expect(clean.length).toBeGreaterThanOrEqual(0.95 * sound.length);
});
