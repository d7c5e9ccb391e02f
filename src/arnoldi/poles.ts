// Finding an operator that exists: a pole that is not an eigenvalue, and a stand-in for B⁻¹A where B is singular.

import type { Ordering } from '../factor/factorization.js';
import { abs, type Complex, complex, scale } from '../matrix/complex.js';
import { inverseOnDevice } from '../problem/device-factors.js';
import { FINITE_LIMIT, Selection } from '../problem/selection.js';
import type { Task } from '../problem/task.js';
import { Decomposition } from './decomposition.js';
import type { RitzValue } from './exclusion.js';
import { Exclusion } from './exclusion.js';
import { Transform } from './transform.js';

/** A Ritz value whose residual is above this share of |μ| says nothing of where an eigenvalue is. */
export const CREDIBLE = 0.3;
const ESTIMATE_STEPS = 30;
/** A B whose inverse makes the scaled operator larger than this is singular to working precision. */
const SINGULAR_GAIN = 1e13;

/** Shift-and-invert at the pole or, if A − σB is singular there, as near as it is not. */
export async function transformAt(task: Task, pole: Complex, ordering?: Ordering): Promise<Transform> {
  const isResident = task.workspace.name !== 'cpu' && task.problem.degree === 1 && task.selection.target;
  const inverse = await (isResident
    ? inverseOnDevice(task, pole, ordering)
    : task.factors.near(task.problem, pole, ordering));
  return new Transform(task, inverse.shift, inverse);
}

/** The credible Ritz values of a few steps from a random vector, best first. */
export async function spectrumEstimates(task: Task, transform: Transform, selection: Selection): Promise<RitzValue[]> {
  const krylov = new Decomposition(task, transform.field);
  const entries = await new Exclusion(krylov, transform, selection).extend(ESTIMATE_STEPS);
  krylov.release();
  const isCredible = ({ mu, residual }: RitzValue): boolean => !transform.pole || residual <= CREDIBLE * abs(mu);
  return entries.filter((entry) => isCredible(entry) && Number.isFinite(selection.key(entry.value)));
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

export interface OuterView {
  transform: Transform;
  selection: Selection;
}

/**
 * An operator that sees the whole finite spectrum from outside, and the task's selection for it. That is B⁻¹A; for a
 * singular B it is shift-and-invert at a pole well beyond the finite eigenvalues, past which all counts as infinite.
 */
export async function outerView(task: Task): Promise<OuterView> {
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
