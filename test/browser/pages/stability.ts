// lyapunov and findHopf with their bases on the device.
import { olmstead } from '../../../src/models/reaction-diffusion.js';
import { findHopf } from '../../../src/solve/hopf/find-hopf.js';
import { lyapunov } from '../../../src/solve/lyapunov/lyapunov.js';
import { diagonal, range } from '../../support/stability.js';

export async function solveLyapunov(n) {
  const F = range(n).map((i) => [1, 2, i % 2]);
  const { values, residual, warnings, stats } = await lyapunov(
    diagonal(n, (i) => -1 - i),
    F,
    { backend: 'webgpu' },
  );
  return { trace: values.reduce((a, b) => a + b), residual, warnings, stats };
}

export async function solveHopf(points) {
  const { vector: _, ...result } = await findHopf(olmstead({ points }), { backend: 'webgpu' });
  return result;
}
