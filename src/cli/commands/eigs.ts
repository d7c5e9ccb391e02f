import { type EigsMethod, eigs, readMatrix, type Which } from '../../index.js';
import type { Command } from '../command.js';
import { chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { B, complexFlag, inputFlags, outputFlags, searchFlags, textFlag } from '../flags.js';

const flags = {
  B,
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 100 or -1.5-2i'),
  which: textFlag<Which>('END', 'Or those at an end: LM (default), SM, LR, SR, LI or SI'),
  ...searchFlags,
  method: textFlag<EigsMethod>('NAME', 'The solver (default auto)'),
  ...outputFlags,
  ...engineFlags,
};

export const eigsCommand: Command<typeof flags> = {
  name: 'eigs',
  summary: 'A few eigenvalues of a large sparse matrix or pencil',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, variable, petscPrecision, ...values }) {
    const { options, run } = chooseEngine(values);
    const [A, B] = await loadFiles([path, pathOfB], readMatrix, { variable, petscPrecision });
    await run({
      builtin: (controls) => eigs(A, { ...options, B, ...controls }),
      slepc: (engine, controls) => engine.eigs(A, { ...options, B, ...controls }),
      export: (engine, folder) => engine.exportEigs(folder, A, { ...options, B }),
    });
  },
};
