import { expect } from 'vitest';

/** A matrix as an array of rows, in which an entry is a number or, if it is not real, [re, im]. */
export function rowsOf(matrix) {
  return Array.from({ length: matrix.rows }, (_, i) =>
    Array.from({ length: matrix.cols }, (_, j) => {
      const { re, im } = matrix.get(i, j);
      return im === 0 ? re : [re, im];
    }),
  );
}

/** Matches an EigenError with this code and a message like this. */
export function eigenError(code, message) {
  return expect.objectContaining({ name: 'EigenError', code, message: expect.stringMatching(message) });
}
