import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Heap, withHeap } from '../../src/backend/cpu/heap.js';
import { Allocations } from '../../src/factor/allocations.js';
import { analyze } from '../../src/factor/analysis.js';
import { DIRECT_MODULES, factorize } from '../../src/factor/direct.js';
import { ilut } from '../../src/factor/incomplete.js';
import { RefinedFactors } from '../../src/factor/refinement.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { resonator } from '../../src/models/resonator.js';
import { finish } from '../../src/run/pacer.js';
import { hasShared, sharedBytes } from '../support/shared.js';
import {
  adjointOf,
  backwardError,
  build,
  eachEntry,
  KINDS,
  laplacian,
  largest,
  multiply,
  randomMatrix,
  randomVector,
  renumbered,
  rescaled,
  sharedMatrix,
  shifted,
  shuffle,
  solveDirectly,
  solveWith,
  star,
  stokes,
  withFactors,
} from './support.js';

describe.each(KINDS)('%s factors (complex: %s)', (symmetry, complex) => {
  test('solve random indefinite matrices, with full, partial and empty diagonals', () => {
    for (const n of [2, 3, 5, 9, 20, 60, 200, 700]) {
      for (const diagonal of [1, 0.5, 0]) {
        for (let seed = 0; seed < (n > 100 ? 1 : 4); seed++) {
          const M = randomMatrix({ n, perRow: 3 - (seed % 3), symmetry, complex, diagonal, seed });
          const { error, leaked } = solveDirectly(M, symmetry);
          expect(error).toBeLessThan(1e-13);
          expect(leaked).toBe(0);
        }
      }
    }
  });

  test('solve with the adjoint, also where pivots were delayed or solves are refined', () => {
    const singular = build(300, (put) => {
      eachEntry(randomMatrix({ n: 299, perRow: 3, symmetry, complex }), put);
    });
    for (const M of [randomMatrix({ n: 1500, perRow: 2, symmetry, complex, diagonal: 0.5 }), singular]) {
      withFactors(M, symmetry, (factors, heap) => {
        expect(factors instanceof RefinedFactors || M !== singular).toBe(true);
        for (const width of complex ? [2] : [1, 2]) {
          const b = multiply(adjointOf(M), randomVector(width * M.rows), width);
          expect(backwardError(adjointOf(M), solveWith(heap, factors, b, true), b)).toBeLessThan(1e-13);
        }
      });
    }
  });

  test('solve blocks of columns with a stride, and touch nothing between them', () => {
    const [n, stride, count] = [150, 157, 11];
    const M = randomMatrix({ n, perRow: 3, symmetry, complex, diagonal: 0.5 });
    withHeap((heap) => {
      const factors = finish(factorize(heap, M, finish(analyze(heap, M)), symmetry));
      for (const width of complex ? [2] : [1, 2]) {
        const B = randomVector(width * stride * count);
        const X = heap.copyIn(B);
        finish(factors.solve(X, count, stride, width === 1 ? 'real' : 'complex'));
        const solved = heap.f64(X, B.length);
        for (let start = 0; start < B.length; start += width * stride) {
          const [end, next] = [start + width * n, start + width * stride];
          expect(backwardError(M, solved.subarray(start, end), B.subarray(start, end))).toBeLessThan(1e-13);
          expect(solved.slice(end, next)).toEqual(B.slice(end, next));
        }
      }
    });
  });

  test('give each column of a block the bits that it gets alone', () => {
    const M = randomMatrix({ n: 1200, perRow: 2, symmetry, complex, diagonal: 0.7 });
    withFactors(M, symmetry, (factors, heap) => {
      const length = (complex ? 2 : 1) * M.rows;
      for (const count of [2, 3, 4, 6, 16, 19]) {
        const B = randomVector(length * count);
        const [X, adjoint] = [heap.copyIn(B), count % 3 === 0];
        finish(factors.solve(X, count, M.rows, factors.field, adjoint));
        for (let c = 0; c < count; c++) {
          const alone = solveWith(heap, factors, B.subarray(c * length, (c + 1) * length), adjoint);
          expect(heap.f64(X + 8 * length * c, length).every((value, i) => value === alone[i])).toBe(true);
        }
      }
    });
  });

  test('read no block before they have written it, unless they asked for zeros', () => {
    const M = randomMatrix({ n: 1201, perRow: 2, symmetry, complex, diagonal: 0.7 });
    const { x } = solveDirectly(M, symmetry, { ordering: 'nested-dissection' });
    const spy = vi.spyOn(Allocations.prototype, 'unset').mockImplementation(function (bytes) {
      const block = this.bytes(bytes);
      this.heap.i32(block, Math.floor(bytes / 4)).fill(-1);
      return block;
    });
    onTestFinished(() => spy.mockRestore());
    expect(solveDirectly(M, symmetry, { ordering: 'nested-dissection' }).x).toEqual(x);
    expect(spy).toHaveBeenCalled();
  });

  test('give the same bits on one thread and on three, with delayed pivots and large fronts', async () => {
    const M = randomMatrix({ n: 2500, perRow: 2, symmetry, complex, diagonal: 0.7 });
    const b = randomVector(2 * M.rows);
    const solutions = [];
    for (const threads of [1, 3]) {
      const heap = Heap.acquire();
      await heap.startThreads(threads, DIRECT_MODULES);
      const analysis = finish(analyze(heap, M, { ordering: 'nested-dissection' }));
      solutions.push(solveWith(heap, finish(factorize(heap, M, analysis, symmetry)), b));
      heap.release();
    }
    expect(backwardError(M, solutions[0], b)).toBeLessThan(1e-13);
    expect(solutions[1]).toEqual(solutions[0]);
  });
});

