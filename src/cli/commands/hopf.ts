import { DenseMatrix, findHopf, type HopfResult, readMatrix } from '../../index.js';
import { writeMatrixFile } from '../../node/index.js';
import type { Command } from '../command.js';
import { loadFiles } from '../files.js';
import { inputFlags, iterationFlags, outputFlags, textFlag } from '../flags.js';
import { alignColumns, DIGITS, toJson } from '../format.js';
import { printNotes, withProgress } from '../report.js';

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

export const hopfCommand: Command<typeof flags> = {
  name: 'hopf',
  summary: 'The p nearest 0 at which M u′ = (A + pB) u loses its stability',
  files: ['A.mtx', 'B.mtx'],
  flags,
  async run(paths, { M: pathOfM, variable, petscPrecision, vectors, json, ...options }) {
    const [A, B, M] = await loadFiles([...paths, pathOfM], readMatrix, { variable, petscPrecision });
    const result = await withProgress((onProgress) => findHopf({ A, B, M }, { ...options, onProgress }));
    const { vector, ...record } = result;
    process.stdout.write(json ? toJson(record) : formatCrossing(result));
    const { method, backend, linearSolves, seconds } = result.stats;
    printNotes(`${method} on ${backend}, ${linearSolves} linear solves, ${seconds.toFixed(3)} s`, result.warnings);
    if (vectors) await writeMatrixFile(vectors, DenseMatrix.fromArrays(vector.re.length, 1, vector));
  },
};
