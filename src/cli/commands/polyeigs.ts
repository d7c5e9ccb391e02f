import { polyeigs, readMatrices } from '../../index.js';
import { type Command, InputError } from '../command.js';
import { type Call, chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { complexFlag, inputFlags, outputFlags, searchFlags, sortValues } from '../flags.js';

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
  async run(paths, { target, ...values }) {
    if (!target) throw new InputError('polyeigs needs --target Z, and finds the eigenvalues nearest to Z.');
    const { reading, outputs, options: asked } = sortValues(values);
    const { options, run } = chooseEngine(asked, outputs);
    const set = await loadFiles(paths, readMatrices, reading, { ...outputs, export: asked.export });
    const coefficients = set.matrices;
    const call: Call = {
      builtin: (controls) => polyeigs(coefficients, { ...options, target, ...controls }),
      slepc: (engine, controls) => engine.polyeigs(coefficients, { ...options, target, ...controls }),
      export: (engine, folder) => engine.exportPolyeigs(folder, coefficients, { ...options, target }),
    };
    await run(call, set);
  },
};
