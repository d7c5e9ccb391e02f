// Runs one contestant of a comparison, and notes how its residual falls with its work.
import type { Complex, Jdqz, LinearOperator, Progress, Rjdqz, SparseOptions, Warning } from 'ritzkit';
import { multiply, type Triplets } from '../math/columns.js';
import type { Point } from '../plot/line-plot.js';
import type { Context } from '../run/protocol.js';
import { begin } from '../run/serve.js';
import { type Summary, summarise } from '../run/summary.js';

export interface Course {
  size: number;
  /** Real. */
  entries: Triplets;
  options: SparseOptions & { k: number };
}

export interface Lap {
  name: string;
  /** The residual against the real products so far. */
  history: Point[];
  values: Complex[];
  iterations: number;
  products: number;
  seconds: number;
  warnings: Warning[];
}

/** The matrix goes in as an operator, which can count its products as they happen. */
export async function runLap(
  name: string,
  solver: Jdqz | Rjdqz,
  { size, entries, options }: Course,
  context: Context<never>,
): Promise<Lap> {
  let products = 0;
  const A: LinearOperator = {
    size,
    isComplex: false,
    apply(x, y) {
      products += x.im.some((part) => part !== 0) ? 2 : 1;
      const { re, im } = multiply(entries, x);
      y.re.set(re);
      y.im.set(im);
    },
  };
  const history: Point[] = [];
  const run = begin(context, { name, wanted: options.k });
  function onProgress(progress: Progress): void {
    history.push([products, progress.residual]);
    run.onProgress(progress);
  }
  const { values, stats, warnings } = await solver.solve(A, {
    ...options,
    ...run,
    onProgress,
    target: 0,
    preconditioner: 'none',
  });
  return { name, history, values, warnings, iterations: stats.outerIterations, products, seconds: stats.seconds };
}

export function summariseLaps(laps: Lap[], { size }: Course): Promise<Summary> {
  const seconds = laps.reduce((sum, lap) => sum + lap.seconds, 0);
  const stats = { method: 'Jacobi–Davidson with no preconditioner', backend: 'cpu', seconds } as const;
  return summarise({ stats, warnings: laps.flatMap((lap) => lap.warnings) }, `${laps.length} solves of order ${size}`);
}
