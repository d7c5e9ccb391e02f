// The SLEPc engine without SLEPc: stand-ins play Python and the launcher. test/slepc has the real thing.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { chooseEngine } from '../../src/cli/engine.js';
import { readMatrixFile, readSlepcResult, Slepc, writeMatrixFile } from '../../src/node/index.js';
import { debianModulePaths } from '../../src/node/slepc/installation.js';
import { pencilTask, polynomialTask } from '../../src/node/slepc/job.js';
import { useFolder } from '../support/temporary.js';

const root = useFolder();
const newFolder = () => mkdtempSync(join(root, 'a b$c '));

function program(body) {
  const path = join(newFolder(), 'program');
  writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return path;
}

const python = program('echo real');
// Its eigenvalues are 1 and 3, with the vectors (1, −1) and (1, 1).
const A = [
  [2, 1],
  [1, 2],
];
const skew = [
  [0, 1],
  [-1, 0],
];
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

/** Leaves in the folder what the driver would. */
async function writeOutcome(folder, pairs, rest = {}) {
  for (const [j, [, x]] of pairs.entries()) await writeMatrixFile(join(folder, `x${j}-0.petsc`), [[x[0]], [x[1]]]);
  const outcome = { status: 'complete', pairs: pairs.map(([re]) => ({ re, im: 0, parts: 1 })), iterations: 1, ...rest };
  writeFileSync(join(folder, 'result.json'), JSON.stringify(outcome));
}
const RIGHT = [
  [3, [5, 5]],
  [1, [1, -1]],
];

describe('the mapping of options', () => {
  test.each([
    [A, { target: 1 }, { st_type: 'sinvert', st_pc_type: 'cholesky', st_pc_factor_mat_solver_type: 'mumps' }],
    [skew, { which: 'SM' }, { st_type: 'sinvert', st_pc_type: 'lu', eps_non_hermitian: '' }],
    [A, { which: 'SR' }, { st_type: 'shift', eps_smallest_real: '', eps_hermitian: '' }],
    [A, { B: A, target: 1, method: 'jdqz' }, { eps_type: 'jd', st_pc_asm_type: 'restrict', eps_gen_non_hermitian: '' }],
    [A, { preconditioner: { type: 'schwarz', overlap: 3 } }, { eps_type: 'jd', st_pc_asm_overlap: 3 }],
  ])('%#', async (matrix, options, expected) => {
    expect((await pencilTask(matrix, options)).job.options).toMatchObject(expected);
  });

  test('a polynomial takes TOAR, or Jacobi–Davidson with an inexact preconditioner', async () => {
    const solver = async (preconditioner) =>
      (await polynomialTask([A, A, A], { target: 0, preconditioner })).job.options.pep_type;
    expect(await Promise.all(['auto', 'ilu0'].map(solver))).toEqual(['toar', 'jd']);
  });

  test('a real problem needs a complex build only for a complex aim', async () => {
    const aims = [{ target: 1 }, { target: { re: 0, im: 1 } }, { which: 'LI' }];
    expect(await Promise.all(aims.map(async (aim) => (await pencilTask(A, aim)).job.needsComplex))).toEqual([
      false,
      true,
      true,
    ]);
  });

  test.each([
    [{ size: 2, apply() {} }, {}, 'unsupported', /matrix-free/],
    [A, { preconditioner: 'ilut' }, 'unsupported', /ilut/],
    [A, { backend: 'webgpu' }, 'unsupported', /WebGPU/],
    [A, { region: { re: [0, Infinity] } }, 'unsupported', /unbounded/],
    [A, { region: { re: [0, 1] }, preconditioner: 'ilu0' }, 'unsupported', /region with Jacobi/],
    [A, { region: { re: [0, 1] }, certify: true }, 'unsupported', /certify/],
    [skew, { region: { re: [0, 1] } }, 'unsupported', /no im/],
    [A, { region: { re: [1, 0] } }, 'invalid-input', /inverted/],
    [A, { method: 'rqi' }, 'invalid-input', /method on SLEPc/],
    [A, { method: 'krylov-schur', preconditioner: 'schwarz' }, 'invalid-input', /exact solves/],
    [A, { sigma: 1 }, 'invalid-input', /no option "sigma"/],
  ])('refuses what has no counterpart: %#', async (matrix, options, code, message) => {
    await expect(new Slepc().eigs(matrix, options)).rejects.toMatchObject(failure(code, message));
  });

  test.each([{ processes: 0 }, { launcher: [] }, { launcher: '' }, { petscOptions: '-a' }, { np: 2 }])(
    'refuses the settings %j',
    (settings) => expect(() => new Slepc(settings)).toThrow(/must be|no option/),
  );

  test.each([
    [{ processes: 2 }, '--processes needs --engine slepc'],
    [{ engine: 'petsc' }, 'builtin or slepc'],
    [{ export: 'job', json: true }, 'give --json to "ritzkit collect"'],
  ])('refuses the flags %j', ({ json, ...flags }, message) =>
    expect(() => chooseEngine(flags, { json })).toThrow(message),
  );
});

test('an exported region keeps what lies inside, ascending, and warns of its boundary', async () => {
  const read = async (re) => {
    const folder = join(newFolder(), 'job');
    await new Slepc({ python }).exportEigs(folder, A, { region: { re } });
    await writeOutcome(folder, RIGHT);
    const { values, warnings } = await readSlepcResult(folder);
    return [values.map(({ re }) => re), warnings.map(({ code }) => code)];
  };
  expect(await read([0, 3])).toEqual([[1, 3], ['near-boundary']]);
  expect(await read([2, 4])).toEqual([[3], []]);
  expect(await read([4, 5])).toEqual([[], []]);
  const polynomial = polynomialTask([A, A, A], { region: { center: 0, radius: 1 } });
  await expect(polynomial).rejects.toMatchObject(failure('unsupported', /region/));
});

