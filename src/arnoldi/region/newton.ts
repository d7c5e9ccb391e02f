// Newton's method on the true T(z), for a pair that rounding or a rational approximation has left short of its tolerance:
//
//   x ← x − T(σ)⁻¹(T(λ)x + δT′(λ)x),     λ ← λ + δ,     with the δ that makes the change orthogonal to x.
//
// The factors stay at a σ beside λ (residual inverse iteration: Neumaier 1985). At λ itself they would turn all the
// vectors of a multiple eigenvalue into one.
import { innerProducts, norm } from '../../backend/blocks.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import { abs, add, type Complex, complex, div, scale, sub } from '../../matrix/complex.js';
import type { Inverse } from '../../problem/factors.js';
import type { Task } from '../../problem/task.js';

/** σ lies this share of the distance to the next value from λ, which is then the rate of convergence. */
const OFFSET = 1e-3;
/** Values that differ by this share of the disc's radius, or less, are refined as copies of one. */
const COPIES = 1e-7;
const MOST_STEPS = 8;
/** In units of round-off: no residual is asked to go below this. */
const LEAST_ERROR = 2;

/** ‖T(λ)x‖ for a unit x. `r` gets that vector. */
async function residualOf({ problem, workspace }: Task, value: Complex, x: Block, r: Block): Promise<number> {
  await problem.apply(workspace, problem.form.weightsAt(value), x, r);
  return norm(workspace, r);
}

/**
 * Refines in place those of the pairs, found in a disc of that radius, that need it or are `isForced` to. Gives their
 * backward errors. A value never moves a third of the way to another.
 */
export async function refine(
  task: Task,
  values: Complex[],
  X: Block,
  radius: number,
  isForced: boolean,
): Promise<number[]> {
  const { problem, workspace, factors, accuracy } = task;
  const scope = new Scope(workspace, 'complex', 'wide');
  const [trial, pair] = [scope.allocate(problem.size), scope.allocate(problem.size, 2)];
  const [r, slope] = [pair.columns(0), pair.columns(1)];
  const errors: number[] = [];
  let held: { inverse: Inverse; near: Complex } | undefined;
  for (const [j, first] of [...values].entries()) {
    const [x, magnitude] = [X.columns(j), problem.magnitude(first)];
    const floor = LEAST_ERROR * Number.EPSILON * magnitude;
    let residual = await residualOf(task, first, x, r);
    if (residual > (isForced ? floor : Math.max(floor, accuracy.residual(first)))) {
      const distances = values.map((other) => abs(sub(other, first))).filter((distance) => distance > COPIES * radius);
      const spacing = Math.min(radius, ...distances);
      if (!held || abs(sub(held.near, first)) > OFFSET * spacing) {
        held?.inverse.free();
        held = {
          inverse: await factors.at(add(first, complex(0.6 * OFFSET * spacing, 0.8 * OFFSET * spacing))),
          near: first,
        };
      }
      let value = first;
      workspace.copy(x, trial);
      for (let step = 0, last = Number.POSITIVE_INFINITY; step < MOST_STEPS && residual > floor; step++) {
        await problem.apply(workspace, problem.form.slopesAt(value), trial, slope);
        await held.inverse.apply(workspace, pair, pair);
        const along = await innerProducts(workspace, trial, pair, 'sesquilinear');
        const change = scale(div(along.get(0, 0), along.get(0, 1)), -1);
        value = add(value, change);
        if (!(abs(sub(value, first)) < spacing / 3)) break;
        workspace.axpby(-1, r, 1, trial);
        workspace.axpby(scale(change, -1), slope, 1, trial);
        workspace.axpby(1 / (await norm(workspace, trial)), trial, 0, trial);
        const reached = await residualOf(task, value, trial, r);
        if (reached < residual) {
          workspace.copy(trial, x);
          [values[j], residual] = [value, reached];
        }
        if (!(reached < last / 2)) break;
        last = reached;
      }
    }
    errors.push(residual && residual / magnitude);
  }
  held?.inverse.free();
  scope.release();
  return errors;
}
