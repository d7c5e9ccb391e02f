import { describe, expect, test } from 'vitest';
import { product } from '../../src/dense/gemm.js';
import {
  AdaptiveStopping,
  DenseMatrix,
  eig,
  FixedSteps,
  InverseIteration,
  Jdcg,
  Jdcs,
  Jdqz,
  RayleighQuotientIteration,
  Rjdqz,
  SparseMatrix,
  ToleranceStopping,
} from '../../src/index.js';
import { toDense } from '../../src/matrix/matrix-like.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { resonator } from '../../src/models/index.js';
import { collectionCase } from '../support/collection.js';
import { expectEigenpairs } from '../support/eigenproblems.js';
import {
  REAL_EXPERIMENTS,
  realCounts,
  STOPPING_EXPERIMENTS,
  stoppingCounts,
  TABLE_5_1,
  waveguideCounts,
} from '../support/paper-experiments.js';
import { hasShared } from '../support/shared.js';
import { assemble, cc100, diagonal, laplacian } from '../support/spectra.js';

async function nearestByDense({ A, B }, target, k) {
  const values = (await eig(A, { B, vectors: false })).values.map(({ re, im }) => [re, im]);
  return values.sort((a, b) => Math.hypot(a[0] - target, a[1]) - Math.hypot(b[0] - target, b[1])).slice(0, k);
}

describe('Jdcs', () => {
  const model = resonator({ points: 14 });
  const choices = [
    ...['ritz', 'harmonic', 'refined'].flatMap((extraction) =>
      ['cocg', 'qmr', 'gmres', 'bicgstab'].map((innerSolver) => ({ extraction, innerSolver })),
    ),
    { projection: 'orthogonal' },
    { stopping: new FixedSteps(6) },
    { stopping: new ToleranceStopping({ tolerance: 0.01 }) },
    { stopping: new AdaptiveStopping({ enoughSteps: Number.POSITIVE_INFINITY, stopOnStagnation: false }) },
    { minSize: 2, maxSize: 5, initialSteps: 3 },
    { switchResidual: 0 },
  ];

  test.each(choices)('finds the resonances with %o', async (choice) => {
    const preconditioner = { type: 'ilut', dropTolerance: 0.01 };
    const result = await new Jdcs(choice).solve(model.A, { B: model.B, target: 5, k: 3, preconditioner });
    expectEigenpairs(result, model, await nearestByDense(model, 5, 3), 1e-9);
  });

  test('recovers from an isotropic start vector', async () => {
    const { A, values } = laplacian(60, 1);
    const initial = DenseMatrix.from(
      Array.from({ length: 60 }, (_, i) => [{ re: i === 0 ? 1 : 0, im: i === 7 ? 1 : 0 }]),
    );
    expectEigenpairs(await new Jdcs().solve(A, { k: 2, target: 0, initial }), { A }, values.slice(0, 2), 1e-12);
  });

  test('goes on past an eigenvector that is isotropic itself, and warns of the Jordan block', async () => {
    const A = assemble(80, (put) => {
      for (let i = 2; i < 80; i++) put(i, i, i);
      put(0, 0, 1, 0.1);
      put(1, 1, 1, -0.1);
      put(0, 1, 0.1);
      put(1, 0, 0.1);
    });
    const result = await new Jdcs().solve(A, { k: 4, target: 0 });
    expectEigenpairs(result, { A }, [1, 1, 2, 3], 1e-5);
    expect(result.warnings.map(({ code }) => code)).toEqual(['near-defective']);
  });

  test('stays out of a null space that lies nearer the target than anything else', async () => {
    const [n, zeros] = [90, 30];
    const A = diagonal(Array.from({ length: n }, (_, i) => (i < zeros ? 0 : [i, 1])));
    const B = assemble(n, (put) => {
      for (let i = 0; i < n; i++) put(i, i, 2, 0.1);
      for (let i = 0; i < zeros; i++)
        for (const [r, c] of [
          [i, i + zeros],
          [i + zeros, i],
        ])
          put(r, c, 0.5, 0.2);
    });
    const indices = Array.from({ length: zeros }, (_, i) => i);
    const nullSpace = SparseMatrix.fromTriplets(n, zeros, { row: indices, col: indices, re: indices.map(() => 1) });
    const result = await new Jdcs({ nullSpace }).solve(A, { B, k: 3, target: 3 });
    expectEigenpairs(result, { A, B }, (await nearestByDense({ A, B }, 3, zeros + 3)).slice(zeros), 1e-10);
  });

  test.skipIf(!hasShared)("skips the waveguide's 256 zero eigenvalues when given their space", async () => {
    const problem = await collectionCase('dwg961');
    const col = Array.from({ length: 256 }, (_, j) => j);
    const nullSpace = SparseMatrix.fromTriplets(961, 256, { row: col.map((j) => 705 + j), col, re: col.map(() => 1) });
    const result = await new Jdcs({ nullSpace }).solve(problem.A, { B: problem.B, target: 50, k: 2 });
    expectEigenpairs(result, problem, problem.expected.slice(0, 2), 1e-8);
  });
});

