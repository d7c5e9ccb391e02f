import { type EigsMethod, type EigsOptions, eigs, readMatrices, type Which } from '../../index.js';
import { type Command, InputError, spelling, type Values } from '../command.js';
import { type Call, chooseEngine, engineFlags } from '../engine.js';
import { loadFiles } from '../files.js';
import {
  B,
  complexFlag,
  inputFlags,
  intervalFlag,
  normalize,
  outputFlags,
  searchFlags,
  sortValues,
  switchFlag,
  textFlag,
} from '../flags.js';
import { eigenvalueOf } from '../hertz.js';

const flags = {
  B,
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 100 or -1.5-2i'),
  which: textFlag<Which>('END', 'Or those at an end: LM (default), SM, LR, SR, LI or SI'),
  re: intervalFlag('Or all those in an interval, counted; the spectrum must be real'),
  ...searchFlags,
  normalize,
  method: textFlag<EigsMethod>('NAME', 'The solver (default auto)'),
  hertz: switchFlag('Give frequencies in hertz, √λ/2π, by default the lowest; --target and --re are in hertz too'),
  ...outputFlags,
  ...engineFlags,
};

/** Which eigenvalues the flags ask for. */
function selectionOf(
  values: Values<typeof flags>,
  isInHertz: boolean = false,
): Pick<EigsOptions, 'target' | 'which' | 'region'> {
  const { re, target, which } = values;
  if (re) {
    const rival = (['k', 'target', 'which'] as const).find((name) => values[name] !== undefined);
    if (rival)
      throw new InputError(`--re asks for every eigenvalue in an interval, so it cannot go with ${spelling(rival)}.`);
    const [low, high] = isInHertz ? re.map((end) => eigenvalueOf({ re: end, im: 0 }).re) : re;
    return { region: { re: [low, high] } };
  }
  if (!isInHertz) return {};
  return target ? { target: eigenvalueOf(target) } : { which: which ?? 'SM' };
}

export const eigsCommand: Command<typeof flags> = {
  name: 'eigs',
  summary: 'A few eigenvalues of a large sparse matrix or pencil',
  files: ['A.mtx'],
  flags,
  async run([path], { B: pathOfB, re, ...values }) {
    const { reading, outputs, options: asked } = sortValues(values);
    const { options: given, run } = chooseEngine(asked, outputs);
    const options = { ...given, ...selectionOf({ ...given, re }, outputs.hertz) };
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
