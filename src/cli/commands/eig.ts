import { eig, readMatrix } from '../../index.js';
import { eigPrecise, readExact } from '../../precise/index.js';
import { type Command, InputError } from '../command.js';
import { loadFiles } from '../files.js';
import { B, countFlag, inputFlags, outputFlags, threads } from '../flags.js';
import { printPrecise, savePreciseVectors } from '../precise-report.js';
import { report, withProgress } from '../report.js';

const flags = {
  B,
  ...inputFlags,
  digits: countFlag("Significant digits, in extended precision, from the file's exact decimals"),
  threads,
  ...outputFlags,
};

export const eigCommand: Command<typeof flags> = {
  name: 'eig',
  summary: 'All eigenvalues of a matrix or pencil, by dense methods',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, variable, petscPrecision, digits, vectors, json, threads }) {
    if (!digits) {
      const [A, B] = await loadFiles([path, pathOfB], readMatrix, { variable, petscPrecision });
      return report((onProgress) => eig(A, { B, threads, onProgress }), json, vectors);
    }
    if (vectors && !/\.csv$/i.test(vectors)) {
      throw new InputError('With --digits, --vectors needs a .csv file, which can hold all the digits.');
    }
    const [A, B] = await loadFiles([path, pathOfB], readExact, { variable, petscPrecision });
    const result = await withProgress((onProgress) => eigPrecise(A, { B, digits, vectors: !!vectors, onProgress }));
    printPrecise(result, json);
    if (vectors) await savePreciseVectors(vectors, result);
  },
};
