// The result of `eig --digits`, whose numbers are decimal strings.

import type { PreciseResult, PreciseValue } from '../precise/index.js';
import { alignColumns, toJson, valueColumns } from './format.js';
import { savePath } from './internals.js';
import { printNotes } from './report.js';

export function printPrecise({ values, warnings, stats }: PreciseResult, json: boolean = false): void {
  process.stdout.write(json ? toJson({ values, warnings, stats }) : alignColumns(valueColumns(values)));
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
