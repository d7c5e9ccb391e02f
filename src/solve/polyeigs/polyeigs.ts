// A few eigenvalues of a large matrix polynomial.

import type { EigenResult } from '../../call/result.js';
import { abs } from '../../matrix/complex.js';
import { type MatrixLike, toDense } from '../../matrix/matrix-like.js';
import { Goal } from '../../problem/goal.js';
import { magnitudeOf } from '../../problem/matrix-polynomial.js';
import { DensePolynomialSolve, gatherVectors } from '../polyeig/companion.js';
import { checkPolynomialInput, type PolyeigsOptions } from '../polynomial/input.js';
import { normsOf } from '../polynomial/posing.js';
import { PolynomialRun } from '../polynomial/run.js';
import { type Attempt, isAnswer } from '../sparse/conclusion.js';

export type { PolyeigsOptions } from '../polynomial/input.js';

/** Up to this many eigenvalues in all, the dense solve takes some tens of milliseconds and cannot miss anything. */
const DENSE_ORDER = 150;
/** Up to this many it is the last resort: it takes a minute at most. */
const LAST_RESORT_ORDER = 1600;
/** Where k is this share of n, the projected problems together cost more than the dense solve. */
const DENSE_SHARE = 0.2;

async function solveWhole({ posed, monitor }: PolynomialRun): Promise<Attempt> {
  const { input, goal, unit } = posed;
  const { signal, threads } = input.options;
  const norms = await normsOf(input.coefficients, monitor.pacer);
  const solve = new DensePolynomialSolve(
    { coefficients: input.coefficients.map(toDense), norms },
    { signal, threads },
    monitor.pacer,
  );
  const all = await solve.pairs();
  // Only a singular leading coefficient can make large values out of infinite ones.
  const horizon = all.some(({ value }) => !Number.isFinite(abs(value)))
    ? goal.horizon * unit
    : Number.POSITIVE_INFINITY;
  const best = all
    .filter(({ value }) => abs(value) < horizon && input.filter({ ...value }))
    .sort((a, b) => new Goal(input.aim).compare(a.value, b.value))
    .slice(0, input.count);
  const passed = best.filter(
    ({ value, error }) => error <= (input.tol ?? (input.absTol as number) / magnitudeOf(norms, value)),
  );
  await monitor.iterate(passed.length, Math.max(0, ...best.map(({ error }) => error)));
  return {
    method: 'dense',
    status: 'complete',
    failures: best.filter((pair) => !passed.includes(pair)).map(({ error }) => error),
    pairs: {
      values: passed.map(({ value }) => value),
      vectors: await monitor.pacer.run(gatherVectors(passed, input.size)),
      residuals: passed.map(({ error }) => error),
    },
  };
}

/**
 * The k eigenvalues of A₀ + λA₁ + … + λᵈA_d nearest a target: with multiplicity, best first, and each with a vector
 * that has passed its residual check. Infinite eigenvalues are left out.
 */
export async function polyeigs(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<EigenResult> {
  const input = await checkPolynomialInput('polyeigs', coefficients, options);
  const { size, count, preconditioner } = input;
  const order = size * (input.coefficients.length - 1);
  return PolynomialRun.with(input, async (run) => {
    const isAuto = preconditioner === 'auto';
    const isSmall = (isAuto && order <= DENSE_ORDER) || (count >= DENSE_SHARE * size && order <= 2 * LAST_RESORT_ORDER);
    // Rows of very different sizes leave a dense method's small eigenvalues with no correct digits.
    const isDenseFirst = size === 0 || (isSmall && !run.usesDevice && !run.posed.D?.some((d) => d < 1e-3));
    const first = await (isDenseFirst ? solveWhole(run) : run.attempt({}));
    const isOutOfIterations = run.monitor.iterations >= (options.maxIterations ?? Number.POSITIVE_INFINITY);
    // A caller who chose the preconditioner has chosen an iteration, and should hear that it failed.
    const hasSecond = isDenseFirst || (isAuto && order <= LAST_RESORT_ORDER);
    if (isAnswer(first) || isOutOfIterations || !hasSecond) return run.conclude(first);
    if (!isDenseFirst) run.leaveDevice('The iteration did not converge');
    const second = await (isDenseFirst ? run.attempt({}) : solveWhole(run));
    return run.conclude(isAnswer(second) || second.pairs.values.length > first.pairs.values.length ? second : first);
  });
}
