// The files that arguments name. An argument is a path, PATH:VARIABLE, or - for standard input.
import { existsSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import {
  EigenError,
  type MatrixFile,
  type MatrixSet,
  type ReadMatricesOptions,
  type ReadOptions,
  type Warning,
} from '../index.js';
import { InputError, spelling } from './command.js';
import { loadPath } from './internals.js';
import { type Outputs, protectInputs } from './outputs.js';
import { printWarnings } from './report.js';

/** What the flags say of the files. */
export interface Reading extends Pick<ReadOptions, 'variable' | 'format' | 'mirror' | 'indexBase'> {
  petscPrecision?: ReadOptions['precision'];
  /** The path of a .dof file. */
  labels?: string;
}

const STANDARD_INPUT = '-';

/** A file whose own name has a colon goes first. */
function splitArgument(argument: string): { path: string; variable?: string } {
  const [, path, variable] = /^(.+):([^:/\\]+)$/.exec(argument) ?? [];
  return path && !existsSync(argument) ? { path, variable } : { path: argument };
}

/** The library's advice, with flags for its options. */
function inFlags(message: string): string {
  return message
    .replace(/^(.*?): (The file holds several.*)with the variable option/, '$1: $2as $1:NAME')
    .replace(/the option (\w+): '([\w-]+)'(?: (or) '([\w-]+)')?/, (_, option, ...words) =>
      [spelling(option === 'precision' ? 'petscPrecision' : option), ...words.slice(0, 3)].filter(Boolean).join(' '),
    );
}

/** Whatever is wrong with a file is bad input, even its size. */
export async function asInput<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof EigenError ? new InputError(inFlags(error.message)) : error;
  }
}

/** Prints what the readers have to say, at once, since it may explain an error that follows. */
export function tell(warnings: Warning[]): Warning[] {
  const told = warnings.map(({ code, message }) => ({ code, message: inFlags(message) }));
  printWarnings(told);
  return told;
}

export async function loadFile(
  argument: string,
  fallback?: string,
): Promise<{ source: Uint8Array; name: string; variable?: string }> {
  const { path, variable = fallback } = splitArgument(argument);
  if (path === STANDARD_INPUT) return { source: await buffer(process.stdin), name: 'standard input', variable };
  return { source: await loadPath(path), name: path, variable };
}

/** What the flags say of every file. */
export function readOptions({ petscPrecision, format, mirror, indexBase }: Reading): ReadMatricesOptions {
  return { precision: petscPrecision, format, mirror, indexBase };
}

/** CalculiX writes job.dof beside job.sti. */
function labelsBeside(path: string): string | undefined {
  const stem = /^(.*)\.(?:sti|mas)(?:\.gz)?$/i.exec(path)?.[1];
  return stem ? [`${stem}.dof`, `${stem}.dof.gz`].find((candidate) => existsSync(candidate)) : undefined;
}

/** The matrices of one problem. The variable is for the first file. The last may be that of a flag that was not given. */
export async function loadFiles<T>(
  given: (string | undefined)[],
  read: (files: MatrixFile[], options: ReadMatricesOptions) => Promise<MatrixSet<T>>,
  reading: Reading,
  outputs: Outputs & { export?: string },
): Promise<MatrixSet<T>> {
  const args = given.filter((argument) => argument !== undefined);
  const paths = args.map((argument) => splitArgument(argument).path);
  const savesVectors = outputs.vectors ?? outputs.leftVectors ?? outputs.export;
  const pathOfLabels = reading.labels ?? (savesVectors && labelsBeside(paths[0]));
  if (pathOfLabels) paths.push(pathOfLabels);
  if (paths.filter((path) => path === STANDARD_INPUT).length > 1) {
    throw new InputError('Only one matrix can come from standard input.');
  }
  protectInputs(
    paths.map((path) => (path === STANDARD_INPUT ? 0 : path)),
    outputs,
  );
  const set = await asInput(async () => {
    const files: MatrixFile[] = [];
    for (const [k, argument] of args.entries())
      files.push(await loadFile(argument, k === 0 ? reading.variable : undefined));
    return read(files, { ...readOptions(reading), labels: pathOfLabels ? await loadFile(pathOfLabels) : undefined });
  });
  return { ...set, warnings: tell(set.warnings) };
}
