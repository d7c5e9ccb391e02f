// Bytes to and from a path, with the file system's failures as `EigenError`s.
import { randomUUID } from 'node:crypto';
import {
  access,
  chmod,
  constants,
  type FileHandle,
  lstat,
  open,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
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

type Data = Uint8Array | Iterable<string | Uint8Array>;

const plainPath = (path: string | URL): string => (path instanceof URL ? fileURLToPath(path) : path);

/** Writes a new file beside the old one, and gives it that name only when it is complete. */
async function replace(path: string, data: Data): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  // A pipe or a device is written to, and so is a link to a file that is still to be made.
  if (old ? !old.isFile() : await lstat(path).catch(() => undefined)) return writeFile(path, data);
  const target = old ? await realpath(path) : path;
  if (old) await access(target, constants.W_OK);
  const temporary = join(dirname(target), `.ritzkit-${randomUUID()}.tmp`);
  let file: FileHandle;
  try {
    file = await open(temporary, 'wx', old?.mode);
  } catch (error) {
    // One may be allowed to change a file, and not its folder.
    if (old && (error as NodeJS.ErrnoException).code === 'EACCES') return writeFile(target, data);
    throw error;
  }
  try {
    await writeFile(file, data).finally(() => file.close());
    // The umask may have taken permissions away, and some file systems have none.
    if (old) await chmod(temporary, old.mode).catch(() => {});
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** If it fails, a file that was there is as it was. */
export async function savePath(path: string | URL, data: Data): Promise<void> {
  try {
    await replace(plainPath(path), data);
  } catch (cause) {
    throw pathError(path, cause);
  }
}

/** Where the labels of a file go, if its format has no room for them. */
export const pathOfLabels = (path: string | URL): string => `${plainPath(path)}.dof`;

/** The format that a path's ending names. */
export function formatOfPath(path: string | URL): WriteFormat {
  const format = ENDING.exec(String(path))?.[1].toLowerCase();
  if (format) return format as WriteFormat;
  throw invalidInput(`${path}: The name must end in .mtx, .npy, .npz, .csv or .petsc, to say which format to write.`);
}
