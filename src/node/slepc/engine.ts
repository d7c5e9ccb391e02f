// `eigs` and `polyeigs` on SLEPc over MPI, for problems past the 4 GiB of WebAssembly.
import { rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { EigenError, type EigsOptions, type MatrixLike, type PolyeigsOptions, type RunOptions } from '../../index.js';
import { checkInteger, checkKeys, checkRunOptions, describe, invalidInput } from '../internals.js';
import { pathError } from '../paths.js';
import { DRIVER, makeEmptyFolder, readTask, writeJob, writeScript, writeTask } from './folder.js';
import { findInstallation } from './installation.js';
import { pencilTask, polynomialTask, type Task } from './job.js';
import { launch } from './launch.js';
import { collect, type SlepcResult, select } from './result.js';

export interface SlepcOptions {
  /** How many MPI processes, passed to the launcher as `-n`. Default: the launcher's own choice. */
  processes?: number;
  /** A program, or a program and its arguments. Default `'mpiexec'`. */
  launcher?: string | readonly string[];
  /** The interpreter that has slepc4py. Default: `python3`, or else Debian's. */
  python?: string;
  /** Where the job's temporary folder is made. Every process must see it. Default: the system's. */
  scratch?: string;
  /** Words for PETSc's options database, such as `['-eps_ncv', '40']`. They override the engine's choices. */
  petscOptions?: readonly string[];
}

/** A filter cannot run in the other processes, so they are asked for up to this many times k values. */
const MOST_CANDIDATES = 8;

function checkWord(name: string, word: unknown): void {
  if (typeof word !== 'string' || word === '' || word.includes('\0')) {
    throw invalidInput(`${name} must be a string that is not empty, but it is ${describe(word)}.`);
  }
}

function toWords(name: string, words: unknown, least: number): string[] {
  if (!Array.isArray(words) || words.length < least) {
    throw invalidInput(
      `${name} must be an array of ${least ? 'one or more ' : ''}words, but it is ${describe(words)}.`,
    );
  }
  for (const word of words) checkWord(`Each word of ${name}`, word);
  return [...words];
}

/** An exported job runs in its own folder, where a relative path would mean something else. */
const anchored = (program: string): string => (program.includes('/') ? resolve(program) : program);

/**
 * Runs the calls of `eigs` and `polyeigs` on SLEPc: shift-and-invert with MUMPS, or Jacobi–Davidson where an inexact
 * preconditioner is asked for. Every pair is checked here, against the caller's matrices.
 */
export class Slepc {
  private readonly launcher: string[];
  private readonly python: string | undefined;
  private readonly scratch: string | undefined;
  private readonly petscOptions: string[];

  constructor(options: SlepcOptions = {}) {
    checkKeys('Slepc', options, ['processes', 'launcher', 'python', 'scratch', 'petscOptions']);
    const { processes, launcher = 'mpiexec', python, scratch, petscOptions = [] } = options;
    checkInteger('processes', processes, 1);
    if (python !== undefined) checkWord('python', python);
    if (scratch !== undefined) checkWord('scratch', scratch);
    const [program, ...args] = toWords('launcher', typeof launcher === 'string' ? [launcher] : launcher, 1);
    this.launcher = [anchored(program), ...args, ...(processes ? ['-n', String(processes)] : [])];
    this.python = python && anchored(python);
    this.scratch = scratch;
    this.petscOptions = toWords('petscOptions', petscOptions, 0);
  }

  async eigs(A: MatrixLike, options: EigsOptions = {}): Promise<SlepcResult> {
    return this.solve(this.complete(await pencilTask(A, options)), options);
  }

  async polyeigs(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<SlepcResult> {
    return this.solve(this.complete(await polynomialTask(coefficients, options)), options);
  }

  /** Writes the matrices, the driver and run.sh into a new or empty folder. `readSlepcResult` reads what that leaves. */
  async exportEigs(folder: string, A: MatrixLike, options: EigsOptions = {}): Promise<void> {
    return this.export(folder, this.complete(await pencilTask(A, options)), options);
  }

  /** As `exportEigs`. */
  async exportPolyeigs(folder: string, coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<void> {
    return this.export(folder, this.complete(await polynomialTask(coefficients, options)), options);
  }

  private complete(task: Task): Task {
    if (task.job.count === 0) throw invalidInput('The matrices are empty, so SLEPc has nothing to solve.');
    return { ...task, job: { ...task.job, petscOptions: this.petscOptions } };
  }

  private async export(folder: string, task: Task, { signal }: RunOptions): Promise<void> {
    checkWord('The folder', folder);
    if (task.filter) {
      throw new EigenError('unsupported', 'A filter cannot be exported. Leave it out, and filter the result.');
    }
    // The job may be meant for another machine, so this one need not have SLEPc.
    const wanted = { needsComplex: task.job.needsComplex, python: this.python, signal };
    const installation = await findInstallation(wanted).catch(() => undefined);
    signal?.throwIfAborted();
    await makeEmptyFolder(folder);
    await writeTask(folder, task, signal);
    await writeScript(
      folder,
      this.launcher,
      installation?.python ?? this.python ?? 'python3',
      installation?.paths ?? [],
    );
  }

  private async solve(task: Task, options: RunOptions): Promise<SlepcResult> {
    const { signal } = options;
    const started = performance.now();
    const { python, paths } = await findInstallation({
      needsComplex: task.job.needsComplex,
      python: this.python,
      signal,
    });
    const parent = resolve(this.scratch ?? tmpdir());
    const folder = await mkdtemp(join(parent, 'ritzkit-')).catch((cause) => Promise.reject(pathError(parent, cause)));
    const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    process.on('exit', remove);
    try {
      await writeTask(folder, task, signal);
      const result = await filtered(task, async (count) => {
        const job = { ...task.job, count };
        await writeJob(folder, job);
        await launch([...this.launcher, python, join(folder, DRIVER), folder, ...paths], options);
        return collect(folder, { ...task, job }, signal);
      });
      return { ...result, stats: { ...result.stats, seconds: (performance.now() - started) / 1000 } };
    } finally {
      process.off('exit', remove);
      remove();
    }
  }
}

/** Asks for twice as many values until the task's filter accepts enough of them. */
async function filtered(task: Task, solve: (count: number) => Promise<SlepcResult>): Promise<SlepcResult> {
  const { job, matrices, filter } = task;
  if (!filter) return solve(job.count);
  const accepted = (result: SlepcResult): SlepcResult =>
    select(result, result.values.flatMap((value, j) => (filter({ ...value }) ? [j] : [])).slice(0, job.count));
  const most = Math.min(MOST_CANDIDATES * job.count, matrices[0].rows * (matrices.length - 1));
  for (let count = job.count; ; count = Math.min(2 * count, most)) {
    const result = await solve(count).then(accepted, (error) => {
      if (!(error instanceof EigenError && error.partial)) throw error;
      throw new EigenError(error.code, error.message, { partial: accepted(error.partial as SlepcResult) });
    });
    if (result.values.length === job.count) return result;
    if (count === most) {
      const message = `The filter accepts only ${result.values.length} of the ${count} eigenvalues nearest the target. Move the target towards the wanted ones.`;
      throw new EigenError('not-converged', message, { partial: result });
    }
  }
}

/** The result of an exported job that has run, checked against the matrices in its folder. */
export async function readSlepcResult(folder: string, options: Pick<RunOptions, 'signal'> = {}): Promise<SlepcResult> {
  checkWord('The folder', folder);
  checkKeys('readSlepcResult', options, ['signal']);
  checkRunOptions(options);
  return collect(folder, await readTask(folder, options.signal), options.signal);
}
