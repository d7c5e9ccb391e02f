// The engine on two MPI processes, through the built package.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { kron, linearCombination, SparseMatrix } from '../../dist/index.js';
import { quantumDot, resonator } from '../../dist/models.js';
import { Slepc, writeMatrixFile } from '../../dist/node.js';
import { CLI } from '../cli/support.js';
import { backwardErrors } from '../support/eigenproblems.js';
import { hasShared, sharedJson, sharedPath } from '../support/shared.js';
import { useFolder } from '../support/temporary.js';

const run = promisify(execFile);
const ritzkit = async (...args) => JSON.parse((await run(process.execPath, [CLI, ...args, '--json'])).stdout);

const files = useFolder();
const scratch = useFolder({}, "ritzkit $it's; ");
const slepc = new Slepc({ processes: 2, scratch });
const ON_SLEPC = ['--engine', 'slepc', '--processes', '2', '--scratch', scratch];

const drivers = () =>
  execFileSync('ps', ['-A', '-ww', '-o', 'args'], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(scratch) && line.includes('driver.py'));

afterEach(async () => {
  expect(readdirSync(scratch)).toEqual([]);
  await vi.waitFor(() => expect(drivers()).toEqual([]), { timeout: 10_000 });
});

const range = (n, entry = (i) => i) => Array.from({ length: n }, (_, i) => entry(i));

function diagonal(re) {
  return SparseMatrix.fromTriplets(re.length, re.length, { row: range(re.length), col: range(re.length), re });
}

/** Its eigenvalues are middle + 2√(below · above) cos(jπ/(n + 1)). */
function toeplitz(n, below, middle, above) {
  const row = [...range(n), ...range(n - 1, (i) => i + 1), ...range(n - 1)];
  const col = [...range(n), ...range(n - 1), ...range(n - 1, (i) => i + 1)];
  const re = row.map((i, p) => [above, middle, below][i - col[p] + 1]);
  return SparseMatrix.fromTriplets(n, n, { row, col, re });
}
const cosines = (n, k) => range(k, (j) => 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)));

function expectValues({ values, residuals, stats }, expected, tolerance = 1e-9) {
  expect(stats.processes).toBe(2);
  expect(values).toHaveLength(expected.length);
  for (const [j, value] of expected.entries()) {
    const [re, im = 0] = [value].flat();
    expect(Math.hypot(values[j].re - re, values[j].im - im), `value ${j}`).toBeLessThan(tolerance);
    expect(residuals[j]).toBeLessThanOrEqual(1e-12);
  }
}

describe.skipIf(!hasShared)('the public matrices', () => {
  const matrix = (name) => sharedPath(`matrices/${name}.mtx.gz`);

  test('the waveguide dwg961 has its reference values', async () => {
    const { expected, tolerance } = sharedJson('reference/collection.json').cases.find(({ id }) => id === 'dwg961');
    const result = await ritzkit('eigs', matrix('dwg961a'), '--B', matrix('dwg961b'), '--target', '100', ...ON_SLEPC);
    expectValues(result, expected, tolerance);
  });

  test('the quantum dot has its reference levels, the double one twice', async () => {
    const { lowestSix } = sharedJson('reference/models.json').quantumDot.meshes.find(({ L }) => L === 16);
    const coefficients = range(6, (i) => matrix(`qdot16_A${i}`));
    expectValues(await ritzkit('polyeigs', ...coefficients, '--target', '0.4', ...ON_SLEPC), lowestSix);
  });
});

describe('a region', () => {
  test('a band that is cut into cells has every level of a square, the double ones twice', async () => {
    const [line, unit] = [toeplitz(16, -1, 2, -1), SparseMatrix.identity(16)];
    const A = linearCombination([
      [1, kron(line, unit)],
      [1, kron(unit, line)],
    ]);
    const levels = cosines(16, 16).flatMap((a) => cosines(16, 16).map((b) => 4 - a - b));
    const expected = levels.filter((level) => level > 0.3 && level < 3.1).sort((a, b) => a - b);
    expect(expected.length).toBeGreaterThan(64);
    expectValues(await slepc.eigs(A, { B: diagonal(range(256, () => 1)), region: { re: [0.3, 3.1] } }), expected);
  });

  test('a disc and an empty rectangle of a complex spectrum', async () => {
    const A = toeplitz(200, -1, 2, 1);
    const { values } = await slepc.eigs(A, { region: { center: { re: 2.3, im: 1 }, radius: 0.5 } });
    const expected = cosines(200, 200).filter((im) => Math.abs(im - 1) < 0.4);
    expect(values.map(({ im }) => im).sort((a, b) => b - a)).toEqual(expected.map((im) => expect.closeTo(im, 9)));
    expect((await slepc.eigs(A, { region: { re: [2.1, 2.2], im: [0, 0.1] } })).values).toEqual([]);
  });

  test.skipIf(!hasShared)('a strip has the reference resonances', async () => {
    const [{ points, region, expected }] = sharedJson('reference/regions.json').resonator;
    const { A, B } = resonator({ points });
    const { values } = await slepc.eigs(A, { B, region });
    expect(values.map(({ re, im }) => [re, im])).toEqual(
      expected.map((value) => value.map((part) => expect.closeTo(part, 8))),
    );
  });

  test('the command line passes on a band', async () => {
    const path = join(files, 'band.mtx');
    await writeMatrixFile(path, toeplitz(50, -1, 2, -1));
    const expected = cosines(50, 50)
      .map((c) => 2 - c)
      .filter((level) => level < 0.5);
    expectValues(await ritzkit('eigs', path, '--re', '0:0.5', ...ON_SLEPC), expected);
  });

  test('a singular B leaves fewer finite values than a cell asks for', async () => {
    const B = diagonal(range(60, (i) => Number(i < 5)));
    expectValues(await slepc.eigs(diagonal(range(60, (i) => i + 1)), { B, region: { re: [1.5, 99] } }), [2, 3, 4, 5]);
  });
});

