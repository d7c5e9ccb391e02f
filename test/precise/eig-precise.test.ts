import { describe, expect, test, vi } from 'vitest';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { BigFloats } from '../../src/precise/big-float.js';
import { EigenError, eigPrecise, readExact } from '../../src/precise/index.js';
import { Pacer } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';
import { hasShared, sharedJson } from '../support/shared.js';
import { Decimal, expectDigits, expectSpectrum, plain } from './support.js';

const PI = Decimal.acos(-1);
const I = { re: 0, im: 1 };
const matrix = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));

/** S·M·S⁻¹ for a dense S of integers with determinant 1, exactly. */
function disguised(M, seed = 0) {
  const random = new Random(seed);
  const A = M.map((row) => row.map((entry) => new Decimal(entry)));
  for (let step = 0; step < 4 * A.length; step++) {
    const i = step % A.length;
    const j = (i + 1 + Math.floor(Math.abs(random.next()) * (A.length - 1))) % A.length;
    const sign = Math.sign(random.next());
    A[i] = A[i].map((entry, k) => entry.plus(A[j][k].times(sign)));
    for (const row of A) row[j] = row[j].minus(row[i].times(sign));
  }
  return A.map((row) => row.map(String));
}

function randomMatrix(n, seed, isSymmetric) {
  const random = new Random(seed);
  const A = matrix(n, () => ({ re: random.next().toFixed(6), im: random.next().toFixed(6) }));
  return isSymmetric ? matrix(n, (i, j) => A[Math.max(i, j)][Math.min(i, j)]) : A;
}

const parts = (z) => (typeof z === 'object' ? [z.re, z.im] : [z, 0]).map((part) => new Decimal(part));
const product = ([a, b], [c, d]) => [a.times(c).minus(b.times(d)), a.times(d).plus(b.times(c))];
const dot = (row, x) =>
  row.map((z, k) => product(parts(z), parts(x[k]))).reduce((a, b) => a.map((p, k) => p.plus(b[k])));

function expectPairs(A, B, { values, vectors, residuals }, digits) {
  for (const [j, x] of vectors.entries()) {
    const errors = A.flatMap((row, i) => {
      const right = product(parts(values[j]), B ? dot(B[i], x) : parts(x[i]));
      return dot(row, x).map((part, k) => part.minus(right[k]));
    });
    const scale = A.length * (10 + Math.hypot(+values[j].re, +values[j].im));
    expect(Decimal.hypot(...errors).toNumber()).toBeLessThan(scale * 10 ** (1 - digits));
    expect(
      Decimal.hypot(...x.flatMap(parts))
        .minus(1)
        .abs()
        .toNumber(),
    ).toBeLessThan(10 ** -digits);
    expect(residuals[j]).toBeLessThan(10 ** -digits);
  }
}

