// Matrix files by path.
import { open, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { checkFileSize } from '../io/input-file.js';
import { type ReadOptions, readMatrix } from '../io/read-matrix.js';
import { type WriteFormat, type WriteOptions, writeMatrix } from '../io/write-matrix.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkKeys, checkRunOptions } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';

export interface WriteFileOptions extends WriteOptions {
  /** Default: the path's ending. */
  format?: WriteFormat;
}

const ENDING = /\.(mtx|npy|npz|csv|petsc)(\.gz)?$/i;
const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'There is no permission to use the file.',
  ENOSPC: 'The disk is full.',
};

function checkPath(path: unknown): void {
  if (!(typeof path === 'string' || path instanceof URL)) {
    throw invalidInput(`A path must be a string or a file URL, but it is ${describe(path)}.`);
  }
}

/** @internal A failure of the file system as an `EigenError`. */
export function pathError(path: string | URL, cause: unknown): EigenError {
  if (cause instanceof EigenError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new EigenError('invalid-input', `${path}: ${REASONS[code] ?? message}`, { cause });
}

/** @internal A file that is past the limit is refused before it is read. */
export async function loadPath(path: string | URL, signal?: AbortSignal): Promise<Uint8Array> {
  checkPath(path);
  try {
    const file = await open(path);
    try {
      checkFileSize(String(path), (await file.stat()).size);
      return await file.readFile({ signal });
    } finally {
      await file.close();
    }
  } catch (cause) {
    throw signal?.aborted ? signal.reason : pathError(path, cause);
  }
}

/** @internal */
export async function savePath(path: string | URL, bytes: Uint8Array | Iterable<string>): Promise<void> {
  await writeFile(path, bytes).catch((cause) => Promise.reject(pathError(path, cause)));
}

/** @internal The format that a path's ending names. */
export function formatOfPath(path: string | URL): WriteFormat {
  const format = ENDING.exec(String(path))?.[1].toLowerCase();
  if (format) return format as WriteFormat;
  throw invalidInput(`${path}: The name must end in .mtx, .npy, .npz, .csv or .petsc, to say which format to write.`);
}

/** `readMatrix` on the file at this path. */
export async function readMatrixFile(
  path: string | URL,
  options: ReadOptions = {},
): Promise<DenseMatrix | SparseMatrix> {
  checkKeys('readMatrixFile', options, ['name', 'variable', 'signal']);
  checkRunOptions({ signal: options.signal });
  return readMatrix(await loadPath(path, options.signal), { ...options, name: options.name ?? String(path) });
}

/** `writeMatrix` into the file at this path, which is replaced. A path that ends in .gz is gzipped. */
export async function writeMatrixFile(
  path: string | URL,
  matrix: MatrixLike,
  options: WriteFileOptions = {},
): Promise<void> {
  checkPath(path);
  checkKeys('writeMatrixFile', options, ['format', 'complex']);
  const bytes = writeMatrix(matrix, options.format ?? formatOfPath(path), { complex: options.complex });
  await savePath(path, /\.gz$/i.test(String(path)) ? await promisify(gzip)(bytes) : bytes);
}
