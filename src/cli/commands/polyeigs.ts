import { polyeigs, readMatrices } from '../../index.js';
import { type Command, InputError } from '../command.js';
import { type Call, chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { complexFlag, inputFlags, outputFlags, searchFlags, sortValues } from '../flags.js';
import { regionFlags, takeRegion } from '../region.js';

const flags = {
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 0.4 or -1.5-2i'),
  ...regionFlags,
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
  async run(paths, values) {
    const { region, rest } = takeRegion(values);
    if (!(region || rest.target))
      throw new InputError('polyeigs needs --target Z for the eigenvalues nearest to Z, or a region.');
    const { reading, outputs, options: asked } = sortValues({ ...rest, ...(region && { region }) });
    const { options, run } = chooseEngine(asked, outputs);
    const set = await loadFiles(paths, readMatrices, reading, { ...outputs, export: asked.export });
    const coefficients = set.matrices;
    const call: Call = {
      builtin: (controls) => polyeigs(coefficients, { ...options, ...controls }),
      slepc: (engine, controls) => engine.polyeigs(coefficients, { ...options, ...controls }),
      export: (engine, folder) => engine.exportPolyeigs(folder, coefficients, options),
    };
    await run(call, set);
  },
};
