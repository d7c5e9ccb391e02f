import { describe, expect, test } from 'vitest';
import { schwarzModule } from '../../src/backend/cpu/generated/schwarz.js';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { solveLinear } from '../../src/dense/projected.js';
import { eigs, PolynomialJd, polyeigs, SparseMatrix, ToleranceStopping } from '../../src/index.js';
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { quantumDot } from '../../src/models/index.js';
import { axisByAxis, gridTransfer, multipliedOut } from '../../src/precond/schwarz/grid-transfer.js';
import { Schwarz } from '../../src/precond/schwarz/preconditioner.js';
import { SplitForm } from '../../src/problem/split-form.js';
import { finish, Pacer } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';
import { byRows, levelError, membrane, membraneModes } from '../support/polynomials.js';

describe('one level on a tridiagonal matrix, where ILU(0) is exact,', () => {
  const n = 12;
  const A = byRows(n, (put, i) => [put(i - 1, -1 - i / 9), put(i, 4 + i), put(i + 1, -2)]);
  const B = byRows(n, (put, i) => put(i, 1));

  test.each([
    ['ilu0', 0, 0, 'real'],
    ['ilu0', 2, 0, 'complex'],
    ['ilu0', 1, 3, 'complex'],
    ['exact', 1, 0, 'real'],
    ['exact', 2, 3, 'complex'],
  ])(
    'by %s with overlap %d and shift %di solves each subdomain, and keeps its own %s entries',
    async (subdomainSolver, overlap, im, field) => {
      const heap = Heap.acquire();
      const host = new CpuWorkspace(heap);
      const spec = { subdomains: 3, overlap, subdomainSolver, levels: 1 };
      const setting = { spec, shift: { re: 9, im: 0 }, usesDevice: false, pacer: new Pacer() };
      const schwarz = await Schwarz.build(new SplitForm([A, B], [1, 1], host), { grid: [n] }, setting);
      await schwarz.follow({ re: 1, im });
      const b = new PackedMatrix(n, 1, field);
      new Random().fill(b.data);
      const [x, y] = [0, 1].map(() => host.allocate(n, 1, field, 'wide'));
      host.write(x, b);
      await schwarz.apply(host, x, y);
      const [got] = await host.read(y);
      heap.release();

      for (const own of [0, 4, 8]) {
        const first = Math.max(0, own - overlap);
        const size = Math.min(n, own + 4 + overlap) - first;
        const J = new PackedMatrix(size, size, field);
        for (let p = 0; p < size * size; p++) {
          const [i, j] = [p % size, Math.floor(p / size)];
          J.set(i, j, { re: A.get(first + i, first + j).re + (i === j ? 1 : 0), im: i === j ? im : 0 });
        }
        const expected = solveLinear(J, b.part(first, 0, size, 1)).part(own - first, 0, 4, 1);
        expect([...got.part(own, 0, 4, 1).data]).toEqual([...expected.data].map((entry) => expect.closeTo(entry, 6)));
      }
    },
  );
});

describe('a grid transfer taken axis by axis', () => {
  test.each([
    [[7, 5, 3], [3, 2, 1], 'real', 1],
    [[9, 4], [5, 3], 'complex', 1],
    [[61, 47, 33], [30, 20, 17], 'real', 3],
    [[41, 1, 53], [13, 1, 26], 'complex', 2],
  ])(
    'between %j and %j is the product with its matrix, for %s vectors on %d threads',
    async (fine, coarse, field, threads) => {
      const heap = Heap.acquire();
      await heap.startThreads(threads, [schwarzModule]);
      const host = new CpuWorkspace(heap);
      for (const lines of Object.values(gridTransfer(fine, coarse))) {
        const M = finish(multipliedOut(lines));
        const given = new PackedMatrix(M.cols, 1, field);
        new Random().fill(given.data);
        const [x, y, z] = [M.cols, M.rows, M.rows].map((rows) => host.allocate(rows, 1, field, 'wide'));
        host.write(x, given);
        axisByAxis(host, lines)(host, x, y);
        host.multiply({ re: 1, im: 0 }, host.store(M, 1), x, 0, z);
        const [got, expected] = await host.read(y, z);
        expect(got.data.reduce((most, entry, p) => Math.max(most, Math.abs(entry - expected.data[p])), 0)).toBeLessThan(
          1e-14,
        );
        expect(expected.data.some((entry) => entry !== 0)).toBe(true);
      }
      heap.release();
    },
  );
});

