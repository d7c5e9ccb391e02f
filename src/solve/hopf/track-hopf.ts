// The Hopf point of a nonlinear model: Newton's method on the parameter, with a linear problem for each step.

import { Run } from '../../call/run.js';
import { checkPositive } from '../../run/checks.js';
import { describe, EigenError, invalidInput } from '../../run/error.js';
import type { Context } from '../../stability/context.js';
import { type CrossingSettings, NearestCrossing } from '../../stability/nearest-crossing.js';
import { polish } from '../../stability/newton.js';
import { LyapunovInverseIteration } from './find-hopf.js';
import {
  checkHopfOptions,
  DEFAULT_ITERATIONS,
  type HopfOptions,
  type HopfProblem,
  type HopfResult,
  type Point,
  resultOf,
  toTriple,
  type Units,
  verify,
  withBalanced,
} from './problem.js';

export interface TrackHopfOptions extends HopfOptions {
  /** The parameter has settled when a step is under this share of |p|, or of |p − p0| if that is more. Default 1e-8. */
  parameterTol?: number;
}

const DEFAULT_PARAMETER_TOLERANCE = 1e-8;

/** Follows one eigenvalue from each linearisation to the next. */
class Tracker {
  /** The crossing of the last linearisation, with its parameter measured from there. */
  private point: Point | undefined;
  /** If the start is unstable: what to say if the state is so on both sides of the crossing. */
  private startWarning: string | undefined;
  /** Parameters from which the step led up, and down. Once there are both, the crossing lies between them. */
  private bracket: { up?: number; down?: number } = {};

  constructor(private readonly settings: CrossingSettings) {}

  /** The crossing of this linearisation. It has `settled` if it is within `small` and no other eigenvalue is ahead. */
  async step(context: Context, units: Units, small: number): Promise<{ point: Point; settled: boolean }> {
    const { family } = context;
    const isFirst = !this.point;
    // Only at the caller's own start are unstable eigenvalues counted: later ones may well lie a little past the crossing.
    const nearest = new NearestCrossing(context, { ...this.settings, confirm: isFirst });
    const last = this.point?.vector.rows === family.size ? this.point : undefined;
    let crossing = last && (await polish(family, units.toCrossing({ ...last, parameter: 0 })));
    if (!crossing) this.bracket = {};
    crossing ??= await nearest.find();
    if (isFirst) this.startWarning = nearest.startsUnstable ? nearest.startWarning(true) : undefined;
    let settled = Math.abs(crossing.parameter * family.parameterUnit) <= small;

    if (settled && (!isFirst || this.startWarning)) {
      const { rightmost, isComplete } = await nearest.countAt(crossing.parameter, crossing);
      const earlier = rightmost.length > 0 && !this.startWarning ? await polish(family, rightmost[0]) : undefined;
      if (this.startWarning && rightmost.length > 0) family.monitor.warn('unstable-start', this.startWarning);
      else if (earlier && Math.abs(earlier.parameter * family.parameterUnit) > small) {
        [crossing, settled, this.bracket] = [earlier, false, {}];
      } else if (!isComplete || (rightmost.length > 0 && !earlier)) {
        const message = 'This is a crossing, but another eigenvalue may have crossed before it.';
        family.monitor.warn('nearest-unconfirmed', message);
      }
    }
    this.point = units.toPoint(crossing);
    return { point: this.point, settled };
  }

  /** p + step, or the middle of the bracket if that would leave it or gain too little. */
  advance(p: number, step: number): number {
    this.bracket[step > 0 ? 'up' : 'down'] = p;
    const { up, down } = this.bracket;
    if (up === undefined || down === undefined || up >= down) return p + step;
    return Math.abs(step) < 0.75 * (down - up) ? p + step : (up + down) / 2;
  }
}

/**
 * The parameter at which the steady state of M u′ = f(u, p) loses its stability. `linearize(p)` gives the Jacobian A at
 * the steady state for p, its derivative B along the branch of steady states, and M. The result's `parameter` is p
 * itself, and its `residual` is that of the last linearisation.
 */
export async function trackHopf(
  linearize: (p: number) => HopfProblem | Promise<HopfProblem>,
  p0: number,
  options: TrackHopfOptions = {},
): Promise<HopfResult> {
  if (typeof linearize !== 'function') {
    throw invalidInput(`linearize must be a function of the parameter, but it is ${describe(linearize)}.`);
  }
  if (!Number.isFinite(p0)) throw invalidInput(`p0 must be a finite number, but it is ${describe(p0)}.`);
  checkHopfOptions('trackHopf', options, ['parameterTol']);
  checkPositive('parameterTol', options.parameterTol);
  const { maxIterations = DEFAULT_ITERATIONS, parameterTol = DEFAULT_PARAMETER_TOLERANCE } = options;

  const run = await Run.start(options);
  const tracker = new Tracker(new LyapunovInverseIteration().settings);
  let [p, step] = [p0, Number.NaN];
  for (let linearizations = 0; linearizations < maxIterations; linearizations++) {
    const matrices = toTriple(await run.monitor.pacer.race(linearize(p)), `The result of linearize(${p})`);
    await run.monitor.pacer.breathe();
    const small = parameterTol * Math.max(Math.abs(p), Math.abs(p - p0));
    const { point, verified } = await withBalanced(run, matrices, async (context, units) => {
      const { point, settled } = await tracker.step(context, units, small);
      return { point, verified: settled && verify(matrices, point, options.tol) };
    });
    step = point.parameter;
    await run.monitor.iterate(verified ? 1 : 0, Math.abs(step) / (Math.abs(p) + Math.abs(step) || 1));
    if (verified) return resultOf(run, { ...verified, parameter: p + step });
    p = tracker.advance(p, step);
  }
  throw new EigenError(
    'not-converged',
    `The parameter did not settle in ${maxIterations} linearisations: it reached ${p} with a last step of ${step.toExponential(1)}. Check that B is the derivative of A along the steady states, or try a nearer p0 or a larger parameterTol.`,
  );
}
