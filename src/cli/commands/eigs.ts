import { type EigsMethod, eigs, readMatrices, type Which } from '../../index.js';
import type { Command } from '../command.js';
import { type Call, chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import { B, complexFlag, inputFlags, outputFlags, searchFlags, sortValues, switchFlag, textFlag } from '../flags.js';
import { eigenvalueOf } from '../hertz.js';

const flags = {
  B,
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 100 or -1.5-2i'),
  which: textFlag<Which>('END', 'Or those at an end: LM (default), SM, LR, SR, LI or SI'),
  ...searchFlags,
  method: textFlag<EigsMethod>('NAME', 'The solver (default auto)'),
  hertz: switchFlag('Give frequencies in hertz, √λ/2π, by default the lowest; --target is in hertz too'),
  ...outputFlags,
  ...engineFlags,
};

export const eigsCommand: Command<typeof flags> = {
  name: 'eigs',
  summary: 'A few eigenvalues of a large sparse matrix or pencil',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, ...values }) {
    const { reading, outputs, options: asked } = sortValues(values);
    const { options, run } = chooseEngine(asked, outputs);
    if (outputs.hertz) {
      if (options.target) options.target = eigenvalueOf(options.target);
      else options.which ??= 'SM';
    }
    const set = await loadFiles([path, pathOfB], readMatrices, reading, { ...outputs, export: asked.export });
    const [A, B] = set.matrices;
    const call: Call = {
      builtin: (controls) => eigs(A, { ...options, B, ...controls }),
      slepc: (engine, controls) => engine.eigs(A, { ...options, B, ...controls }),
      export: (engine, folder) => engine.exportEigs(folder, A, { ...options, B }),
    };
    await run(call, set);
  },
};
