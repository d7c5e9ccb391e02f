import { describe, expect, test } from 'vitest';
import { eig, eigs, SparseMatrix } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';
import { asOperator, expectEigenpairs, independence } from '../support/eigenproblems.js';
import { assemble, cc100, diagonal, laplacian, scaledBy } from '../support/spectra.js';

const SPACE_METHODS = ['jdcs', 'jdqz', 'rjdqz', 'jdcg', 'krylov-schur'];
const ALL_METHODS = [...SPACE_METHODS, 'inverse-iteration', 'rqi'];
const RESONATOR_40 = [
  [19.083023902, -0.194691842563],
  [18.7583261657, -0.480053573723],
  [22.4288848354, -0.931215974565],
  [17.7847622468, -1.57038461028],
  [25.0883906852, -1.14619307935],
  [14.717632639, -0.927655730737],
];

describe('multiple eigenvalues', () => {
  const cube = laplacian(9, 3);

  test.each(
    SPACE_METHODS.flatMap((method) => [
      [method, { target: 0 }],
      [method, { which: 'SR' }],
    ]),
  )('%s finds the 17 lowest of a cube, triple and sixfold ones included, for %o', async (method, aim) => {
    const result = await eigs(cube.A, { k: 17, method, ...aim });
    expectEigenpairs(result, cube, cube.values.slice(0, 17), 1e-11);
    expect(independence(result.vectors)).toBeGreaterThan(0.999);
  });

  test.each(['jdcs', 'jdqz', 'rjdqz', 'jdcg'])('%s finds them with no preconditioner', async (method) => {
    const result = await eigs(cube.A, { k: 17, method, target: 0, preconditioner: 'none' });
    expectEigenpairs(result, cube, cube.values.slice(0, 17), 1e-11);
  });

  test.each(['jdqz', 'rjdqz', 'krylov-schur', 'rqi'])(
    '%s gives a nonsymmetric double one independent vectors',
    async (method) => {
      const problem = laplacian(7, 3, 0.2);
      const result = await eigs(problem.A, { k: 7, method, target: 0 });
      expectEigenpairs(result, problem, problem.values.slice(0, 7), 1e-10);
      expect(independence(result.vectors)).toBeGreaterThan(0.05);
    },
  );

  test.each(SPACE_METHODS)('%s returns k copies where there are more', async (method) => {
    const A = diagonal(Array.from({ length: 400 }, (_, i) => (i % 4 === 0 ? 2 : 5 + i / 100)));
    const result = await eigs(A, { k: 5, target: 1, method });
    expectEigenpairs(result, { A }, [2, 2, 2, 2, 2], 1e-11);
    expect(independence(result.vectors)).toBeGreaterThan(0.999);
  });
});

describe('awkward targets', () => {
  const line = laplacian(300, 1);

  test.each(ALL_METHODS)('%s takes a target that is an eigenvalue', async (method) => {
    const A = diagonal(Array.from({ length: 300 }, (_, i) => i + i ** 2 / 1000));
    const result = await eigs(A, { k: 3, target: 110, method });
    expectEigenpairs(result, { A }, [110, 108.801, 111.201], 1e-9);
  });

  test.each(ALL_METHODS)('%s takes a target within rounding of an eigenvalue', async (method) => {
    const result = await eigs(line.A, { k: 3, target: line.values[100], method });
    expectEigenpairs(result, line, line.values.slice(99, 102), 1e-12);
  });

  test.each(['jdqz', 'rjdqz', 'krylov-schur'])(
    '%s finds the zero of a nonsymmetric matrix at target 0',
    async (method) => {
      const { row, col, re } = cc100().A.toTriplets();
      const A = SparseMatrix.fromTriplets(100, 100, {
        row,
        col,
        re: re.map((x, p) => (row[p] === col[p] ? x + 9 : x)),
      });
      for (const preconditioner of method === 'krylov-schur' ? ['auto'] : ['auto', 'none']) {
        expectEigenpairs(await eigs(A, { k: 3, target: 0, method, preconditioner }), { A }, [0, 1, -1], 1e-9);
      }
    },
  );

  test('a target far outside the spectrum gives its end', async () => {
    const { A, values } = laplacian(15, 2);
    expectEigenpairs(await eigs(A, { k: 3, target: 1e9 }), { A }, values.slice(-3), 1e-11);
  });
});

