// Bytes to and from a path, with the file system's failures as `EigenError`s.
import { open, writeFile } from 'node:fs/promises';
import { EigenError, type WriteFormat } from '../index.js';
import { checkFileSize, describe, invalidInput } from './internals.js';

const ENDING = /\.(mtx|npy|npz|csv|petsc)(\.gz)?$/i;
const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file or folder.',
  ENOTDIR: 'There is no such file or folder.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'There is no permission to use the file.',
  ENOSPC: 'The disk is full.',
};

export function checkPath(path: unknown): void {
  if (!(typeof path === 'string' || path instanceof URL)) {
    throw invalidInput(`A path must be a string or a file URL, but it is ${describe(path)}.`);
  }
}

/** A failure of the file system as an `EigenError`. */
export function pathError(path: string | URL, cause: unknown): EigenError {
  if (cause instanceof EigenError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new EigenError('invalid-input', `${path}: ${REASONS[code] ?? message}`, { cause });
}

/** A file that is past the limit is refused before it is read. */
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

export async function savePath(path: string | URL, bytes: Uint8Array | Iterable<string>): Promise<void> {
  await writeFile(path, bytes).catch((cause) => Promise.reject(pathError(path, cause)));
}

/** The format that a path's ending names. */
export function formatOfPath(path: string | URL): WriteFormat {
  const format = ENDING.exec(String(path))?.[1].toLowerCase();
  if (format) return format as WriteFormat;
  throw invalidInput(`${path}: The name must end in .mtx, .npy, .npz, .csv or .petsc, to say which format to write.`);
}
