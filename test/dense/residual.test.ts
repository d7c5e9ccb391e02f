import { expect, test } from 'vitest';
import { withHeap } from '../../src/backend/cpu/heap.js';
import { Arena } from '../../src/dense/heap-matrix.js';
import { backwardErrors } from '../../src/dense/residual.js';
import { finish } from '../../src/run/pacer.js';
import { randomMatrix, scaled, tabulate, worstBackwardError } from '../support/dense.js';

const errorsOf = (A, B, values, X) =>
  withHeap((heap) =>
    finish(backwardErrors({ A: A.toDense(), B: B?.toDense() }, values, new Arena(heap, X.field).load(X))),
  );

test.each([1, 1e-150, 1e150])('wrong pairs have the backward error of the definition, at scale %d', (scale) => {
  const [A, B, X] = [1, 2, 3].map((seed) => randomMatrix(9, 9, 'complex', seed));
  const values = Array.from({ length: 9 }, (_, j) => (j ? { re: scale * j, im: -scale } : { re: Infinity, im: 0 }));
  for (const second of [B, undefined]) {
    for (const [j, error] of errorsOf(scaled(A, scale), second, values, X).entries()) {
      expect(error).toBeCloseTo(worstBackwardError(scaled(A, scale), second, [values[j]], X.columns(j)), 13);
    }
  }
});

test('two real columns are read as a conjugate pair, also where the pair lies across two panels', () => {
  const [A, X] = [1, 2].map((seed) => randomMatrix(259, 259, 'real', seed));
  const values = Array.from({ length: 259 }, (_, j) => ({ re: 1, im: j && (j % 2 ? 2 : -2) }));
  const errors = errorsOf(A, undefined, values, X);
  for (const j of [1, 255, 257]) {
    const x = tabulate(259, 1, 'complex', (i) => ({ re: X.get(i, j).re, im: X.get(i, j + 1).re }));
    expect(errors[j]).toBeCloseTo(worstBackwardError(A, undefined, [values[j]], x), 13);
    expect(errors[j + 1]).toBe(errors[j]);
  }
});

test('a zero vector, or a NaN, never passes', () => {
  const X = tabulate(3, 3, 'complex', (_, j) => [0, Number.NaN, 1][j]);
  const values = [0, 0, Number.NaN].map((re) => ({ re, im: 0 }));
  expect(errorsOf(randomMatrix(3, 3, 'complex', 1), undefined, values, X)).toEqual([Infinity, Infinity, Infinity]);
});
