// The jobs of the GPU model, with default options: at their large size, those of `npm run bench -- gpu-model`.
import { type EigenResult, eigs, polyeigs, type RunOptions } from 'ritzkit';
import { quantumDot, resonator } from 'ritzkit/models';
import { formatCount } from '../ui/format.js';
import { composite, spinChain } from './matrices.js';
import { batchTrial, type Size, TOLERANCES, type Trial } from './trials.js';

/** Grid points an axis, the dot's cells, the chain's spins, and the matrices of the batch. */
const SIZES = {
  tiny: { cube: 5, square: 10, cells: 8, composite: 8, spins: 8, batch: 16 },
  small: { cube: 20, square: 150, cells: 24, composite: 36, spins: 16, batch: 10_000 },
  medium: { cube: 32, square: 300, cells: 40, composite: 64, spins: 18, batch: 40_000 },
  large: { cube: 48, square: 500, cells: 64, composite: 100, spins: 20, batch: 100_000 },
};
const BATCH_ORDER = 16;
const K = 6;

function solveTrial(name: string, size: string, solve: (options: RunOptions) => Promise<EigenResult>): Trial {
  async function run(options: RunOptions): ReturnType<Trial['run']> {
    const { values, stats } = await solve(options);
    return { seconds: stats.seconds, values, stats };
  }
  return { name, size, tolerance: TOLERANCES.wide, run };
}

function resonatorTrial(points: number, dimensions: 2 | 3): Trial {
  return solveTrial(`Resonator in ${dimensions}D`, `n = ${formatCount(points ** dimensions)}`, (options) => {
    const { A, B } = resonator({ points, dimensions });
    return eigs(A, { B, k: K, target: 20, ...options });
  });
}

export function jobsFor(size: Size): Trial[] {
  const { cube, square, cells, composite: points, spins, batch } = SIZES[size];
  // A tiny mesh would be factored.
  const method = size === 'tiny' ? 'lobpcg' : 'auto';
  return [
    resonatorTrial(cube, 3),
    resonatorTrial(square, 2),
    solveTrial('Quantum dot', `${cells} cells`, (options) => {
      const dot = quantumDot({ cells });
      return polyeigs(dot.coefficients, { ...dot.options, k: size === 'tiny' ? 1 : K, ...options });
    }),
    solveTrial('Composite', `n = ${formatCount(points ** 3)}`, (options) =>
      eigs(composite(points), { k: K, which: 'SR', method, ...options }),
    ),
    solveTrial('Spin chain', `${spins} spins`, (options) => eigs(spinChain(spins), { k: K, which: 'SR', ...options })),
    batchTrial('Batch, complex symmetric', batch, BATCH_ORDER, 1),
  ];
}
