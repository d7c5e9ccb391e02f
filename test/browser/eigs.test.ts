// Whole sparse solves in the browser, on the real shaders and without them.
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';
import { openTab, type Tab } from './harness.js';

const FILES = ['dwg961a', 'dwg961b'];
const routes = hasShared
  ? Object.fromEntries(FILES.map((name) => [`/${name}`, sharedBytes(`matrices/${name}.mtx.gz`)]))
  : {};

let tab: Tab;
afterEach(() => expect(tab.errors.splice(0)).toEqual([]));

function useTab(options) {
  beforeAll(async () => {
    tab = await openTab({ routes, ...options });
  });
  afterAll(() => tab?.close());
}

function expectValues({ values, residuals }, expected, tolerance) {
  expect(values).toHaveLength(expected.length);
  for (const [re, im] of expected) {
    expect(Math.min(...values.map((value) => Math.hypot(value.re - re, value.im - im)))).toBeLessThan(tolerance);
  }
  expect(Math.max(...residuals)).toBeLessThanOrEqual(1e-12);
}

/** Solves dwg961 with the built package, and says where it ran. */
async function solveWaveguide(options) {
  const result = await tab.page.evaluate(`import('/dist/index.js').then(async ({ eigs, readMatrix }) => {
    const read = async (name) => readMatrix(new Uint8Array(await (await fetch('/' + name)).arrayBuffer()));
    const [A, B] = await Promise.all(${JSON.stringify(FILES)}.map(read));
    const { values, residuals, warnings, stats } = await eigs(A, { B, target: 100, ...${JSON.stringify(options)} });
    return { values, residuals: [...residuals], warnings, stats };
  })`);
  const { expected, tolerance } = sharedJson('reference/collection.json').cases.find(({ id }) => id === 'dwg961');
  expectValues(result, expected, tolerance);
  expect(result.warnings).toEqual([]);
  return result.stats.backend;
}

const METHODS = ['auto', 'jdcs'];

/** The Clement matrix, symmetrised, has the eigenvalues 0, 1, …, n − 1 when its diagonal is (n − 1) / 2. */
const ORDER = 32;
function ladder(re, im = 0) {
  const coupling = (i) => Math.sqrt(i * (ORDER - i)) / 2;
  const row = (i) => [
    [i - 1, coupling(i)],
    [i, (ORDER + 1) / 2],
    [i + 1, coupling(i + 1)],
  ];
  return Array.from({ length: ORDER }, (_, i) =>
    row(i).flatMap(([j, value]) => (j >= 0 && j < ORDER ? [[j, re * value, im * value]] : [])),
  );
}

