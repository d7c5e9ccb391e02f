// Finding an operator that exists: a pole that is not an eigenvalue, and a stand-in for B⁻¹A where B is singular.

import type { Ordering } from '../factor/factorization.js';
import { abs, type Complex, complex, scale, sub } from '../matrix/complex.js';
import { FINITE_LIMIT, Selection } from '../problem/selection.js';
import type { Task } from '../problem/task.js';
import { Decomposition, type Ritz } from './decomposition.js';
import { Transform } from './transform.js';

/** A Ritz value whose residual is above this share of |μ| says nothing of where an eigenvalue is. */
export const CREDIBLE = 0.3;
const ESTIMATE_STEPS = 30;
/** An unresolved Ritz value grazes the edge if it lies within this angle of it, seen from the values found. */
const GRAZING = 0.03;
/** One or two such values are runners-up; this many are a crowd. */
const CROWD = 3;
/** A B whose inverse makes the scaled operator larger than this is singular to working precision. */
const SINGULAR_GAIN = 1e13;

/** Shift-and-invert at the pole or, if A − σB is singular there, as near as it is not. */
export async function transformAt(task: Task, pole: Complex, ordering?: Ordering): Promise<Transform> {
  const inverse = await task.factors.near(task.problem, pole, ordering);
  return new Transform(task, inverse.shift, inverse);
}

/** The credible Ritz values of a few steps from a random vector, best first. Leaves the locked part as it was. */
export async function ritzEstimates(
  krylov: Decomposition,
  transform: Transform,
  selection: Selection,
  steps: number,
): Promise<Ritz['entries']> {
  await krylov.reserve(steps);
  await krylov.begin(transform);
  while (!krylov.isExhausted && krylov.activeSize < steps) await krylov.extend(transform, steps - krylov.activeSize);
  const entries = krylov.activeSize > 0 ? krylov.ritz(transform, selection).entries : [];
  krylov.lock(krylov.locked);
  const isCredible = ({ mu, residual }: Ritz['entries'][number]): boolean =>
    !transform.pole || residual <= CREDIBLE * abs(mu);
  return entries.filter((entry) => isCredible(entry) && Number.isFinite(selection.key(entry.value)));
}

/** The same for the whole spectrum, with nothing locked. */
export async function spectrumEstimates(
  task: Task,
  transform: Transform,
  selection: Selection,
): Promise<Ritz['entries']> {
  const krylov = new Decomposition(task, transform.field);
  const entries = await ritzEstimates(krylov, transform, selection, ESTIMATE_STEPS);
  krylov.release();
  return entries;
}

/**
 * Whether the spectrum runs along the edge of the wanted half-plane, far from the values found: the largest imaginary
 * parts in a long flat spectrum, say. The winner may then be any of thousands of interior eigenvalues, and no iteration
 * can vouch for its answer.
 */
export async function isEdgeCrowded(
  task: Task,
  outer: Transform,
  selection: Selection,
  found: Complex[],
): Promise<boolean> {
  const bar = selection.bar(found, task.count);
  if (selection.end === 'LM' || task.problem.hasRealSpectrum || !Number.isFinite(bar)) return false;
  const grazing = (await spectrumEstimates(task, outer, selection)).filter(({ mu, value, residual }) => {
    const [depth, uncertainty] = [selection.key(value) - bar, residual * outer.stretch(mu)];
    const offset = Math.min(...found.map((other) => abs(sub(other, value))));
    const isApart = offset > Math.max(2 * uncertainty, Math.sqrt(Number.EPSILON) * abs(value));
    return isApart && Math.abs(depth) < Math.min(uncertainty, GRAZING * offset);
  });
  return grazing.length >= CROWD;
}

/** An estimate of the largest modulus of an eigenvalue below `horizon`. */
export async function spectralRadius(task: Task, transform: Transform, horizon: number): Promise<number> {
  const entries = await spectrumEstimates(task, transform, new Selection('LM', horizon));
  return entries.length > 0 ? abs(entries[0].value) : 0;
}

/** B⁻¹A, or nothing if B is singular. */
export async function plainTransform(task: Task): Promise<Transform | undefined> {
  if (!task.problem.hasB) return new Transform(task, undefined, undefined);
  const transform = new Transform(task, undefined, await task.factors.at(task.problem.infinity));
  const gain = transform.inverse?.isExact && (await spectralRadius(task, transform, Number.POSITIVE_INFINITY));
  if (typeof gain === 'number' && gain < SINGULAR_GAIN) return transform;
  transform.inverse?.free();
  return undefined;
}

/**
 * An operator that sees the whole finite spectrum from outside, and the problem's goal for it. That is B⁻¹A; for a
 * singular B it is shift-and-invert at a pole well beyond the finite eigenvalues, past which all counts as infinite.
 */
export async function outerView(task: Task): Promise<{ transform: Transform; selection: Selection }> {
  const { selection, problem } = task;
  const plain = await plainTransform(task);
  if (plain) return { transform: plain, selection: selection.within() };
  for (let reach = (4 * problem.norms[0]) / problem.norms[1] || 1; ; ) {
    const transform = await transformAt(task, scale(selection.outward(complex(1)), reach));
    transform.purifications = 2;
    const radius = await spectralRadius(task, transform, FINITE_LIMIT);
    if (radius <= reach / 2) return { transform, selection: selection.within(reach) };
    transform.inverse?.free();
    reach = 4 * radius;
  }
}
