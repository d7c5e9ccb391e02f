// readMatrix: gets a file's bytes, unpacks them, and hands them to the format that knows them.

import { checkRunOptions } from '../call/options.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkChoice, checkKeys } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { Pacer, type Steps } from '../run/pacer.js';
import { type Contents, chooseVariable } from './contents.js';
import { openDelimited } from './delimited.js';
import { gunzip, isGzip } from './gzip.js';
import { openHarwellBoeing } from './harwell-boeing.js';
import { fileError, type InputFile, loadBytes, type MatrixSource, nameOf } from './input-file.js';
import { openMatlab4 } from './matlab4.js';
import { openMatlab5 } from './matlab5.js';
import { openMatrixMarket } from './matrix-market.js';
import { openNpy } from './npy.js';
import { openNpz } from './npz.js';
import { openPetsc } from './petsc.js';
import { decodeText, encodeString } from './text.js';
import { foreignFormat, unknownFormat } from './unknown-format.js';

export type { MatrixSource };

export interface ReadOptions {
  /** What errors call the file. Default: the name of a `File`, or the end of a `Response`'s address. */
  name?: string;
  /** Picks one matrix of a file that holds several. A format that holds only one ignores it. */
  variable?: string;
  /** Of the PETSc build that wrote the file, which does not record it. Default: double, unless the values look otherwise. */
  precision?: 'double' | 'single';
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
}

export interface FileListing {
  /** The name of the format, for people to read. */
  format: string;
  /** The numeric arrays that `variable` can pick. It is empty for a format that holds one matrix with no name. */
  variables: { name: string; shape: number[] }[];
}

/** A server that compresses what it sends makes two layers of a .gz file. */
const MAX_GZIP_LAYERS = 2;

function* open({ name, bytes, onEntry }: InputFile, wasString: boolean, options: ReadOptions): Steps<Contents> {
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
  const file = { name, bytes };
  const binary =
    openNpy(file) ??
    (yield* openNpz(file)) ??
    (yield* openPetsc(file, options.precision)) ??
    (yield* openMatlab5(file, options.variable)) ??
    (yield* openMatlab4(file));
  if (binary) return binary;
  const text = yield* decodeText({ name, bytes, onEntry });
  const declared = (yield* openMatrixMarket(text)) ?? (yield* openHarwellBoeing(text));
  if (declared) return declared;
  const foreign = foreignFormat(text);
  const table = foreign ? undefined : yield* openDelimited(text);
  if (!table) throw foreign ?? unknownFormat(text, wasString);
  return table;
}

/** Loads and opens the source, and runs `use` on what it holds. */
async function withContents<T>(
  source: MatrixSource,
  options: ReadOptions,
  use: (contents: Contents, name: string, pacer: Pacer) => Promise<T> | T,
  onEntry?: InputFile['onEntry'],
): Promise<T> {
  checkKeys('readMatrix', options, ['name', 'variable', 'precision', 'signal']);
  checkChoice('precision', options.precision, ['double', 'single']);
  for (const key of ['name', 'variable'] as const) {
    if (options[key] !== undefined && typeof options[key] !== 'string') {
      throw invalidInput(`${key} must be a string, but it is ${describe(options[key])}.`);
    }
  }
  const { signal } = options;
  checkRunOptions({ signal });
  const name = options.name || nameOf(source) || 'Matrix file';
  const pacer = new Pacer(signal);
  const wasString = typeof source === 'string';
  try {
    const bytes = await (wasString ? pacer.run(encodeString(name, source)) : loadBytes(name, source, signal));
    const contents = await pacer.run(open({ name, bytes, onEntry }, wasString, options));
    return await use(contents, name, pacer);
  } catch (cause) {
    if (signal?.aborted) throw signal.reason;
    if (!(cause instanceof RangeError && /alloc|memory/i.test(cause.message))) throw cause;
    throw new EigenError('too-large', `${name}: There is not enough memory to read the file.`, { cause });
  }
}

/** @internal */
export function readSource(
  source: MatrixSource,
  options: ReadOptions,
  onEntry?: InputFile['onEntry'],
): Promise<Matrix> {
  const read = (contents: Contents, name: string, pacer: Pacer): Promise<Matrix> =>
    pacer.run(('read' in contents ? contents : chooseVariable(name, contents.variables, options.variable)).read());
  return withContents(source, options, read, onEntry);
}

/**
 * Reads a Matrix Market, Harwell–Boeing, Rutherford–Boeing, MATLAB, NumPy, SciPy or PETSc file, or delimited text, plain
 * or gzipped. A string is the file's text. The format is told from the content. The matrix is sparse if it is stored so.
 */
export function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<DenseMatrix | SparseMatrix> {
  return readSource(source, options);
}

/** A file's format, and the variables in it. Their entries are not checked. */
export function listVariables(source: MatrixSource, options: Omit<ReadOptions, 'variable'> = {}): Promise<FileListing> {
  return withContents(source, options, (contents) => ({
    format: contents.format,
    variables: 'variables' in contents ? contents.variables.map(({ name, shape }) => ({ name, shape })) : [],
  }));
}
