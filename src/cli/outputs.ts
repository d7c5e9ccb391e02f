// The files that a command writes. What stands in their way is found before a long solve, not after it.
import { accessSync, constants, existsSync, fstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from './command.js';
import { pathError, pathOfLabels } from './internals.js';

/** What the flags ask to be printed and saved. */
export interface Outputs {
  json?: boolean;
  hertz?: boolean;
  /** The paths of the table and of the vectors. */
  output?: string;
  vectors?: string;
  leftVectors?: string;
}

export function checkWritable(path: string): void {
  const exists = existsSync(path);
  if (exists && statSync(path).isDirectory()) throw new InputError(`${path}: This is a folder, not a file.`);
  try {
    accessSync(exists ? path : dirname(path), constants.W_OK);
  } catch (cause) {
    throw pathError(path, cause);
  }
}

/** The same for every name of a file, links included. Nothing for what holds no data of its own, such as a pipe. */
function identityOf(file: string | number): string | undefined {
  try {
    if (typeof file === 'string' && !existsSync(file)) return join(realpathSync(dirname(file)), basename(file));
    const stats = typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    // Reading or writing it will say what is wrong.
    return undefined;
  }
}

/** Refuses outputs that would replace one of the inputs, which are paths or descriptors, or one another. */
export function protectInputs(inputs: (string | number)[], { output, vectors, leftVectors }: Outputs): void {
  const uses = new Map(inputs.map((input) => [identityOf(input), 'an input']));
  const outputs = [
    ['--vectors', vectors],
    ['--vectors', vectors && pathOfLabels(vectors)],
    ['--left-vectors', leftVectors],
    ['--left-vectors', leftVectors && pathOfLabels(leftVectors)],
    ['--output', output],
  ];
  for (const [flag, path] of outputs) {
    const identity = path && identityOf(path);
    if (!identity) continue;
    if (uses.has(identity)) {
      throw new InputError(`${flag} would overwrite ${path}, which is ${uses.get(identity)}. Choose another name.`);
    }
    uses.set(identity, `written by ${flag}`);
  }
}