describe.each([15, 40, 200])('to %d digits', (digits) => {
  test('a complex symmetric Toeplitz matrix has the eigenvalues a + 2b·cos(kπ/(n + 1))', async () => {
    const A = matrix(
      12,
      (i, j) =>
        [
          { re: '1/3', im: '0.1' },
          { re: '0.7', im: -2 },
        ][Math.abs(i - j)] ?? 0,
    );
    const { values, stats } = await eigPrecise(A, { digits });
    const cosines = A.map((_, k) =>
      PI.times(12 - k)
        .div(13)
        .cos(),
    );
    const expected = cosines.map((c) => ({ re: c.times(1.4).plus(Decimal.div(1, 3)), im: c.times(-4).plus('0.1') }));
    expectSpectrum(values, expected, digits);
    expect(stats).toMatchObject({
      method: 'htdqls',
      arithmetic: digits < 25 ? 'double-double' : 'bigint',
      attempts: 1,
    });
    expect(stats.workingDigits).toBeGreaterThan(digits);
  });

  test('a cyclic shift, on which plain shifts stall, has the roots of unity', async () => {
    const { values, stats } = await eigPrecise(
      matrix(6, (i, j) => +(j === (i + 1) % 6)),
      { digits },
    );
    const root = Decimal.sqrt(0.75);
    const pairs = [-0.5, 0.5].flatMap((re) => [root.neg(), root].map((im) => ({ re, im })));
    expectSpectrum(values, [plain(-1), ...pairs, plain(1)], digits);
    expect(stats.method).toBe('qr');
  });

  test.each([
    ['tiny', ['-1', '1e-150', '3e-70', '2'], 0],
    ['zero', ['-1', '0', '0', '1e-60', '2'], 0],
    ['multiple', ['0.3', '0.3', '0.3', '7'], 0],
    ['defective', ['-2', '0.3', '0.3', '0.3', '0.3'], 1],
    ['defective zero', ['0', '0', '0', '0', '5'], 1],
  ])('%s eigenvalues of a dense matrix keep the promise', async (_, diagonal, above) => {
    const A = disguised(matrix(diagonal.length, (i, j) => (i === j ? diagonal[i] : j === i + 1 ? above : 0)));
    const { values } = await eigPrecise(A, { digits });
    expectSpectrum(values, diagonal.map(plain), digits);
    expect(values.filter(({ re }) => re === '0')).toHaveLength(diagonal.filter((value) => value === '0').length);
  });

  test.each([
    ['symmetric', true, undefined],
    ['general', false, undefined],
    ['symmetric with an overlap', true, randomMatrix(7, 2, true)],
    ['symmetric with an overlap of zero diagonal', true, matrix(7, (i, j) => +(i + j === 6))],
    ['general with B', false, randomMatrix(7, 3, false)],
  ])('vectors of a %s problem satisfy its equation', async (_, isSymmetric, B) => {
    const A = randomMatrix(7, 1, isSymmetric);
    expectPairs(A, B, await eigPrecise(A, { B, digits, vectors: true }), digits);
  });
});

