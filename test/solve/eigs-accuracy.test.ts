// A result is right or says that it may not be, whatever the units, the constraints and the end of the spectrum.
import { describe, expect, test } from 'vitest';
import * as ritzkit from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';
import { differentialCase } from '../support/differential.js';
import { asOperator, expectEigenpairs } from '../support/eigenproblems.js';
import { quadraticRoots } from '../support/polynomials.js';
import { hasShared, sharedPath } from '../support/shared.js';
import { assemble, diagonal, laplacian, largestMismatch } from '../support/spectra.js';

const { eigs, polyeigs, multiply, transpose, Jdcg, Jdqz, KrylovSchur, SparseMatrix } = ritzkit;
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const identity = (n) => diagonal(Array(n).fill(1));

/** Entry (i, j) becomes `change(value, i, j)`, in both parts. */
function mapped(M, change) {
  const { row, col, re, im } = M.toTriplets();
  const each = (values) => values?.map((value, p) => change(value, row[p], col[p]));
  return SparseMatrix.fromTriplets(M.rows, M.cols, { row, col, re: each(re), im: each(im) });
}

describe.skipIf(!hasShared)('the inputs of public bug reports', () => {
  test.each(
    `acyclic-graph-largest assembled-asymmetry convection-no-warning lindblad-rightmost maxwell-micrometres
    multipliers-lowest multipliers-missed-double nonnormal-queue operator-interior-slow penalty-lowest-small
    penalty-lowest-solid ring-rightmost slow-lowest-modes slow-many-components state-space-units stokes-lowest`.split(
      /\s+/,
    ),
  )('%s holds', async (name) => {
    const { default: check } = await import(sharedPath(`cases/${name}.mjs`));
    await expect(check(ritzkit)).resolves.toBeUndefined();
  });
});

test.each([60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 128, 131])(
  'differential case %d is right within its errors',
  async (seed) => {
    expect(await differentialCase(seed)).toMatchObject({
      isRight: true,
      warnings: [],
      excess: expect.toSatisfy((excess) => excess < 10),
    });
  },
);

describe('rescaling by up to 1e±12', () => {
  const n = 46 * 46;
  const problems = { symmetric: laplacian(46, 2), drifting: laplacian(46, 2, 0.02) };

  test.each(
    Object.keys(problems).flatMap((name) =>
      ['rows', 'columns', 'both sides alike', 'a similarity', 'the eigenvalue'].flatMap((kind) => [
        [kind, name, { target: 0.3 }],
        [kind, name, { which: 'SM' }],
      ]),
    ),
  )('of %s of the %s problem changes neither digits nor work for %o', async (kind, name, aim) => {
    const random = new Random(kind.length + name.length);
    const [d, ones] = [Array.from({ length: n }, () => 10 ** (12 * random.next())), Array(n).fill(1)];
    const sides = {
      rows: [d, ones],
      columns: [ones, d],
      'both sides alike': [d, d],
      'a similarity': [d, d.map((x) => 1 / x)],
    };
    const [[left, right], unit] = [sides[kind] ?? [ones, ones], sides[kind] ? 1 : d[0]];
    const { A, values } = problems[name];
    const [scaledA, B] = [A, identity(n)].map((M, i) =>
      mapped(M, (x, r, c) => x * left[r] * right[c] * (i ? 1 : unit)),
    );
    const plain = await eigs(A, { k: 5, ...aim });
    const result = await eigs(scaledA, { B, k: 5, ...aim, ...(aim.target && { target: aim.target * unit }) });
    const expected = values.toSorted((a, b) => Math.abs(a - (aim.target ?? 0)) - Math.abs(b - (aim.target ?? 0)));
    expect(
      largestMismatch(
        result.values,
        expected.slice(0, 5).map((value) => value * unit),
      ),
    ).toBeLessThan(1e-12 * unit);
    expect(result.warnings).toEqual([]);
    expect(result.stats.matvecs).toBeLessThanOrEqual(2 * plain.stats.matvecs);
  });
});

