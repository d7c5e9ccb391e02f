// Matrices by path.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type DenseMatrix, EigenError, readMatrix, type SparseMatrix } from '../index.js';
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

async function loadMatrix(path: string): Promise<Matrix> {
  const name = path === STANDARD_INPUT ? 'standard input' : path;
  const bytes = await (path === STANDARD_INPUT ? buffer(process.stdin) : readFile(path)).catch((error) => {
    throw new InputError(`${name}: ${REASONS[error.code] ?? error.message}`);
  });
  return readMatrix(bytes, { name }).catch((error) => {
    throw error instanceof EigenError ? new InputError(error.message) : error;
  });
}

export async function loadPencil(pathOfA: string, pathOfB?: string): Promise<{ A: Matrix; B?: Matrix }> {
  if (pathOfA === STANDARD_INPUT && pathOfB === STANDARD_INPUT) {
    throw new InputError('Only one matrix can come from standard input.');
  }
  return { A: await loadMatrix(pathOfA), B: pathOfB === undefined ? undefined : await loadMatrix(pathOfB) };
}