describe('the ends of the spectrum', () => {
  test.each([
    ['SR', (values) => values.slice(0, 4)],
    ['LR', (values) => values.slice(-4)],
    ['LM', (values) => values.slice(-4)],
    ['SM', (values) => values.slice(0, 4)],
  ])('%s of a stiff line is found, though its gaps are 1e-7 of its length', async (which, pick) => {
    const problem = laplacian(6000, 1);
    const result = await eigs(problem.A, { k: 4, which });
    expectEigenpairs(result, problem, pick(problem.values), 1e-13);
    expect(result.warnings).toEqual([]);
  });

  test('LM takes from both ends of an indefinite matrix', async () => {
    const n = 3000;
    const A = assemble(n, (put) => {
      for (let i = 1; i < n; i++)
        for (const [r, c] of [
          [i, i - 1],
          [i - 1, i],
        ])
          put(r, c, 1);
    });
    const expected = [1, 2, n - 1, n].map((j) => 2 * Math.cos((Math.PI * j) / (n + 1)));
    expectEigenpairs(await eigs(A, { k: 4 }), { A }, expected, 1e-12);
  });

  test.each([30, 1000, 1e5])('LR finds a pair at ±%di behind thousands of stiff real eigenvalues', async (omega) => {
    const n = 3000;
    const A = assemble(n + 2, (put) => {
      for (let i = 0; i < n; i++) put(i, i, -0.5 - i - i ** 2 / 10);
      for (let i = 1; i < n + 2; i++) if (i !== n + 1) put(i - 1, i, 0.3);
      for (const i of [n, n + 1]) put(i, i, -0.1);
      put(n, n + 1, omega);
      put(n + 1, n, -omega);
    });
    const result = await eigs(A, { k: 3, which: 'LR' });
    expectEigenpairs(result, { A }, [[-0.1, omega], [-0.1, -omega], -0.5], 1e-7);
    expect(result.warnings).toEqual([]);
  });

  test.each(['LM', 'LR', 'SR', 'LI', 'SI'])(
    '%s agrees with the dense solver on a random complex pencil',
    async (which) => {
      const random = new Random(7);
      const n = 300;
      const A = assemble(n, (put) => {
        for (let i = 0; i < n; i++) for (const d of [0, 1, 17, 130]) put(i, (i + d) % n, random.next(), random.next());
      });
      const B = diagonal(Array.from({ length: n }, (_, i) => (i % 2 ? 1 : -1) * (2 + random.next())));
      const key = {
        LM: (z) => -Math.hypot(...z),
        LR: (z) => -z[0],
        SR: (z) => z[0],
        LI: (z) => -z[1],
        SI: (z) => z[1],
      }[which];
      const all = (await eig(A, { B, vectors: false })).values.map(({ re, im }) => [re, im]);
      const expected = all.sort((a, b) => key(a) - key(b)).slice(0, 4);
      const result = await eigs(A, { B, k: 4, which });
      expect(result.stats.method).toBe('krylov-schur');
      expectEigenpairs(result, { A, B }, expected, 1e-9);
    },
  );
});

describe('a singular B', () => {
  /** A chain whose first `fixed` nodes are held by multipliers. Its finite eigenvalues are those of the rest. */
  function constrained(n, fixed) {
    const { row, col, re } = laplacian(n, 1).A.toTriplets();
    const A = assemble(n + fixed, (put) => {
      for (let p = 0; p < re.length; p++) put(row[p], col[p], re[p]);
      for (let c = 0; c < fixed; c++) {
        for (const [i, weight] of c > 0
          ? [
              [c, 1],
              [c - 1, 0.37],
            ]
          : [[c, 1]]) {
          put(n + c, i, weight);
          put(i, n + c, weight);
        }
      }
    });
    const B = diagonal(Array.from({ length: n + fixed }, (_, i) => (i < n ? 1 : 0)));
    return { A, B, values: laplacian(n - fixed, 1).values };
  }

  test.each(['auto', ...SPACE_METHODS])(
    '%s returns the largest finite eigenvalues, not infinite ones',
    async (method) => {
      const problem = constrained(method === 'auto' ? 400 : 60, 20);
      for (const which of ['LM', 'LR']) {
        const result = await eigs(problem.A, { B: problem.B, k: 3, which, method });
        expectEigenpairs(result, problem, problem.values.slice(-3), 1e-10);
      }
    },
  );

  test.each(['auto', ...SPACE_METHODS])('%s says so when fewer than k are finite', async (method) => {
    const problem = constrained(120, 116);
    const result = await eigs(problem.A, { B: problem.B, k: 6, target: 0.1, method });
    expectEigenpairs(result, problem, problem.values, 1e-10);
    expect(result.warnings.map(({ code }) => code)).toEqual(['fewer-eigenvalues']);
  });

  test('huge eigenvalues of a regular B are not taken for infinite', async () => {
    const n = 200;
    const A = diagonal(Array.from({ length: n }, (_, i) => 1 + i));
    const B = diagonal(Array.from({ length: n }, (_, i) => (i < 2 ? 1 : 1e-10)));
    expectEigenpairs(await eigs(A, { B, k: 3, target: 0 }), { A, B }, [1, 2, 3e10], 1);
  });

  test('a pencil that is singular is refused', async () => {
    const entries = Array.from({ length: 300 }, (_, i) => (i === 7 ? 0 : 1));
    const call = eigs(diagonal(entries.map((x, i) => x * i)), { B: diagonal(entries), target: 0.5 });
    await expect(call).rejects.toMatchObject({ code: 'singular-pencil' });
  });
});

