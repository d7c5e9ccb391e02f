// The frontal factorisation on a device with default limits: its solves against plain loops, and whole calls of `eigs`.
import { eigs, readMatrix, WebGpuBackend } from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { withHeap } from '../../../src/backend/cpu/heap.js';
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { DeviceFactors } from '../../../src/backend/gpu/frontal/factors.js';
import { GpuWorkspace } from '../../../src/backend/gpu/workspace.js';
import { analyze } from '../../../src/factor/analysis.js';
import { scalingOf } from '../../../src/factor/scaling.js';
import { add, complex, conj, mul } from '../../../src/matrix/complex.js';
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';
import { finish } from '../../../src/run/pacer.js';
import { Random } from '../../../src/run/random.js';
import { assemble, laplacian } from '../../support/spectra.js';
import { defaultLimitsDevice } from './devices.js';

let shared: Promise<GPUDevice> | undefined;

function sharedDevice() {
  shared ??= defaultLimitsDevice();
  return shared;
}

/**
 * A grid of side², whose first row is coupled to a full block, and one unknown apart. The block's diagonal is zero, and its
 * large entries pair neighbours, so that it needs pivoting. Units differ from unknown to unknown by up to 2²⁰.
 */
function awkwardMatrix({ side, block, isComplex, isGeneral }) {
  const [random, grid] = [new Random(1), side * side];
  const unit = (i) => 4 ** (i % 11);
  const entry = (size) => [size * random.next(), isComplex ? size * random.next() : 0];
  const M = assemble(grid + block + 1, (put) => {
    const set = (i, j, [re, im]) => put(i, j, re * unit(i) * unit(j), im * unit(i) * unit(j));
    const couple = (i, j, size, least = 0) => {
      const [value, other] = [entry(size), entry(size)].map(([re, im]) => [re + least, im]);
      set(i, j, value);
      if (i !== j) set(j, i, isGeneral ? other : value);
    };
    for (let i = 0; i < grid; i++) {
      couple(i, i, 1, i % 3 ? 7 : -7);
      if (i % side > 0) couple(i, i - 1, 1);
      if (i >= side) couple(i, i - side, 1);
    }
    for (let i = 0; i < block; i++) {
      for (let j = 0; j < i; j++) couple(grid + i, grid + j, 0.03, Number(j === (i ^ 1)));
      for (let j = 0; j < side; j++) couple(grid + i, j, 0.1);
    }
    couple(grid + block, grid + block, 1, 3);
  });
  return { M, unit };
}

/** MX or MᴴX, by a plain loop. */
function imageOf(M, X, isAdjoint) {
  const [{ row, col, re, im }, B] = [M.toTriplets(), new PackedMatrix(X.rows, X.cols, X.field)];
  for (let p = 0; p < re.length; p++) {
    const [i, j] = isAdjoint ? [col[p], row[p]] : [row[p], col[p]];
    const value = complex(re[p], im?.[p] ?? 0);
    for (let c = 0; c < X.cols; c++) B.set(i, c, add(B.get(i, c), mul(isAdjoint ? conj(value) : value, X.get(j, c))));
  }
  return B;
}

/** The largest error of each solve, in the unknowns' own units, and what the factorisation asked of the device. */
export async function solveErrors({ bindingBytes, solves, ...shape }) {
  const { M, unit } = awkwardMatrix(shape);
  const state = DeviceState.of(await sharedDevice());
  const workspace = new GpuWorkspace(state, true, bindingBytes);
  const [{ fronts }, { row, column }] = withHeap((heap) => [
    finish(analyze(heap, M, { ordering: shape.ordering })),
    finish(scalingOf(heap, M, !shape.isGeneral)),
  ]);
  const rows = { position: fronts.position, scale: row };
  const columns = shape.isGeneral ? { ...rows, scale: column } : rows;
  const dispatches = [];
  state.onDispatch = (dispatch) => dispatches.push(dispatch);
  try {
    const factors = finish(DeviceFactors.of(workspace, fronts, { M, rows, columns }));
    const errors = [];
    for (const { cols = 1, field = M.isComplex ? 'complex' : 'real', isAdjoint = false } of solves) {
      const [X, random] = [new PackedMatrix(M.rows, cols, field), new Random(2)];
      const unitAt = (p) => unit(Math.floor(p / (field === 'real' ? 1 : 2)) % M.rows);
      for (const p of X.data.keys()) X.data[p] = random.next() / unitAt(p);
      const block = workspace.allocate(M.rows, cols, field, 'narrow');
      workspace.write(block, imageOf(M, X, isAdjoint));
      factors.solve(block, 0, block, isAdjoint);
      const [{ data }] = await workspace.read(block);
      errors.push(data.reduce((most, value, p) => Math.max(most, Math.abs(value - X.data[p]) * unitAt(p)), 0));
    }
    const distinct = (name, of) => new Set(dispatches.filter(({ kernel }) => kernel.name === name).map(of)).size;
    return {
      errors,
      readbacks: workspace.traffic.readbacks,
      tileSizes: distinct('front-update', ({ constants }) => constants.SIDE),
      sweeps: distinct('front-update', ({ depth }) => depth),
      stores: distinct('front-update', ({ writes }) => writes.Panels.buffer),
      complements: distinct('front-update', ({ writes }) => writes.Complements.buffer),
    };
  } finally {
    state.onDispatch = undefined;
    workspace.release();
  }
}

