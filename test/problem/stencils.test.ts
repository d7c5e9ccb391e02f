import { describe, expect, test } from 'vitest';
import { polynomialModule } from '../../src/backend/cpu/generated/polynomial.js';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { polyeigs } from '../../src/index.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { SplitForm } from '../../src/problem/split-form.js';
import { finish } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';
import { byRows, membrane, membraneModes, polynomialErrors, quadraticRoots } from '../support/polynomials.js';

const [NX, NY] = [211, 170];
const n = NX * NY;
const isInclusion = (i) => Math.hypot((i % NX) - 90, Math.floor(i / NX) - 70) < 41;

/** Three terms with different patterns: convection across an inclusion, periodic in y; a mass; and rows that are mostly empty. */
const layered = (im) => [
  byRows(n, (put, i) => {
    const c = isInclusion(i) ? 7 : 1;
    if (i % NX > 0) put(i - 1, -1.3 * c, im);
    if (i % NX < NX - 1) put(i + 1, -0.7 * c, 0);
    put((i + NX) % n, -c, 0);
    put((i + n - NX) % n, -2 * c, -im);
    put(i, 5 * c, 0);
  }),
  byRows(n, (put, i) => put(i, isInclusion(i) ? 3 : 2, 0)),
  byRows(n, (put, i) => isInclusion(i) && !isInclusion(i + 5) && put(i + NX + 1, 0.5, 2 * im)),
];

function randomColumns(cols, field) {
  const [X, random] = [new PackedMatrix(n, cols, field), new Random(cols)];
  for (let p = 0; p < X.data.length; p++) X.data[p] = random.next();
  return X;
}

/** Y + (Σ wₜAₜ)X, or with the adjoint of the sum, by a plain loop. */
function plainSum(matrices, weights, X, Y, isAdjoint) {
  const sum = Y.clone();
  for (const [t, A] of matrices.entries()) {
    const [{ row, col, re, im }, w] = [A.toTriplets(), weights[t]];
    for (let p = 0; p < row.length; p++) {
      const [a, b] = [
        w.re * re[p] - w.im * (im?.[p] ?? 0),
        (isAdjoint ? -1 : 1) * (w.im * re[p] + w.re * (im?.[p] ?? 0)),
      ];
      const [i, j] = isAdjoint ? [col[p], row[p]] : [row[p], col[p]];
      for (let k = 0; k < X.cols; k++) {
        const [x, y] = [X.get(j, k), sum.get(i, k)];
        sum.set(i, k, { re: y.re + a * x.re - b * x.im, im: y.im + a * x.im + b * x.re });
      }
    }
  }
  return sum;
}

const distance = (A, B) => A.data.reduce((most, entry, p) => Math.max(most, Math.abs(entry - B.data[p])), 0);

async function withForm(matrices, threads, work) {
  const heap = Heap.acquire();
  try {
    await heap.startThreads(threads, [polynomialModule]);
    const [host, before] = [new CpuWorkspace(heap), heap.allocated];
    const form = finish(new SplitForm(matrices, [1, 1, 1], host).load());
    const upload = (X) => {
      const block = host.allocate(X.rows, X.cols, X.field, 'wide');
      host.write(block, X);
      return block;
    };
    await work({ form, host, upload, bytes: heap.allocated - before });
  } finally {
    heap.release();
  }
}

describe.each([
  ['real', 0, 0, 'real', 1],
  ['real, on complex vectors', 0, 0, 'complex', 3],
  ['real, with complex weights', 0, 0.4, 'complex', 1],
  ['complex', 0.25, 0.4, 'complex', 3],
])('coefficients whose rows repeat: %s', (_, im, turn, field, threads) => {
  const matrices = layered(im);
  const weights = [1.5, -0.3, 2].map((re, t) => ({ re, im: t * turn }));

  test('they take under a byte a row, and give the products of a plain loop', () =>
    withForm(matrices, threads, async ({ form, host, upload, bytes }) => {
      expect(bytes).toBeLessThan(n);
      const [X, Y, zero] = [randomColumns(2, field), randomColumns(2, field), new PackedMatrix(n, 2, field)];
      for (const isAdjoint of [false, true]) {
        const [x, y] = [upload(X), upload(Y)];
        finish(form.applySum(weights, x, +isAdjoint, y, isAdjoint));
        const expected = plainSum(matrices, weights, X, isAdjoint ? Y : zero, isAdjoint);
        expect(distance((await host.read(y))[0], expected)).toBeLessThan(1e-13);
      }
    }));

  test('a projection by strips is that of the whole images', () =>
    withForm(matrices, threads, async ({ form, host, upload }) => {
      const [V, W] = [upload(randomColumns(3, field)), upload(randomColumns(4, field)).columns(1, 3)];
      for (const test of [V, W]) {
        const [images, C, D] = [n, 3, 3].map((rows) => host.allocate(rows, 6, field, 'wide'));
        finish(form.project(V, test, C));
        finish(form.applyTermsBothWays(host, V.columns(2), test.columns(2), images));
        host.inner(test, images.columns(0, 3), D.columns(0, 3), 'sesquilinear');
        host.inner(V, images.columns(3, 3), D.columns(3, 3), 'sesquilinear');
        expect(distance(...(await host.read(C, D)))).toBeLessThan(1e-8);
      }
    }));
});

test('coefficients that vary from row to row keep one copy of a pattern that they share', () => {
  const graded = (t) => byRows(n, (put, i) => [-NX, -1, 0, 1, NX].map((offset) => put(i + offset, 1 + t * i, 0)));
  const matrices = [1, 2, 3].map(graded);
  return withForm(matrices, 1, ({ form, bytes }) => {
    expect(form.compact).toBeUndefined();
    expect(bytes).toBeLessThan((3 * 8 + 4) * matrices[0].nnz + 5 * n);
  });
});

test.each(['auto', 'ilut'])(
  'a damped membrane has its known roots with the preconditioner %s',
  async (preconditioner) => {
    const coefficients = [membrane(50, 1), membrane(50, 0.01, 0.002), membrane(50, 0, 1)];
    const result = await polyeigs(coefficients, { target: { re: 0, im: 0.08 }, k: 1, preconditioner });
    const lowest = Math.min(...membraneModes(50));
    const [[re, im]] = quadraticRoots(0.01 * lowest + 0.002, lowest);
    expect(result.values).toEqual([{ re: expect.closeTo(re, 11), im: expect.closeTo(im, 11) }]);
    expect(result.residuals[0]).toBeCloseTo(polynomialErrors(coefficients, result)[0], 15);
  },
);
