import { describe, expect, test } from 'vitest';
import {
  AdaptiveStopping,
  DenseMatrix,
  EigenError,
  eigs,
  FixedSteps,
  Jdcs,
  KrylovSchur,
  Rjdqz,
  ToleranceStopping,
} from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { asOperator, backwardErrors, expectEigenpairs } from '../support/eigenproblems.js';
import { assemble, cc100, laplacian } from '../support/spectra.js';

const square = laplacian(20, 2);
const { A } = square;

describe('bad input', () => {
  const untouchable = { size: 400, apply: () => expect.unreachable('The operator was applied before the checks.') };

  test.each([
    [
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      {},
      /A must be square.*2 × 3/,
    ],
    [
      [
        [1, Number.NaN],
        [0, 1],
      ],
      {},
      /A: Entry \(0, 1\) is NaN/,
    ],
    ['A.mtx', {}, /A: Expected a DenseMatrix/],
    [untouchable, { B: [[1]] }, /A has order 400 and B has order 1/],
    [untouchable, { k: 0 }, /k must be an integer of at least 1/],
    [untouchable, { k: 2.5 }, /k must be an integer/],
    [untouchable, { target: Number.POSITIVE_INFINITY }, /target must be a finite number/],
    [untouchable, { target: 1, which: 'LR' }, /target or which, not both/],
    [untouchable, { which: 'lm' }, /which must be one of "LM"/],
    [untouchable, { tol: 1e-20 }, /tol is a relative error in double precision/],
    [untouchable, { tol: -1 }, /tol must be a positive number/],
    [untouchable, { tol: 1e-8, absTol: 1e-8 }, /tol or absTol, not both/],
    [untouchable, { sigma: 1 }, /no option "sigma"/],
    [untouchable, { method: 'arnoldi' }, /method must be one of/],
    [untouchable, { backend: 'cuda' }, /backend must be one of/],
    [untouchable, { threads: 0 }, /threads must be an integer/],
    [untouchable, { maxIterations: 0 }, /maxIterations must be an integer/],
    [untouchable, { initial: [[1], [2]] }, /initial .* needs 400 rows, but it has 2/],
    [untouchable, { preconditioner: 'ilut' }, /needs the entries of A and B/],
    [untouchable, { preconditioner: { ...untouchable, size: 3 } }, /preconditioner has size 3/],
    [{ apply() {} }, {}, /A is an operator, so it needs a size/],
    [A, { preconditioner: 'amg' }, /preconditioner must be one of/],
    [A, { preconditioner: { type: 'ilut', dropTolerance: -1 } }, /dropTolerance must be a positive number/],
    [A, { method: 'krylov-schur', target: 0, preconditioner: 'jacobi' }, /takes no preconditioner/],
    [A, { method: 'rqi' }, /needs a target/],
    [cc100().A, { method: 'jdcs' }, /'jdcs' needs A = Aᵀ/],
    [cc100().A, { method: 'jdcg' }, /'jdcg' needs A = Aᴴ/],
    [resonator({ points: 5 }).A, { method: 'rjdqz' }, /'rjdqz' needs real A and B/],
    [asOperator(cc100().A, 'hermitian'), {}, /declares the structure 'hermitian', but does not have it/],
    [{ ...asOperator(resonator({ points: 5 }).A), isComplex: false }, {}, /has isComplex: false, but gave a complex y/],
  ])('case %# is refused with its cause', async (matrix, options, message) => {
    const error = await eigs(matrix, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(EigenError);
    expect(error).toMatchObject({ code: 'invalid-input', message: expect.stringMatching(message) });
  });

  test.each([
    [() => new Jdcs({ minSize: 8, maxSize: 8 }), /maxSize must be an integer of at least 9/],
    [() => new Jdcs({ innerSolver: 'cg' }), /innerSolver must be one of/],
    [() => new Rjdqz({ extraction: 'refined' }), /extraction must be one of/],
    [() => new Rjdqz({ stopping: 10 }), /stopping must be an AdaptiveStopping/],
    [() => new KrylovSchur({ restart: 3 }), /no option "restart"/],
    [() => new FixedSteps(), /steps must be an integer/],
    [() => new ToleranceStopping({ tolerance: 0 }), /tolerance must be a positive number/],
    [() => new AdaptiveStopping({ tau1: -1 }), /tau1 must be a positive number/],
  ])('class setting %# is refused', (construct, message) => {
    expect(construct).toThrow(message);
  });

  test("'webgpu' fails where there is no adapter", async () => {
    await expect(eigs(A, { backend: 'webgpu' })).rejects.toMatchObject({ code: 'backend-unavailable' });
  });
});

describe('running out of iterations', () => {
  test.each([
    ['jdcg', 30, 'none'],
    ['rjdqz', 45, 'none'],
    ['krylov-schur', 20, 'auto'],
  ])('%s raises not-converged with advice and the pairs so far', async (method, maxIterations, preconditioner) => {
    const error = await eigs(A, { k: 12, target: 0, method, maxIterations, preconditioner }).catch((thrown) => thrown);
    expect(error).toMatchObject({
      code: 'not-converged',
      message: expect.stringMatching(/Try a larger maxIterations/),
    });
    const { partial } = error;
    expect(partial.stats.outerIterations).toBe(maxIterations);
    expect(partial.values.length).toBeGreaterThan(0);
    expect(partial.values.length).toBeLessThan(12);
    expect(partial.values[0].re).toBeCloseTo(square.values[0], 12);
    expect(Math.max(...backwardErrors(A, undefined, partial))).toBeLessThan(1e-12);
  });

  test('an absolute tolerance below rounding is an error, not a result', async () => {
    await expect(eigs(A, { k: 2, target: 0, absTol: 1e-30 })).rejects.toMatchObject({ code: 'not-converged' });
  });
});

describe.each(['jdcs', 'jdqz', 'krylov-schur'])('%s', (method) => {
  const model = resonator({ points: 30 });
  const options = { ...model.options, k: 4, method };

  test('gives the same bits every time, and other start vectors for another seed', async () => {
    const [first, second, other] = await Promise.all(
      [{}, {}, { seed: 5 }].map((seed) => eigs(model.A, { ...options, ...seed })),
    );
    expect(second.values).toEqual(first.values);
    expect(second.vectors.column(3)).toEqual(first.vectors.column(3));
    expect(other.vectors.column(0)).not.toEqual(first.vectors.column(0));
    expectEigenpairs(
      other,
      model,
      first.values.map(({ re, im }) => [re, im]),
      1e-10,
    );
  });

  test('saves work from the vectors of a nearby problem', async () => {
    const { vectors } = await eigs(model.A, options);
    const { row, col, re, im } = model.B.toTriplets();
    const B = assemble(model.B.rows, (put) =>
      re.forEach((x, p) => void put(row[p], col[p], x * (1 + 1e-4 * Math.sin(p)), im[p])),
    );
    const cold = await eigs(model.A, { ...options, B });
    const warm = await eigs(model.A, { ...options, B, initial: vectors });
    expectEigenpairs(
      warm,
      { A: model.A, B },
      cold.values.map((value) => [value.re, value.im]),
      1e-10,
    );
    expect(warm.stats.preconditionerCalls).toBeLessThan(0.9 * cold.stats.preconditionerCalls);
  });

  test('is not led astray by start vectors that miss the nearest eigenvalue', async () => {
    const all = await eigs(model.A, { ...options, k: 5 });
    const entries = (i) => [1, 2, 3, 4].map((j) => all.vectors.get(i, j));
    const initial = DenseMatrix.from(Array.from({ length: model.A.rows }, (_, i) => entries(i)));
    const expected = all.values.slice(0, 4).map(({ re, im }) => [re, im]);
    expectEigenpairs(await eigs(model.A, { ...options, initial }), model, expected, 1e-10);
  });

  test.each([1e-6, 1e-14])('meets the tolerance %d', async (tol) => {
    const result = await eigs(model.A, { ...options, tol });
    expect(result.values).toHaveLength(4);
    expect(Math.max(...backwardErrors(model.A, model.B, result))).toBeLessThanOrEqual(1.05 * tol);
  });

  test('reports progress, and stops with the reason of an abort', async () => {
    const controller = new AbortController();
    const reports = [];
    const onProgress = (progress) => reports.push(progress) === 5 && controller.abort('enough');
    await expect(eigs(model.A, { ...options, onProgress, signal: controller.signal })).rejects.toBe('enough');
    expect(reports.map(({ iteration }) => iteration)).toEqual([1, 2, 3, 4, 5]);
    expect(reports.every(({ residual }) => residual > 0 && residual <= 1)).toBe(true);
  });
});

describe("the choice of 'auto'", () => {
  const model = resonator({ points: 20 });
  const drifting = laplacian(20, 2, 0.1).A;

  test.each([
    ['a small matrix', laplacian(30, 1).A, { target: 0 }, 'dense', 'none'],
    ['k near n', laplacian(300, 1).A, { k: 290 }, 'dense', 'none'],
    ['a target', A, { target: 0 }, 'krylov-schur', 'direct'],
    ['an end', A, {}, 'krylov-schur', 'none'],
    ['a Hermitian matrix with a preconditioner', A, { target: 0, preconditioner: 'ilu0' }, 'jdcg', 'ilu0'],
    ['a real one', drifting, { target: 0, preconditioner: 'jacobi' }, 'rjdqz', 'jacobi'],
    ['a complex target', drifting, { target: { re: 0, im: 0.1 }, preconditioner: 'ilut' }, 'jdqz', 'ilut'],
    ['a complex symmetric one', model.A, { ...model.options, preconditioner: 'ilut' }, 'jdcs', 'ilut'],
  ])('for %s is reported', async (_, matrix, options, method, preconditioner) => {
    expect((await eigs(matrix, { k: 2, ...options })).stats).toMatchObject({ method, preconditioner, backend: 'cpu' });
  });

  test('is to go dense, or else to warn, where the spectrum runs along the edge of the wanted region', async () => {
    const n = 400;
    const flat = assemble(n, (put) => {
      for (let i = 0; i < n; i++) put(i, i, 10 * i, i === 211 ? 1.001 : Math.sin(i));
    });
    expect((await eigs(flat, { k: 1, which: 'LI' })).values[0].im).toBeCloseTo(1.001, 9);
    expect((await eigs(flat, { k: 1, which: 'LI', method: 'krylov-schur' })).values[0].im).toBeCloseTo(1.001, 9);
    // With no entries there are neither poles nor discs.
    const { values, warnings } = await eigs(asOperator(flat), { k: 1, which: 'LI', method: 'krylov-schur' });
    expect(values).toHaveLength(1);
    expect(warnings.map(({ code }) => code)).toEqual(['order-unconfirmed']);
  });
});
