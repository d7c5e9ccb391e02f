import { eig } from '../../index.js';
import { eigPrecise, readExact } from '../../precise/index.js';
import type { Command } from '../command.js';
import { loadFiles, loadPencil } from '../files.js';
import { B, countFlag, json, threads } from '../flags.js';
import { printPrecise } from '../precise-report.js';
import { report, withProgress } from '../report.js';

const flags = {
  B,
  digits: countFlag("Significant digits, in extended precision, from the file's exact decimals"),
  threads,
  json,
};

export const eigCommand: Command<typeof flags> = {
  name: 'eig',
  summary: 'All eigenvalues of a matrix or pencil, by dense methods',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, digits, json, threads }) {
    if (digits) {
      const [A, B] = await loadFiles(pathOfB === undefined ? [path] : [path, pathOfB], readExact);
      printPrecise(await withProgress((onProgress) => eigPrecise(A, { B, digits, onProgress })), json);
      return;
    }
    const { A, B } = await loadPencil(path, pathOfB);
    await report((onProgress) => eig(A, { B, threads, onProgress }), json);
  },
};
