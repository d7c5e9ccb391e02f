// The flags with which `eigs` and `polyeigs` move to SLEPc, and the running of what they ask for.
import { join } from 'node:path';
import type { EigenResult, RunOptions } from '../index.js';
import { Slepc } from '../node/index.js';
import { type Flag, InputError, spelling, type Values } from './command.js';
import { countFlag, textFlag } from './flags.js';
import { interruptible } from './interrupts.js';
import { writeJobLabels } from './job-folder.js';
import type { Outputs } from './outputs.js';
import { type Origin, report } from './report.js';

const wordsFlag = (help: string): Flag<string[]> => ({
  value: 'WORDS',
  help,
  parse: (text) => text.split(/\s+/).filter(Boolean),
});

export const engineFlags = {
  engine: textFlag('NAME', 'builtin (default), or slepc to run over MPI'),
  processes: countFlag('With slepc: how many MPI processes'),
  launcher: wordsFlag('With slepc: what starts them, such as srun (default mpiexec)'),
  python: textFlag('PATH', 'With slepc: the Python that has slepc4py'),
  scratch: textFlag('DIR', 'With slepc: a folder for temporary files that all processes see'),
  petscOptions: wordsFlag('With slepc: options for PETSc, such as "-eps_ncv 40"'),
  export: textFlag('DIR', 'Write a SLEPc job for a batch queue, and solve nothing'),
};

type Choice = Values<typeof engineFlags>;

/** One problem, in the three ways that it can be run. */
export interface Call {
  builtin(run: RunOptions): Promise<EigenResult>;
  slepc(engine: Slepc, run: RunOptions): Promise<EigenResult>;
  export(engine: Slepc, folder: string): Promise<void>;
}

/** Checks the engine's flags before any file is read. Gives the solver's options, and what runs the call and reports. */
export function chooseEngine<V extends Choice>(
  values: V,
  outputs: Outputs,
): { options: Omit<V, keyof Choice>; run(call: Call, origin: Origin): Promise<void> } {
  const { engine, export: folder, processes, launcher, python, scratch, petscOptions, ...options } = values;
  const settings = { processes, launcher, python, scratch, petscOptions };
  if (engine !== undefined && engine !== 'builtin' && engine !== 'slepc') {
    throw new InputError(`--engine must be builtin or slepc, but it is ${JSON.stringify(engine)}.`);
  }
  const given = (flags: object): string | undefined => Object.entries(flags).find(([, value]) => value)?.[0];
  if ((engine ?? (folder ? 'slepc' : 'builtin')) === 'builtin') {
    const stray = given({ ...settings, export: folder });
    if (stray) throw new InputError(`${spelling(stray)} needs --engine slepc.`);
    return { options, run: (call, origin) => report((onProgress) => call.builtin({ onProgress }), outputs, origin) };
  }
  const slepc = new Slepc(settings);
  if (!folder) {
    const run = (call: Call, origin: Origin): Promise<void> =>
      report((onProgress) => interruptible((signal) => call.slepc(slepc, { onProgress, signal })), outputs, origin);
    return { options, run };
  }
  const early = given({ json: outputs.json, output: outputs.output, vectors: outputs.vectors });
  if (early) throw new InputError(`--export solves nothing, so give ${spelling(early)} to "ritzkit collect".`);
  const run = async (call: Call, { labels }: Origin): Promise<void> => {
    await call.export(slepc, folder);
    if (labels) await writeJobLabels(folder, labels);
    const collect = `ritzkit collect ${folder}${outputs.hertz ? ' --hertz' : ''}`;
    process.stdout.write(`Run or submit:  sh ${join(folder, 'run.sh')}\nThen:           ${collect}\n`);
  };
  return { options, run };
}
