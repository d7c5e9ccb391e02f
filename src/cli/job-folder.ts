// What the command line adds to the folder of a SLEPc job, and what it must leave alone there.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { finish, loadPath, readLabels, savePath, writeLabels } from './internals.js';

const LABELS = 'labels.dof';
/** The matrices, the start vectors, the eigenvectors and the labels. */
const JOB_FILE = /^(?:[AB]\d*|initial|x\d+-\d)\.petsc$|^labels\.dof$/;

export async function jobFiles(folder: string): Promise<string[]> {
  // Reading the result says what is wrong with a folder that cannot be listed.
  const names = await readdir(folder).catch(() => []);
  return names.filter((name) => JOB_FILE.test(name)).map((name) => join(folder, name));
}

export const writeJobLabels = (folder: string, labels: string[]): Promise<void> =>
  savePath(join(folder, LABELS), writeLabels(labels));

export async function readJobLabels(folder: string): Promise<string[] | undefined> {
  const name = join(folder, LABELS);
  return existsSync(name) ? finish(readLabels({ name, bytes: await loadPath(name) })) : undefined;
}
