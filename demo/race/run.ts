// Runs the contestants of a comparison, and notes how the residual of each falls with its work.
import type { Complex, Jdqz, LinearOperator, Progress, Rjdqz, SparseOptions, Triplets, Warning } from 'ritzkit';
import { multiply } from '../math/columns.js';
import type { Point } from '../plot/line-plot.js';
import type { Context } from '../run/protocol.js';
import { begin } from '../run/serve.js';
import { type Summary, summarise } from '../run/summary.js';
import { formatCount } from '../ui/format.js';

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

export interface Race<Request> {
  request: Request;
  laps: Lap[];
}

/** The matrix goes in as an operator, which can count its products as they happen. */
async function runLap(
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
  return {
    ...{ name, history, values, iterations: stats.outerIterations, seconds: stats.seconds },
    // Later products check the result, which the papers do not count.
    products: history[history.length - 1][0],
    // Nor do they search for missed eigenvalues. The pages compare the values with the exact ones instead.
    warnings: warnings.filter(({ code }) => code !== 'order-unconfirmed'),
  };
}

/** One after another. The laps so far are the preview. */
export async function runRace<Request>(
  request: Request,
  solvers: Record<string, Jdqz | Rjdqz>,
  course: Course,
  context: Context<Race<Request>>,
): Promise<Race<Request> & { summary: Summary }> {
  const laps: Lap[] = [];
  for (const [name, solver] of Object.entries(solvers)) {
    laps.push(await runLap(name, solver, course, context));
    context.report({ preview: { request, laps } });
  }
  const seconds = laps.reduce((sum, lap) => sum + lap.seconds, 0);
  const stats = { method: 'Jacobi–Davidson with no preconditioner', backend: 'cpu', seconds } as const;
  const work = `${laps.length} solves of order ${formatCount(course.size)}`;
  return { request, laps, summary: await summarise({ stats, warnings: laps.flatMap((lap) => lap.warnings) }, work) };
}
