// Writes Matrix Market: every stored entry, under a banner that says general.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import type { Values } from './binary.js';
import { encodePieces, shortest } from './output.js';

function* lines(matrix: Matrix, { re, im }: Values): Generator<string> {
  const { rows, cols } = matrix;
  const banner = (layout: string): string => `%%MatrixMarket matrix ${layout} ${im ? 'complex' : 'real'} general\n`;
  const value = (p: number): string => (im ? `${shortest(re[p])} ${shortest(im[p])}\n` : `${shortest(re[p])}\n`);
  if (matrix instanceof DenseMatrix) {
    yield `${banner('array')}${rows} ${cols}\n`;
    for (let p = 0; p < re.length; p++) yield value(p);
    return;
  }
  const { rowPtr, colIndex } = matrix;
  yield `${banner('coordinate')}${rows} ${cols} ${matrix.nnz}\n`;
  for (let i = 0; i < rows; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) yield `${i + 1} ${colIndex[p] + 1} ${value(p)}`;
  }
}

export const writeMatrixMarket = (matrix: Matrix, values: Values): Uint8Array[] => encodePieces(lines(matrix, values));
