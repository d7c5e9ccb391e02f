// The inverse of a matrix's diagonal, or of its diagonal blocks.
import type { Operator } from '../backend/operator.js';
import { frobenius } from '../dense/packed-algebra.js';
import { solveLinear } from '../dense/projected.js';
import { abs, complex, div, ONE } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { diagonalOf, norm1Steps } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { inSlices } from '../run/slices.js';
import { heldColumn, heldMatrix } from './held.js';

/** A diagonal entry below this share of the matrix's norm says nothing of its row, and would overflow f32 if inverted. */
const NEGLIGIBLE = 1e-14;
/** The inverse blocks then take up to 2.5 GiB of WebAssembly's 4. */
const MOST_BLOCK_ENTRIES: number = 2 ** 27;

/** 1 / Mᵢᵢ, or 1 where that entry is negligible. */
export function* inverseDiagonal(M: SparseMatrix): Steps<PackedMatrix> {
  const inverse = yield* diagonalOf(M);
  const least = NEGLIGIBLE * (yield* norm1Steps(M));
  yield* inSlices(inverse.rows, (from, to) => {
    for (let i = from; i < to; i++) inverse.set(i, 0, abs(inverse.get(i)) > least ? div(ONE, inverse.get(i)) : ONE);
  });
  return inverse;
}

export function* jacobi(M: SparseMatrix): Steps<Operator> {
  const inverse = yield* inverseDiagonal(M);
  const diagonalFor = heldColumn(inverse);
  const apply: Operator['apply'] = (workspace, X, Y) => workspace.scaleRows(diagonalFor(workspace, X), X, Y);
  return { field: inverse.field, isResident: true, apply, diagonalFor };
}

function diagonalBlock(M: SparseMatrix, first: number, order: number): PackedMatrix {
  const block = new PackedMatrix(order, order, M.isComplex ? 'complex' : 'real');
  for (let i = 0; i < order; i++) {
    for (let p = M.rowPtr[first + i]; p < M.rowPtr[first + i + 1]; p++) {
      const j = M.colIndex[p] - first;
      if (j >= 0 && j < order) block.set(i, j, complex(M.re[p], M.im?.[p]));
    }
  }
  return block;
}

/** On runs of `blockSize` unknowns. A block that is singular to working precision gets Jacobi's diagonal instead. */
export function* blockJacobi(M: SparseMatrix, blockSize: number): Steps<Operator> {
  const size = M.rows;
  const most = size * Math.min(blockSize, size);
  if (most > MOST_BLOCK_ENTRIES) {
    throw new EigenError('too-large', `Blocks of ${blockSize} unknowns take too much memory. Try a smaller blockSize.`);
  }
  const diagonal = yield* inverseDiagonal(M);
  const largest = 1 / (NEGLIGIBLE * (yield* norm1Steps(M)));
  const [rowPtr, colIndex] = [new Int32Array(size + 1), new Int32Array(most)];
  const [re, im] = [new Float64Array(most), M.im && new Float64Array(most)];
  let count = 0;

  function invertBlock(first: number): void {
    const order = Math.min(blockSize, size - first);
    const identity = PackedMatrix.identity(order, diagonal.field);
    let inverse = solveLinear(diagonalBlock(M, first, order), identity);
    if (!inverse || !(frobenius(inverse) < largest)) {
      inverse = PackedMatrix.identity(order, diagonal.field);
      for (let i = 0; i < order; i++) inverse.set(i, i, diagonal.get(first + i));
    }
    for (let i = 0; i < order; i++) {
      for (let j = 0; j < order; j++) {
        const entry = inverse.get(i, j);
        if (entry.re === 0 && entry.im === 0) continue;
        if (im) im[count] = entry.im;
        re[count] = entry.re;
        colIndex[count++] = first + j;
      }
      rowPtr[first + i + 1] = count;
    }
  }

  for (let first = 0; first < size; first += blockSize) {
    invertBlock(first);
    yield;
  }
  const used = { colIndex: colIndex.subarray(0, count), re: re.subarray(0, count), im: im?.subarray(0, count) };
  const multiply = heldMatrix(SparseMatrix.adopt(size, size, { rowPtr, ...used }));
  return { field: diagonal.field, isResident: true, apply: (workspace, X, Y) => multiply(workspace, ONE, X, 0, Y) };
}
