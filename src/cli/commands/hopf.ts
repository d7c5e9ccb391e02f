import { DenseMatrix, findHopf, type HopfResult, readMatrices } from '../../index.js';
import { writeMatrixFile } from '../../node/index.js';
import type { Command } from '../command.js';
import { loadFiles } from '../files.js';
import { inputFlags, iterationFlags, outputFlags, sortValues, textFlag } from '../flags.js';
import { alignColumns, DIGITS, joinCsv, toJson } from '../format.js';
import { savePath } from '../internals.js';
import { printNotes, withProgress, withWarnings } from '../report.js';

const flags = {
  M: textFlag('FILE', 'The mass matrix, which may be singular (default: the identity)'),
  ...inputFlags,
  ...iterationFlags,
  ...outputFlags,
};

function formatCrossing({ kind, parameter, frequency, residual }: HopfResult): string {
  const rounded = (value: number): string => String(Number(value.toPrecision(DIGITS)));
  return alignColumns([
    ['kind', 'parameter', 'frequency', 'backward error'],
    [kind, rounded(parameter), rounded(frequency), residual.toExponential(1)],
  ]);
}

const crossingCsv = ({ kind, parameter, frequency, residual }: HopfResult): string =>
  joinCsv(Object.entries({ kind, parameter, frequency, backward_error: residual }));

export const hopfCommand: Command<typeof flags> = {
  name: 'hopf',
  summary: 'The p nearest 0 at which M u′ = (A + pB) u loses its stability',
  files: ['A.mtx', 'B.mtx'],
  flags,
  async run(paths, { M: pathOfM, ...values }) {
    const { reading, outputs, options } = sortValues(values);
    const { json, output, vectors } = outputs;
    const set = await loadFiles([...paths, pathOfM], readMatrices, reading, outputs);
    const [A, B, M] = set.matrices;
    const result = await withProgress((onProgress) => findHopf({ A, B, M }, { ...options, onProgress }));
    const { vector, ...record } = result;
    process.stdout.write(json ? toJson(withWarnings(record, set)) : formatCrossing(result));
    const { method, backend, linearSolves, seconds } = result.stats;
    printNotes(`${method} on ${backend}, ${linearSolves} linear solves, ${seconds.toFixed(3)} s`, result.warnings);
    if (output) await savePath(output, [crossingCsv(result)]);
    if (!vectors) return;
    await writeMatrixFile(vectors, DenseMatrix.fromArrays(vector.re.length, 1, vector), { labels: set.labels });
  },
};
