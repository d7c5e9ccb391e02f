import { describe, expect, test } from 'vitest';
import {
  eigs,
  InverseIteration,
  Jdcg,
  Jdcs,
  Jdqz,
  KrylovSchur,
  RayleighQuotientIteration,
  Rjdqz,
} from '../../src/index.js';
import { collectionCase, hardEigsCases } from '../support/collection.js';
import { expectEigenpairs, independence } from '../support/eigenproblems.js';
import { hasShared } from '../support/shared.js';

describe.skipIf(!hasShared)('the public matrices', () => {
  test.each(
    `dwg961 qc324 young1c sherman4 bcsstk08 bcsstk13 bfw782 odep400 mhd416 cry10000 af23560 rdb200 bwm200 olm500
     tols340`.split(/\s+/),
  )('%s has its reference eigenvalues with default options', async (id) => {
    const problem = await collectionCase(id);
    const result = await eigs(problem.A, { B: problem.B, ...problem.options });
    expectEigenpairs(result, problem, problem.expected, problem.tolerance);
    expect(result.warnings.filter(({ code }) => code !== 'near-defective')).toEqual([]);
  });

  test.each([
    ...['dwg961', 'qc324'].flatMap((id) => [
      [id, 'jdcs'],
      [id, 'jdqz'],
    ]),
    ...['sherman4', 'bfw782', 'odep400', 'mhd416', 'rdb200'].flatMap((id) => [
      [id, 'rjdqz'],
      [id, 'jdqz'],
    ]),
    ...['rdb200', 'bwm200', 'olm500', 'tols340'].map((id) => [id, 'krylov-schur']),
    ['young1c', 'jdqz'],
    ['tols340', 'rjdqz'],
    ['bcsstk08', 'jdcg'],
    ['bcsstk13', 'jdcg'],
    ['dwg961', 'rqi'],
    ['qc324', 'inverse-iteration'],
  ])('%s has them by %s too', async (id, method) => {
    const problem = await collectionCase(id);
    const result = await eigs(problem.A, { B: problem.B, ...problem.options, method });
    expect(result.stats.method).toBe(method);
    expectEigenpairs(result, problem, problem.expected, problem.tolerance);
  });

  test('the waveguide comes nearest first', async () => {
    const { A, B, expected } = await collectionCase('dwg961');
    const { values } = await eigs(A, { B, target: 100 });
    expect(values.map(({ re }) => re.toFixed(5))).toEqual(expected.map(([re]) => re.toFixed(5)));
  });
});

describe.skipIf(!hasShared)('the inputs on which other solvers have failed', () => {
  const small = { minSize: 3, maxSize: 6 };
  const isSymmetric = (M) =>
    !M || M.toTriplets().row.every((i, p, _, { col } = M.toTriplets()) => M.get(col[p], i).re === M.get(i, col[p]).re);
  const solvers = {
    auto: () => ({ solve: eigs }),
    jdqz: () => new Jdqz(small),
    rjdqz: () => new Rjdqz(small),
    jdcs: ({ A, B }) => isSymmetric(A) && isSymmetric(B) && new Jdcs(small),
    jdcg: ({ A, B }) => isSymmetric(A) && isSymmetric(B) && new Jdcg(small),
    'krylov-schur': ({ options }) => new KrylovSchur({ maxSize: options.k + 4 }),
    'inverse-iteration': ({ options }) => options.target && new InverseIteration(),
    rqi: ({ options }) => options.target && new RayleighQuotientIteration(),
  };

  test.each(Object.keys(solvers))('%s is right on all that it applies to', async (name) => {
    const cases = hardEigsCases().filter(solvers[name]);
    expect(cases.length).toBeGreaterThan(1);
    for (const problem of cases) {
      const result = await solvers[name](problem).solve(problem.A, { B: problem.B, ...problem.options });
      expectEigenpairs(result, problem, problem.expected, problem.tolerance);
      expect(independence(result.vectors)).toBeGreaterThan(0.05);
    }
  });
});
