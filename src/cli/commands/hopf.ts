import { DenseMatrix, findHopf, type HopfResult, readMatrix } from '../../index.js';
import { writeMatrixFile } from '../../node/index.js';
import type { Command } from '../command.js';
import { loadFiles } from '../files.js';
import { countFlag, integerFlag, json, positiveFlag, textFlag, threads, variable, vectors } from '../flags.js';
import { alignColumns } from '../format.js';
import { printNotes, withProgress } from '../report.js';

/** As in the table of eigenvalues. */
const DIGITS = 14;

const flags = {
  M: textFlag('FILE', 'The mass matrix, which may be singular (default: the identity)'),
  variable,
  tol: positiveFlag('The backward error to reach (default 1e-12)'),
  maxIterations: countFlag('The most steps of inverse iteration'),
  threads,
  seed: integerFlag('Seeds the start vectors'),
  vectors,
  json,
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
  async run(paths, { M: pathOfM, variable, vectors, json, ...options }) {
    const [A, B, M] = await loadFiles(pathOfM === undefined ? paths : [...paths, pathOfM], readMatrix, variable);
    const result = await withProgress((onProgress) => findHopf({ A, B, M }, { ...options, onProgress }));
    const { vector, ...record } = result;
    process.stdout.write(json ? `${JSON.stringify(record, null, 2)}\n` : formatCrossing(result));
    const { method, backend, linearSolves, seconds } = result.stats;
    printNotes(`${method} on ${backend}, ${linearSolves} linear solves, ${seconds.toFixed(3)} s`, result.warnings);
    if (vectors) await writeMatrixFile(vectors, DenseMatrix.fromArrays(vector.re.length, 1, vector));
  },
};
