import { type EigsMethod, type EigsOptions, eigs, type Region, readMatrices, type Which } from '../../index.js';
import { type Command, InputError, type Values } from '../command.js';
import { type Call, chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import {
  B,
  complexFlag,
  inputFlags,
  normalize,
  outputFlags,
  searchFlags,
  sortValues,
  switchFlag,
  textFlag,
} from '../flags.js';
import { eigenvalueOf } from '../hertz.js';
import { regionFlags, takeRegion } from '../region.js';

const flags = {
  B,
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 100 or -1.5-2i'),
  which: textFlag<Which>('END', 'Or those at an end: LM (default), SM, LR, SR, LI or SI'),
  ...regionFlags,
  ...searchFlags,
  normalize,
  method: textFlag<EigsMethod>('NAME', 'The solver (default auto)'),
  hertz: switchFlag('Give frequencies in hertz, √λ/2π, by default the lowest; --target and --re are in hertz too'),
  ...outputFlags,
  ...engineFlags,
};

/** What the flags ask for, if they are in hertz. */
function fromHertz(
  { target, which }: Pick<Values<typeof flags>, 'target' | 'which'>,
  region: Region | undefined,
): Pick<EigsOptions, 'target' | 'which' | 'region'> {
  if (!region) return target ? { target: eigenvalueOf(target) } : { which: which ?? 'SM' };
  if (!('re' in region) || region.im) throw new InputError('With --hertz, a region is an interval: give --re alone.');
  const [low, high] = region.re.map((end) => eigenvalueOf({ re: end, im: 0 }).re);
  return { region: { re: [low, high] } };
}

export const eigsCommand: Command<typeof flags> = {
  name: 'eigs',
  summary: 'A few eigenvalues of a large sparse matrix or pencil',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, ...values }) {
    const { region, rest } = takeRegion(values);
    const { reading, outputs, options: asked } = sortValues(rest);
    const { options: given, run } = chooseEngine(asked, outputs);
    const options = { ...given, ...(outputs.hertz ? fromHertz(given, region) : region && { region }) };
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
