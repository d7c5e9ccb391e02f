import { eig } from '../../index.js';
import type { Command } from '../command.js';
import { loadPencil } from '../files.js';
import { B, json, threads } from '../flags.js';
import { report } from '../report.js';

const flags = { B, threads, json };

export const eigCommand: Command<typeof flags> = {
  name: 'eig',
  summary: 'All eigenvalues of a matrix or pencil, by dense methods',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, json, threads }) {
    const { A, B } = await loadPencil(path, pathOfB);
    await report((onProgress) => eig(A, { B, threads, onProgress }), json);
  },
};
