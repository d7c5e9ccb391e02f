// The jobs of the GPU model, each with default options.
import {
  type Complex,
  eigBatch,
  eigs,
  polyeigs,
  pseudospectrum,
  type RunOptions,
  type Stats,
} from '../../src/index.js';
import { quantumDot } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';
import { composite } from '../../test/support/diffusion.js';
import { BENCH_GRIDS } from '../../test/support/singular.js';
import { spinChain } from '../../test/support/spin-chain.js';
import { resonatorNamed } from '../sparse/problems.js';

export interface Answer {
  /** What the device's run and the CPU's must agree on: real numbers, to `tolerance` of the largest, or 1e-9. */
  numbers: ArrayLike<number>[];
  tolerance?: number;
  stats: Stats;
}

export type Call = (options: RunOptions) => Promise<Answer>;

export interface Job {
  /** The most that the host's share, and the whole on the integrated and on the discrete machine, should be of the CPU's time. */
  targets: [host: number, integrated: number, discrete: number];
  /** Builds the input, and returns the call to time. */
  prepare(): Call;
}

const answerOf = ({ values, stats }: { values: Complex[]; stats: Stats }): Answer => ({
  numbers: [values.flatMap(({ re, im }) => [re, im])],
  stats,
});

function resonatorJob(name: string, targets: Job['targets']): Job {
  return {
    targets,
    prepare() {
      const { A, ...rest } = resonatorNamed(name);
      return (options) => eigs(A, { ...rest, ...options }).then(answerOf);
    },
  };
}

function compositeJob(points: number): Job {
  return {
    targets: [0.3, 0.7, 0.45],
    prepare() {
      const A = composite(points);
      return (options) => eigs(A, { k: 6, which: 'SR', ...options }).then(answerOf);
    },
  };
}

function symmetricBatch(
  count: number,
  size: number,
): { count: number; size: number; re: Float64Array; im: Float64Array } {
  const random = new Random(1);
  const [re, im] = [0, 1].map(() => {
    const part = new Float64Array(count * size * size);
    for (let start = 0; start < part.length; start += size * size) {
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++) part[start + i * size + j] = part[start + j * size + i] = random.next();
      }
    }
    return part;
  });
  return { count, size, re, im };
}

function gridJob(name: string): Job {
  return {
    targets: [0.3, 0.3, 0.3],
    prepare() {
      const [A, grid] = BENCH_GRIDS[name]();
      return (options) =>
        pseudospectrum(A, { ...grid, ...options }).then(({ sigmaMin, stats }) => ({
          numbers: [sigmaMin],
          tolerance: 5e-4,
          stats,
        }));
    },
  };
}

export const JOBS: Record<string, Job> = {
  batch: {
    targets: [0.3, 0.6, 0.4],
    prepare() {
      const batch = symmetricBatch(100_000, 16);
      return (options) =>
        eigBatch(batch, options).then(({ values, stats }) => ({ numbers: [values.re, values.im], stats }));
    },
  },
  spins: {
    targets: [0.3, 0.7, 0.5],
    prepare() {
      const A = spinChain(20);
      return (options) => eigs(A, { k: 6, which: 'SR', ...options }).then(answerOf);
    },
  },
  dot: {
    targets: [0.3, 0.7, 0.45],
    prepare() {
      const dot = quantumDot({ cells: 64 });
      return (options) => polyeigs(dot.coefficients, { ...dot.options, k: 6, ...options }).then(answerOf);
    },
  },
  composite: compositeJob(100),
  // A software adapter takes an eighth of the time over this one.
  'composite-50': compositeJob(50),
  'grid-grcar': gridJob('Grcar'),
  'grid-real': gridJob('random real'),
  'grid-complex': gridJob('random complex'),
  'resonator-500x2': resonatorJob('500x2', [0.5, 0.9, 0.7]),
  'resonator-48x3': resonatorJob('48x3', [0.25, 0.6, 0.35]),
};
