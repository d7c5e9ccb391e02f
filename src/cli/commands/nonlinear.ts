import { nonlinearEigs, readMatrices } from '../../index.js';
import { type Command, type Flag, InputError } from '../command.js';
import { loadFiles } from '../files.js';
import { complexFlag, inputFlags, outputFlags, searchFlags, sortValues } from '../flags.js';
import { parseFormula } from '../internals.js';
import { regionFlags, takeRegion } from '../region.js';
import { report } from '../report.js';

/** A formula has no colon, so the first one ends it. It is checked before any file is read. */
const term: Flag<{ f: string; path: string }[]> = {
  value: 'F:FILE',
  help: "A term f(z) times a matrix, such as 'exp(-z):A.mtx'; give one for each",
  repeats: true,
  parse(text, flag) {
    const [, f, path] = /^([^:]+):(.+)$/s.exec(text) ?? [];
    if (!path)
      throw new InputError(`${flag} must be a formula and a file, as in 1:K.mtx, but it is ${JSON.stringify(text)}.`);
    parseFormula(f, `The formula for ${path}`);
    return [{ f, path }];
  },
};

const { preconditioner: _, ...solverFlags } = searchFlags;
const flags = {
  term,
  ...inputFlags,
  target: complexFlag('Find those nearest this number, such as 0.4 or -1.5-2i'),
  ...regionFlags,
  ...solverFlags,
  ...outputFlags,
};

export const nonlinearCommand: Command<typeof flags> = {
  name: 'nonlinear',
  summary: 'Eigenvalues of a sum of terms f(z) A, in a region or near a target',
  files: [],
  flags,
  async run(_, { term: given, ...values }) {
    if (!given) throw new InputError('nonlinear needs its terms, as in --term 1:K.mtx --term=-z:M.mtx.');
    const { region, rest } = takeRegion(values);
    if (!(region || rest.target))
      throw new InputError('nonlinear needs a region, as --re LOW:HIGH --im LOW:HIGH, or --target Z.');
    const { reading, outputs, options } = sortValues(rest);
    const set = await loadFiles(
      given.map(({ path }) => path),
      readMatrices,
      reading,
      outputs,
    );
    const terms = given.map(({ f }, i) => ({ f, matrix: set.matrices[i] }));
    await report((onProgress) => nonlinearEigs(terms, { ...options, region, onProgress }), outputs, set);
  },
};
