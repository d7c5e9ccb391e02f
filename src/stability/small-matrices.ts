// Helpers on real packed matrices.
import { product } from '../dense/gemm.js';
import { beside } from '../dense/packed-algebra.js';
import { interleave, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Random } from '../run/random.js';

export function randomMatrix(rows: number, cols: number, random: Random): PackedMatrix {
  const matrix = new PackedMatrix(rows, cols, 'real');
  random.fill(matrix.data);
  return matrix;
}

/** The complex column u + iv, from [u v]. */
export function fromRealParts(X: PackedMatrix): PackedMatrix {
  return new PackedMatrix(X.rows, 1, 'complex', interleave(X.columns(0).data, X.columns(1).data));
}

/** X Yᵀ + Y Xᵀ. */
export function symmetricProduct(X: PackedMatrix, Y: PackedMatrix): PackedMatrix {
  return product(beside(X, Y), beside(Y, X), 'none', 'transpose');
}
