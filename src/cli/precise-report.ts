// The result of `eig --digits`, whose numbers are decimal strings.
import { savePath } from '../node/files.js';
import type { PreciseResult, PreciseValue } from '../precise/index.js';
import { alignColumns, joinParts } from './format.js';
import { printNotes } from './report.js';

export function printPrecise({ values, warnings, stats }: PreciseResult, json: boolean = false): void {
  const table = (): string =>
    alignColumns([
      ['#', ...values.map((_, j) => String(j + 1))],
      ['eigenvalue', ...joinParts(values)],
    ]);
  process.stdout.write(json ? `${JSON.stringify({ values, warnings, stats }, null, 2)}\n` : table());
  printNotes(`${stats.method} with ${stats.workingDigits} working digits, ${stats.seconds.toFixed(3)} s`, warnings);
}

/** As the columns of a CSV file. */
export function savePreciseVectors(path: string, { vectors = [] }: PreciseResult): Promise<void> {
  const cell = ({ re, im }: PreciseValue): string => (im === '0' ? re : `${re}+${im}j`.replace('+-', '-'));
  return savePath(
    path,
    vectors.map((_, i) => `${vectors.map((vector) => cell(vector[i])).join(',')}\n`),
  );
}
