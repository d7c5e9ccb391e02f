import { expect, test } from 'vitest';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { Orthonormalizer } from '../../src/backend/orthonormalizer.js';
import { Scope } from '../../src/backend/scope.js';
import { minus, scaled } from '../../src/dense/packed-algebra.js';
import { distance, multiply, orthogonalityLoss, randomMatrix } from '../support/dense.js';

/** Orthonormalises the columns of X in place, in blocks of these widths, and checks that each is V · coordinates. */
async function dependentColumns(X, widths) {
  const scope = new Scope(new CpuWorkspace(new Heap()), X.field, 'wide');
  const orthonormalizer = new Orthonormalizer(scope, 1e-14);
  const basis = scope.allocate(X.rows, X.cols);
  const found = [];
  for (let [first, size, k] = [0, 0, 0]; k < widths.length; first += widths[k++]) {
    const W = basis.columns(size, widths[k]);
    scope.workspace.write(W, X.columns(first, W.cols));
    const { coordinates, dependent } = await orthonormalizer.appendBlock(basis, size, W);
    size = coordinates.rows;
    const [V] = await scope.workspace.read(basis.columns(0, size));
    expect(orthogonalityLoss(V)).toBeLessThan(1e-14);
    expect(distance(multiply(V, coordinates), X.columns(first, W.cols))).toBeLessThan(1e-13);
    found.push(dependent);
  }
  return found;
}

test.each(['real', 'complex'])('a %s block is orthonormal however little of it is new', async (field) => {
  const X = randomMatrix(50, 12, field, 1);
  const factor = field === 'real' ? 2 : { re: 1, im: 2 };
  X.place(0, 5, scaled(factor, X.columns(1)));
  X.place(0, 7, minus(X.columns(6), factor, X.columns(4)));
  X.place(0, 9, minus(X.columns(8), 1e-11, X.columns(9)));
  X.place(0, 10, scaled(0, X.columns(10)));
  expect(await dependentColumns(X, [4, 8])).toEqual([[], [1, 3, 6]]);
});

test('columns beyond the dimension of the space are dependent', async () => {
  expect(await dependentColumns(randomMatrix(3, 6, 'real', 1), [2, 4])).toEqual([[], [1, 2, 3]]);
});
