// The experiments of the Jacobi–Davidson papers: their settings, and the counts that they print.
import { AdaptiveStopping, FixedSteps, Jdcg, Jdcs, Jdqz, Rjdqz, ToleranceStopping } from '../../src/index.js';
import { collectionCase } from './collection.js';
import { bandRand, cc100, largestMismatch } from './spectra.js';

async function average(seeds, run) {
  const results = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await run(seed));
  const mean = (field) => results.reduce((sum, { stats }) => sum + stats[field], 0) / seeds;
  return {
    results,
    outer: mean('outerIterations'),
    calls: mean('preconditionerCalls'),
    matvecs: mean('matvecs'),
    realMatvecs: mean('realMatvecs'),
  };
}

const ilut = (dropTolerance) => ({ type: 'ilut', dropTolerance });

/** Arbenz and Hochstenbach (2004), Table 5.1. */
export const TABLE_5_1 = [
  [0, { qmr: [36, 237], cocg: [34, 223], gmres: [35, 239] }],
  [1e-5, { qmr: [36, 223], cocg: [36, 222], gmres: [36, 213] }],
  [1e-4, { qmr: [37, 353], cocg: [37, 326], gmres: [39, 315] }],
  [1e-3, { qmr: [43, 2517], cocg: [42, 2469], gmres: [38, 1611] }],
].flatMap(([dropTolerance, solvers]) =>
  Object.entries(solvers).map(([innerSolver, [outer, calls]]) => ({ dropTolerance, innerSolver, outer, calls })),
);

export async function waveguideCounts({ dropTolerance, innerSolver }, seeds) {
  const { A, B, expected } = await collectionCase('dwg961');
  const solver = new Jdcs({
    innerSolver,
    extraction: 'refined',
    minSize: 10,
    maxSize: 20,
    switchResidual: 0.1,
    stopping: new ToleranceStopping({ tolerance: (j) => Math.max(2 ** (-1 - j), 1e-5), maxSteps: 100 }),
    checkMissed: false,
  });
  const preconditioner = dropTolerance ? ilut(dropTolerance) : 'direct';
  const counts = await average(seeds, (seed) =>
    solver.solve(A, { B, target: 100, absTol: 1e-5, preconditioner, seed }),
  );
  return { ...counts, right: counts.results.filter(({ values }) => largestMismatch(values, expected) < 1e-5).length };
}

/** Van Noorden and Rommes (2007), Tables 2, 3 and 8: iterations and real matvecs of JDQZ, JDQZd and RJDQZ. */
export const REAL_EXPERIMENTS = {
  cry10000: {
    options: { k: 6, target: 7, absTol: 1e-8, preconditioner: ilut(1e-3) },
    bicgstab: { jdqz: [46, 1432], rjdqz: [42, 751] },
    gmres: { jdqz: [76, 1532], rjdqz: [57, 733] },
  },
  af23560: {
    options: { k: 7, preconditioner: ilut(1e-3) },
    bicgstab: { jdqz: [83, 3002], jdqzd: [74, 2708], rjdqz: [53, 1603] },
    gmres: { jdqz: [52, 1622], jdqzd: [41, 1244], rjdqz: [36, 782] },
  },
  cc100: {
    options: { k: 6, preconditioner: 'none' },
    bicgstab: { jdqz: [42, 1214], jdqzd: [31, 878], rjdqz: [34, 883] },
    gmres: { jdqz: [62, 1226], jdqzd: [49, 1006], rjdqz: [47, 657] },
  },
  bfw782: {
    options: { k: 6, preconditioner: ilut(1e-3) },
    bicgstab: { jdqz: [28, 558], rjdqz: [28, 279] },
    gmres: { jdqz: [33, 456], rjdqz: [33, 228] },
  },
  odep400: {
    options: { k: 12, preconditioner: 'direct' },
    bicgstab: { jdqz: [44, 1202], jdqzd: [37, 1180], rjdqz: [27, 570] },
    gmres: { jdqz: [42, 462], jdqzd: [31, 386], rjdqz: [26, 243] },
  },
  mhd416: {
    options: { k: 6, target: { re: 0, im: 0.7 }, preconditioner: 'direct' },
    extraction: 'ritz',
    bicgstab: { jdqzd: [50, 1850], rjdqz: [32, 1094] },
    gmres: { jdqzd: [60, 1190], rjdqz: [45, 860] },
  },
};

const matricesOf = (id, seed) => (id === 'cc100' ? cc100() : id === 'bandrand' ? bandRand(seed) : collectionCase(id));

export async function realCounts(id, variant, innerSolver, seeds, settings = {}) {
  const { options, extraction = 'harmonic' } = REAL_EXPERIMENTS[id];
  const { A, B } = await matricesOf(id);
  const shared = {
    ...{ innerSolver, extraction, minSize: 150, maxSize: 200, checkMissed: false },
    stopping: new ToleranceStopping({ maxSteps: 10 }),
    ...settings,
  };
  const solver =
    variant === 'rjdqz' ? new Rjdqz(shared) : new Jdqz({ ...shared, deflateConjugates: variant === 'jdqzd' });
  return average(seeds, (seed) => solver.solve(A, { B, target: 0, absTol: 1e-9, ...options, seed }));
}

/** Hochstenbach and Notay (2009), Tables 4.1 and 4.2: matvecs with criteria A, B and C, for 1 and 10 eigenvalues. */
export const STOPPING_EXPERIMENTS = [
  { id: 'sherman4', preconditioner: ilut(1e-2), accuracy: { absTol: 1e-8 }, matvecs: { 1: 34, 10: 251 } },
  { id: 'sherman4', preconditioner: 'none', accuracy: { absTol: 1e-8 }, matvecs: { 1: 157, 10: 868 } },
  { id: 'bandrand', preconditioner: 'none', accuracy: { absTol: 1e-8 }, matvecs: { 1: 125, 10: 757 } },
  { id: 'bcsstk08', preconditioner: ilut(1e-2), accuracy: { tol: 1e-14 }, matvecs: { 1: 155, 10: 1514 } },
  { id: 'bcsstk13', preconditioner: ilut(1e-3), accuracy: { tol: 1e-14 }, matvecs: { 1: 242, 10: 1616 } },
];

/** With `steps` a fixed number of inner steps, and without it the adaptive rule. */
export function stoppingCounts({ id, preconditioner, accuracy }, k, steps, seeds, maxIterations) {
  const isHermitian = id.startsWith('bcsstk');
  const stopping = steps ? new FixedSteps(steps) : new AdaptiveStopping(isHermitian ? {} : { maxSteps: 15 });
  const solver = new (isHermitian ? Jdcg : Rjdqz)({ stopping, checkMissed: false });
  return average(seeds, async (seed) => {
    const { A, B } = await matricesOf(id, seed);
    return solver.solve(A, { B, k, target: 0, preconditioner, ...accuracy, seed, maxIterations });
  });
}
