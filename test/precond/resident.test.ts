import { describe, expect, onTestFinished, test } from 'vitest';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { product } from '../../src/dense/gemm.js';
import { frobenius, minus } from '../../src/dense/packed-algebra.js';
import { eigs, SparseMatrix } from '../../src/index.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { resonator } from '../../src/models/index.js';
import { chebyshev } from '../../src/precond/chebyshev.js';
import { blockJacobi } from '../../src/precond/jacobi.js';
import { sweptIlu } from '../../src/precond/swept-ilu.js';
import { finish, Pacer } from '../../src/run/pacer.js';

/** The five-point stencil on a grid, with [re, im] for the centre and for the neighbours before and after. */
function stencil(width, height, centre, before, after) {
  const entries = [];
  for (let i = 0; i < width * height; i++) {
    entries.push([i, i, ...centre]);
    for (const j of [i % width > 0 ? i - 1 : -1, i - width]) {
      if (j >= 0) entries.push([i, j, ...before], [j, i, ...after]);
    }
  }
  const [row, col, re, im] = [0, 1, 2, 3].map((k) => entries.map((entry) => entry[k] ?? 0));
  return SparseMatrix.fromTriplets(width * height, width * height, { row, col, re, im });
}

function openHost() {
  const heap = Heap.acquire();
  onTestFinished(() => heap.release());
  return new CpuWorkspace(heap);
}

/** The operator applied to the columns of X. */
async function applied(operator, X) {
  const host = openHost();
  const [from, to] = [0, 1].map(() => host.allocate(X.rows, X.cols, 'complex', 'wide'));
  host.write(from, X);
  await operator.apply(host, from, to);
  return (await host.read(to))[0];
}

const identity = (M) => PackedMatrix.identity(M.rows, 'complex');
function packed(M) {
  const entries = identity(M);
  for (let i = 0; i < M.rows; i++) for (let j = 0; j < M.cols; j++) entries.set(i, j, M.get(i, j));
  return entries;
}
const inverseError = async (operator, M) => frobenius(minus(await applied(operator, packed(M)), 1, identity(M)));
const polynomial = (M, degree, isHermitian = false) => chebyshev(M, { degree, isHermitian }, openHost(), new Pacer());

const BUILDERS = {
  'block-jacobi': (M) => finish(blockJacobi(M, 7)),
  chebyshev: (M, isHermitian) => polynomial(M, 4, isHermitian),
  ilu0: (M) => finish(sweptIlu(M, 2)),
};

test.each(Object.keys(BUILDERS))('%s keeps complex symmetry and Hermitian symmetry', async (type) => {
  for (const op of ['transpose', 'adjoint']) {
    const isHermitian = op === 'adjoint';
    const M = stencil(5, 6, [4.3, isHermitian ? 0 : 1], [-1, 0.3], [-1, isHermitian ? -0.3 : 0.3]);
    const K = await applied(await BUILDERS[type](M, isHermitian), identity(M));
    expect(frobenius(minus(K, 1, product(K, identity(M), op)))).toBeLessThan(1e-14 * frobenius(K));
  }
});

test('one block inverts a matrix, and so does swept ILU(0) where there is no fill', async () => {
  const M = stencil(9, 1, [2, 1], [-1, 0.5], [0.7, 0.2]);
  for (const steps of [blockJacobi(M, 20), sweptIlu(M, 8), sweptIlu(M, 9)]) {
    expect(await inverseError(finish(steps), M)).toBeLessThan(1e-13);
  }
});

test('singular blocks and zero pivots leave a finite preconditioner', async () => {
  const M = stencil(9, 1, [0], [1], [1]);
  for (const steps of [blockJacobi(M, 3), sweptIlu(M, 3)]) {
    expect(frobenius(await applied(finish(steps), identity(M)))).toSatisfy((norm) => norm > 1 && norm < 100);
  }
});

test.each([
  ['real', [-4.5], [1], [1]],
  ['vertical', [4], [-1.2], [1.2]],
  ['slanted', [4, 2], [-1], [-1]],
  ['one-point', [3], [0], [0]],
])('the Chebyshev polynomial tends to the inverse on a %s spectrum', async (_, ...entries) => {
  const M = stencil(6, 6, ...entries);
  expect(await inverseError(await polynomial(M, 30), M)).toBeLessThan(1e-4);
});

test('where the spectrum surrounds the origin, Jacobi replaces Chebyshev with a warning', async () => {
  const A = stencil(60, 1, [2], [-1], [-1]);
  const { values, warnings, stats } = await eigs(A, { k: 1, target: 1.5, method: 'jdcg', preconditioner: 'chebyshev' });
  expect(values[0].re).toBeCloseTo(2 - 2 * Math.cos((26 * Math.PI) / 61), 10);
  expect([stats.preconditioner, warnings.map(({ code }) => code)]).toEqual(['jacobi', ['preconditioner-fallback']]);
});

const cavity = resonator({ points: 24 });

describe.each([
  ['jdcg', stencil(24, 24, [4], [-1], [-1]), { target: 0 }],
  ['rjdqz', stencil(24, 24, [4], [-1.1], [-0.9]), { target: 0 }],
  ['jdcs', cavity.A, { B: cavity.B, target: 2 }],
])('with %s', (method, A, options) => {
  const solve = (preconditioner) => eigs(A, { ...options, k: 2, method, preconditioner });

  test.each([
    [{ type: 'block-jacobi', blockSize: 48 }, 0.9],
    [{ type: 'chebyshev' }, 0.6],
    [{ type: 'ilu0', sweeps: 3 }, 0.7],
  ])("%o needs at most %d of Jacobi's iterations, for the same eigenvalues", async (spec, share) => {
    const [plain, { values, stats }] = [await solve('jacobi'), await solve(spec)];
    expect(stats.preconditioner).toBe(spec.type);
    expect(stats.matvecs).toBeLessThan(share * plain.stats.matvecs);
    for (const [j, { re, im }] of plain.values.entries()) {
      expect(Math.hypot(values[j].re - re, values[j].im - im)).toBeLessThan(1e-7);
    }
  });
});

test.each([
  [{ type: 'block-jacobi', blockSize: 0 }, /blockSize/],
  [{ type: 'chebyshev', degree: 2.5 }, /degree/],
  [{ type: 'ilu0', sweeps: 1000 }, /sweeps must be at most/],
  [{ type: 'jacobi', degree: 2 }, /degree/],
])('%o is refused by name', async (preconditioner, message) => {
  const solving = eigs(stencil(9, 1, [2], [-1], [-1]), { k: 1, target: 0, preconditioner });
  await expect(solving).rejects.toMatchObject({ code: 'invalid-input', message: expect.stringMatching(message) });
});
