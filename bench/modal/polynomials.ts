// The polynomial problems of the NLEVP collection: `polyeigs` beside a companion form under ARPACK + SuperLU.
import { polyeigs } from '../../src/index.js';
import { nlevpCoefficients, nlevpPolynomials } from '../../test/support/collection.js';
import { largestMismatch } from '../../test/support/spectra.js';
import { scipyCompanion } from '../peers/polynomial.js';
import type { PeerRun } from '../peers/sparse.js';

export interface Comparison {
  name: string;
  /** Absent if we gave no answer, or a wrong one. */
  ours: PeerRun | undefined;
  peer: PeerRun | undefined;
}

/** Of the peer's runs with the right values, the quickest at a backward error of 1e-12, or else the quickest of all. */
function bestOf(runs: PeerRun[]): PeerRun | undefined {
  const byTime = runs.toSorted((a, b) => a.seconds - b.seconds);
  return byTime.find(({ error }) => error <= 1e-12) ?? byTime[0];
}

export async function comparePolynomials(runs: number): Promise<Comparison[]> {
  const comparisons: Comparison[] = [];
  for (const entry of nlevpPolynomials()) {
    const { file: name, options, expected, tolerance } = entry;
    const coefficients = await nlevpCoefficients(entry);
    const isRight = ({ values }: PeerRun): boolean =>
      values.length === expected.length && largestMismatch(values, expected) <= tolerance;
    const own: PeerRun[] = [];
    for (let run = 0; run < runs; run++) {
      const start = performance.now();
      const result = await polyeigs(coefficients, { ...options, threads: 1 }).catch((error) =>
        console.log(error.message),
      );
      if (!result || result.completeness === 'unconfirmed') break;
      own.push({
        seconds: (performance.now() - start) / 1000,
        values: result.values,
        error: Math.max(...result.residuals),
      });
    }
    const theirs = scipyCompanion(coefficients, options, runs) ?? [];
    comparisons.push({ name, ours: bestOf(own.filter(isRight)), peer: bestOf(theirs.filter(isRight)) });
  }
  return comparisons;
}