describe('a penalty', () => {
  const held = mapped(laplacian(302, 1).A, (x, i, j) => (i === j && i % 301 === 0 ? 1e36 : x));
  const { values } = laplacian(300, 1);

  test.each([new Jdcg(), new Jdqz(), new KrylovSchur()])('does not mislead the class for $method', async (solver) => {
    expectEigenpairs(await solver.solve(held, { k: 3, which: 'SR' }), { A: held }, values.slice(0, 3), 1e-13);
  });

  test('leaves a Schur form that holds for the matrix as given', async () => {
    const A = mapped(laplacian(20, 2, 0.1).A, (x, i, j) => x * 1e3 ** ((i % 2) - (j % 2)));
    const { Q, Z, S } = (await new Jdqz().solve(A, { k: 3, target: 0 })).schur;
    const [image, expected] = [multiply(A, Q), multiply(Z, S)].map((M) => M.column(2));
    expect(image.re).toEqual(
      expect.toSatisfy((re) => re.every((x, i) => Math.hypot(x - expected.re[i], image.im[i] - expected.im[i]) < 1e-8)),
    );
  });

  test('is allowed for beside a preconditioner of the caller', async () => {
    const factors = await ritzkit.factorize(held);
    const apply = async (x, y) => y.re.set((await factors.solve(x.re)).re);
    const result = await eigs(held, {
      k: 2,
      target: 0,
      preconditioner: { size: 302, isComplex: false, structure: 'hermitian', apply },
    });
    expectEigenpairs(result, { A: held }, values.slice(0, 2), 1e-13);
  });

  test('in an operator, which cannot be balanced, draws a warning', async () => {
    const result = await new Jdcg().solve(asOperator(held, 'hermitian'), { k: 2, which: 'SR' }).catch((error) => error);
    expect(result.code === 'not-converged' || result.warnings.length > 0).toBe(true);
    // With no method chosen, it is probed for its entries.
    expectEigenpairs(
      await eigs(asOperator(held, 'hermitian'), { k: 2, which: 'SR' }),
      { A: held },
      values.slice(0, 2),
      1e-13,
    );
  });
});

test("'ill-conditioned' names the values that have lost their digits, and no others", async () => {
  // A chain of order 6 that a corner entry closes, beside values that stand alone. A rotation hides the structure.
  const A = assemble(300, (put) => {
    for (let i = 0; i < 300; i++) put(i, i, i < 6 ? 1 : i - 4);
    for (let i = 0; i < 5; i++) put(i, i + 1, 1);
  });
  const rotation = assemble(300, (put) => {
    for (let i = 0; i < 300; i++) [put(i, i, 0.8), put(i, (i + 150) % 300, i < 150 ? 0.6 : -0.6)];
  });
  const mixed = multiply(rotation, multiply(A, transpose(rotation)));
  const result = await new KrylovSchur().solve(mixed, { k: 8, target: 0 });
  const { message } = result.warnings.find(({ code }) => code === 'ill-conditioned');
  expect(message).toMatch(/^6 of the 8 .*values\[5\]/);
  for (const [j, { re, im }] of result.values.entries()) {
    expect(Math.hypot(re - Math.max(1, j - 4), im)).toBeLessThanOrEqual(10 * result.errors[j]);
  }
  expect(result.errors[7]).toBeLessThan(1e-9);
});