describe('eigPrecise', () => {
  test.skipIf(!hasShared)(
    "the paper's Hilbert matrix matches to 40 digits, its smallest eigenvalue included",
    async () => {
      const entries = Array.from({ length: 20 }, (_, k) => {
        const angle = PI.times(-k - 1).div(5);
        return {
          re: angle
            .cos()
            .div(k + 1)
            .toFixed(80),
          im: angle
            .sin()
            .div(k + 1)
            .toFixed(80),
        };
      });
      const { values } = await eigPrecise(
        matrix(10, (i, j) => entries[i + j]),
        { digits: 40 },
      );
      const expected = sharedJson('reference/hilbert10.json').eigenvalues.sort((a, b) => a.re - b.re);
      const spell = ({ re, im }) => [re, im].map((part) => new Decimal(part).toExponential(39));
      expect(values.map(spell)).toEqual(expected.map(spell));
    },
  );

  test('an entry far below the working precision is felt where it matters', async () => {
    // (λ − 1)¹⁰ = 10⁻¹⁰⁰.
    const A = matrix(10, (i, j) => (i === 9 && j === 0 ? '1e-100' : +(j === i || j === i + 1)));
    expectDigits((await eigPrecise(A, { digits: 20 })).values[9], plain('1.0000000001'), 20);
    const nearlySingular = [
      [1, 1],
      [1, `1.${'0'.repeat(199)}2`],
    ];
    expectDigits((await eigPrecise(nearlySingular, { digits: 20 })).values[0], plain('1e-200'), 20);
  });

  test('a small imaginary part has digits of its own', async () => {
    const { values } = await eigPrecise([[{ re: 1, im: '1e-17/3' }]], { digits: 20 });
    expect(values).toEqual([{ re: '1.0000000000000000000', im: '3.3333333333333333333e-18' }]);
  });

  test.each([0, '1e-30'])('Eq. 42, on which HTDQLS breaks down, is solved (i + %s)', async (offset) => {
    const y = { re: offset, im: 1 };
    const A = [
      [1, 0, 1],
      [0, 2, y],
      [1, y, 3],
    ];
    const result = await eigPrecise(A, { digits: 20, vectors: true });
    expect(result.stats.method).toBe('qr');
    expectPairs(A, undefined, result, 20);
  });

  test('defective eigenvalues get their digits, and their vectors a warning', async () => {
    const A = [
      [1, 0, 1],
      [0, 1, I],
      [1, I, 1],
    ];
    const result = await eigPrecise(A, { digits: 40, vectors: true });
    expectSpectrum(result.values, [1, 1, 1].map(plain), 40);
    expectPairs(A, undefined, result, 40);
    expect(result.warnings).toMatchObject([{ code: 'near-defective' }]);
  });

  test('a triangular Jordan block needs no more precision than any matrix', async () => {
    const { values, stats } = await eigPrecise(
      matrix(60, (i, j) => +(j === i || j === i - 1)),
      { digits: 40 },
    );
    expectSpectrum(values, Array(60).fill(plain(1)), 40);
    expect(stats.attempts).toBe(1);
  });

  test('multiple eigenvalues get independent vectors, in the order of the rows given', async () => {
    for (const A of [
      matrix(4, () => 1),
      [
        [2, 0, 0],
        [1, 5, 3],
        [0, 0, 2],
      ],
      matrix(2, () => 0),
    ]) {
      const result = await eigPrecise(A, { digits: 30, vectors: true });
      expectPairs(A, undefined, result, 30);
      expect(result.warnings).toEqual([]);
    }
  });

  test('vectors of close eigenvalues have their digits', async () => {
    const { vectors } = await eigPrecise(
      [
        ['1/3', '1e-18'],
        ['1e-18', '1/3'],
      ],
      { digits: 20, vectors: true },
    );
    for (const entry of vectors[1]) expectDigits(entry, plain(Decimal.sqrt(0.5)), 22);
  });

  test('a badly conditioned overlap raises the precision', async () => {
    const B = matrix(20, (i, j) => `1/${i + j + 1}`);
    const { values, stats } = await eigPrecise(
      matrix(20, (i, j) => `3/${i + j + 1}`),
      { B, digits: 20 },
    );
    expectSpectrum(values, Array(20).fill(plain(3)), 20);
    expect(stats).toMatchObject({ method: 'htdqls', arithmetic: 'bigint' });
  });

  test('takes any scale, a DenseMatrix, and an empty matrix', async () => {
    const { values } = await eigPrecise(
      [
        [0, '2e900'],
        ['2e900', 0],
      ],
      {
        B: [
          ['1e-900', 0],
          [0, '1e-900'],
        ],
        digits: 3,
      },
    );
    expect(values).toEqual(['-2.00e1800', '2.00e1800'].map(plain));
    expect((await eigPrecise(DenseMatrix.from([[0.5]]), { digits: 2 })).values).toEqual([plain('0.50')]);
    expect((await eigPrecise([], { digits: 2 })).values).toEqual([]);
  });

  test.each([
    ['invalid-input', 'A[0][0] is "1,5"', [['1,5']], {}],
    ['invalid-input', 'A[0][0].im is NaN', [[{ re: 1, im: NaN }]], {}],
    ['invalid-input', 'A[0][0] is ""', [['']], {}],
    ['invalid-input', 'divides by zero', [['1/0']], {}],
    ['invalid-input', 'row 1 has 1 entries', [[1, 2], [3]], {}],
    ['invalid-input', 'B has order 0', [[1]], { B: [] }],
    ['invalid-input', 'digits must be an integer', [[1]], { digits: 2.5 }],
    ['invalid-input', 'how many significant digits', [[1]], { digits: undefined }],
    ['invalid-input', 'no option "precision"', [[1]], { precision: 5 }],
    ['too-large', 'limit of 10000', [[1]], { digits: 1e9 }],
    ['too-large', 'limit of 1e±10000', [['1e999999999']], {}],
    ['too-large', '50000 characters', [['1'.repeat(1e6)]], {}],
    ['too-large', 'limit of 1000 rows', Array(1001).fill([]), {}],
    ['too-large', 'order² × working bits', matrix(200, () => 1), { digits: 10_000 }],
    [
      'unsupported',
      'B is singular',
      [
        [1, 0],
        [0, 1],
      ],
      {
        B: [
          ['0.1', '0.3'],
          ['0.3', '0.9'],
        ],
      },
    ],
  ])('refuses with %s: %s', async (code, message, A, options) => {
    const error = await eigPrecise(A, { digits: 20, ...options }).catch((error) => error);
    expect(error).toBeInstanceOf(EigenError);
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  });

  test('reports progress, lets timers run, and stops when aborted', async () => {
    const reports = [];
    await eigPrecise(randomMatrix(5, 0, true), { digits: 50, onProgress: (report) => reports.push(report) });
    expect(reports.at(-1)).toMatchObject({ iteration: 1, converged: 5 });
    expect(reports.at(-1).residual).toBeLessThan(1e-50);
    const signal = AbortSignal.timeout(150);
    const error = await eigPrecise(randomMatrix(120, 0, false), { digits: 2000, signal }).catch((error) => error);
    expect(error).toBe(signal.reason);
  });

  test.each([true, false])('at 10,000 digits it pauses inside a row (symmetric: %s)', async (isSymmetric) => {
    const order = 100;
    let [products, total, longest] = [0, 0, 0];
    // Real products would take seconds, and the pauses do not depend on the precision of their results.
    const { addProduct } = BigFloats.prototype;
    const quick = new BigFloats(100);
    const count = vi.spyOn(BigFloats.prototype, 'addProduct').mockImplementation((c, a, b) => {
      products++;
      return addProduct.call(quick, c, a, b);
    });
    const pause = vi.spyOn(Pacer.prototype, 'breathe').mockImplementation(() => {
      [products, total, longest] = [0, total + products, Math.max(longest, products)];
      if (total > 10 * order) throw 'stop';
    });
    const error = await eigPrecise(randomMatrix(order, 0, isSymmetric), { digits: 10_000 }).catch((error) => error);
    for (const spy of [count, pause]) spy.mockRestore();
    expect(error).toBe('stop');
    // A root or two, but never a row on top of that.
    expect(longest).toBeLessThan(80);
  });
});

