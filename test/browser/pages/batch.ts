// eigBatch on a device, judged against the dense solver.
import { eigBatch, eigSync, WebGpuBackend } from 'ritzkit';
import { Random } from '../../../src/run/random.js';
import { judgeBatch, toBatch } from '../../support/batches.js';
import { scaled, structures, tabulate } from '../../support/dense.js';
import { randomSymmetric, symmetric } from '../../support/symmetric.js';
import { defaultLimitsDevice } from './devices.js';

/** QDQᴴ for a product Q of two random reflections, which are complex unless `isReal`. */
function withSpectrum(n, seed, valueAt, isReal = false) {
  const random = new Random(seed);
  let M = tabulate(n, n, 'complex', (i, j) => ({ re: i === j ? valueAt(i) : 0, im: 0 }));
  for (let round = 0; round < 4; round++) {
    // Each round is M ← (HM)ᴴ, and two in a row share H.
    const draws = new Random(seed + 1000 * (round >> 1) + 1);
    const v = Array.from({ length: n }, () => ({ re: draws.next(), im: isReal ? 0 : draws.next() }));
    const factor = 2 / v.reduce((sum, { re, im }) => sum + re * re + im * im, 0);
    const along = v.map((_, j) => v.reduce((sum, z, i) => plus(sum, times(conj(z), M.get(i, j))), { re: 0, im: 0 }));
    const before = M;
    M = tabulate(n, n, 'complex', (j, i) => conj(plus(before.get(i, j), times(v[i], along[j]), -factor)));
  }
  const shift = random.next();
  return tabulate(n, n, 'complex', (i, j) =>
    i === j ? { re: M.get(i, i).re + shift, im: 0 } : i > j ? M.get(i, j) : conj(M.get(j, i)),
  );
}

const conj = ({ re, im }) => ({ re, im: -im });
const plus = (z, w, factor = 1) => ({ re: z.re + factor * w.re, im: z.im + factor * w.im });
const times = (z, w) => ({ re: z.re * w.re - z.im * w.im, im: z.re * w.im + z.im * w.re });

const MATRICES = {
  symmetric: (n, k) => scaled(randomSymmetric(n, k), 10 ** (100 * ((k % 3) - 1))),
  hermitian: (n, k) => withSpectrum(n, k, (i) => Math.sin(i * i + k)),
  real: (n, k) => withSpectrum(n, k, (i) => Math.sin(i * i + k), true),
  degenerate: (n, k) => withSpectrum(n, k, (i) => i % 3),
  shifted: (n, k) => withSpectrum(n, k, (i) => 1e6 + i),
  diagonal: (n, k) => symmetric(n, (i, j) => (i === j ? (i * k) % 5 : 0)),
  split: (n, k) => withSpectrum(n, k, (i) => (i >> 1) + 1e-8 * i),
  isotropic: (n, k) => symmetric(n, (i, j) => (i === j ? i + k : j === 0 && i < 3 ? { re: 2 - i, im: i - 1 } : 0)),
  general: (n, k) => structures.general(n, 'complex', k),
  'symmetric but for one': (n, k) => MATRICES[k === 1 ? 'general' : 'symmetric'](n, k),
};

/** The largest |xᵢᴴxⱼ| of two different vectors of one matrix. */
function largestOverlap({ re, im }, n) {
  let largest = 0;
  const at = (p) => ({ re: re[p], im: im[p] });
  for (let start = 0; start < re.length; start += n * n) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < i; j++) {
        let sum = { re: 0, im: 0 };
        for (let p = start; p < start + n * n; p += n) sum = plus(sum, times(conj(at(p + i)), at(p + j)));
        largest = Math.max(largest, Math.hypot(sum.re, sum.im));
      }
    }
  }
  return largest;
}

export async function solveBatch(kind, n, count, backend = 'webgpu') {
  const matrices = Array.from({ length: count }, (_, k) => MATRICES[kind](n, k));
  const batch = { ...toBatch(matrices), ...(kind === 'real' && { im: undefined }) };
  const result = await eigBatch(batch, { vectors: true, backend });
  return {
    worst: judgeBatch(matrices, result, (M) => eigSync(M.toDense(), { method: 'qr' }).values),
    overlap: largestOverlap(result.vectors, n),
    isReal: result.values.im.every((part) => part === 0),
    stats: result.stats,
    warnings: result.warnings.map(({ code }) => code),
  };
}

export async function solveBatchOnLostDevice() {
  const device = await defaultLimitsDevice();
  device.destroy();
  return solveBatch('symmetric', 4, 10, await WebGpuBackend.create({ device }));
}
