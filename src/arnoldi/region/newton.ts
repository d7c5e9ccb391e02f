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
import type { DiscPairs } from './disc.js';

/** σ lies this share of the distance to the next value from λ, which is then the rate of convergence. */
const OFFSET = 1e-3;
/** Values that differ by these shares of their size and of their distance from the pole are refined as copies of one. */
const COPIES = { size: 1e-8, distance: 1e-10 };
/** A value this many times smaller than its distance from the pole has lost digits that a nearer pole would keep. */
const DWARFED = 100;
/** An eigenvalue at a pole of T forms a Jordan chain with it, which rounding splits by less than this share of a disc. */
const AT_SINGULAR = 1e-6;
const MOST_STEPS = 8;
/** In units of round-off: no residual is asked to go below this. */
const LEAST_ERROR = 2;

class Newton {
  private readonly scope: Scope;
  private readonly trial: Block;
  /** T(λ)x and T′(λ)x. */
  private readonly images: Block;
  private held: { inverse: Inverse; near: Complex } | undefined;

  constructor(private readonly task: Task) {
    this.scope = new Scope(task.workspace, 'complex', 'wide');
    [this.trial, this.images] = [1, 2].map((cols) => this.scope.allocate(task.problem.size, cols));
  }

  async residualOf(value: Complex, x: Block): Promise<number> {
    const { problem, workspace } = this.task;
    await problem.apply(workspace, problem.form.weightsAt(value), x, this.images.columns(0));
    return norm(workspace, this.images.columns(0));
  }

  /** Improves x in place for as long as it gains, or down to `goal`. It stops, as `hasStrayed`, before the value moves a third of `spacing`. */
  async improve(
    first: Complex,
    x: Block,
    spacing: number,
    goal: number,
  ): Promise<{ value: Complex; residual: number; hasStrayed?: true }> {
    const { trial, images } = this;
    const { problem, workspace } = this.task;
    const inverse = await this.inverseNear(first, OFFSET * spacing);
    let best = { value: first, residual: await this.residualOf(first, x) };
    workspace.copy(x, trial);
    for (let step = 0, value = first, last = Infinity; step < MOST_STEPS && best.residual > goal; step++) {
      await problem.apply(workspace, problem.form.slopesAt(value), trial, images.columns(1));
      await inverse.apply(workspace, images, images);
      const along = await innerProducts(workspace, trial, images, 'sesquilinear');
      const change = scale(div(along.get(0, 0), along.get(0, 1)), -1);
      value = add(value, change);
      if (!(abs(sub(value, first)) < spacing / 3)) return { ...best, hasStrayed: true };
      workspace.axpby(-1, images.columns(0), 1, trial);
      workspace.axpby(scale(change, -1), images.columns(1), 1, trial);
      workspace.axpby(1 / (await norm(workspace, trial)), trial, 0, trial);
      const residual = await this.residualOf(value, trial);
      if (residual < best.residual) {
        workspace.copy(trial, x);
        best = { value, residual };
      }
      if (!(residual < last / 2)) break;
      last = residual;
    }
    return best;
  }

  /** Whether the steps take the value a third of that distance. */
  async movesBy(value: Complex, x: Block, distance: number): Promise<boolean> {
    return (await this.improve(value, x, distance, -1)).hasStrayed ?? false;
  }

  release(): void {
    this.held?.inverse.free();
    this.scope.release();
  }

  private async inverseNear(value: Complex, offset: number): Promise<Inverse> {
    if (!(this.held && abs(sub(this.held.near, value)) <= offset)) {
      this.held?.inverse.free();
      this.held = { inverse: await this.task.factors.at(add(value, complex(0.6 * offset, 0.8 * offset))), near: value };
    }
    return this.held.inverse;
  }
}

/**
 * Refines in place those of a disc's pairs that need it, or with `isForced` all. Gives their backward errors, and nothing for
 * a value that cannot be told from one of the `singular` points. Beside those any null vector of one term has a small one.
 */
export async function refine(
  task: Task,
  { values, X, limit }: DiscPairs,
  pole: Complex,
  isForced: boolean,
  singular: readonly Complex[],
): Promise<(number | undefined)[]> {
  const { problem, accuracy } = task;
  const newton = new Newton(task);
  const errors: (number | undefined)[] = [];
  for (const [j, value] of [...values].entries()) {
    const [x, magnitude, distance] = [X.columns(j), problem.magnitude(value), abs(sub(value, pole))];
    const floor = LEAST_ERROR * Number.EPSILON * magnitude;
    const allowed = isForced ? floor : Math.max(floor, accuracy.residual(value));
    // The rows that a small value lives on may be far smaller than the norm, so for it no floor is known.
    const goal =
      DWARFED * abs(value) < distance
        ? Math.min(allowed, (allowed / magnitude) * abs(value) * problem.slopeMagnitude(value))
        : allowed;
    const clearance = Math.min(...singular.map((point) => abs(sub(point, value))));
    if (clearance < AT_SINGULAR * limit && (await newton.movesBy(value, x, clearance))) {
      errors.push(undefined);
      continue;
    }
    let residual = await newton.residualOf(value, x);
    if (residual > goal) {
      const gaps = values.map((other) => abs(sub(other, value)));
      const spacing = Math.min(
        limit,
        ...gaps.filter((gap) => gap > COPIES.size * abs(value) + COPIES.distance * distance),
      );
      ({ value: values[j], residual } = await newton.improve(value, x, spacing, Math.min(floor, goal)));
    }
    errors.push(residual && residual / magnitude);
  }
  newton.release();
  return errors;
}