describe('a missing tool', () => {
  test.each([
    ['Python was not found', { python: join(root, 'absent') }, {}],
    ['SLEPc was not found', { python: program('exit 1') }, {}],
    ['built for real numbers', { python }, { target: { re: 0, im: 1 } }],
    ['MPI launcher', { python, launcher: join(root, 'absent') }, {}],
  ])('gets the install line: %s', async (cause, settings, options) => {
    await expect(new Slepc(settings).eigs(A, options)).rejects.toMatchObject(
      failure('backend-unavailable', new RegExp(`${cause}.*apt-get install python3-slepc4py-complex`)),
    );
  });

  test("Debian's builds are found by their scalars, the newest first", () => {
    const [base, tail] = [newFolder(), 'lib/python3/dist-packages'];
    const builds = ['petscdir/petsc3.18/x-real', 'petscdir/petsc3.9/x-real', 'slepcdir/slepc3.18/x-real'];
    for (const build of [...builds, 'petscdir/petsc3.18/x-complex']) {
      mkdirSync(join(base, build, tail), { recursive: true });
    }
    expect(debianModulePaths('real', base)).toEqual(builds.map((build) => join(base, build, tail)));
  });
});

describe('the launcher', () => {
  async function solve(body, options = {}, words = []) {
    const scratch = newFolder();
    try {
      const slepc = new Slepc({ python, scratch, processes: 3, launcher: [program(body), ...words] });
      return await slepc.polyeigs(
        [
          A,
          [
            [-1, 0],
            [0, -1],
          ],
        ],
        { target: 0, ...options },
      );
    } finally {
      expect(readdirSync(scratch)).toEqual([]);
    }
  }

  test('gets its words untouched, and its output is quoted when it fails', async () => {
    await expect(solve('printf "<%s>" "$@"; exit 7', {}, ['$HOME; *'])).rejects.toThrow(
      /status 7.*\n<\$HOME; \*><-n><3>/,
    );
  });

  test('passes on a failure, also where the lines of two processes run together', async () => {
    const said = (rank) => `${rank}: ritzkit {"error": "too-large", "message": "No {room} on ${rank}."}`;
    await expect(solve(`echo '${said(1)}${said(0)}'; exit 1`)).rejects.toMatchObject(
      failure('too-large', /^No \{room\} on 1\.$/),
    );
  });

  test('is ended by an abort, after its progress was heard', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: (progress) => controller.abort(progress) };
    const body = `echo '0: ritzkit {"iteration": 4, "converged": 1, "residual": 0.5}'; exec sleep 600`;
    await expect(solve(body, options)).rejects.toEqual({ iteration: 4, converged: 1, residual: 0.5 });
  });

  test('is run again for more values when a filter rejects the first', async () => {
    const results = newFolder();
    await writeOutcome(results, RIGHT);
    const { values } = await solve(`cp '${results}'/* "$5"`, { k: 1, filter: ({ re }) => re > 2 });
    expect(values).toEqual([{ re: 3, im: 0 }]);
  });
});

describe('an exported job', () => {
  async function exported(settings = {}) {
    const folder = newFolder();
    await new Slepc({ python, ...settings }).exportEigs(folder, A, { target: 0 });
    return folder;
  }

  test('holds the matrix, the driver and a command whose words stay as they are', async () => {
    const folder = await exported({ launcher: ['printf', '<%s>', "it's $(x)"], processes: 8, python: 'no python' });
    expect((await readMatrixFile(join(folder, 'A.petsc'))).get(0, 1)).toEqual({ re: 1, im: 0 });
    expect(readFileSync(join(folder, 'driver.py'), 'utf8')).toContain('import slepc4py');
    expect(String(execFileSync('sh', [join(folder, 'run.sh')]))).toBe("<it's $(x)><-n><8><no python><driver.py><.>");
  });

  test('does not overwrite a folder, and has no result before it has run', async () => {
    const folder = await exported();
    await expect(new Slepc({ python }).exportEigs(folder, skew)).rejects.toThrow('not empty');
    await expect(readSlepcResult(folder)).rejects.toMatchObject(failure('invalid-input', /has not run/));
    writeFileSync(join(folder, 'result.json'), '{"pairs": [');
    await expect(readSlepcResult(folder)).rejects.toMatchObject(failure('parse', /damaged/));
  });

  test('gives its pairs best first, with unit vectors', async () => {
    const folder = await exported();
    await writeOutcome(folder, RIGHT);
    const { values, vectors } = await readSlepcResult(folder);
    expect(values.map(({ re }) => re)).toEqual([1, 3]);
    expect(vectors.get(0, 1).re).toBeCloseTo(Math.SQRT1_2, 15);
  });

  test.each([
    ['a wrong value', [RIGHT[1], [3 + 1e-9, [1, 1]]], {}, /failed the check.*1\.7e-10/, 1],
    ['a zero vector', [RIGHT[1], [3, [0, 0]]], {}, /failed the check/, 1],
    ['too few pairs', [RIGHT[1]], {}, /found 1 of 2/, 1],
    ['an unfinished search', RIGHT, { status: 'unconfirmed' }, /not yet ruled out/, 2],
  ])('with %s is an error that keeps the good pairs', async (_, pairs, rest, message, kept) => {
    const folder = await exported();
    await writeOutcome(folder, pairs, rest);
    const error = await readSlepcResult(folder).catch((error) => error);
    expect(error).toMatchObject(failure('not-converged', message));
    expect(error.partial.values).toHaveLength(kept);
  });
});
