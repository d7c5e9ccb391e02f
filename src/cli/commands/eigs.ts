import { type EigsOptions, eigs } from '../../index.js';
import type { Command } from '../command.js';
import { chooseEngine, engineFlags } from '../engine.js';
import { loadPencil } from '../files.js';
import {
  B,
  complexFlag,
  countFlag,
  integerFlag,
  json,
  positiveFlag,
  textFlag,
  threads,
  variable,
  vectors,
} from '../flags.js';

type Named<Option extends keyof EigsOptions> = Extract<EigsOptions[Option], string>;

const flags = {
  B,
  variable,
  k: countFlag('How many eigenvalues (default 6)'),
  target: complexFlag('Find those nearest this number, such as 100 or -1.5-2i'),
  which: textFlag<Named<'which'>>('END', 'Or those at an end: LM (default), SM, LR, SR, LI or SI'),
  tol: positiveFlag('The backward error to reach (default 1e-12)'),
  method: textFlag<Named<'method'>>('NAME', 'The solver (default auto)'),
  preconditioner: textFlag<Named<'preconditioner'>>('NAME', 'The preconditioner (default auto)'),
  maxIterations: countFlag('Give up after this many outer iterations'),
  threads,
  seed: integerFlag('Seeds the start vectors'),
  vectors,
  json,
  ...engineFlags,
};

export const eigsCommand: Command<typeof flags> = {
  name: 'eigs',
  summary: 'A few eigenvalues of a large sparse matrix or pencil',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, variable, ...values }) {
    const { options, run } = chooseEngine(values);
    const { A, B } = await loadPencil(path, pathOfB, variable);
    await run({
      builtin: (controls) => eigs(A, { ...options, B, ...controls }),
      slepc: (engine, controls) => engine.eigs(A, { ...options, B, ...controls }),
      export: (engine, folder) => engine.exportEigs(folder, A, { ...options, B }),
    });
  },
};
