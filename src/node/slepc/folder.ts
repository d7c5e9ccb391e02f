/// <reference path="./raw.d.ts" />
// The folder through which a job and its result pass. The driver's opening comment lists its files.
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Complex, type ComplexVector, EigenError } from '../../index.js';
import { readMatrixFile, writeMatrixFile } from '../files.js';
import { Area, invalidInput, toDense, toSparse } from '../internals.js';
import { pathError, savePath } from '../paths.js';
import { JOB_FORMATS, type Job, type Task } from './job.js';

export const DRIVER = 'driver.py';

/** The contents of result.json. */
export interface Outcome {
  status: 'complete' | 'unconfirmed' | 'incomplete';
  /** `parts` is the number of files that hold the vector. */
  pairs: (Complex & { parts: number })[];
  /** The largest backward error of the pairs that fell short. */
  shortfall: number | null;
  solver: string;
  isComplex: boolean;
  processes: number;
  peakBytes: number;
  iterations: number;
  products: number;
  preconditionerCalls: number;
  seconds: number;
}

/** Refuses a folder that holds anything, so that no file is lost and no old result is taken for the new one. */
export async function makeEmptyFolder(folder: string): Promise<void> {
  const names = await mkdir(folder, { recursive: true })
    .then(() => readdir(folder))
    .catch((cause) => Promise.reject(pathError(folder, cause)));
  if (names.length > 0) throw invalidInput(`${folder}: The folder is not empty. Export into a new one.`);
}

export const writeJob = (folder: string, job: Job): Promise<void> =>
  savePath(join(folder, 'job.json'), [`${JSON.stringify(job, undefined, 2)}\n`]);

export async function writeTask(folder: string, { job, matrices, initial }: Task, signal?: AbortSignal): Promise<void> {
  for (const [i, matrix] of matrices.entries()) {
    signal?.throwIfAborted();
    await writeMatrixFile(join(folder, job.matrices[i]), matrix);
  }
  if (initial && job.initial) await writeMatrixFile(join(folder, job.initial), initial, { complex: true });
  await savePath(join(folder, DRIVER), [(await import('./driver.py?raw')).default]);
  await writeJob(folder, job);
}

/** run.sh, for a batch queue. Every word is quoted, so the shell reads nothing into it. */
export async function writeScript(folder: string, launcher: string[], python: string, paths: string[]): Promise<void> {
  const quote = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const script = `#!/bin/sh
# Solves the problem in this folder. Afterwards, "ritzkit collect FOLDER" checks and prints the result.
set -e
cd "$(dirname "$0")"
[ -n "$RITZKIT_PYTHON" ] || RITZKIT_PYTHON=${quote(python)}
exec ${launcher.map(quote).join(' ')} "$RITZKIT_PYTHON" ${[DRIVER, '.', ...paths].map(quote).join(' ')}
`;
  const path = join(folder, 'run.sh');
  await writeFile(path, script, { mode: 0o755 }).catch((cause) => Promise.reject(pathError(path, cause)));
}

async function readJson<T>(path: string, ifAbsent: string, isValid: (contents: T) => boolean): Promise<T> {
  const text = await readFile(path, 'utf8').catch((cause) => {
    throw cause.code === 'ENOENT'
      ? invalidInput(`${path}: There is no such file. ${ifAbsent}`)
      : pathError(path, cause);
  });
  const damaged = `${path}: The file is damaged, or is from another version of ritzkit. Export and run the job again.`;
  try {
    const contents = JSON.parse(text);
    if (isValid(contents)) return contents;
  } catch (cause) {
    throw new EigenError('parse', damaged, { cause });
  }
  throw new EigenError('parse', damaged);
}

export async function readTask(folder: string, signal?: AbortSignal): Promise<Task> {
  const job = await readJson<Job>(
    join(folder, 'job.json'),
    'Give the folder that the export wrote.',
    (job) =>
      job.format === JOB_FORMATS[job.region ? 'region' : 'plain'] &&
      (!job.region || Number.isFinite(new Area(job.region.box, job.region.disc).radius)) &&
      job.matrices.length > 0 &&
      job.matrices.every((name) => typeof name === 'string') &&
      job.count > 0 &&
      Number(job.tol ?? job.absTol) > 0 &&
      Boolean(job.target ?? job.which) &&
      Array.isArray(job.warnings),
  );
  const matrices = [];
  for (const name of job.matrices) matrices.push(toSparse(await readMatrixFile(join(folder, name), { signal })));
  return { job, matrices };
}

export function readOutcome(folder: string): Promise<Outcome> {
  return readJson<Outcome>(
    join(folder, 'result.json'),
    'The job has not run, has not finished or has failed: see its output.',
    ({ pairs }) => pairs.every(({ re, im, parts }) => Number.isFinite(re + im) && (parts === 1 || parts === 2)),
  );
}

export async function readVector(
  folder: string,
  { pairs }: Outcome,
  j: number,
  size: number,
  signal?: AbortSignal,
): Promise<ComplexVector> {
  const read = async (part: number): Promise<ComplexVector> => {
    const path = join(folder, `x${j}-${part}.petsc`);
    const vector = await readMatrixFile(path, { signal });
    if (vector.rows === size && vector.cols === 1) return toDense(vector).column(0);
    throw invalidInput(`${path}: This is not a vector of length ${size}, so it belongs to another job.`);
  };
  const first = await read(0);
  return pairs[j].parts === 1 ? first : { re: first.re, im: (await read(1)).re };
}
