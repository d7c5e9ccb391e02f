import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withHeap } from '../../src/backend/cpu/heap.js';
import { solveComplexSymmetric } from '../../src/dense/htdqls/solve.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { Random } from '../../src/run/random.js';
import { eig } from '../../src/solve/eig/eig.js';
import { Htdqls } from '../../src/solve/eig/htdqls.js';
import { distance, matchingDistance, multiply, oneNorm, scaled, tabulate } from '../support/dense.js';
import { hasShared, sharedJson } from '../support/shared.js';
import { randomSymmetric, symmetric, transpose, turn, withEigenvalues, worstError } from '../support/symmetric.js';

const list = (n, item) => Array.from({ length: n }, (_, i) => item(i));
const polar = (modulus, angle) => ({ re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) });
const spiral = (n) => list(n, (i) => polar(1 + i / n, 2.4 * i));
const codes = (result) => result.warnings.map(({ code }) => code);

/** Solves, and requires that HTDQLS itself did and that its vectors are right by the reference loops. */
async function solved(A, { B, choices, ...options } = {}) {
  const result = await new Htdqls(choices).solve(A.toDense(), { B: B?.toDense(), ...options });
  expect(result.stats.method).toBe('htdqls');
  if (result.vectors) expect(worstError(A, B, result)).toBeLessThan(choices?.refine === false ? 1e-8 : 1e-13);
  return result;
}

/** The largest off-diagonal entry of XᵀX, after scaling its diagonal to 1. */
function skew({ vectors, conditions }) {
  const X = PackedMatrix.fromDense(vectors, 'complex');
  const G = multiply(transpose(X), X);
  const size = (i, j) => Math.hypot(G.get(i, j).re, G.get(i, j).im) * Math.sqrt(conditions[i] * conditions[j]);
  return distance(tabulate(X.cols, X.cols, 'real', size), PackedMatrix.identity(X.cols, 'real'));
}

describe("the paper's choices", () => {
  const values = spiral(30);
  const A = withEigenvalues(values, 1);
  const all = [0, 1, 2, 3].flatMap((shiftMode) =>
    ['ql', 'qr'].flatMap((iteration) =>
      ['rotations', 'inverse-iteration'].map((eigenvectors) => ({ shiftMode, iteration, eigenvectors })),
    ),
  );

  test.each(all)('shift mode $shiftMode, $iteration and $eigenvectors find known eigenvalues', async (choices) => {
    expect(matchingDistance((await solved(A, { choices })).values, values)).toBeLessThan(1e-13);
  });

  test('each higher shift mode takes fewer sweeps, and the cubic under 2.7 an eigenvalue', async () => {
    const R = randomSymmetric(100, 2).toDense();
    const sweeps = async (M, shiftMode) => (await new Htdqls({ shiftMode }).solve(M)).stats.outerIterations / M.rows;
    const [linear, wilkinson, cubic] = [await sweeps(R, 1), await sweeps(R, 2), await sweeps(R, 3)];
    expect(await sweeps(A.toDense(), 0)).toBeGreaterThan(10 * linear);
    expect(linear).toBeGreaterThan(wilkinson);
    expect(wilkinson).toBeGreaterThan(cubic);
    expect(cubic).toBeLessThan(2.7);
  });

  test('the raw method loses digits, and its residuals say how many', async () => {
    const R = randomSymmetric(150, 3);
    const raw = await solved(R, { choices: { refine: false } });
    expect(Math.max(...raw.residuals)).toBeGreaterThan(1e-13);
    expect(Math.max(...raw.residuals) / worstError(R, undefined, raw)).toBeCloseTo(1, 2);
  });

  test('bad choices and a matrix that is not symmetric are refused', async () => {
    expect(() => new Htdqls({ shiftMode: 4 })).toThrow(/shiftMode must be one of/);
    expect(() => new Htdqls({ shift: 2 })).toThrow(/no option "shift"/);
    await expect(
      new Htdqls().solve([
        [1, 2],
        [3, 4],
      ]),
    ).rejects.toThrow(/transpose/);
  });
});

