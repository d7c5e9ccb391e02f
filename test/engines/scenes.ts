// What each engine runs. A scene throws if it fails.
import { adjoint, eig, eigs, Jdcs, multiply, SparseMatrix, WebGpuBackend } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { gemmModule } from '../../src/backend/cpu/generated/gemm.js';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { requestAdapter } from '../../src/backend/gpu/adapter.js';
import { DeviceState } from '../../src/backend/gpu/device-state.js';
import { passesWideTest } from '../../src/backend/gpu/self-test.js';
import { GpuWorkspace } from '../../src/backend/gpu/workspace.js';
import { CASE_NAMES, runCase } from '../backend/conformance/suite.js';
import { solveBatch } from '../browser/pages/batch.js';
import { countInnerStep } from '../browser/pages/inner-traffic.js';
import { overflowingResults } from '../browser/pages/overflow.js';
import { findLargest, solveGrid } from '../browser/pages/singular.js';
import { isAccurate } from '../support/batches.js';
import { composite } from '../support/diffusion.js';
import { spinChain } from '../support/spin-chain.js';
import { randomSymmetric, worstError } from '../support/symmetric.js';

function check(isSo, what) {
  if (!isSo) throw new Error(JSON.stringify(what));
}

let shared: Promise<GPUDevice> | undefined;

function defaultLimitsDevice() {
  shared ??= requestAdapter().then((adapter) => adapter.requestDevice());
  return shared;
}

const open = async () => (await WebGpuBackend.create({ device: await defaultLimitsDevice() })).open();
const openCut = async () => new GpuWorkspace(DeviceState.of(await defaultLimitsDevice()), true, 2 ** 14);
const conformance = (title, opener) =>
  Object.fromEntries(CASE_NAMES.map((name) => [`${title}: ${name}`, () => runCase(name, opener)]));

/** The resonator's two values nearest its target, against those of the dense solver. */
async function solveResonator(solve, points, options) {
  const { A, B, options: given } = resonator({ points });
  const { values, residuals, warnings, stats } = await solve(A, { ...given, k: 2, ...options });
  const distance = (z, w) => Math.hypot(z.re - w.re, z.im - w.im);
  const target = { re: given.target, im: 0 };
  const all = (await eig(A, { B, vectors: false, backend: 'cpu' })).values;
  const expected = all.sort((z, w) => distance(z, target) - distance(w, target));
  check(values.length === 2 && values.every((value, j) => distance(value, expected[j]) < 1e-8), values);
  check(Math.max(...residuals) <= 1e-12 && warnings.length === 0, { residuals, warnings });
  check(stats.backend === options.backend, stats);
}

/** The six lowest levels on the device, against the CPU's factors. Only the answer may be read back in bulk. */
async function solveLowest(A, options, backend = 'webgpu') {
  const { values, residuals, warnings, stats } = await eigs(A, { which: 'SR', backend, ...options });
  const expected = (await eigs(A, { B: options.B, which: 'SR', backend: 'cpu' })).values;
  const agrees = expected.every(({ re }, j) => Math.abs(values[j].re / re - 1) < 1e-10);
  check(agrees && Math.max(...residuals) <= 1e-12 && warnings.length === 0, { values, expected, residuals, warnings });
  check(stats.backend === 'webgpu' && stats.gpu.readbacks <= 150 && stats.gpu.bytesRead <= 4 * 6 * 8 * A.rows, stats);
  return stats;
}

