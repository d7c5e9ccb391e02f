// The files that arguments name. An argument is a path, PATH:VARIABLE, or - for standard input.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { EigenError, type ReadOptions } from '../index.js';
import { InputError } from './command.js';
import { formatOfPath, loadPath, pathError } from './internals.js';

type Reader<T> = (bytes: Uint8Array, options: ReadOptions) => Promise<T>;

/** What the flags say of the files. */
export interface Reading {
  variable?: string;
  petscPrecision?: ReadOptions['precision'];
}

const STANDARD_INPUT = '-';

/** A file whose own name has a colon goes first. */
function splitArgument(argument: string): { path: string; variable?: string } {
  const [, path, variable] = /^(.+):([^:/\\]+)$/.exec(argument) ?? [];
  return path && !existsSync(argument) ? { path, variable } : { path: argument };
}

/** Whatever is wrong with a file is bad input, even its size. */
export async function loadFile<T>(argument: string, read: Reader<T>, reading: Reading): Promise<T> {
  const { path, variable = reading.variable } = splitArgument(argument);
  const isPiped = path === STANDARD_INPUT;
  try {
    const bytes = await (isPiped ? buffer(process.stdin) : loadPath(path));
    return await read(bytes, { name: isPiped ? 'standard input' : path, variable, precision: reading.petscPrecision });
  } catch (error) {
    if (!(error instanceof EigenError)) throw error;
    const message = error.message.replace('with the variable option', `as ${path}:NAME`);
    throw new InputError(
      message.replace(/the option precision: '(\w+)'(?: (or) '(\w+)')?/, (_, ...words) =>
        ['--petsc-precision', ...words.slice(0, 3)].filter(Boolean).join(' '),
      ),
    );
  }
}

/** The variable is for the first file. The last may be that of a flag that was not given. */
export async function loadFiles<T>(given: (string | undefined)[], read: Reader<T>, reading: Reading): Promise<T[]> {
  const paths = given.filter((path) => path !== undefined);
  if (paths.filter((argument) => splitArgument(argument).path === STANDARD_INPUT).length > 1) {
    throw new InputError('Only one matrix can come from standard input.');
  }
  const matrices: T[] = [];
  for (const [k, path] of paths.entries())
    matrices.push(await loadFile(path, read, k === 0 ? reading : { ...reading, variable: undefined }));
  return matrices;
}

/** Finds out before a long solve, not after it, that its vectors cannot be saved. */
export function checkOutputPath(path: string): void {
  formatOfPath(path);
  const exists = existsSync(path);
  if (exists && statSync(path).isDirectory()) throw new InputError(`${path}: This is a folder, not a file.`);
  try {
    accessSync(exists ? path : dirname(path), constants.W_OK);
  } catch (cause) {
    throw pathError(path, cause);
  }
}
