import { type PolyeigsOptions, polyeigs, readMatrix } from '../../index.js';
import { type Command, InputError } from '../command.js';
import { chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import {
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

const flags = {
  target: complexFlag('Find those nearest this number, such as 0.4 or -1.5-2i (required)'),
  variable,
  k: countFlag('How many eigenvalues (default 6)'),
  tol: positiveFlag('The backward error to reach (default 1e-12)'),
  preconditioner: textFlag<Extract<PolyeigsOptions['preconditioner'], string>>(
    'NAME',
    'The preconditioner (default auto)',
  ),
  maxIterations: countFlag('Give up after this many outer iterations'),
  threads,
  seed: integerFlag('Seeds the start vectors'),
  vectors,
  json,
  ...engineFlags,
};

export const polyeigsCommand: Command<typeof flags> = {
  name: 'polyeigs',
  summary: 'A few eigenvalues of a matrix polynomial A0 + λ A1 + λ² A2 + ...',
  files: ['A0.mtx', 'A1.mtx'],
  moreFiles: '[A2.mtx ...]',
  flags,
  async run(paths, { target, variable, ...values }) {
    if (!target) throw new InputError('polyeigs needs --target Z, and finds the eigenvalues nearest to Z.');
    const { options, run } = chooseEngine(values);
    const coefficients = await loadFiles(paths, readMatrix, variable);
    await run({
      builtin: (controls) => polyeigs(coefficients, { ...options, target, ...controls }),
      slepc: (engine, controls) => engine.polyeigs(coefficients, { ...options, target, ...controls }),
      export: (engine, folder) => engine.exportPolyeigs(folder, coefficients, { ...options, target }),
    });
  },
};
