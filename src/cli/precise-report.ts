// The result of `eig --digits`, whose numbers are decimal strings.
import type { PreciseResult, PreciseValue } from '../precise/index.js';
import { alignColumns, joinCsv, partColumns, toJson, valueColumns } from './format.js';
import { csvPieces, savePath } from './internals.js';
import type { Outputs } from './outputs.js';
import { type Origin, printNotes, withWarnings } from './report.js';

const spell = ({ re, im }: PreciseValue): string => (im === '0' ? re : `${re}+${im}j`.replace('+-', '-'));

/** The vectors are saved as the columns of a CSV file. */
export async function reportPrecise(result: PreciseResult, outputs: Outputs, origin: Origin): Promise<void> {
  const { values, vectors = [], warnings, stats } = result;
  const record = withWarnings({ values, warnings, stats }, origin);
  process.stdout.write(outputs.json ? toJson(record) : alignColumns(valueColumns(values)));
  printNotes(`${stats.method} with ${stats.workingDigits} working digits, ${stats.seconds.toFixed(3)} s`, warnings);
  if (outputs.output) await savePath(outputs.output, [joinCsv(partColumns('eigenvalue', values))]);
  if (!outputs.vectors) return;
  const order = vectors.length;
  await savePath(
    outputs.vectors,
    csvPieces([order, order], (i, j) => spell(vectors[j][i]), origin.labels),
  );
}