describe('completeness', () => {
  const square = laplacian(46, 2);
  const drifting = laplacian(20, 2, 0.02);

  test.each([{ target: 0 }, { target: 2.1 }, { which: 'LM' }, { which: 'SR', method: 'jdcg' }])(
    'is counted by inertia for %o',
    async (aim) => {
      expect((await eigs(square.A, { k: 4, certify: true, ...aim })).completeness).toBe('counted');
    },
  );

  test.each([{ target: 1 }, { which: 'LR' }, { which: 'LM' }])(
    'is counted by the winding of the determinant for %o',
    async (aim) => {
      expect(await new KrylovSchur().solve(drifting.A, { k: 3, certify: true, ...aim })).toMatchObject({
        completeness: 'counted',
        warnings: [],
      });
    },
  );

  test.each([
    ['inertia', laplacian(14, 3)],
    ['winding', laplacian(9, 3, 0.1)],
  ])('a count by %s sends the solver back for a copy that it has missed', async (_, problem) => {
    const solver = new KrylovSchur({ checkMissed: false });
    const options = { k: 4, target: 0, tol: 1e-7 };
    const unchecked = await solver.solve(problem.A, options);
    expect([unchecked.completeness, codes(unchecked)]).toEqual(['unconfirmed', ['order-unconfirmed']]);
    expect(largestMismatch(unchecked.values, problem.values.slice(0, 4))).toBeGreaterThan(1e-3);
    const certified = await solver.solve(problem.A, { ...options, certify: true });
    expect(certified.completeness).toBe('counted');
    expect(largestMismatch(certified.values, problem.values.slice(0, 4))).toBeLessThan(1e-6);
  });

  test('of a quadratic is counted too', async () => {
    const { A, values } = laplacian(12, 2);
    const result = await polyeigs([A, diagonal(Array(144).fill(0.1)), identity(144)], {
      k: 3,
      target: { re: 0, im: 0.3 },
      certify: true,
    });
    expect(result.completeness).toBe('counted');
    expect(
      largestMismatch(
        result.values,
        values.slice(0, 3).map((value) => quadraticRoots(0.1, value)[0]),
      ),
    ).toBeLessThan(1e-9);
  });

  test("'LM' of a periodic Markov chain is 1", async () => {
    const ring = assemble(2100, (put) => {
      for (let i = 0; i < 2100; i++) put((i + 1) % 2100, i, 1);
    });
    expectEigenpairs(await eigs(ring, { k: 1 }), { A: ring }, [1], 1e-10);
  });
});

describe('structure', () => {
  const { A, values } = laplacian(46, 2);
  const printed = mapped(A, (x, i, j) => x * (1 + 1e-6 * Math.sin(i + 2 * j) * Math.sign(i - j) * Number(i !== j)));

  test('may be declared for entries with few digits', async () => {
    const result = await eigs(printed, { k: 3, target: 0, structure: 'hermitian' });
    expect(result.vectors.isComplex).toBe(false);
    expect(largestMismatch(result.values, values.slice(0, 3))).toBeLessThan(1e-6);
    expect(multiply(transpose(result.vectors), result.vectors).get(1, 2).re).toBeCloseTo(0, 12);
  });

  test('is refused with the size of the asymmetry where it is far from true', async () => {
    await expect(eigs(laplacian(20, 2, 0.2).A, { structure: 'hermitian' })).rejects.toThrow(/A differs .* by 1\.0e-1/);
  });

  test("'mass' makes xᵀBx = 1, for a definite B and for a complex symmetric pencil", async () => {
    const masses = diagonal(Array.from({ length: 46 * 46 }, (_, i) => 7e3 * 1e4 ** (i % 3)));
    const model = resonator({ points: 15 });
    for (const [matrix, options] of [
      [A, { B: masses, target: 0 }],
      [model.A, model.options],
    ]) {
      const { vectors } = await eigs(matrix, { ...options, k: 2, normalize: 'mass' });
      const products = multiply(transpose(vectors), multiply(options.B, vectors));
      for (const j of [0, 1])
        expect(products.get(j, 1)).toEqual({ re: expect.closeTo(j, 8), im: expect.closeTo(0, 8) });
    }
    await expect(eigs(laplacian(20, 2, 0.2).A, { normalize: 'mass' })).rejects.toMatchObject({ code: 'invalid-input' });
  });
});

test.each([{ which: 'SR' }, { target: 0.37 }, { region: { re: [0, 1] } }])(
  'a singular pencil names its free unknowns for %o',
  async (aim) => {
    // Three multipliers whose constraints add up to nothing.
    const { row, col, re } = laplacian(400, 1).A.toTriplets();
    const A = assemble(403, (put) => {
      for (let p = 0; p < re.length; p++) put(row[p], col[p], re[p]);
      for (const c of [0, 1, 2]) {
        for (const [i, weight] of [
          [7 * c, 0.3],
          [7 * ((c + 1) % 3), -0.3],
        ])
          [put(400 + c, i, weight), put(i, 400 + c, weight)];
      }
    });
    const B = diagonal(Array.from({ length: 403 }, (_, i) => Number(i < 400)));
    await expect(eigs(A, { B, ...aim })).rejects.toMatchObject({
      code: 'singular-pencil',
      message: expect.stringMatching(/unknowns 400, 401 and 402 .*Fix one/),
    });
  },
);