describe('scale', () => {
  const model = resonator({ points: 40 });

  test.each(
    [1e-150, 1e-7, 1e12, 1e150].flatMap((factor) => [
      ['jdcs', factor],
      ['krylov-schur', factor],
    ]),
  )('%s gives the resonator its values with A times %d', async (method, factor) => {
    const A = scaledBy(model.A, factor);
    const result = await eigs(A, { B: model.B, target: 20 * factor, method });
    const expected = RESONATOR_40.map((value) => value.map((part) => part * factor));
    expectEigenpairs(result, { A, B: model.B }, expected, 1e-9 * factor);
  });

  test.each(['auto', 'jdcg'])('%s is not misled by a penalty of 1e30 on the boundary', async (method) => {
    const { row, col, re } = laplacian(82, 1).A.toTriplets();
    const values = re.map((x, p) => (row[p] === col[p] && row[p] % 81 === 0 ? 1e30 : x));
    const A = SparseMatrix.fromTriplets(82, 82, { row, col, re: values });
    expectEigenpairs(await eigs(A, { k: 4, target: 0, method }), { A }, laplacian(80, 1).values.slice(0, 4), 1e-12);
  });

  test('a complex symmetric pencil gets its condition numbers', async () => {
    const { vectors, conditions } = await eigs(model.A, { ...model.options, k: 2 });
    const x = vectors.column(0);
    let [re, im] = [0, 0];
    for (let i = 0; i < model.B.rows; i++) {
      const [b, squareRe, squareIm] = [model.B.get(i, i), x.re[i] ** 2 - x.im[i] ** 2, 2 * x.re[i] * x.im[i]];
      [re, im] = [re + b.re * squareRe - b.im * squareIm, im + b.re * squareIm + b.im * squareRe];
    }
    expect(conditions[0] * Math.hypot(re, im)).toBeCloseTo(1, 6);
  });
});

describe('operators', () => {
  const square = laplacian(20, 2);

  test.each([
    ['hermitian', { which: 'LM' }, 'krylov-schur', square.values.slice(-4)],
    ['hermitian', { target: 0 }, 'jdcg', square.values.slice(0, 4)],
    [undefined, { target: 0 }, 'rjdqz', square.values.slice(0, 4)],
  ])('one of structure %s is solved for %o by %s', async (structure, aim, method, expected) => {
    const result = await eigs(asOperator(square.A, structure), { k: 4, ...aim });
    expect(result.stats.method).toBe(method);
    expectEigenpairs(result, square, expected, 1e-11);
  });

  test('A, B and the preconditioner may all be asynchronous operators, and every call is counted', async () => {
    const { A, B } = resonator({ points: 12 });
    const calls = { A: 0, K: 0 };
    const counted = (name, operator) => ({
      ...operator,
      apply: async (x, y) => {
        calls[name]++;
        await null;
        operator.apply(x, y);
      },
    });
    const inverse = diagonal(
      Array.from({ length: A.rows }, (_, i) => {
        const { re, im } = A.get(i, i);
        return [re / (re ** 2 + im ** 2), -im / (re ** 2 + im ** 2)];
      }),
    );
    const structure = 'complex-symmetric';
    const preconditioner = counted('K', asOperator(inverse, structure));
    const options = { B: asOperator(B, structure), target: 2, k: 2, preconditioner };
    const result = await eigs(counted('A', asOperator(A, structure)), options);
    const all = (await eig(A, { B })).values.map(({ re, im }) => [re, im]);
    const expected = all.sort((a, b) => Math.hypot(a[0] - 2, a[1]) - Math.hypot(b[0] - 2, b[1])).slice(0, 2);
    expectEigenpairs(result, { A, B }, expected, 1e-9);
    expect(result.stats).toMatchObject({ method: 'jdcs', matvecs: calls.A, preconditionerCalls: calls.K });
  });
});

test.each(['auto', 'jdcg', 'jdqz', 'krylov-schur'])(
  '%s solves a complex Hermitian ring with real values',
  async (method) => {
    const [n, flux] = [301, 0.002];
    const A = assemble(n, (put) => {
      for (let i = 0; i < n; i++) {
        put(i, (i + 1) % n, -Math.cos(flux), -Math.sin(flux));
        put((i + 1) % n, i, -Math.cos(flux), Math.sin(flux));
      }
    });
    const expected = [0, -1, 1].map((j) => -2 * Math.cos((2 * Math.PI * j) / n + flux));
    const result = await eigs(A, { k: 3, target: -2, method });
    expectEigenpairs(result, { A }, expected, 1e-13);
    expect(result.values.map(({ im }) => im)).toEqual([0, 0, 0]);
  },
);

test.each(['auto', ...ALL_METHODS])('%s takes every k up to and past n', async (method) => {
  for (const n of [1, 2, 5]) {
    const problem = laplacian(n, 1);
    for (let k = 1; k <= n + 1; k++) {
      expectEigenpairs(await eigs(problem.A, { k, target: -1, method }), problem, problem.values.slice(0, k), 1e-12);
    }
  }
  expect((await eigs([], { method, target: 0 })).values).toEqual([]);
});
