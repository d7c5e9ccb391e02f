// Matrices by path.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type DenseMatrix, EigenError, type ReadOptions, readMatrix, type SparseMatrix } from '../index.js';
import { InputError } from './command.js';

type Matrix = DenseMatrix | SparseMatrix;

const STANDARD_INPUT = '-';
const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'There is no permission to read the file.',
  ERR_FS_FILE_TOO_LARGE: 'The file is past the limit of 2 GiB.',
};

type Reader<T> = (bytes: Uint8Array, options: ReadOptions) => Promise<T>;

async function loadFile<T>(path: string, read: Reader<T>): Promise<T> {
  const name = path === STANDARD_INPUT ? 'standard input' : path;
  const bytes = await (path === STANDARD_INPUT ? buffer(process.stdin) : readFile(path)).catch((error) => {
    throw new InputError(`${name}: ${REASONS[error.code] ?? error.message}`);
  });
  return read(bytes, { name }).catch((error) => {
    throw error instanceof EigenError ? new InputError(error.message) : error;
  });
}

export async function loadFiles<T>(paths: string[], read: Reader<T>): Promise<T[]> {
  if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT)) {
    throw new InputError('Only one matrix can come from standard input.');
  }
  const matrices: T[] = [];
  for (const path of paths) matrices.push(await loadFile(path, read));
  return matrices;
}

export async function loadPencil(pathOfA: string, pathOfB?: string): Promise<{ A: Matrix; B?: Matrix }> {
  const [A, B] = await loadFiles(pathOfB === undefined ? [pathOfA] : [pathOfA, pathOfB], readMatrix);
  return { A, B };
}
