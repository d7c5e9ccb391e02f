import { eig, readMatrices } from '../../index.js';
import { eigPrecise } from '../../precise/index.js';
import { type Command, InputError, spelling } from '../command.js';
import { loadFiles } from '../files.js';
import {
  B,
  backend,
  countFlag,
  hertz,
  inputFlags,
  leftFlags,
  normalize,
  outputFlags,
  sortValues,
  structure,
  threads,
} from '../flags.js';
import { readExactMatrices } from '../internals.js';
import { reportPrecise } from '../precise-report.js';
import { report, withProgress } from '../report.js';

const flags = {
  B,
  ...inputFlags,
  digits: countFlag("Significant digits, in extended precision, from the file's exact decimals"),
  threads,
  backend,
  structure,
  ...leftFlags,
  normalize,
  hertz,
  ...outputFlags,
};

const DOUBLE_ONLY = ['backend', 'hertz', 'left', 'leftVectors', 'normalize', 'structure'] as const;

export const eigCommand: Command<typeof flags> = {
  name: 'eig',
  summary: 'All eigenvalues of a matrix or pencil, by dense methods',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, digits, ...values }) {
    const { reading, outputs, options } = sortValues(values);
    if (!digits) {
      const set = await loadFiles([path, pathOfB], readMatrices, reading, outputs);
      const [A, B] = set.matrices;
      return report((onProgress) => eig(A, { ...options, conditions: options.left, B, onProgress }), outputs, set);
    }
    if (outputs.vectors && !/\.csv$/i.test(outputs.vectors)) {
      throw new InputError('With --digits, --vectors needs a .csv file, which can hold all the digits.');
    }
    const rival = DOUBLE_ONLY.find((name) => values[name] !== undefined);
    if (rival) throw new InputError(`${spelling(rival)} works in double precision, so it cannot go with --digits.`);
    const set = await loadFiles([path, pathOfB], readExactMatrices, reading, outputs);
    const [A, B] = set.matrices;
    const vectors = outputs.vectors !== undefined;
    await reportPrecise(
      await withProgress((onProgress) => eigPrecise(A, { B, digits, vectors, onProgress })),
      outputs,
      set,
    );
  },
};
