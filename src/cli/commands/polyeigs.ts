import { polyeigs, readMatrix } from '../../index.js';
import { type Command, InputError } from '../command.js';
import { chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { complexFlag, outputFlags, searchFlags, variable } from '../flags.js';

const flags = {
  variable,
  target: complexFlag('Find those nearest this number, such as 0.4 or -1.5-2i (required)'),
  ...searchFlags,
  ...outputFlags,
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
