// Runs a solve in front of the user: results go to standard output, and all else to standard error.
import { EigenError, type MatrixSet, type Progress, type RunOptions, type Warning } from '../index.js';
import { writeMatrixFile } from '../node/index.js';
import { formatCsv, formatJson, formatStats, formatTable, type Result } from './format.js';
import { savePath } from './internals.js';
import type { Outputs } from './outputs.js';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

type Solve<T = Result> = (onProgress: RunOptions['onProgress']) => Promise<T>;

export async function withProgress<T>(solve: Solve<T>): Promise<T> {
  if (!process.stderr.isTTY) return solve(undefined);
  let drawnAt = Number.NEGATIVE_INFINITY;
  const draw = ({ iteration, converged, residual }: Progress): void => {
    if (performance.now() - drawnAt < REDRAW_MS) return;
    drawnAt = performance.now();
    process.stderr.write(
      `${CLEAR_LINE}iteration ${iteration}, ${converged} converged, residual ${residual.toExponential(1)}`,
    );
  };
  process.stderr.write('solving');
  try {
    return await solve(draw);
  } finally {
    process.stderr.write(CLEAR_LINE);
  }
}

export function printWarnings(warnings: Warning[]): void {
  for (const { code, message } of warnings) process.stderr.write(`ritzkit: warning (${code}): ${message}\n`);
}

/** The summary of the work goes only to a terminal. */
export function printNotes(summary: string, warnings: Warning[]): void {
  if (process.stderr.isTTY) process.stderr.write(`${summary}\n`);
  printWarnings(warnings);
}

/** What the files gave beside their matrices. Their warnings have been printed. */
export type Origin = Omit<MatrixSet, 'matrices'>;

/** For JSON, which holds the warnings of the files as well. */
export const withWarnings = <T extends { warnings: Warning[] }>(result: T, origin: Origin): T => ({
  ...result,
  warnings: [...origin.warnings, ...result.warnings],
});

async function deliver(result: Result, outputs: Outputs, origin: Origin, error?: EigenError): Promise<void> {
  const { json, hertz, output } = outputs;
  const hasTable = !error || result.values.length > 0;
  if (json) process.stdout.write(formatJson(withWarnings(result, origin), hertz, error));
  else if (hasTable) process.stdout.write(formatTable(result, hertz));
  printNotes(formatStats(result), result.warnings);
  if (output && hasTable) await savePath(output, [formatCsv(result, hertz)]);
  for (const side of ['vectors', 'leftVectors'] as const) {
    const [path, columns] = [outputs[side], result[side]];
    if (path && columns?.cols) await writeMatrixFile(path, columns, { labels: origin.labels });
    else if (path && !error) process.stderr.write(`ritzkit: There is no eigenvalue, so ${path} is not written.\n`);
  }
}

/** Prints and saves the result. If the solve fails, does so with the pairs that it did find, and throws its error on. */
export async function report(solve: Solve, outputs: Outputs, origin: Origin): Promise<void> {
  const result = await withProgress(solve).catch(async (error) => {
    if (error instanceof EigenError && error.partial) await deliver(error.partial, outputs, origin, error);
    throw error;
  });
  await deliver(result, outputs, origin);
}