describe('accuracy', () => {
  test('random matrices of any small order and scale are solved to 1e-13', async () => {
    const cases = [fc.integer({ min: 1, max: 60 }), fc.integer({ min: -150, max: 150 }), fc.nat()];
    const holds = async (n, exponent, seed) => void (await solved(scaled(randomSymmetric(n, seed), 10 ** exponent)));
    await fc.assert(fc.asyncProperty(...cases, holds), { seed: 1, numRuns: 100 });
  });

  test('at order 1000 the backward error is under 1e-14, and values alone are as good', async () => {
    const A = randomSymmetric(1000, 4);
    const [full, alone] = [await eig(A.toDense()), await eig(A.toDense(), { vectors: false })];
    expect([full.stats.method, alone.stats.method]).toEqual(['htdqls', 'htdqls']);
    const worst = full.residuals.indexOf(Math.max(...full.residuals));
    expect(worstError(A, undefined, full, [worst, ...list(20, (k) => 50 * k)])).toBeLessThan(1e-14);
    expect(matchingDistance(alone.values, full.values) / oneNorm(A)).toBeLessThan(1e-14);
  });

  test('values alone match known eigenvalues', async () => {
    const values = spiral(200);
    const result = await solved(withEigenvalues(values, 5), { vectors: false });
    expect(matchingDistance(result.values, values)).toBeLessThan(1e-13);
  });

  test('the condition numbers of a 2 × 2 matrix are those of its closed form', async () => {
    // [1 ig; ig −1] has the eigenvalues ±√(1 − g²), each of condition 1 / √(1 − g²).
    const { values, conditions } = await solved(symmetric(2, (i, j) => (i === j ? 1 - 2 * i : { re: 0, im: 0.96 })));
    expect(values[1].re).toBeCloseTo(0.28, 14);
    expect(conditions[0]).toBeCloseTo(1 / 0.28, 12);
  });

  test.skipIf(!hasShared)("the paper's complex Hilbert matrix (Eq. 27) has its reference eigenvalues", async () => {
    const { eigenvalues } = sharedJson('reference/hilbert10.json');
    const expected = eigenvalues.map(({ re, im }) => ({ re: Number(re), im: Number(im) }));
    const A = symmetric(10, (i, j) => polar(1 / (i + j + 1), (-Math.PI / 5) * (i + j + 1)));
    for (const vectors of [true, false]) {
      expect(matchingDistance((await solved(A, { vectors })).values, expected)).toBeLessThan(1e-14);
    }
  });

  test('the number of threads changes no digit', async () => {
    const A = randomSymmetric(260, 6).toDense();
    const [one, three] = [await eig(A, { threads: 1 }), await eig(A, { threads: 3 })];
    expect(three.values).toEqual(one.values);
    expect(three.vectors.column(7)).toEqual(one.vectors.column(7));
  });
});

describe('multiple and clustered eigenvalues', () => {
  const random = new Random(7);
  const spectra = {
    triples: (n) => list(n, (i) => spiral(n)[3 * Math.floor(i / 3)]),
    'three values': (n) => list(n, (i) => spiral(3)[i % 3]),
    'rank two': (n) => list(n, (i) => polar(i < 2 ? 1 : 0, i)),
    'geometric decay': (n) => list(n, (i) => polar(10 ** ((-18 * i) / n), i)),
    ...Object.fromEntries(
      [1e-6, 1e-10, 1e-13].map((width) => [
        `clusters of width ${width}`,
        (n) => list(n, (i) => polar(1 + width * random.next(), Math.floor(i / 5))),
      ]),
    ),
  };

  test.each(Object.keys(spectra))('%s come with independent vectors', async (name) => {
    for (const n of [12, 50, 130]) {
      const values = spectra[name](n);
      const A = withEigenvalues(values, n);
      const result = await solved(A);
      expect(matchingDistance(result.values, values)).toBeLessThan(1e-12);
      expect(skew(result)).toBeLessThan(0.1);
      expect(matchingDistance((await solved(A, { vectors: false })).values, values)).toBeLessThan(1e-12);
    }
  });

  test('zero and diagonal matrices are solved exactly', async () => {
    for (const entry of [
      { re: 0, im: 0 },
      { re: 2, im: -3 },
    ]) {
      const result = await solved(symmetric(40, (i, j) => (i === j ? entry : 0)));
      expect(
        matchingDistance(
          result.values,
          list(40, () => entry),
        ),
      ).toBe(0);
      expect(skew(result)).toBeLessThan(1e-15);
    }
  });
});

