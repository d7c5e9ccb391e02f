// Finding an operator that exists: a pole that is not an eigenvalue, and a stand-in for B⁻¹A where B is singular.

import type { Ordering } from '../factor/factorization.js';
import { abs, add, type Complex, complex, scale, sub } from '../matrix/complex.js';
import type { PreconditionerFactory } from '../precond/factory.js';
import { FINITE_LIMIT, Goal } from '../problem/goal.js';
import type { Problem } from '../problem/problem.js';
import { EigenError } from '../run/error.js';
import { Decomposition, type Ritz } from './decomposition.js';
import { Transform } from './transform.js';

/** The moves off a singular shift, as shares of the pencil's norm. A defective eigenvalue needs the larger ones. */
const NUDGES = [0, 1.1e-10, 1.3e-7, 1.7e-4, 0.019, 0.73];
/** A Ritz value whose residual is above this share of |μ| says nothing of where an eigenvalue is. */
export const CREDIBLE = 0.3;
const SURVEY_STEPS = 30;
/** An unresolved Ritz value grazes the edge if it lies within this angle of it, seen from the values found. */
const GRAZING = 0.03;
/** One or two such values are runners-up; this many are a crowd. */
const CROWD = 3;
/** A B whose inverse makes the scaled operator larger than this is singular to working precision. */
const SINGULAR_GAIN = 1e13;

/** Shift-and-invert at the pole or, if A − σB is singular there, as near as it is not. */
export async function transformAt(
  problem: Problem,
  factory: PreconditionerFactory,
  pole: Complex,
  ordering?: Ordering,
): Promise<Transform> {
  const { pencil } = problem;
  const unit = pencil.magnitude(pole) / pencil.normB || 1;
  for (const nudge of NUDGES) {
    const shift = add(pole, complex(-nudge * unit));
    const inverse = await factory.direct(shift, ordering);
    if (inverse.isExact || (!pencil.hasB && nudge === NUDGES[NUDGES.length - 1])) {
      return new Transform(problem, shift, inverse);
    }
    inverse.free();
  }
  throw new EigenError(
    'singular-pencil',
    'A − λB is singular at every λ tried, so the pencil has no well-defined eigenvalues. Remove the null vectors that A and B share, for instance by fixing a boundary value.',
  );
}

/** The credible Ritz values of a few steps from a random vector, best first. Leaves the locked part as it was. */
export async function survey(
  krylov: Decomposition,
  transform: Transform,
  goal: Goal,
  steps: number,
): Promise<Ritz['entries']> {
  await krylov.reserve(steps);
  await krylov.begin(transform);
  while (!krylov.isExhausted && krylov.activeSize < steps) await krylov.extend(transform, steps - krylov.activeSize);
  const entries = krylov.activeSize > 0 ? krylov.ritz(transform, goal).entries : [];
  krylov.lock(krylov.locked);
  const isCredible = ({ mu, residual }: Ritz['entries'][number]): boolean =>
    !transform.pole || residual <= CREDIBLE * abs(mu);
  return entries.filter((entry) => isCredible(entry) && Number.isFinite(goal.key(entry.value)));
}

/** A survey of the whole spectrum, with nothing locked. */
export async function glance(problem: Problem, transform: Transform, goal: Goal): Promise<Ritz['entries']> {
  const krylov = new Decomposition(problem, transform.field);
  const entries = await survey(krylov, transform, goal, SURVEY_STEPS);
  krylov.release();
  return entries;
}

/**
 * Whether the spectrum runs along the edge of the wanted half-plane, far from the values found: the largest imaginary
 * parts in a long flat spectrum, say. The winner may then be any of thousands of interior eigenvalues, and no iteration
 * can vouch for its answer.
 */
export async function isEdgeCrowded(
  problem: Problem,
  outer: Transform,
  goal: Goal,
  found: Complex[],
): Promise<boolean> {
  const bar = goal.bar(found, problem.count);
  if (goal.end === 'LM' || problem.pencil.hasRealSpectrum || !Number.isFinite(bar)) return false;
  const grazing = (await glance(problem, outer, goal)).filter(({ mu, value, residual }) => {
    const [depth, uncertainty] = [goal.key(value) - bar, residual * outer.stretch(mu)];
    const offset = Math.min(...found.map((other) => abs(sub(other, value))));
    const isApart = offset > Math.max(2 * uncertainty, Math.sqrt(Number.EPSILON) * abs(value));
    return isApart && Math.abs(depth) < Math.min(uncertainty, GRAZING * offset);
  });
  return grazing.length >= CROWD;
}

/** An estimate of the largest modulus of an eigenvalue below `horizon`. */
export async function spectralRadius(problem: Problem, transform: Transform, horizon: number): Promise<number> {
  const entries = await glance(problem, transform, new Goal('LM', horizon));
  return entries.length > 0 ? abs(entries[0].value) : 0;
}

/** B⁻¹A, or nothing if B is singular. */
export async function plainTransform(problem: Problem, factory: PreconditionerFactory): Promise<Transform | undefined> {
  if (!problem.pencil.hasB) return new Transform(problem, undefined, undefined);
  const transform = new Transform(problem, undefined, await factory.direct('infinity'));
  const gain = transform.inverse?.isExact && (await spectralRadius(problem, transform, Number.POSITIVE_INFINITY));
  if (typeof gain === 'number' && gain < SINGULAR_GAIN) return transform;
  transform.inverse?.free();
  return undefined;
}

/**
 * An operator that sees the whole finite spectrum from outside, and the problem's goal for it. That is B⁻¹A; for a
 * singular B it is shift-and-invert at a pole well beyond the finite eigenvalues, past which all counts as infinite.
 */
export async function outerView(
  problem: Problem,
  factory: PreconditionerFactory,
): Promise<{ transform: Transform; goal: Goal }> {
  const { goal, pencil } = problem;
  const aim = goal.end ?? 'LM';
  const plain = await plainTransform(problem, factory);
  if (plain) return { transform: plain, goal: new Goal(aim) };
  for (let reach = (4 * pencil.A.norm) / pencil.normB || 1; ; ) {
    const transform = await transformAt(problem, factory, scale(goal.outward(complex(1)), reach));
    transform.purifications = 2;
    const radius = await spectralRadius(problem, transform, FINITE_LIMIT);
    if (radius <= reach / 2) return { transform, goal: new Goal(aim, reach) };
    transform.inverse?.free();
    reach = 4 * radius;
  }
}