describe('on the quantum dot', () => {
  const dot = quantumDot({ cells: 32 });
  async function innerSteps(choices, threads = 1) {
    const solver = new PolynomialJd({
      stopping: new ToleranceStopping({ tolerance: 1e-4, maxSteps: 100 }),
      checkMissed: false,
    });
    const preconditioner = { ...dot.options.preconditioner, ...choices };
    const { values, stats } = await solver.solve(dot.coefficients, { ...dot.options, preconditioner, k: 1, threads });
    expect(levelError(values, 32)).toBeLessThan(1e-10);
    return stats.preconditionerCalls / stats.outerIterations - 1;
  }

  test('two levels take as many steps on 512 subdomains as on 8, and far fewer than one level', async () => {
    const [few, many] = [await innerSteps({ subdomains: 8 }), await innerSteps({ subdomains: 512 })];
    expect(many).toBeLessThanOrEqual(few + 1);
    expect(await innerSteps({ subdomains: 512, levels: 1 })).toBeGreaterThan(2 * many);
    expect(await innerSteps({ subdomains: 512 }, 3)).toBe(many);
  }, 120_000);

  test('a k that cuts a double level in two costs one more level, and no chase of a far root', async () => {
    const { coefficients, options } = quantumDot({ cells: 20 });
    const { values, stats } = await polyeigs(coefficients, { ...options, k: 8, seed: 12, threads: 1 });
    expect(values).toHaveLength(8);
    expect(stats.preconditionerCalls).toBeLessThanOrEqual(20 * 9);
  });

  test('a coarse problem that lacks the ground state is not trusted', async () => {
    const [fine, empty] = [quantumDot({ cells: 16 }), quantumDot({ cells: 16, dot: { potential: 0.3, gap: 0.9 } })];
    const { values } = await polyeigs(fine.coefficients, {
      ...fine.options,
      preconditioner: empty.options.preconditioner,
      k: 3,
    });
    expect(levelError(values, 16)).toBeLessThan(1e-10);
  });
});

describe('for eigs', () => {
  const side = 63;
  const A = membrane(side, (side + 1) ** 2);
  const lowest = (side + 1) ** 2 * Math.min(...membraneModes(side));
  async function calls(preconditioner) {
    const { values, stats } = await eigs(A, { k: 1, target: 0, preconditioner });
    expect([values[0].re, stats.preconditioner]).toEqual([expect.closeTo(lowest, 8), 'schwarz']);
    return stats.preconditionerCalls;
  }
  let oneLevel: Promise<number> | undefined;
  const patches = Array.from(
    { length: side * side },
    (_, i) => Math.floor((i % side) / 3) + 21 * Math.floor(i / side / 3),
  );
  const constants = SparseMatrix.fromTriplets(side * side, 441, {
    row: [...patches.keys()],
    col: patches,
    re: patches.map(() => 1),
  });

  test.each([
    ['the matrix alone', 'schwarz'],
    ['a grid', { type: 'schwarz', grid: [side, side] }],
    ['a coarse problem', { type: 'schwarz', grid: [side, side], coarse: { grid: [20, 20], A: membrane(20, 21 ** 2) } }],
    [
      'an interpolation',
      { type: 'schwarz', subdomains: patches, subdomainSolver: 'exact', coarse: { interpolation: constants } },
    ],
  ])('a coarse space from %s saves a third of the work of one level', async (_, preconditioner) => {
    oneLevel ??= calls({ type: 'schwarz', levels: 1 });
    expect(await calls(preconditioner)).toBeLessThan((2 / 3) * (await oneLevel));
  });

  test.each([
    [{ subdomains: 0 }, /subdomains must be/],
    [{ subdomains: [0, 1] }, /subdomains/],
    [{ overlap: -1 }, /overlap must be/],
    [{ subdomainSolver: 'lu' }, /subdomainSolver must be/],
    [{ grid: [5, 5] }, /does not match the 3969 unknowns/],
    [{ coarse: { grid: [9, 9] } }, /needs an interpolation/],
    [{ grid: [side, side], coarse: { grid: [9, 9], A: membrane(8, 1) } }, /must be 81 × 81/],
    [{ grid: [side, side], coarse: { grid: [9, 9], coefficients: [] } }, /no option "coefficients"/],
  ])('options number %# are refused', async (spec, message) => {
    const solve = eigs(A, { target: 0, preconditioner: { type: 'schwarz', ...spec } });
    await expect(solve).rejects.toMatchObject({ code: 'invalid-input', message: expect.stringMatching(message) });
  });
});