describe('pivoting', () => {
  test.each([3.9, 2.1, 0.3])('needs no refinement for the Laplacian shifted by %d into its spectrum', (shift) => {
    const { error, factors } = solveDirectly(shifted(laplacian(90, 90), shift), 'symmetric');
    expect(error).toBeLessThan(1e-13);
    expect(factors).not.toBeInstanceOf(RefinedFactors);
  });

  test.each([1, 1e-10, 1e10])('takes a saddle point with little extra fill when its blocks differ by %d', (k) => {
    for (const symmetry of ['symmetric', 'general']) {
      const { error, factors, analysis } = solveDirectly(stokes(30, k), symmetry);
      expect(error).toBeLessThan(1e-14);
      expect(factors.perturbedPivots).toBe(0);
      expect(factors.nonzeros).toBeLessThan(1.5 * analysis.predict(symmetry, 'real').nonzeros);
    }
  });

  test('finds every component of x when rows and columns are scaled over 16 decades', () => {
    const K = shifted(laplacian(30, 30), -1);
    const [row, column] = [1, 2].map((seed) => randomVector(K.rows, seed).map((value) => 10 ** (8 * value)));
    for (const [symmetry, right] of [
      ['symmetric', row],
      ['general', column],
    ]) {
      const M = rescaled(K, row, right);
      const expected = right.map((scale) => 1 / scale);
      const { x } = solveDirectly(M, symmetry, { b: multiply(M, expected, 1) });
      expect(largest(x.map((value, i) => value / expected[i] - 1))).toBeLessThan(1e-11);
    }
  });

  test.each([1e300, 1e-290])('is not troubled by entries near %d', (size) => {
    const K = laplacian(12, 12);
    const M = rescaled(K, Array(K.rows).fill(size), Array(K.rows).fill(1));
    const { error, factors } = solveDirectly(M, 'symmetric');
    expect(error).toBeLessThan(1e-15);
    expect(factors.perturbedPivots).toBe(0);
  });

  test('solves a matrix whose rows were shuffled, so that its diagonal is empty', () => {
    const M = renumbered(laplacian(20, 20), shuffle(400, 1), shuffle(400, 2));
    expect(solveDirectly(M, 'general').error).toBeLessThan(1e-14);
  });

  test('refines by itself where partial pivoting lets the entries grow', () => {
    // Wilkinson's example, with entries that stay the largest of their columns whatever the equilibration does.
    const n = 45;
    const noise = randomVector(n);
    const M = build(n, (put) => {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) put(i, j, j === n - 1 ? 1 + noise[i] / 2 : j === i ? 1 : j < i ? -0.9 : 0);
      }
    });
    const { error, factors } = solveDirectly(M, 'general', { ordering: 'natural' });
    expect(factors).toBeInstanceOf(RefinedFactors);
    expect(factors.perturbedPivots).toBe(0);
    expect(error).toBeLessThan(1e-14);
    // In a block, too, where a column of zeros needs no correction and the others do.
    withHeap((heap) => {
      const refined = finish(factorize(heap, M, finish(analyze(heap, M, { ordering: 'natural' })), 'general'));
      const B = randomVector(6 * n).fill(0, n, 2 * n);
      const X = heap.copyIn(B);
      finish(refined.solve(X, 6, n, 'real'));
      for (const c of [0, 2, 3, 4, 5]) {
        expect(backwardError(M, heap.f64(X + 8 * n * c, n), B.subarray(n * c, n * (c + 1)))).toBeLessThan(1e-14);
      }
    });
  });
});

