// The kinds of flag, and the flags that several commands share. The library checks what a value means.
import type { Complex, EigOptions, PreconditionerOption } from '../index.js';
import { type Flag, InputError } from './command.js';
import type { Reading } from './files.js';
import { formatOfPath } from './internals.js';
import { checkWritable, type Outputs } from './outputs.js';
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

export const positiveFlag = (help: string): Flag<number> =>
  numberFlag('X', help, 'a positive number', (number) => Number.isFinite(number) && number > 0);

export function complexFlag(help: string): Flag<Complex> {
  const parse = (text: string, flag: string): Complex => {
    const value = parseComplex(text);
    if (value && Number.isFinite(value.re) && Number.isFinite(value.im)) return value;
    return refuse(flag, 'a finite number such as 100, -2.5e3 or 1.5-2i', text);
  };
  return { value: 'Z', help, parse };
}

export function intervalFlag(help: string): Flag<[number, number]> {
  const parse = (text: string, flag: string): [number, number] => {
    const [low, high, ...rest] = text.split(':').map(parseReal);
    const isValid =
      rest.length === 0 && Number.isFinite(low) && Number.isFinite(high) && (low < high || (low === 0 && high === 0));
    return isValid ? [low, high] : refuse(flag, 'two numbers in ascending order, such as 100:2000', text);
  };
  return { value: 'LOW:HIGH', help, parse };
}

export const B: Flag<string> = textFlag('FILE', 'Solve the pencil A x = λ B x');
export const fileFlags = {
  variable: textFlag('NAME', 'The matrix to read from a first file that holds several'),
  format: textFlag<Required<Reading>['format']>('NAME', 'Of text with no header: table, coordinate or abaqus'),
  mirror: textFlag<Required<Reading>['mirror']>(
    'NAME',
    'What a listed triangle is of: symmetric (default), hermitian, skew-symmetric or none',
  ),
  indexBase: numberFlag(
    'N',
    'The first index in a list of entries (default: 0 if that occurs)',
    '0 or 1',
    (number) => number === 0 || number === 1,
  ) as Flag<0 | 1>,
  petscPrecision: textFlag<'double' | 'single'>('NAME', 'Of the build that wrote PETSc files: double or single'),
};
export const inputFlags = {
  ...fileFlags,
  labels: textFlag('FILE', "CalculiX's .dof file, for the saved vectors (default: the one beside a .sti file)"),
};

/** `checkName` throws if the path does not say which format to write. */
function outputFlag(help: string, checkName: (path: string, flag: string) => unknown): Flag<string> {
  const parse = (path: string, flag: string): string => {
    checkName(path, flag);
    checkWritable(path);
    return path;
  };
  return { value: 'FILE', help, parse };
}

const vectors = outputFlag(
  'Save the eigenvectors as columns, in a .npy, .npz, .mtx, .csv or .petsc file',
  formatOfPath,
);
const output = outputFlag(
  'Save the table in a .csv file, with all its digits',
  (path, flag) => /\.csv$/i.test(path) || refuse(flag, 'a .csv file', path),
);
const leftVectors = outputFlag('Save the left eigenvectors in the same way; implies --left', formatOfPath);
export const leftFlags = {
  left: switchFlag('Find the left eigenvectors too, and with them the condition numbers'),
  leftVectors,
};
export const structure = textFlag<Required<EigOptions>['structure']>(
  'NAME',
  'For entries with few digits: hermitian, complex-symmetric or general',
);
export const normalize = textFlag<Required<EigOptions>['normalize']>(
  'NAME',
  'Scale the vectors: unit (default), or mass for xᴴBx = 1',
);
export const hertz: Flag<boolean> = switchFlag('Give frequencies in hertz, √λ/2π, as well');
export const threads: Flag<number> = countFlag('Threads to use (default: all cores)');
export const backend = textFlag<'auto' | 'cpu' | 'webgpu'>(
  'NAME',
  'auto (default), cpu, or webgpu, which needs the webgpu package',
);
const json: Flag<boolean> = switchFlag('Print the result as JSON, without its vectors');

export const iterationFlags = {
  tol: positiveFlag('The backward error to reach (default 1e-12)'),
  maxIterations: countFlag('Give up after this many outer iterations'),
  seed: integerFlag('Seeds the start vectors'),
  threads,
  backend,
};

/** Of a search for a few eigenvalues. */
export const searchFlags = {
  k: countFlag('How many eigenvalues (default 6)'),
  preconditioner: textFlag<Extract<PreconditionerOption, string>>('NAME', 'The preconditioner (default auto)'),
  ...iterationFlags,
  certify: switchFlag('Count the eigenvalues independently, whatever that costs'),
  structure,
  ...leftFlags,
};

export const outputFlags = { vectors, output, json };

/** Parts the flags' values into those for the files, those for the output, and the options of the solver. */
export function sortValues<V extends Reading & Outputs>(
  values: V,
): { reading: Reading; outputs: Outputs; options: Omit<V, keyof Reading | keyof Outputs> } {
  const {
    variable,
    format,
    mirror,
    indexBase,
    petscPrecision,
    labels,
    json,
    hertz,
    output,
    vectors,
    leftVectors,
    ...options
  } = values;
  return {
    reading: { variable, format, mirror, indexBase, petscPrecision, labels },
    outputs: { json, hertz, output, vectors, leftVectors },
    options: leftVectors ? { ...options, left: true } : options,
  };
}
