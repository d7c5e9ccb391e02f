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
import { checkKeys, checkLabels, checkRunOptions, READ_OPTIONS, toMatrix, writeLabels } from './internals.js';
import { checkPath, formatOfPath, loadPath, pathOfLabels, savePath } from './paths.js';

export interface WriteFileOptions extends WriteOptions {
  /** Default: the path's ending. */
  format?: WriteFormat;
}

/** `readMatrix` on the file at this path. */
export async function readMatrixFile(
  path: string | URL,
  options: ReadOptions = {},
): Promise<DenseMatrix | SparseMatrix> {
  checkKeys('readMatrixFile', options, READ_OPTIONS);
  checkRunOptions({ signal: options.signal });
  return readMatrix(await loadPath(path, options.signal), { ...options, name: options.name ?? String(path) });
}

/**
 * `writeMatrix` into the file at this path, which is replaced whole or not at all. A path that ends in .gz is gzipped.
 * Labels that the format has no room for go into a second file, whose name has .dof added.
 */
export async function writeMatrixFile(
  path: string | URL,
  matrix: MatrixLike,
  options: WriteFileOptions = {},
): Promise<void> {
  checkPath(path);
  checkKeys('writeMatrixFile', options, ['format', 'complex', 'labels']);
  const { complex, labels } = options;
  const format = options.format ?? formatOfPath(path);
  const given = toMatrix(matrix, 'matrix');
  checkLabels(labels, given.rows);
  const bytes = writeMatrix(given, format, { complex, labels: format === 'csv' ? labels : undefined });
  await savePath(path, /\.gz$/i.test(String(path)) ? await promisify(gzip)(bytes) : bytes);
  if (labels && format !== 'csv') await savePath(pathOfLabels(path), writeLabels(labels));
}
