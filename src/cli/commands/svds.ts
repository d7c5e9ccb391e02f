import { EigenError, readMatrices, type SvdsOptions, type SvdsResult, svds } from '../../index.js';
import { writeMatrixFile } from '../../node/index.js';
import type { Command } from '../command.js';
import { loadFiles } from '../files.js';
import { countFlag, fileFlags, iterationFlags, leftFlags, outputFlags, sortValues, textFlag } from '../flags.js';
import { alignColumns, DIGITS, formatReal, formatStats, joinCsv, toJson } from '../format.js';
import { savePath } from '../internals.js';
import type { Outputs } from '../outputs.js';
import { type Origin, printNotes, withProgress, withWarnings } from '../report.js';

const flags = {
  ...fileFlags,
  k: countFlag('How many singular values (default 6)'),
  which: textFlag<Required<SvdsOptions>['which']>('END', 'largest (default) or smallest'),
  ...iterationFlags,
  ...outputFlags,
  vectors: {
    ...outputFlags.vectors,
    help: 'Save the right singular vectors as columns, in a .npy, .npz, .mtx, .csv or .petsc file',
  },
  leftVectors: { ...leftFlags.leftVectors, help: 'Save the left singular vectors in the same way' },
};

function formatTriplets({ values, residuals, errors }: SvdsResult): string {
  return alignColumns([
    ['#', ...values.map((_, j) => String(j + 1))],
    ['singular value', ...values.map((value) => formatReal(value, DIGITS))],
    ['backward error', ...residuals.map((residual) => residual.toExponential(1))],
    ['error', ...errors.map((error) => error.toExponential(1))],
  ]);
}

async function deliver(result: SvdsResult, outputs: Outputs, origin: Origin, failure?: EigenError): Promise<void> {
  const { left, right, ...record } = result;
  const { values, residuals, errors } = record;
  const error = failure && { code: failure.code, message: failure.message };
  const hasTable = !failure || values.length > 0;
  if (outputs.json) process.stdout.write(toJson({ ...withWarnings(record, origin), error }));
  else if (hasTable) process.stdout.write(formatTriplets(result));
  printNotes(formatStats(result), result.warnings);
  if (outputs.output && hasTable) {
    const columns = Object.entries({ singular_value: values, backward_error: residuals, error: errors });
    await savePath(outputs.output, [joinCsv(columns.map(([title, cells]) => [title, ...cells]))]);
  }
  if (outputs.vectors && right.cols > 0) await writeMatrixFile(outputs.vectors, right);
  if (outputs.leftVectors && left.cols > 0) await writeMatrixFile(outputs.leftVectors, left);
}

export const svdsCommand: Command<typeof flags> = {
  name: 'svds',
  summary: 'The largest or smallest singular values of a matrix of any shape',
  files: ['A.mtx'],
  flags,
  async run(paths, { leftVectors, ...values }) {
    const { reading, outputs: sorted, options } = sortValues(values);
    const outputs = { ...sorted, leftVectors };
    const set = await loadFiles(paths, readMatrices, reading, outputs);
    const result = await withProgress((onProgress) => svds(set.matrices[0], { ...options, onProgress })).catch(
      async (error) => {
        if (error instanceof EigenError && error.partial)
          await deliver(error.partial as unknown as SvdsResult, outputs, set, error);
        throw error;
      },
    );
    await deliver(result, outputs, set);
  },
};
