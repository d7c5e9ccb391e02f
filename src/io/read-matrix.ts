// readMatrix: gets a file's bytes, unpacks them, and hands them to the format that knows them.
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkKeys, checkRunOptions } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { Pacer, type Steps } from '../run/pacer.js';
import { gunzip, isGzip } from './gzip.js';
import { fileError, type InputFile, loadBytes, type MatrixSource, nameOf } from './input-file.js';
import { readMatrixMarket } from './matrix-market.js';
import { decodeText, encodeString } from './text.js';
import { unknownFormat } from './unknown-format.js';

export type { MatrixSource };

export interface ReadOptions {
  /** What errors call the file. Default: the name of a `File`, or the end of a `Response`'s address. */
  name?: string;
  /** Picks one matrix of a file that holds several. A format that holds only one ignores it. */
  variable?: string;
  /** Aborting it rejects the call with `signal.reason`. */
  signal?: AbortSignal;
}

/** A server that compresses what it sends makes two layers of a .gz file. */
const MAX_GZIP_LAYERS = 2;

function* parse({ name, bytes, onEntry }: InputFile, wasString: boolean): Steps<Matrix> {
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
  const text = yield* decodeText({ name, bytes, onEntry });
  const steps = readMatrixMarket(text);
  if (!steps) throw unknownFormat(text, wasString);
  return yield* steps;
}

/**
 * Reads a Matrix Market file, plain or gzipped. A string is the file's text. The format is told from the content.
 * The coordinate layout gives a `SparseMatrix`, and the array layout a `DenseMatrix`.
 */
export function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<DenseMatrix | SparseMatrix> {
  return readSource(source, options);
}

/** @internal */
export async function readSource(
  source: MatrixSource,
  options: ReadOptions,
  onEntry?: InputFile['onEntry'],
): Promise<Matrix> {
  checkKeys('readMatrix', options, ['name', 'variable', 'signal']);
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
    return await pacer.run(parse({ name, bytes, onEntry }, wasString));
  } catch (cause) {
    if (signal?.aborted) throw signal.reason;
    if (!(cause instanceof RangeError && /alloc|memory/i.test(cause.message))) throw cause;
    throw new EigenError('too-large', `${name}: There is not enough memory to read the file.`, { cause });
  }
}
