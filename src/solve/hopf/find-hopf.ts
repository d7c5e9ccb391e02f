// The parameter at which a linear system starts to oscillate.

import { Run } from '../../call/run.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../../run/checks.js';
import { LYAPUNOV_METHODS, type LyapunovMethod } from '../../stability/low-rank.js';
import { type CrossingSettings, NearestCrossing } from '../../stability/nearest-crossing.js';
import {
  checkHopfOptions,
  DEFAULT_ITERATIONS,
  type HopfOptions,
  type HopfProblem,
  type HopfResult,
  resultOf,
  toTriple,
  verify,
  withBalanced,
} from './problem.js';

export interface LyapunovInverseIterationOptions {
  /** The inner solver. Default `'block-krylov'`, which needs no factors but those of A. */
  lyapunovMethod?: LyapunovMethod;
  /** Each Lyapunov equation is solved to δ times the relative residual of the outer iteration. Default 1e-3. */
  delta?: number;
  /** The relative residual of the outer iteration at which Newton's method takes over. Default 0.1. */
  handover?: number;
  /** The most columns in a Krylov basis. Default 800. */
  maxSize?: number;
  /** Whether to check the stability of the start, and that no other eigenvalue has crossed by ±p. Default true. */
  confirm?: boolean;
}

const DEFAULTS = { lyapunovMethod: 'block-krylov', delta: 1e-3, handover: 0.1, maxSize: 800, confirm: true } as const;

/** Inexact Lyapunov inverse iteration with rank reduction (Elman, Meerbergen, Spence and Wu 2012). */
export class LyapunovInverseIteration {
  /** @internal */
  readonly settings: CrossingSettings;

  constructor(options: LyapunovInverseIterationOptions = {}) {
    checkKeys('LyapunovInverseIteration', options, Object.keys(DEFAULTS));
    checkChoice('lyapunovMethod', options.lyapunovMethod, LYAPUNOV_METHODS);
    checkPositive('delta', options.delta);
    checkPositive('handover', options.handover);
    checkInteger('maxSize', options.maxSize, 10);
    checkChoice('confirm', options.confirm, [true, false]);
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    this.settings = { ...DEFAULTS, ...Object.fromEntries(given), maxIterations: DEFAULT_ITERATIONS };
  }

  /** As `findHopf`. */
  async solve(problem: HopfProblem, options: HopfOptions = {}): Promise<HopfResult> {
    checkHopfOptions('findHopf', options);
    const matrices = toTriple(problem, 'The problem');
    const settings = { ...this.settings, maxIterations: options.maxIterations ?? DEFAULT_ITERATIONS };
    const run = await Run.start(options);
    const verified = await withBalanced(run, matrices, async (context, units) => {
      const nearest = new NearestCrossing(context, settings);
      const crossing = await nearest.find();
      if (nearest.startsUnstable) {
        const { unstable } = await nearest.countAt(crossing.parameter, crossing);
        run.monitor.warn('unstable-start', nearest.startWarning(unstable > 0));
      }
      return verify(matrices, units.toPoint(crossing), options.tol);
    });
    return resultOf(run, verified);
  }
}

/**
 * The real p of least modulus at which (A + pB)x = μMx has an eigenvalue on the imaginary axis: a pair ±iω at a Hopf
 * point, or 0 at a steady crossing. Where there is none, it fails with `'not-converged'`.
 */
export function findHopf(problem: HopfProblem, options: HopfOptions = {}): Promise<HopfResult> {
  return new LyapunovInverseIteration().solve(problem, options);
}
