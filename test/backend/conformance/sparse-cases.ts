// The sparse product.
import { number } from './reference.js';

const matrixFields = (rig) => new Set(['real', rig.field]);

/** Multiplies by blocks of each number of columns, with β = 0 over poison and with β ≠ 0. */
function multiply(rig, matrix, columnCounts, scale = 1) {
  const M = rig.ws.store(matrix, scale);
  for (const cols of columnCounts) {
    const X = rig.block(matrix.cols, cols);
    rig.ws.multiply(rig.scalar(), M, X, 0, rig.poison(matrix.rows, cols));
    rig.ws.multiply(rig.scalar(), M, X, -0.6, rig.block(matrix.rows, cols));
  }
}

export const sparseCases = {
  'multiply takes short and empty rows, on one vector and on a block'(rig) {
    for (const field of matrixFields(rig))
      multiply(
        rig,
        rig.sparse(333, 333, (i) => i % 9, { field }),
        [0, 1, 3, 11],
      );
  },

  'multiply takes rectangular, empty and zero matrices'(rig) {
    for (const [rows, cols] of [
      [1, 1],
      [2501, 7],
      [7, 2501],
      [0, 5],
      [5, 0],
    ]) {
      multiply(
        rig,
        rig.sparse(rows, cols, () => 3),
        [1, 2],
      );
    }
    multiply(
      rig,
      rig.sparse(2500, 40, () => 0),
      [1],
    );
  },

  'multiply takes very long rows among short ones'(rig) {
    const long = { 0: 9001, 31: 4096, 32: 4097, 33: 33, 70: 700, 100: 9001 };
    for (const field of matrixFields(rig))
      multiply(
        rig,
        rig.sparse(101, 9001, (i) => long[i] ?? 3, { field }),
        [1, 2],
      );
  },

  'multiply takes dense rows and rows of every length'(rig) {
    multiply(
      rig,
      rig.sparse(35, 600, () => 600),
      [1, 9],
    );
    multiply(
      rig,
      rig.sparse(200, 200, (i) => (i * 37) % 201),
      [1],
    );
  },

  'multiply takes a matrix that is stored in several steps, with long rows in each'(rig) {
    multiply(
      rig,
      rig.sparse(4000, 3000, (i) => (i % 700 === 3 ? 3000 : 15)),
      [1],
    );
  },

  'multiply goes from one column of a block to another'(rig) {
    const V = rig.block(1201, 3);
    const M = rig.ws.store(
      rig.sparse(1201, 1201, () => 5),
      1,
    );
    for (const j of [0, 1]) rig.ws.multiply(number(1), M, V.columns(j), 0, V.columns(j + 1));
  },

  'store scales in f64, so entries may be tiny, huge, or outside f32'(rig) {
    for (const size of [1e-7, 1e12, 1e-60, 1e60])
      multiply(
        rig,
        rig.sparse(50, 50, () => 4, { size }),
        [1],
        1 / size,
      );
  },

  'multiply keeps its relative accuracy for entries near 1e-7 and 1e+12'(rig) {
    for (const size of [1e-7, 1e12]) {
      const M = rig.ws.store(
        rig.sparse(50, 50, () => 4, { size }),
        1,
      );
      rig.ws.multiply(number(1), M, rig.block(50, 1), 1, rig.block(50, 1, { size }));
    }
  },
};
