// writeMatrix: a matrix as the bytes of a file that reads back bit for bit.
import { type Matrix, type MatrixLike, toDense, toMatrix } from '../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../run/checks.js';
import { invalidInput } from '../run/error.js';
import type { Values } from './binary.js';
import { writeCsv } from './delimited.js';
import { checkLabels } from './labels.js';
import { writeMatrixMarket } from './matrix-market-writer.js';
import { writeNpy } from './npy.js';
import { writeNpz } from './npz.js';
import { joinChunks } from './output.js';
import { writePetsc } from './petsc.js';

export type WriteFormat = 'mtx' | 'npy' | 'npz' | 'csv' | 'petsc';

export interface WriteOptions {
  /** Writes a real matrix with imaginary parts of zero, as a complex build of PETSc needs. */
  complex?: boolean;
  /** Of the rows, as `readMatrices` gives them. Only `csv` has room for them: in a first column, under a header row. */
  labels?: readonly string[];
}

/** `values` are the matrix's stored entries, with imaginary parts if the file is to have them. */
const WRITERS: Record<WriteFormat, (matrix: Matrix, values: Values, labels?: readonly string[]) => Uint8Array[]> = {
  mtx: writeMatrixMarket,
  npy: ({ rows, cols }, values) => writeNpy([rows, cols], values),
  npz: writeNpz,
  csv: writeCsv,
  petsc: writePetsc,
};

/** `npy` and `csv` store every entry. The other formats keep a matrix sparse or dense, as it is. */
export function writeMatrix(matrix: MatrixLike, format: WriteFormat, options: WriteOptions = {}): Uint8Array {
  checkChoice('format', format ?? null, Object.keys(WRITERS));
  checkKeys('writeMatrix', options, ['complex', 'labels']);
  checkChoice('complex', options.complex, [true, false]);
  const given = toMatrix(matrix, 'matrix');
  checkLabels(options.labels, given.rows);
  if (options.labels && format !== 'csv')
    throw invalidInput(`The format '${format}' has no room for labels. Write csv.`);
  const stored = format === 'npy' || format === 'csv' ? toDense(given) : given;
  const im = stored.im ?? (options.complex ? new Float64Array(stored.re.length) : undefined);
  return joinChunks(WRITERS[format](stored, { re: stored.re, im }, options.labels));
}
