import { describe, expect, test } from 'vitest';
import { withHeap } from '../../src/backend/cpu/heap.js';
import { ilu0, ilut, incompleteLdl } from '../../src/factor/incomplete.js';
import { finish } from '../../src/run/pacer.js';
import { hasShared } from '../support/shared.js';
import {
  adjointOf,
  backwardError,
  build,
  eachEntry,
  laplacian,
  largest,
  multiply,
  randomMatrix,
  randomVector,
  sharedMatrix,
  shifted,
  solveWith,
} from './support.js';

/** Factors M, and applies the factors to b. */
function precondition(M, factor, b = randomVector(M.rows * (M.isComplex ? 2 : 1))) {
  return withHeap((heap) => {
    const factors = finish(factor(heap, M));
    const x = solveWith(heap, factors, b);
    factors.free();
    expect(heap.allocated).toBe(0);
    return { factors, x, error: backwardError(M, x, b) };
  });
}

const withOptions = (symmetry, options) => (heap, M) =>
  symmetry === 'general' ? ilut(heap, M, options) : incompleteLdl(heap, M, { symmetry, ...options });

describe.each(['symmetric', 'hermitian', 'general'])('an incomplete %s factorisation', (symmetry) => {
  const dominant = (complex, n = 300) => shifted(randomMatrix({ n, perRow: 3, symmetry, complex }), -9);

  test.each([false, true])('is exact when nothing is dropped (complex: %s)', (complex) => {
    for (const ordering of ['auto', 'natural']) {
      const { error } = precondition(dominant(complex), withOptions(symmetry, { dropTolerance: 0, ordering }));
      expect(error).toBeLessThan(1e-14);
    }
  });

  test.each([false, true])('applies the adjoint of its own inverse (complex: %s)', (complex) => {
    const M = dominant(complex);
    const [u, v] = [1, 2].map((seed) => randomVector(2 * M.rows, seed));
    const realDot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
    withHeap((heap) => {
      const [rough, exact] = [1e-2, 0].map((dropTolerance) =>
        finish(withOptions(symmetry, { dropTolerance })(heap, M)),
      );
      expect(realDot(solveWith(heap, rough, u, true), v)).toBeCloseTo(realDot(u, solveWith(heap, rough, v)), 12);
      expect(backwardError(adjointOf(M), solveWith(heap, exact, u, true), u)).toBeLessThan(1e-14);
    });
  });

  test('has an error that follows the drop tolerance', () => {
    const counts = [1e-2, 1e-4, 1e-6].map((dropTolerance) => {
      const { error, factors } = precondition(dominant(true), withOptions(symmetry, { dropTolerance }));
      expect(error).toBeLessThan(10 * dropTolerance);
      return factors.nonzeros;
    });
    expect(counts[0]).toBeLessThan(counts[1]);
    expect(counts[1]).toBeLessThan(counts[2]);
  });

  test.each([1, 2.5])('stays within a fill of %d, and uses most of it', (maxFill) => {
    const M = dominant(false, 1000);
    const { factors, error } = precondition(M, withOptions(symmetry, { dropTolerance: 0, maxFill }));
    expect(factors.nonzeros).toBeLessThanOrEqual(maxFill * M.nnz);
    expect(factors.nonzeros).toBeGreaterThan(0.7 * maxFill * M.nnz);
    const diagonalOnly = precondition(M, withOptions(symmetry, { dropTolerance: 1 }));
    expect(diagonalOnly.factors.nonzeros).toBe(M.rows);
    expect(error).toBeLessThan(0.8 * diagonalOnly.error);
  });

  test('replaces the pivots of the zero matrix', () => {
    const { factors, x } = precondition(
      build(5, () => {}),
      withOptions(symmetry, { dropTolerance: 1e-3 }),
    );
    expect(factors.perturbedPivots).toBe(5);
    expect(x.every(Number.isFinite)).toBe(true);
  });

  test('finds pivots for the constraints of a saddle point', () => {
    const K = laplacian(80, 80);
    const M = build(K.rows + 500, (put) => {
      eachEntry(K, put);
      for (let c = 0; c < 500; c++) {
        put(K.rows + c, 7 * c, 1);
        put(7 * c, K.rows + c, 1);
      }
    });
    const { factors, error } = precondition(M, withOptions(symmetry, { dropTolerance: 0 }));
    expect(factors.perturbedPivots).toBe(0);
    expect(error).toBeLessThan(1e-13);
  });
});

test('ILU(0) agrees with elimination restricted to the pattern, also under a dense row and column', () => {
  const n = 200;
  const M = build(n, (put) => {
    eachEntry(shifted(randomMatrix({ n, perRow: 4, symmetry: 'general' }), -3), put);
    for (let i = 1; i < n; i++) {
      put(i, 0, 0.3);
      put(0, i, Math.sin(i) / 4);
    }
  });
  const F = Array.from({ length: n }, () => new Array(n));
  eachEntry(M, (i, j, value) => {
    F[i][j] = value;
  });
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      if (F[i][k] === undefined) continue;
      F[i][k] /= F[k][k];
      for (let j = k + 1; j < n; j++) if (F[i][j] !== undefined) F[i][j] -= F[i][k] * (F[k][j] ?? 0);
    }
  }
  const L = build(n, (put) => F.map((row, i) => row.map((value, j) => j <= i && put(i, j, i === j ? 1 : value))));
  const U = build(n, (put) => F.map((row, i) => row.map((value, j) => j >= i && put(i, j, value))));
  const expected = randomVector(n);
  const { x, factors } = precondition(M, ilu0, multiply(L, multiply(U, expected, 1), 1));
  expect(largest(x.map((value, i) => value - expected[i]))).toBeLessThan(1e-13);
  expect(factors.nonzeros).toBe(M.nnz);
});

test('impossible options are named', () => {
  const M = laplacian(4);
  expect(() => precondition(M, withOptions('general', { dropTolerance: -1 }))).toThrow(/dropTolerance/);
  expect(() => precondition(M, withOptions('general', { dropTolerance: 0, maxFill: 0.5 }))).toThrow(/maxFill/);
  expect(() => precondition(M, withOptions('general', { dropTolerance: 0, ordering: 'best' }))).toThrow(/ordering/);
});

test.skipIf(!hasShared)('ILDLᵀ of dwg961 has the entries of Arbenz and Hochstenbach, table 5.1, to 10%', async () => {
  const M = shifted(await sharedMatrix('dwg961a'), 100, 0, await sharedMatrix('dwg961b'));
  for (const [dropTolerance, entries] of [
    [1e-5, 16396],
    [1e-4, 13590],
    [1e-3, 10444],
    [1e-2, 7871],
  ]) {
    const { factors } = precondition(M, withOptions('symmetric', { dropTolerance }));
    expect(Math.abs(factors.nonzeros / entries - 1)).toBeLessThan(0.1);
    expect(factors.perturbedPivots).toBe(0);
  }
});
