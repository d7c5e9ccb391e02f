// The least singular value of zB − A on a grid, a few rows at a time.
import { Heap } from '../../backend/cpu/heap.js';
import { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Monitor } from '../../call/monitor.js';
import { Run } from '../../call/run.js';
import { despiteTrap } from '../../call/trap.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { invalidInput } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import { Grid } from './grid.js';
import { checkOptions, type PseudospectrumOptions, type PseudospectrumResult, toTerm, toWeight } from './input.js';
import { chooseMethod, type Method } from './methods.js';

/** Half a unit in the third digit. */
const DEFAULT_TOLERANCE = 5e-4;
/** The stopping rule cannot tell less from rounding, and needs the other end to be small beside 1. */
const TOLERANCES = { least: 1e-13, most: 0.1 };
/** The rounding errors of a Schur form or of factors, along one pair of vectors, over the size of the matrix. */
const ROUNDING: number = 8 * Number.EPSILON;

/**
 * The least singular value of zB − A on a grid. Its level curves bound the pseudospectra, and its reciprocal is the norm of
 * the resolvent.
 */
export async function pseudospectrum(
  matrix: MatrixLike,
  options: PseudospectrumOptions,
): Promise<PseudospectrumResult> {
  checkOptions(options);
  return despiteTrap(options, (given) => solve(matrix, given));
}

/** Computes the rows, a few at a time, as `factor` times the method's values. */
async function fill(
  grid: Grid,
  rows: number[],
  method: Method,
  factor: number,
  { onProgress, tol = DEFAULT_TOLERANCE }: PseudospectrumOptions,
  monitor: Monitor,
): Promise<void> {
  if (!Number.isFinite(method.size))
    throw invalidInput('zB − A is too large for a double on this grid. Divide both by a constant.');
  let unconverged = 0;
  for (let first = 0, iteration = 1; first < rows.length; iteration++) {
    const batch = rows.slice(first, first + Math.max(1, Math.floor(method.batchSize() / grid.re.length)));
    const values = await method.at(grid.pointsOf(batch));
    for (let p = 0; p < values.length; p++) {
      if (values[p] < 0) unconverged++;
      values[p] = factor * Math.abs(values[p]);
    }
    grid.record(batch, values);
    first += batch.length;
    onProgress?.({
      iteration,
      converged: grid.done.length * grid.re.length,
      residual: 0,
      rows: [...grid.done],
      sigmaMin: grid.values,
    });
    await monitor.pacer.breathe();
  }
  if (unconverged > 0) {
    monitor.warn(
      'rounding-limited',
      `At ${unconverged} points the iteration did not confirm tol = ${tol}. Their values may be too large. Try a larger tol.`,
    );
  }
}

async function solve(matrix: MatrixLike, options: PseudospectrumOptions): Promise<PseudospectrumResult> {
  const { onProgress: _, dual: isDual = false, tol = DEFAULT_TOLERANCE, ...rest } = options;
  const grid = new Grid(options);
  const A = toTerm(matrix, 'A');
  const [B, W] = (['B', 'weight'] as const).map((name) =>
    options[name] === undefined ? undefined : toTerm(options[name], name, A.rows),
  );
  const weighting = W && (await new Pacer(options.signal).run(toWeight(W)));
  const isComplex = [A, B, W].some((M) => M?.isComplex);
  const rows = grid.rowsFor(!isComplex);
  const problem = {
    pencil: { A, B, weight: weighting?.weight, isDual },
    isComplex,
    count: rows.length * grid.re.length,
  };
  const run = await Run.start(rest);
  const { monitor } = run;
  const heap = Heap.acquire();
  try {
    const tolerance = Math.min(Math.max(tol, TOLERANCES.least), TOLERANCES.most);
    const setting = {
      ...problem,
      reach: grid.reach,
      center: grid.center,
      tolerance,
      host: new CpuWorkspace(heap),
      run,
    };
    const method = await chooseMethod(setting, options.method ?? 'auto');
    // The dual norm of a multiple of the weight is a multiple of its own.
    const factor = isDual && weighting ? weighting.factor : 1;
    let redone: number | undefined;
    try {
      await fill(grid, rows, method, factor, options, monitor);
    } finally {
      redone = method.close?.();
    }
    monitor.iterations = problem.count;
    monitor.countMatvecs(isComplex ? 'complex' : 'real', { cols: 2 * method.steps(), field: 'complex' });
    const { values: sigmaMin, re, im } = grid;
    return {
      sigmaMin,
      re,
      im,
      floor: ROUNDING * factor * method.size,
      warnings: monitor.warnings,
      stats: { ...run.stats(method.name), ...(redone !== undefined && { redone }) },
    };
  } finally {
    heap.release();
  }
}