const eachEntry = (M, visit) => {
  const { row, col, re } = M.toTriplets();
  for (let p = 0; p < re.length; p++) visit(row[p], col[p], re[p]);
};

/** Each gives A and the options. Those with a closed form give all their eigenvalues too, which are real. */
const PROBLEMS = {
  resonator(points, dimensions) {
    const { A, B } = resonator({ points, dimensions });
    return { A, B };
  },
  async waveguide() {
    const read = async (name) => readMatrix(new Uint8Array(await (await fetch(`/${name}`)).arrayBuffer()));
    return { A: await read('dwg961a'), B: await read('dwg961b') };
  },
  laplacian,
  /** The rows in another order, which B undoes, so that they must be matched to the columns. */
  shuffled(...args) {
    const { A, values } = laplacian(...args);
    const moved = (i) => (37 * i + 11) % A.rows;
    const B = assemble(A.rows, (put) => eachEntry(A, (i, j) => i === j && put(moved(i), i, 1)));
    return { A: assemble(A.rows, (put) => eachEntry(A, (i, j, value) => put(moved(i), j, value))), B, values };
  },
  /** Convection along x that changes with y, which no scaling of the rows makes symmetric. */
  vortex(side) {
    const drift = (i, j) => (Math.abs(i - j) === 1 ? ((j - i) * (Math.floor(i / side) - side / 3)) / side : 0);
    const { A: K } = laplacian(side, 2);
    return { A: assemble(K.rows, (put) => eachEntry(K, (i, j, value) => put(i, j, value + drift(i, j)))) };
  },
  /** In SI units, with its first unknowns held by multipliers and its last by a penalty. */
  constrained(side) {
    const { A: K } = laplacian(side, 2);
    const n = K.rows;
    const A = assemble(n + side, (put) => {
      eachEntry(K, (i, j, value) => put(i, j, 2e11 * value, 4e9 * value));
      for (let i = 0; i < side; i++) {
        put(n + i, i, 1);
        put(i, n + i, 1);
      }
      put(n - 1, n - 1, 1e30);
    });
    return { A, B: assemble(n + side, (put) => eachEntry(K, (i, j) => i === j && put(i, i, 7.8e-3))) };
  },
};

const summaryOf = ({ values, residuals, errors, completeness, warnings, stats, conditions }) => ({
  ...{ values, residuals, errors, completeness, stats, conditions },
  warnings: warnings.map(({ code }) => code),
});

/** The same call on the device and on the CPU. With `destroyAt`, the device is lost once so many pairs have converged. */
export async function solveBoth([name, ...args], { destroyAt, ...given }) {
  const { A, B, values: exact } = await PROBLEMS[name](...args);
  const device = await (destroyAt ? defaultLimitsDevice() : sharedDevice());
  const onProgress = ({ converged }) => converged >= destroyAt && device.destroy();
  const result = await eigs(A, { B, ...given, onProgress, backend: await WebGpuBackend.create({ device }) });
  const cpu = await eigs(A, { B, ...given, backend: 'cpu' });
  const vectorBytes = A.rows * (result.vectors.im ? 16 : 8);
  return { ...summaryOf(result), cpu: summaryOf(cpu), exact, vectorsRead: result.stats.gpu.bytesRead / vectorBytes };
}