describe('readExact', () => {
  const LONG = '0.1234567890123456789012345678901234567890';
  const rows = async (text) => (await readExact(text)).map((row) => row.map(({ re, im }) => `${re} ${im}`));

  test('keeps every decimal, mirrors a triangle, and adds repeats exactly', async () => {
    const text = `%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 0.1 0\n2 1 ${LONG} −1D-400\n1 1 .2 0`;
    expect(await rows(text)).toEqual([
      ['3/10 0/1', `${LONG} 1e-400`],
      [`${LONG} -1e-400`, '0 0'],
    ]);
  });

  test('places the entries of an array', async () => {
    expect(await rows('%%MatrixMarket matrix array real general\n2 1\n0.1\n0.2\n')).toEqual([['0.1 0'], ['0.2 0']]);
    const skew = await readExact('%%MatrixMarket matrix array real skew-symmetric\n3 3\n0.1\n0.2\n0.3\n');
    expect(skew.map((row) => row.map(({ re }) => re))).toEqual([
      [0, '-0.1', '-0.2'],
      ['0.1', 0, '-0.3'],
      ['0.2', '0.3', 0],
    ]);
  });

  test('refuses an order past the limit', async () => {
    const text = '%%MatrixMarket matrix coordinate real general\n1000000 1000000 0\n';
    await expect(readExact(text)).rejects.toMatchObject({ code: 'too-large' });
  });
});
