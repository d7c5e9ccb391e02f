// The kinds of flag, and the flags that several commands share. The library checks what a value means.
import type { Complex, PreconditionerOption } from '../index.js';
import { type Flag, InputError } from './command.js';
import { checkOutputPath } from './files.js';
import { parseComplex, parseReal } from './scalar.js';

function refuse(flag: string, wanted: string, text: string): never {
  throw new InputError(`${flag} must be ${wanted}, but it is ${JSON.stringify(text)}.`);
}

export const switchFlag = (help: string): Flag<boolean> => ({ help, parse: () => true });

export const textFlag = <T extends string>(value: string, help: string): Flag<T> => ({
  value,
  help,
  parse: (text) => text as T,
});

function numberFlag(value: string, help: string, wanted: string, isValid: (number: number) => boolean): Flag<number> {
  return {
    value,
    help,
    parse: (text, flag) => (isValid(parseReal(text)) ? parseReal(text) : refuse(flag, wanted, text)),
  };
}

const integerFlag = (help: string): Flag<number> => numberFlag('N', help, 'a whole number', Number.isSafeInteger);

export const countFlag = (help: string): Flag<number> =>
  numberFlag('N', help, 'a whole number from 1', (number) => Number.isSafeInteger(number) && number >= 1);

const positiveFlag = (help: string): Flag<number> =>
  numberFlag('X', help, 'a positive number', (number) => Number.isFinite(number) && number > 0);

export function complexFlag(help: string): Flag<Complex> {
  const parse = (text: string, flag: string): Complex => {
    const value = parseComplex(text);
    if (value && Number.isFinite(value.re) && Number.isFinite(value.im)) return value;
    return refuse(flag, 'a finite number such as 100, -2.5e3 or 1.5-2i', text);
  };
  return { value: 'Z', help, parse };
}

export const B: Flag<string> = textFlag('FILE', 'Solve the pencil A x = λ B x');
export const inputFlags = {
  variable: textFlag('NAME', 'The matrix to read from a first file that holds several'),
  petscPrecision: textFlag<'double' | 'single'>('NAME', 'Of the build that wrote PETSc files: double or single'),
};
const vectors: Flag<string> = {
  value: 'FILE',
  help: 'Save the eigenvectors as columns, in a .npy, .npz, .mtx, .csv or .petsc file',
  parse(path) {
    checkOutputPath(path);
    return path;
  },
};
export const threads: Flag<number> = countFlag('Threads to use (default: all cores)');
const json: Flag<boolean> = switchFlag('Print the result as JSON, without its vectors');

export const iterationFlags = {
  tol: positiveFlag('The backward error to reach (default 1e-12)'),
  maxIterations: countFlag('Give up after this many outer iterations'),
  seed: integerFlag('Seeds the start vectors'),
  threads,
};

/** Of a search for a few eigenvalues. */
export const searchFlags = {
  k: countFlag('How many eigenvalues (default 6)'),
  preconditioner: textFlag<Extract<PreconditionerOption, string>>('NAME', 'The preconditioner (default auto)'),
  ...iterationFlags,
};

export const outputFlags = { vectors, json };
