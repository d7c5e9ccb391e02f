// Matrix files by path.
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import {
  type DenseMatrix,
  type MatrixLike,
  type ReadOptions,
  readMatrix,
  type SparseMatrix,
  type WriteFormat,
  type WriteOptions,
  writeMatrix,
} from '../index.js';
import { checkKeys, checkRunOptions } from './internals.js';
import { checkPath, formatOfPath, loadPath, savePath } from './paths.js';

export interface WriteFileOptions extends WriteOptions {
  /** Default: the path's ending. */
  format?: WriteFormat;
}

/** `readMatrix` on the file at this path. */
export async function readMatrixFile(
  path: string | URL,
  options: ReadOptions = {},
): Promise<DenseMatrix | SparseMatrix> {
  checkKeys('readMatrixFile', options, ['name', 'variable', 'precision', 'signal']);
  checkRunOptions({ signal: options.signal });
  return readMatrix(await loadPath(path, options.signal), { ...options, name: options.name ?? String(path) });
}

/** `writeMatrix` into the file at this path, which is replaced. A path that ends in .gz is gzipped. */
export async function writeMatrixFile(
  path: string | URL,
  matrix: MatrixLike,
  options: WriteFileOptions = {},
): Promise<void> {
  checkPath(path);
  checkKeys('writeMatrixFile', options, ['format', 'complex']);
  const bytes = writeMatrix(matrix, options.format ?? formatOfPath(path), { complex: options.complex });
  await savePath(path, /\.gz$/i.test(String(path)) ? await promisify(gzip)(bytes) : bytes);
}