test('Rayleigh quotient iteration converges cubically with the bilinear quotient', async () => {
  const model = resonator({ points: 14 });
  const { vectors, values } = await new Jdcs().solve(model.A, { B: model.B, target: 5, k: 1 });
  const x = vectors.column(0);
  const initial = DenseMatrix.fromArrays(x.re.length, 1, {
    re: x.re.map((v, i) => v + 1e-4 * Math.sin(i * i)),
    im: x.im,
  });
  const stopping = new ToleranceStopping({ tolerance: 1e-12 });
  const solver = new RayleighQuotientIteration({
    stopping,
    switchResidual: Number.POSITIVE_INFINITY,
    checkMissed: false,
  });
  const result = await solver.solve(model.A, { B: model.B, target: 5, k: 1, initial, tol: 1e-8 });
  expect(result.values[0].re).toBeCloseTo(values[0].re, 10);
  // One step takes an error of 1e-3 to 1e-9; a quadratic method would need two.
  expect(result.stats.outerIterations).toBe(1);
});

describe('the partial Schur form', () => {
  const problem = cc100();
  const B = diagonal(Array.from({ length: 100 }, (_, i) => 1 + i / 50));
  const pack = (M) => PackedMatrix.fromDense(toDense(M), 'complex');
  const gap = (X, Y) => Math.max(...X.data.map((value, p) => Math.abs(value - Y.data[p])));

  function expectSchurForm({ schur }, A, B) {
    const [Q, Z, S, T] = [schur.Q, schur.Z, schur.S, schur.T].map(pack);
    const identity = PackedMatrix.identity(Q.cols, 'complex');
    for (const basis of [Q, Z]) expect(gap(product(basis, basis, 'adjoint'), identity)).toBeLessThan(1e-13);
    expect(gap(product(pack(A), Q), product(Z, S))).toBeLessThan(1e-10);
    expect(gap(B ? product(pack(B), Q) : Q, product(Z, T))).toBeLessThan(1e-10);
    for (let j = 0; j < Q.cols; j++) for (let i = j + 2; i < Q.cols; i++) expect(S.get(i, j)).toEqual({ re: 0, im: 0 });
  }

  test.each(['complex', 'real', 'sylvester'].flatMap((form) => [4, 5].map((minSize) => [form, minSize])))(
    'of RJDQR is real with the %s equation, and a restart to %i keeps its blocks whole',
    async (pairEquation, minSize) => {
      const solver = new Rjdqz({ pairEquation, minSize, maxSize: 10 });
      const result = await solver.solve(problem.A, { target: 0, preconditioner: 'none' });
      expectEigenpairs(result, problem, problem.values, 1e-10);
      expectSchurForm(result, problem.A);
      expect(Object.values(result.schur).some((M) => M.isComplex)).toBe(false);
      expect([1, 3, 5].every((i) => result.schur.S.get(i, i - 1).re !== 0)).toBe(true);
      expect(result.values[1]).toEqual({ re: result.values[0].re, im: -result.values[0].im });
    },
  );

  test.each([
    ['RJDQZ', new Rjdqz({ innerSolver: 'bicgstab' })],
    ['RJDQZ with the test space AV', new Rjdqz({ extraction: 'inverse' })],
    ['JDQZ', new Jdqz({ extraction: 'ritz' })],
    ['JDQZd', new Jdqz({ deflateConjugates: true })],
  ])('of %s holds for a pencil', async (_, solver) => {
    const result = await solver.solve(problem.A, { B, target: 0, preconditioner: 'jacobi' });
    expectEigenpairs(result, { A: problem.A, B }, await nearestByDense({ A: problem.A, B }, 0, 6), 1e-10);
    expectSchurForm(result, problem.A, B);
  });

  test('of RJDQZ serves a complex target, though half of what converges is of no use', async () => {
    const result = await new Rjdqz().solve(problem.A, { k: 2, target: { re: -2.4, im: 3 } });
    expectEigenpairs(result, problem, [problem.values[0], problem.values[2]], 1e-10);
  });
});

