// readMatrix: gets a file's bytes, unpacks them, and hands them to the format that knows them.

import { checkRunOptions } from '../call/options.js';
import type { Warning } from '../call/result.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkChoice, checkKeys } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { Pacer, type Steps } from '../run/pacer.js';
import { type Contents, chooseVariable } from './contents.js';
import { openHeaderless, type TextOptions } from './coordinate.js';
import { gunzip, isGzip } from './gzip.js';
import { openHarwellBoeing } from './harwell-boeing.js';
import { fileError, type InputFile, loadBytes, type MatrixSource, nameOf } from './input-file.js';
import type { Reading } from './line-up.js';
import { openMatlab4 } from './matlab4.js';
import { openMatlab5 } from './matlab5.js';
import { isMatlab73, openMatlab73 } from './matlab73.js';
import { openMatrixMarket } from './matrix-market.js';
import { openNpy } from './npy.js';
import { openNpz } from './npz.js';
import { openBinaryOp4 } from './op4-binary.js';
import { openTextOp4 } from './op4-text.js';
import { openPetsc } from './petsc.js';
import { decodeText, encodeString } from './text.js';
import { foreignFormat, unknownFormat } from './unknown-format.js';

export type { MatrixSource };

export interface ReadOptions extends TextOptions {
  /** What errors call the file. Default: the name of a `File`, or the end of a `Response`'s address. */
  name?: string;
  /** Picks one matrix of a file that holds several. A format that holds only one ignores it. */
  variable?: string;
  /** Of the PETSc build that wrote the file, which does not record it. Default: double, unless the values look otherwise. */
  precision?: 'double' | 'single';
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
  /** Hears where the file could be read in another way too. Default: the console does. */
  onWarning?: (warning: Warning) => void;
}

/** @internal */
export const READ_OPTIONS: string[] = [
  'name',
  'variable',
  'precision',
  'format',
  'mirror',
  'indexBase',
  'signal',
  'onWarning',
];

export interface FileListing {
  /** The name of the format, for people to read. */
  format: string;
  /** The numeric arrays that `variable` can pick. It is empty for a format that holds one matrix with no name. */
  variables: { name: string; shape: number[] }[];
}

/** A server that compresses what it sends makes two layers of a .gz file. */
const MAX_GZIP_LAYERS = 2;

function* unpack({ name, bytes }: InputFile): Steps<InputFile> {
  for (let layers = 0; isGzip(bytes); layers++) {
    if (layers === MAX_GZIP_LAYERS) {
      throw fileError(
        name,
        `The file is gzipped more than ${MAX_GZIP_LAYERS} times over. Decompress it first.`,
        'too-large',
      );
    }
    bytes = yield* gunzip({ name, bytes });
  }
  return { name, bytes };
}

function* open(file: InputFile, wasString: boolean, options: ReadOptions): Steps<Contents> {
  const binary =
    openNpy(file) ??
    (yield* openNpz(file)) ??
    (yield* openPetsc(file, options.precision)) ??
    (yield* openMatlab5(file, options.variable)) ??
    (yield* openMatlab4(file)) ??
    (yield* openBinaryOp4(file));
  if (binary) return binary;
  const text = yield* decodeText(file);
  const declared = (yield* openMatrixMarket(text)) ?? (yield* openHarwellBoeing(text)) ?? (yield* openTextOp4(text));
  if (declared) return declared;
  const foreign = foreignFormat(text);
  const headerless = foreign ? undefined : yield* openHeaderless(text, options);
  if (!headerless) throw foreign ?? unknownFormat(text, wasString);
  return headerless;
}

function checkOptions(options: ReadOptions): void {
  checkKeys('readMatrix', options, READ_OPTIONS);
  checkChoice('precision', options.precision, ['double', 'single']);
  checkChoice('format', options.format, ['table', 'coordinate', 'abaqus']);
  checkChoice('mirror', options.mirror, ['symmetric', 'hermitian', 'skew-symmetric', 'none']);
  checkChoice('indexBase', options.indexBase, [0, 1]);
  for (const [key, type] of [
    ['name', 'string'],
    ['variable', 'string'],
    ['onWarning', 'function'],
  ] as const) {
    const [value, found] = [options[key], typeof options[key]];
    if (value !== undefined && found !== type)
      throw invalidInput(`${key} must be a ${type}, but it is ${describe(value)}.`);
  }
  checkRunOptions({ signal: options.signal });
}

/** @internal Loads and unpacks the source, and runs `use` on it. `unnamed` is what errors call one with no name. */
export async function withBytes<T>(
  source: MatrixSource,
  options: ReadOptions,
  unnamed: string,
  use: (file: InputFile, pacer: Pacer) => Promise<T>,
): Promise<T> {
  checkOptions(options);
  const { signal } = options;
  const name = options.name || nameOf(source) || unnamed;
  const pacer = new Pacer(signal);
  try {
    const bytes = await (typeof source === 'string'
      ? pacer.run(encodeString(name, source))
      : loadBytes(name, source, signal));
    return await use(await pacer.run(unpack({ name, bytes })), pacer);
  } catch (cause) {
    if (signal?.aborted) throw signal.reason;
    if (!(cause instanceof RangeError && /alloc|memory/i.test(cause.message))) throw cause;
    throw new EigenError('too-large', `${name}: There is not enough memory to read the file.`, { cause });
  }
}

const UNNAMED = 'Matrix file';

function contentsOf(file: InputFile, source: MatrixSource, options: ReadOptions, pacer: Pacer): Promise<Contents> {
  return isMatlab73(file) ? openMatlab73(file, pacer) : pacer.run(open(file, typeof source === 'string', options));
}

/** @internal */
export function readSource(
  source: MatrixSource,
  options: ReadOptions,
  onEntry?: InputFile['onEntry'],
  unnamed: string = UNNAMED,
): Promise<Reading> {
  return withBytes(source, options, unnamed, async ({ name, bytes }, pacer) => {
    const contents = await contentsOf({ name, bytes, onEntry }, source, options, pacer);
    const chosen = 'read' in contents ? contents : chooseVariable(name, contents.variables, options.variable);
    const matrix = await pacer.run(chosen.read());
    const { onWarning = ({ message }) => console.warn(`ritzkit: ${message}`) } = options;
    for (const warning of contents.warnings ?? []) onWarning(warning);
    return { name, matrix, numbering: contents.numbering };
  });
}

/**
 * Reads a Matrix Market, Harwell–Boeing, Rutherford–Boeing, MATLAB, NumPy, SciPy, PETSc or Nastran OP4 file, a list of
 * entries or a table, plain or gzipped. A string is the file's text. The format is told from the content.
 */
export async function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<DenseMatrix | SparseMatrix> {
  return (await readSource(source, options)).matrix;
}

/** A file's format, and the variables in it. Their entries are not checked. */
export function listVariables(source: MatrixSource, options: Omit<ReadOptions, 'variable'> = {}): Promise<FileListing> {
  return withBytes(source, options, UNNAMED, async (file, pacer) => {
    const contents = await contentsOf(file, source, options, pacer);
    const variables = 'variables' in contents ? contents.variables : [];
    return { format: contents.format, variables: variables.map(({ name, shape }) => ({ name, shape })) };
  });
}