describe('a singular matrix is factored as a matrix near it', () => {
  const ones = build(40, (put) => {
    for (let k = 0; k < 1600; k++) put(k % 40, Math.floor(k / 40), 1);
  });
  const bidiagonal = (diagonal) =>
    build(2000, (put) => {
      for (let i = 0; i < 2000; i++) put(i, i, diagonal);
      for (let i = 1; i < 2000; i++) put(i - 1, i, 1);
    });

  test.each([
    ['rank one', ones, 39, ['symmetric', 'general']],
    ['a path shifted by its middle eigenvalue', shifted(laplacian(501), 2), 1, ['symmetric', 'general']],
    ['a grid shifted by its twentyfold eigenvalue', shifted(laplacian(20, 20), 4), 20, ['symmetric', 'general']],
    ['a Jordan block', bidiagonal(0), 1, ['general']],
    ['a bidiagonal matrix whose inverse overflows', bidiagonal(0.5), 1, ['general']],
  ])('%s', (_name, M, nullity, symmetries) => {
    for (const symmetry of symmetries) {
      const { error, factors, leaked } = solveDirectly(M, symmetry);
      expect(factors.perturbedPivots).toBeGreaterThanOrEqual(0.8 * nullity);
      expect(factors.perturbedPivots).toBeLessThanOrEqual(nullity);
      expect(error).toBeLessThan(1e-13);
      expect(leaked).toBe(0);
    }
  });

  test.each(['symmetric', 'general'])('the zero matrix, as %s', (symmetry) => {
    const { x, factors } = solveDirectly(
      build(7, () => {}),
      symmetry,
    );
    expect(factors.perturbedPivots).toBe(7);
    expect(x.every(Number.isFinite)).toBe(true);
  });

  test.each(['symmetric', 'general'])('a star, whose leaves would all be delayed to one front, as %s', (symmetry) => {
    const n = 20_000;
    const M = star(n);
    const { error, factors, leaked } = solveDirectly(M, symmetry);
    expect(factors.nonzeros).toBeLessThan(4 * n);
    expect(factors.perturbedPivots).toBeGreaterThanOrEqual(n - 2);
    expect(error).toBeLessThan(1e-7);
    expect(leaked).toBe(0);
  });
});

test('one analysis serves every shift, on any heap', () => {
  const { A, B } = resonator({ points: 30 });
  const analysis = withHeap((heap) => finish(analyze(heap, shifted(A, 0, 0, B))));
  for (const shift of [20, 500]) {
    const [M, heap, b] = [shifted(A, shift, 1, B), new Heap(), randomVector(2 * A.rows)];
    const x = solveWith(heap, finish(factorize(heap, M, analysis, 'symmetric')), b);
    expect(backwardError(M, x, b)).toBeLessThan(1e-14);
  }
});

test('the predicted memory bounds the true peak, and is less than twice it', () => {
  const M = laplacian(22, 22, 22);
  const heap = new Heap();
  const analysis = finish(analyze(heap, M));
  let peak = 0;
  for (const _ of factorize(heap, M, analysis, 'general')) peak = Math.max(peak, heap.allocated);
  const { bytes } = analysis.predict('general', 'real');
  expect(peak).toBeLessThan(bytes);
  expect(peak).toBeGreaterThan(bytes / 2);
});

