// Writes NumPy files, away from the page and from a solve that may be running.
import { DenseMatrix, writeMatrix } from 'ritzkit';
import type { Columns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';

export async function toNpy({ rows, re, im }: Columns, _: Context<never>): Promise<Blob> {
  const matrix = DenseMatrix.fromArrays(rows, rows && re.length / rows, { re, im, order: 'column' });
  return new Blob([writeMatrix(matrix, 'npy') as Uint8Array<ArrayBuffer>]);
}

serve(toNpy);