test("a model's own options run Jacobi–Davidson with Schwarz", async () => {
  const { coefficients, options } = quantumDot({ cells: 8 });
  const result = await slepc.polyeigs(coefficients, { ...options, k: 2 });
  expectValues(result, [0.46702457835382255, 0.633163547042853]);
  expect(result.stats).toMatchObject({ method: 'slepc-jd', preconditioner: 'schwarz' });
  expect(result.warnings.map(({ code }) => code)).toEqual(['option-ignored']);
});

test('Jacobi–Davidson solves a pencil, from start vectors, and reports progress', async () => {
  const [A, B] = [toeplitz(60, -1, 2, -1), diagonal(range(60, () => 2))];
  const onProgress = vi.fn();
  const initial = range(60, (i) => [Math.sin(i / 20), i]);
  const result = await slepc.eigs(A, { B, target: 0, k: 2, preconditioner: 'schwarz', initial, onProgress });
  expectValues(
    result,
    cosines(60, 2).map((c) => 1 - c / 2),
  );
  expect(Math.max(...backwardErrors(A, B, result))).toBeLessThanOrEqual(1e-12);
  expect(onProgress.mock.lastCall[0].iteration).toBeGreaterThan(1);
  expect(result.stats.preconditionerCalls).toBeGreaterThan(0);
});

test('a real matrix has exact conjugate pairs at an end of its spectrum', async () => {
  const result = await slepc.eigs(toeplitz(20, -1, 1, 1), { k: 3 });
  const [first, second] = cosines(20, 2);
  expectValues(
    result,
    [first, -first, second].map((im) => [1, im]),
  );
  expect(result.values[1]).toEqual({ re: result.values[0].re, im: -result.values[0].im });
});

test('a target that is a simple eigenvalue is moved for the factorisation', async () => {
  const { values } = await slepc.eigs(diagonal(range(200, (i) => i + 1)), { target: 7, k: 3 });
  expect(values.map(({ re }) => re).sort()).toEqual([6, 7, 8].map((value) => expect.closeTo(value, 9)));
});

test('an option that PETSc refuses is reported in its own words', async () => {
  const engine = new Slepc({ processes: 2, scratch, petscOptions: ['-eps_type', 'nonesuch'] });
  const failure = { code: 'not-converged', message: expect.stringContaining('nonesuch') };
  await expect(engine.eigs(toeplitz(20, -1, 2, -1), { k: 1 })).rejects.toMatchObject(failure);
});

test('a target that is a triple eigenvalue gives every copy', async () => {
  const A = diagonal(range(60, (i) => Math.floor(i / 3) ** 2));
  expectValues(await slepc.eigs(A, { target: 4, k: 6 }), [4, 4, 4, 1, 1, 1]);
});

test('a target that is a root of a polynomial is solved', async () => {
  const coefficients = [range(20, (i) => -((i + 1) ** 2)), range(20, () => 0), range(20, () => 1)].map(diagonal);
  expectValues(await slepc.polyeigs(coefficients, { target: 1, k: 2 }), [1, 2]);
});

test('infinite eigenvalues are not passed off as large ones', async () => {
  const [A, B] = [range(30, (i) => i + 1), range(30, (i) => Number(i < 3))].map(diagonal);
  const error = await slepc.eigs(A, { B, target: 0, k: 5 }).catch((error) => error);
  expect(error.code).toBe('not-converged');
  expectValues(error.partial, [1, 2, 3]);
});

test('a singular B with no target is an error that asks for one', async () => {
  const [A, B] = [range(30, (i) => i + 1), range(30, (i) => Number(i < 3))].map(diagonal);
  const failure = { code: 'not-converged', message: expect.stringContaining('If B is singular, give a target') };
  await expect(slepc.eigs(A, { B, k: 2 })).rejects.toMatchObject(failure);
});

test('an exported job runs from another place, and its result is collected', async () => {
  const [path, folder, moved] = ['A.mtx', 'job', "the job's $place"].map((name) => join(files, name));
  await writeMatrixFile(path, toeplitz(50, -1, 2, -1));
  const args = ['eigs', path, '--target', '0', '-k', '2', '--processes', '2', '--export', folder];
  await run(process.execPath, [CLI, ...args]);
  renameSync(folder, moved);
  await run('sh', [join(moved, 'run.sh')]);
  expectValues(
    await ritzkit('collect', moved, '--vectors', join(files, 'x.npy')),
    cosines(50, 2).map((c) => 2 - c),
  );
  expect(existsSync(join(files, 'x.npy'))).toBe(true);
});

describe('a solve that would take hours', () => {
  const A = toeplitz(100_000, -1, 2, -1);

  test('ends on an abort, with its reason', async () => {
    const controller = new AbortController();
    const options = { maxIterations: 1e6, signal: controller.signal, onProgress: () => controller.abort('enough') };
    await expect(slepc.eigs(A, options)).rejects.toBe('enough');
  });

  test('ends when the command is interrupted', async () => {
    const path = join(files, 'long.petsc');
    await writeMatrixFile(path, A);
    const child = spawn(process.execPath, [CLI, 'eigs', path, '--max-iterations', '1000000', ...ON_SLEPC]);
    const exit = once(child, 'exit');
    try {
      await vi.waitFor(() => expect(drivers()).toHaveLength(3), { timeout: 100_000, interval: 500 });
    } finally {
      child.kill('SIGINT');
    }
    expect(await exit).toEqual([null, 'SIGINT']);
  });
});
