// The kernels and methods that are timed. Each runs the same method on either back end.
import {
  type Complex,
  type ComplexVector,
  DenseMatrix,
  EigenError,
  eig,
  eigBatch,
  FixedSteps,
  Jdcs,
  type JdcsOptions,
  type PreconditionerOption,
  type RunOptions,
  type Stats,
} from 'ritzkit';
import { resonator } from 'ritzkit/models';
import { zeros } from '../math/columns.js';
import { uniform } from '../math/random.js';
import { formatCount } from '../ui/format.js';

export interface Measurement {
  seconds: number;
  /** What the two back ends must agree on. */
  values: Complex[];
  stats: Stats;
}

export interface Trial {
  name: string;
  size: string;
  /** The relative difference that the precision on a device explains. */
  tolerance: number;
  run(options: RunOptions): Promise<Measurement>;
}

/** Grid points an axis for inner steps and for a solve, the steps of a correction, a batch's count and a dense order. */
const SIZES = {
  tiny: { stepPoints: 12, solvePoints: 5, steps: 8, batch: 64, dense: 8 },
  small: { stepPoints: 150, solvePoints: 50, steps: 24, batch: 10_000, dense: 100 },
  medium: { stepPoints: 500, solvePoints: 150, steps: 24, batch: 50_000, dense: 300 },
  large: { stepPoints: 1000, solvePoints: 350, steps: 24, batch: 200_000, dense: 700 },
};

export type Size = keyof typeof SIZES;

const BATCH_ORDER = 8;
const CORRECTIONS = 2;
export const TOLERANCES = { narrow: 1e-2, wide: 1e-9 };

/** Random complex symmetric matrices, one after another. */
function symmetricMatrices(count: number, order: number): ComplexVector {
  const random = uniform(1);
  const matrices = zeros(count * order * order);
  for (const part of [matrices.re, matrices.im]) {
    for (let start = 0; start < part.length; start += order * order) {
      for (let i = 0; i < order; i++) {
        for (let j = 0; j <= i; j++) part[start + i * order + j] = part[start + j * order + i] = random();
      }
    }
  }
  return matrices;
}

/** A few corrections of a fixed length, timed between the reports of progress, which leaves out the setting up. */
function innerSteps(
  name: string,
  size: Size,
  innerSolver: JdcsOptions['innerSolver'],
  preconditioner: PreconditionerOption,
): Trial {
  const { stepPoints: points, steps } = SIZES[size];
  async function run(options: RunOptions): Promise<Measurement> {
    const { A, B } = resonator({ points, absorption: 0.5 });
    const reports: { at: number; residual: number }[] = [];
    const solver = new Jdcs({ innerSolver, stopping: new FixedSteps(steps), switchResidual: 0, extraction: 'ritz' });
    const { stats } = await solver
      .solve(A, {
        ...{ ...options, B, k: 1, target: 0, preconditioner, maxIterations: CORRECTIONS + 1 },
        onProgress: ({ residual }) => reports.push({ at: performance.now() / 1000, residual }),
      })
      .catch((error) => {
        if (error instanceof EigenError && error.partial) return error.partial;
        throw error;
      });
    const seconds = (reports[reports.length - 1].at - reports[0].at) / ((reports.length - 1) * steps);
    return { seconds, values: [{ re: reports[1].residual, im: 0 }], stats };
  }
  return { name, size: `n = ${formatCount(points ** 2)}`, tolerance: TOLERANCES.narrow, run };
}

/** Its time is divided by `per`. */
export function batchTrial(name: string, count: number, order: number, per: number): Trial {
  async function run(options: RunOptions): Promise<Measurement> {
    const { values, stats } = await eigBatch({ count, size: order, ...symmetricMatrices(count, order) }, options);
    return {
      seconds: stats.seconds / per,
      values: Array.from(values.re, (re, p) => ({ re, im: values.im[p] })),
      stats,
    };
  }
  return {
    name,
    size: `${formatCount(count)} of order ${order}`,
    tolerance: TOLERANCES.wide,
    run,
  };
}

function sparseSolve(size: Size): Trial {
  const points = SIZES[size].solvePoints;
  async function run(options: RunOptions): Promise<Measurement> {
    const { A, B } = resonator({ points, absorption: 0.5 });
    const solver = new Jdcs({ checkMissed: false });
    const { values, stats } = await solver.solve(A, { ...options, B, k: 1, target: 0, preconditioner: 'jacobi' });
    return { seconds: stats.seconds, values, stats };
  }
  return { name: 'Solve: sparse, Jacobi–Davidson', size: `n = ${formatCount(points ** 2)}`, tolerance: 1e-6, run };
}

function denseSolve(size: Size): Trial {
  const order = SIZES[size].dense;
  async function run(options: RunOptions): Promise<Measurement> {
    const { values, stats } = await eig(DenseMatrix.fromArrays(order, order, symmetricMatrices(1, order)), options);
    return { seconds: stats.seconds, values, stats };
  }
  return { name: 'Solve: dense, complex symmetric', size: `n = ${order}`, tolerance: TOLERANCES.wide, run };
}

export function trialsFor(size: Size): Trial[] {
  return [
    innerSteps('Kernel: sparse product, COCG', size, 'cocg', 'jacobi'),
    innerSteps('Kernel: Gram–Schmidt, GMRES', size, 'gmres', 'jacobi'),
    batchTrial('Kernel: batched QL', SIZES[size].batch, BATCH_ORDER, SIZES[size].batch),
    sparseSolve(size),
    denseSolve(size),
  ];
}