const DEVICE_SCENES = {
  ...conformance('conformance', open),

  async 'the self-test passes, and fails if any one kernel loses its tails'() {
    const state = DeviceState.of(await defaultLimitsDevice());
    const passes = async (onDispatch) => {
      const workspace = new GpuWorkspace(state, true);
      state.onDispatch = onDispatch;
      try {
        return await passesWideTest(workspace);
      } finally {
        state.onDispatch = undefined;
        workspace.release();
      }
    };
    const tested = new Set();
    check(await passes(({ kernel }) => tested.add(kernel.name)), 'It failed.');
    for (const name of tested) {
      const spoil = (dispatch) => {
        if (dispatch.kernel.name === name) dispatch.format = { ...dispatch.format, precision: 'narrow' };
      };
      check(!(await passes(spoil)), `It passed with ${name} in f32.`);
    }
    const untested = new Set();
    state.onDispatch = ({ kernel, format }) =>
      format.precision === 'wide' && !tested.has(kernel.name) && untested.add(kernel.name);
    for (const name of CASE_NAMES) await runCase(name, open);
    state.onDispatch = undefined;
    check(untested.size === 0, [...untested]);
  },

  async 'an overflow is read as infinity'() {
    const results = await overflowingResults(await open());
    check(Object.values(results).every(Boolean), results);
  },

  async 'batches are solved on the device, and under 3% of each is redone'() {
    for (const [kind, n, count] of [
      ['symmetric', 32, 100],
      ['hermitian', 32, 10],
      ['real', 7, 100],
    ]) {
      const { worst, stats } = await solveBatch(kind, n, count);
      check(isAccurate(worst) && stats.backend === 'webgpu' && stats.redone < 0.03 * count, { kind, worst, stats });
    }
  },

  async 'pseudospectra of each kind of form, and complex singular values, are found on the device'() {
    for (const name of ['grcar', 'jordan', 'complex', 'real pencil', 'complex pencil']) {
      const { error, stats } = await solveGrid(name);
      check(error < 5e-4 && stats.backend === 'webgpu', { name, error, stats });
    }
    const { error, stats } = await findLargest(0.3, true);
    check(error < 1e-12 && stats.backend === 'webgpu', { error, stats });
  },

  async 'a polynomial filter stays on the device, where most products need no Gram–Schmidt'() {
    const stats = await solveLowest(spinChain(14), {});
    check(stats.gpu.dispatches < 6 * stats.matvecs, stats);
  },

  async 'Lanczos steps that run into an invariant subspace keep the copies of a value orthogonal'() {
    const A = SparseMatrix.diagonal(Float64Array.from({ length: 300 }, (_, i) => 1 + (i % 10)));
    const { values, vectors, stats } = await eigs(A, { k: 4, which: 'SR', backend: 'webgpu' });
    const gram = multiply(adjoint(vectors), vectors);
    const isUnit = (i) => values.every((_, j) => Math.abs(gram.get(i, j).re - Number(i === j)) < 1e-11);
    check(stats.backend === 'webgpu' && values.length === 4, stats);
    check(
      values.every(({ re }, i) => Math.abs(re - 1) < 1e-11 && isUnit(i)),
      values,
    );
  },

  async 'LOBPCG and its cycle stay on the device, at two readbacks a step and one for each locking'() {
    const A = composite(14);
    const B = SparseMatrix.diagonal(Float64Array.from({ length: A.rows }, (_, i) => 2 + Math.sin(i)));
    for (const options of [{}, { B }]) {
      const stats = await solveLowest(A, { method: 'lobpcg', ...options });
      check(stats.preconditioner === 'multigrid' && stats.gpu.readbacks <= 2 * stats.outerIterations + 12, stats);
    }
  },

  async 'once its rates are measured, a solve on the device has a forecast'() {
    const backend = await WebGpuBackend.create({ device: await defaultLimitsDevice() });
    const rates = await backend.measureRates();
    const { forecast } = await solveLowest(spinChain(14), {}, backend);
    const numbers = [...Object.values(rates), forecast.cpu, forecast.webgpu];
    check(numbers.length === 8 && numbers.every((number) => number > 0 && number < Infinity), { rates, forecast });
  },

  async 'a step of COCG takes at most 8 dispatches, and 1.2 times the least bytes'() {
    const step = await countInnerStep('cocg');
    check(step.dispatches <= 8 && step.bytes <= 1.2 * step.least.bytes, step);
  },

  'eigs solves the resonator': () => solveResonator(eigs, 12, { backend: 'webgpu' }),
  'Jacobi–Davidson solves it with resident inner solves': () =>
    solveResonator((A, options) => new Jdcs().solve(A, options), 12, { backend: 'webgpu', preconditioner: 'ilu0' }),
};

/** `npm test` runs these on Chrome's compiler, which is Dawn's too. */
const NAGA_SCENES = conformance('conformance with 16 KiB bindings', openCut);

const CPU_SCENES = {
  ...conformance('conformance', () => new CpuWorkspace(Heap.acquire())),

  async 'a dense solve runs on two threads'() {
    const heap = Heap.acquire();
    await heap.startThreads(2, [gemmModule]);
    check(heap.threads === 2, heap.threads);
    heap.release();
    const A = randomSymmetric(260, 1);
    const error = worstError(A, undefined, await eig(A.toDense(), { threads: 2 }));
    check(error < 1e-13, error);
  },

  'eigs solves the resonator': () => solveResonator(eigs, 16, { backend: 'cpu' }),
};

export const SCENES = { Dawn: DEVICE_SCENES, Deno: { ...DEVICE_SCENES, ...NAGA_SCENES }, Firefox: CPU_SCENES };

/** For each scene, 'passed' or what went wrong. */
export async function run(engine) {
  const outcomes = {};
  for (const [name, scene] of Object.entries(SCENES[engine])) {
    outcomes[name] = await scene().then(() => 'passed', String);
  }
  return outcomes;
}