describe('with an adapter', () => {
  useTab({ adapter: true, entry: new URL('./pages/eigs.ts', import.meta.url) });

  async function solve(rows, options, expected, tolerance = 1e-9) {
    const result = await tab.call('solve', rows, { k: expected.length, ...options });
    expectValues(result, expected, tolerance);
    return result;
  }

  async function solveResident(...args) {
    const { stats, warnings } = await solve(...args);
    expect([stats.backend, warnings]).toEqual(['webgpu', []]);
    expect(stats.gpu.readbacks).toBeLessThanOrEqual(6 * stats.outerIterations + stats.matvecs / 8);
    return stats;
  }

  /** The ladder times 1 + i/2 has the eigenvalues (1 + i/2) · (1, 2, …). */
  const COMPLEX = [ladder(1, 0.5), { method: 'jdcs', target: 0, preconditioner: 'jacobi' }, [[1, 0.5]]];
  const solveComplex = (run, options) => run(COMPLEX[0], { ...COMPLEX[1], ...options }, COMPLEX[2]);

  test.each([
    ['cocg', 1e-7],
    ['qmr', 1e12],
    ['gmres', 1],
  ])('%s stays on the device, with entries near %d', async (innerSolver, size) => {
    const options = { innerSolver, target: 0, preconditioner: 'jacobi' };
    await solveResident(ladder(size, size / 2), options, [[size, size / 2]], 1e-9 * size);
  });

  test('each resident preconditioner needs fewer iterations than Jacobi', async () => {
    // Like a string's, the spectrum 2 − 2 cos(jπ / 101) is crowded at its low end.
    const rows = Array.from({ length: 100 }, (_, i) =>
      [i - 1, i, i + 1].flatMap((j) => (j >= 0 && j < 100 ? [j === i ? [j, 2, 1] : [j, -1, -0.5]] : [])),
    );
    const least = 2 - 2 * Math.cos(Math.PI / 101);
    const solveWith = (preconditioner) =>
      solveResident(rows, { method: 'jdcs', target: 0, preconditioner }, [[least, least / 2]]);
    const { matvecs } = await solveWith('jacobi');
    for (const name of ['block-jacobi', 'chebyshev', 'ilu0']) {
      const stats = await solveWith(name);
      expect(stats.preconditioner).toBe(name);
      expect(stats.matvecs).toBeLessThan(0.8 * matvecs);
    }
  });

  test('jdcg finds the smallest eigenvalue', async () => {
    await solveResident(ladder(1), { method: 'jdcg', target: 0, preconditioner: 'jacobi' }, [[1, 0]]);
  });

  test.each(['rjdqz', 'jdqz'])('%s finds a conjugate pair', async (method) => {
    // Block triangular, with the eigenvalues m ± i/2 for m = 1, 2, …
    const rows = Array.from({ length: ORDER }, (_, i) => [
      [i, 1 + (i >> 1)],
      [i ^ 1, i % 2 ? -0.5 : 0.5],
      ...(i + 2 < ORDER ? [[i + 2, 0.3]] : []),
    ]);
    const pair = [0.5, -0.5].map((im) => [1, im]);
    await solveResident(rows, { method, target: 0, preconditioner: 'jacobi' }, pair);
  });

  test('a device that is destroyed in mid-solve gives way to the CPU, with a warning', async () => {
    const { stats, warnings } = await solveComplex(solve, { destroyAt: 1 });
    expect([stats.backend, warnings]).toEqual(['cpu', ['backend-fallback']]);
    expect(stats.gpu.dispatches).toBeGreaterThan(0);
  });

  test('a device without double-float still solves the correction equations', async () => {
    const { stats } = await solveComplex(solve, { lacksWide: true });
    expect(stats.backend).toBe('webgpu');
    expect(stats.gpu.dispatches).toBeGreaterThan(stats.matvecs);
  });

  test("an operator whose small eigenvalues are below f32's round-off converges", async () => {
    // Blocks with the eigenvalues m and 10⁹m, for m = 1, 2, …: rounded to f32, each is singular.
    const rows = Array.from({ length: ORDER }, (_, i) => [
      [i, ((1 + (i >> 1)) * (1e9 + 1)) / 2],
      [i ^ 1, ((1 + (i >> 1)) * (1e9 - 1)) / 2],
    ]);
    const { stats } = await solve(rows, { method: 'jdcg', target: 0, preconditioner: 'jacobi' }, [[1, 0]], 1e-2);
    expect(stats.backend).toBe('webgpu');
  });

  describe.skipIf(!hasShared)('the built package solves dwg961', () => {
    test("on the CPU with 'auto', since the adapter is software", async () => {
      expect(await solveWaveguide({})).toBe('cpu');
    });

    test('on the device, with its own factors', async () => {
      expect(await solveWaveguide({ backend: 'webgpu' })).toBe('webgpu');
    });
  });
});

describe('with no adapter', () => {
  useTab({});

  test.skipIf(!hasShared).each(METHODS)('the built package solves dwg961 by method %s', async (method) => {
    expect(await solveWaveguide({ method })).toBe('cpu');
  });

  test("backend: 'webgpu' is unavailable", async () => {
    const call = `eigs([[1, 0], [0, 2]], { k: 1, backend: 'webgpu' })`;
    const code = await tab.page.evaluate(`import('/dist/index.js').then(({ eigs }) => ${call}).catch((e) => e.code)`);
    expect(code).toBe('backend-unavailable');
  });
});