describe('overlap matrices', () => {
  test('a pencil (MDM, M²) has the eigenvalues of D', async () => {
    const values = spiral(70);
    const M = withEigenvalues(
      list(70, (i) => polar(1 + (i % 7), 0.1 * i)),
      8,
    );
    const D = symmetric(70, (i, j) => (i === j ? values[i] : 0));
    const [A, B] = [multiply(M, multiply(D, M)), multiply(M, M)].map((P) => symmetric(70, (i, j) => P.get(i, j)));
    for (const vectors of [true, false]) {
      expect(matchingDistance((await solved(A, { B, vectors })).values, values)).toBeLessThan(1e-11);
    }
  });

  test('a real overlap matrix of Gaussians, on another scale than A, is solved to 1e-13', async () => {
    await solved(randomSymmetric(60, 9), { B: symmetric(60, (i, j) => 1e-70 * Math.exp(-((i - j) ** 2) / 4)) });
  });

  test('a singular overlap matrix goes to QZ, which finds the infinite eigenvalue', async () => {
    const B = symmetric(5, (i, j) => +(i === j && i > 0)).toDense();
    const result = await new Htdqls().solve(randomSymmetric(5, 10).toDense(), { B });
    expect([result.stats.method, result.values[4].re]).toEqual(['qz', Infinity]);
    expect(codes(result)).toContain('method-fallback');
  });
});

describe('breakdown and non-normality', () => {
  /** Eq. 42, with the given diagonal and with i(1 + δ) for i. */
  const isotropic = (n, diagonal, delta) =>
    symmetric(n, (i, j) => (i === j ? diagonal(i) : i === n - 1 && j < 2 ? { re: 1 - j, im: j * (1 + delta) } : 0));

  test.each([0, 1e-14, 1e-8, 1e-5, 1e-3])('a column within %d of isotropic is recovered from', async (delta) => {
    for (const n of [3, 6, 40]) {
      const A = isotropic(n, (i) => i + 1, delta);
      const reference = await eig(A.toDense(), { method: 'qr' });
      expect(matchingDistance((await solved(A)).values, reference.values)).toBeLessThan(1e-13 * n);
    }
  });

  test('Eq. 42, which is defective, gets its eigenvalue 1 and a warning', async () => {
    for (const n of [3, 6, 40]) {
      const result = await new Htdqls().solve(isotropic(n, () => 1, 0).toDense());
      expect(
        matchingDistance(
          result.values,
          list(n, () => ({ re: 1, im: 0 })),
        ),
      ).toBeLessThan(1e-4);
      expect(codes(result)).toContain('near-defective');
    }
  });

  test('a hidden exceptional point gets a warning', async () => {
    const block = (i, j) => (i === j ? ([1, -1][i] ?? i) : { re: 0, im: +(i === 1) });
    const result = await new Htdqls().solve(turn(symmetric(30, block), 11).toDense());
    expect(codes(result)).toContain('near-defective');
    expect(
      matchingDistance(
        result.values,
        list(30, (i) => ({ re: i < 2 ? 0 : i, im: 0 })),
      ),
    ).toBeLessThan(1e-5);
  });

  test.each([20, 60, 200])('the rotated oscillator of Eq. 40 has the levels n + ½ at order %d', async (n) => {
    const [cos, sin] = [Math.cos(Math.PI / 8), Math.sin(Math.PI / 8)];
    const H = symmetric(n, (i, j) => ({
      re: i === j ? cos * (i + 0.5) : 0,
      im: i === j + 2 ? (sin * Math.sqrt(i * (i - 1))) / 2 : 0,
    }));
    const result = await new Htdqls().solve(H.toDense());
    const levels = list(2, (k) => ({ re: k + 0.5, im: 0 }));
    expect(matchingDistance(result.values.slice(0, 2), levels)).toBeLessThan(n > 20 ? 1e-12 : 1e-10);
    expect(worstError(H, undefined, result)).toBeLessThan(1e-13);
  });
});

test('a solve holds under five matrices at once, and frees them all when it is abandoned', () => {
  const n = 400;
  withHeap((heap) => {
    const start = () => solveComplexSymmetric(heap, randomSymmetric(n, 12).toDense(), { vectors: true });
    let [most, count] = [0, 0];
    for (const _ of start()) [most, count] = [Math.max(most, heap.allocated), count + 1];
    expect(most / (16 * n * n)).toBeLessThan(5);
    for (const _ of start()) if (--count === 2) break;
    expect(heap.allocated).toBe(0);
  });
});
