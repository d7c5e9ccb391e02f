// `pseudospectrum` and `svds` on a device.
import { pseudospectrum, svds, WebGpuBackend } from 'ritzkit';
import { randomMatrix } from '../../support/dense.js';
import {
  cycle,
  GRCAR,
  gradient,
  grcar,
  gridError,
  largestGap,
  operatorOf,
  pointsOf,
  tripletError,
} from '../../support/singular.js';
import { defaultLimitsDevice } from './devices.js';

const random = (n, field, seed) => randomMatrix(n, n, field, seed).toDense();
const GRID = { re: [-2, 3], im: [-1, 2], points: [6, 4] };

/** The matrix, the options, and the right values for a result, where those are not the CPU's. */
const GRIDS = {
  grcar: () => [grcar(100), GRCAR.grid, () => GRCAR.sigmaMin],
  normal: () => [cycle(21).A, GRID, (result) => pointsOf(result).map(cycle(21).distanceAt)],
  far: () => [
    cycle(21, 1e4).A,
    { ...GRID, re: [1e4 - 1.7, 1e4 + 3] },
    (result) => pointsOf(result).map(cycle(21, 1e4).distanceAt),
  ],
  // Its inverse overflows f32 near 0, and the grid has the eigenvalue itself.
  jordan: () => [
    Array.from({ length: 40 }, (_, i) => Array.from({ length: 40 }, (_, j) => (j === i + 1 ? 10 : 0))),
    { ...GRID, re: [0, 15] },
  ],
  complex: () => [random(21, 'complex', 1), GRID],
  'real pencil': () => [random(21, 'real', 1), { ...GRID, B: random(21, 'real', 2) }],
  'complex pencil': () => [random(21, 'complex', 1), { ...GRID, B: random(21, 'complex', 2) }],
};

const outcome = (error, { stats, warnings }) => ({ error, stats, warnings: warnings.map(({ code }) => code) });

export async function solveGrid(name, more = {}) {
  const [A, options, exact] = GRIDS[name]();
  const result = await pseudospectrum(A, { ...options, backend: 'webgpu', ...more });
  const expected = exact?.(result) ?? (await pseudospectrum(A, { ...options, backend: 'cpu', tol: 1e-10 })).sigmaMin;
  return outcome(gridError(result, expected), result);
}

export async function solveGridOnLostDevice() {
  const device = await defaultLimitsDevice();
  device.destroy();
  return solveGrid('grcar', { backend: await WebGpuBackend.create({ device }) });
}

/** On a device whose compiler gets one sign of the shader wrong. */
export async function solveGridOnWrongDevice() {
  const device = await defaultLimitsDevice();
  const compile = device.createShaderModule.bind(device);
  device.createShaderModule = ({ code }) => compile({ code: code.replace(/sums\[b\] *\+=/, 'sums[b]-=') });
  return solveGrid('grcar', { backend: await WebGpuBackend.create({ device }) });
}

export async function findLargest(turn, asOperator) {
  const { A, values } = gradient([6, 6, 3], { turn });
  const result = await svds(asOperator ? operatorOf(A, { isComplex: turn !== 0 }) : A, { k: 3, backend: 'webgpu' });
  return outcome(Math.max(largestGap(result.values, values.reverse()), tripletError(A, result)), result);
}
