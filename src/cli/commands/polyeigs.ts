import { polyeigs, readMatrix } from '../../index.js';
import { type Command, InputError } from '../command.js';
import { chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { complexFlag, inputFlags, outputFlags, searchFlags } from '../flags.js';

const flags = {
  ...inputFlags,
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
  async run(paths, { target, variable, petscPrecision, ...values }) {
    if (!target) throw new InputError('polyeigs needs --target Z, and finds the eigenvalues nearest to Z.');
    const { options, run } = chooseEngine(values);
    const coefficients = await loadFiles(paths, readMatrix, { variable, petscPrecision });
    await run({
      builtin: (controls) => polyeigs(coefficients, { ...options, target, ...controls }),
      slepc: (engine, controls) => engine.polyeigs(coefficients, { ...options, target, ...controls }),
      export: (engine, folder) => engine.exportPolyeigs(folder, coefficients, { ...options, target }),
    });
  },
};
