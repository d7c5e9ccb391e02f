// Runs a solve in front of the user: results go to standard output, and all else to standard error.
import { EigenError, type EigenResult, type Progress, type RunOptions, type Warning } from '../index.js';
import { writeMatrixFile } from '../node/index.js';
import { formatJson, formatStats, formatTable } from './format.js';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

type Solve<Result = EigenResult> = (onProgress: RunOptions['onProgress']) => Promise<Result>;

export async function withProgress<Result>(solve: Solve<Result>): Promise<Result> {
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

/** The summary of the work goes only to a terminal. */
export function printNotes(summary: string, warnings: Warning[]): void {
  if (process.stderr.isTTY) process.stderr.write(`${summary}\n`);
  for (const { code, message } of warnings) process.stderr.write(`ritzkit: warning (${code}): ${message}\n`);
}

function print(result: EigenResult, json: boolean, error?: EigenError): void {
  if (json) process.stdout.write(formatJson(result, error));
  else if (!error || result.values.length > 0) process.stdout.write(formatTable(result));
  printNotes(formatStats(result), result.warnings);
}

/**
 * Prints the result, and saves its vectors if a path is given.
 * If the solve fails, does the same with the pairs that it did find, and throws its error on.
 */
export async function report(solve: Solve, json: boolean = false, pathOfVectors?: string): Promise<void> {
  const deliver = async (result: EigenResult, error?: EigenError): Promise<void> => {
    print(result, json, error);
    if (pathOfVectors && result.vectors?.cols) await writeMatrixFile(pathOfVectors, result.vectors);
  };
  const result = await withProgress(solve).catch(async (error) => {
    if (error instanceof EigenError && error.partial) await deliver(error.partial, error);
    throw error;
  });
  await deliver(result);
}