test('a factor that cannot fit is predicted, and refused before any work', () => {
  const M = randomMatrix({ n: 120_000, perRow: 3, symmetry: 'general' });
  withHeap((heap) => {
    const analysis = finish(analyze(heap, M, { ordering: 'natural' }));
    expect(analysis.predict('general', 'real').bytes).toBeGreaterThan(2 ** 34);
    expect(() => factorize(heap, M, analysis, 'general').next()).toThrow(/4 GiB/);
  });
});

test('everything works at addresses above 2 GiB', async () => {
  const M = shifted(laplacian(14, 14, 14), 5.5, 0.1);
  const [heap, b] = [new Heap(), randomVector(2 * M.rows)];
  await heap.startThreads(2, DIRECT_MODULES);
  heap.allocate(2 ** 31 - 2 ** 16);
  const analysis = finish(analyze(heap, M, { ordering: 'nested-dissection' }));
  for (const steps of [
    factorize(heap, M, analysis, 'symmetric'),
    factorize(heap, M, analysis, 'general'),
    ilut(heap, M, { dropTolerance: 0 }),
  ]) {
    expect(backwardError(M, solveWith(heap, finish(steps), b), b)).toBeLessThan(1e-12);
  }
  heap.release();
});

test('work that is abandoned at any step leaves nothing allocated', () => {
  const M = shifted(laplacian(11, 11, 11), 6);
  withHeap((heap) => {
    const analysis = finish(analyze(heap, M));
    for (const start of [
      () => analyze(heap, M, { ordering: 'nested-dissection' }),
      () => factorize(heap, M, analysis, 'general'),
      () => ilut(heap, M, { dropTolerance: 1e-3 }),
    ]) {
      for (let count = 1, done = false; !done; count++) {
        const steps = start();
        for (let k = 0; k < count && !done; k++) {
          const step = steps.next();
          step.value?.free?.();
          done = step.done;
        }
        steps.return();
        expect(heap.allocated).toBe(0);
      }
    }
  });
});

test('a solve is right after another was abandoned halfway', () => {
  const M = laplacian(60, 60);
  const b = randomVector(M.rows);
  withHeap((heap) => {
    const factors = finish(factorize(heap, M, finish(analyze(heap, M)), 'symmetric'));
    const steps = factors.solve(heap.copyIn(b), 1, M.rows, 'real');
    steps.next();
    steps.return();
    expect(backwardError(M, solveWith(heap, factors, b), b)).toBeLessThan(1e-15);
  });
});

test('a wrong shape, pattern or symmetry is named, and leaves nothing allocated', () => {
  const wide = SparseMatrix.fromTriplets(2, 3, { row: [0], col: [2], re: [1] });
  const M = randomMatrix({ n: 50, perRow: 3, symmetry: 'general' });
  withHeap((heap) => {
    const analysis = finish(analyze(heap, M));
    expect(() => finish(analyze(heap, wide))).toThrow(/square/);
    expect(() => finish(factorize(heap, laplacian(50), analysis, 'general'))).toThrow(/another pattern/);
    expect(() => finish(factorize(heap, M, analysis, 'symmetric'))).toThrow(/lacks that symmetry/);
    expect(() => finish(factorize(heap, M, analysis, 'skew'))).toThrow(/symmetry must be/);
    expect(heap.allocated).toBe(0);
  });
});

test.skipIf(!hasShared).each([
  ['af23560', 'general'],
  ['cry10000', 'general'],
  ['mhd416a', 'general'],
  ['tols340', 'general'],
  ['young1c', 'general'],
  ['cavity_A', 'general'],
  ['obstacle_A', 'general'],
  ['obstacle_M', 'symmetric'],
  ['bcsstk13', 'symmetric'],
  ['qc324', 'symmetric'],
])('%s is solved to rounding error without refinement', async (name, symmetry) => {
  const { error, factors } = solveDirectly(await sharedMatrix(name), symmetry);
  expect(error).toBeLessThan(1e-14);
  expect(factors).not.toBeInstanceOf(RefinedFactors);
});

test.skipIf(!hasShared)('west0067, with two diagonal entries in 67 rows, is solved to rounding error', async () => {
  expect(solveDirectly(await readMatrix(sharedBytes('formats/west0067.mtx')), 'general').error).toBeLessThan(1e-15);
});