test.each(['cg', 'qmr', 'gmres'])('Jdcg finds interior eigenvalues with %s', async (innerSolver) => {
  const problem = laplacian(200, 1);
  const target = (2 * problem.values[20] + problem.values[21]) / 3;
  const result = await new Jdcg({ innerSolver }).solve(problem.A, { k: 2, target, preconditioner: 'none' });
  expectEigenpairs(result, problem, problem.values.slice(20, 22), 1e-12);
});

describe.skipIf(!hasShared)("the papers' counts", () => {
  test.each(TABLE_5_1.filter(({ dropTolerance }) => dropTolerance < 1e-3))(
    'JDCS with $innerSolver and drop tolerance $dropTolerance is within 1.2 of Table 5.1',
    async (entry) => {
      const ours = await waveguideCounts(entry, 3);
      expect(ours.right).toBe(3);
      expect(ours.outer).toBeLessThanOrEqual(1.2 * entry.outer);
      expect(ours.calls).toBeLessThanOrEqual(1.2 * entry.calls);
    },
  );

  test.each(['bfw782', 'cc100', 'odep400'])("RJDQZ needs at most 0.65 of JDQZ's real matvecs on %s", async (id) => {
    const [real, complex] = [await realCounts(id, 'rjdqz', 'gmres', 3), await realCounts(id, 'jdqz', 'gmres', 3)];
    expect(real.realMatvecs).toBeLessThanOrEqual(0.65 * complex.realMatvecs);
    expect(real.realMatvecs).toBeLessThanOrEqual(1.2 * REAL_EXPERIMENTS[id].gmres.rjdqz[1]);
  });

  test('adaptive stopping is within 1.15 of five fixed steps, the best count for BandRand', async () => {
    const experiment = STOPPING_EXPERIMENTS.find(({ id }) => id === 'bandrand');
    const [adaptive, fixed] = [
      await stoppingCounts(experiment, 10, undefined, 3),
      await stoppingCounts(experiment, 10, 5, 3),
    ];
    expect(adaptive.matvecs).toBeLessThanOrEqual(1.15 * fixed.matvecs);
  });
});

test.each([
  ['InverseIteration', InverseIteration, 40, 0.1, 1],
  ['RayleighQuotientIteration', RayleighQuotientIteration, 40, 0.1, 3],
  ['Jdqz', Jdqz, 100, 0.1, 1],
])('among many values about equally far, %s finds the nearest or warns', async (_, Solver, n, target, seed) => {
  // The cyclic shift has the roots of unity, of which 1 and its two neighbours are the nearest.
  const row = Array.from({ length: n }, (_, i) => i);
  const A = SparseMatrix.fromTriplets(n, n, { row, col: row.map((i) => (i + n - 1) % n), re: row.map(() => 1) });
  const { values, warnings } = await new Solver().solve(A, { k: 3, target, seed });
  const areNearest = values.every(({ re }) => re > Math.cos((3 * Math.PI) / n));
  expect(areNearest || warnings.some(({ code }) => code === 'order-unconfirmed')).toBe(true);
});
