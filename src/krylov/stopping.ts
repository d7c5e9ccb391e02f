// When to stop the inner iteration of an eigensolver. Every norm here is relative to the outer residual ‖r‖, so the
// inner residual starts at g₀ = 1.
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../run/checks.js';

/** The quantities α, s and β of Hochstenbach and Notay (2009), Corollaries 2.3 to 2.5, at an iterate. */
export interface Outlook {
  alpha: number;
  s: number;
  beta: number;
}

/** What a rule may know of one inner solve. */
export interface InnerSolve {
  /** Outer iterations since the last eigenpair converged. */
  outerStep: number;
  /** The residual at which the eigenpair will have converged. */
  outerTolerance: number;
  /** The eigenpair's residual in units of the eigenvalue, over the eigenvalue's size. */
  outerError: number;
  /** How often the outer iteration has stalled on this eigenpair. */
  stalls: number;
  minimizesNorm: boolean;
  /** Whether each step costs more than the one before, as in GMRES. */
  isLongRecurrence: boolean;
  /** Whether the inner residual is orthogonal to the iterate: CG on a standard problem. */
  isGalerkin: boolean;
  /** Costs a readback, and no product with A. */
  measure(): Promise<Outlook>;
}

/** Given g₀, …, gₖ: whether to stop. */
export type StopTest = (g: readonly number[]) => boolean | Promise<boolean>;

/** When to stop solving a correction equation: `AdaptiveStopping`, `ResidualStopping`, `ToleranceStopping` or `FixedSteps`. */
export abstract class StoppingRule {
  /** The most inner steps. Without it the limit suits the inner solver, and rises if the outer iteration stalls. */
  readonly maxSteps: number | undefined;

  protected constructor(maxSteps: number | undefined) {
    checkInteger('maxSteps', maxSteps, 1);
    this.maxSteps = maxSteps;
  }

  /** @internal */
  abstract begin(solve: InnerSolve): StopTest;
}

/** The same number of inner steps every time. */
export class FixedSteps extends StoppingRule {
  constructor(steps: number) {
    checkInteger('steps', steps ?? null, 1);
    super(steps);
  }

  /** @internal */
  begin(): StopTest {
    return () => false;
  }
}

export interface ToleranceStoppingOptions {
  /**
   * The reduction of the inner residual to reach, or a function of the outer steps j = 0, 1, … since the last eigenpair
   * converged. Default 2⁻¹⁻ʲ (Fokkema, Sleijpen and van der Vorst 1998).
   */
  tolerance?: number | ((outerStep: number) => number);
  maxSteps?: number;
}

/** Stops at a relative inner residual. */
export class ToleranceStopping extends StoppingRule {
  private readonly tolerance: (outerStep: number) => number;

  constructor(options: ToleranceStoppingOptions = {}) {
    checkKeys('ToleranceStopping', options, ['tolerance', 'maxSteps']);
    super(options.maxSteps);
    const { tolerance = (j) => 2 ** (-1 - j) } = options;
    if (typeof tolerance !== 'function') checkPositive('tolerance', tolerance);
    this.tolerance = typeof tolerance === 'function' ? tolerance : () => tolerance;
  }

  /** @internal */
  begin({ outerStep }: InnerSolve): StopTest {
    const tolerance = this.tolerance(outerStep);
    return (g) => g[g.length - 1] < tolerance;
  }
}

export interface ResidualStoppingOptions {
  /** The reduction to reach is this many times the eigenpair's relative residual. Default 0.1. */
  factor?: number;
  /** But it is no less than `loosest` (default 0.1) and no more than `tightest` (default 1e-4). */
  loosest?: number;
  tightest?: number;
  maxSteps?: number;
}

/**
 * The inner tolerance falls with the outer residual, which keeps the convergence quadratic (Zhao, Hwang and Cai 2016,
 * §4.4). That residual is taken relative to the eigenvalue, and the last solve goes no further than convergence needs.
 */
export class ResidualStopping extends StoppingRule {
  private readonly options: Required<Omit<ResidualStoppingOptions, 'maxSteps'>>;

  constructor(options: ResidualStoppingOptions = {}) {
    checkKeys('ResidualStopping', options, ['factor', 'loosest', 'tightest', 'maxSteps']);
    super(options.maxSteps);
    const { factor = 0.1, loosest = 0.1, tightest = 1e-4 } = options;
    this.options = { factor, loosest, tightest };
    for (const [name, value] of Object.entries(this.options)) checkPositive(name, value);
  }

  /** @internal */
  begin({ outerError, outerTolerance }: InnerSolve): StopTest {
    const { factor, loosest, tightest } = this.options;
    const tolerance = Math.min(loosest, Math.max(factor * outerError || 0, tightest, outerTolerance / 2));
    return (g) => g[g.length - 1] < tolerance;
  }
}

export interface AdaptiveStoppingOptions {
  /** τ₁: the least reduction of the inner residual, and where α, s and β are first measured. Default 10^(−1/2). */
  tau1?: number;
  /** τ₂: where they are measured again. Default 0.1. */
  tau2?: number;
  /** τ₃: how far above the point of no further gain criterion B stops. Default 15. */
  tau3?: number;
  /** Whether criterion C, which stops when the inner iteration stagnates, applies. Default true. */
  stopOnStagnation?: boolean;
  /**
   * Also stop after this many steps, if the reduction τ₁ has been reached. The criteria follow one vector, and do not
   * see what the search space gains for the next eigenvalues from more frequent expansion. Default 5 for GMRES and no
   * limit otherwise; `Infinity` gives the paper's rule alone.
   */
  enoughSteps?: number;
  maxSteps?: number;
}

/** From 4 to 6 the matvecs of `npm run bench -- papers-stopping` differ by under 5%; with no limit they rise by up to 40%. */
const ENOUGH_GMRES_STEPS = 5;

/** The upper bound on the residual that u + t will have (Eq. 2.27), or its exact value (Eq. 2.21). */
export function estimatedResidual(g: number, { alpha, s, beta }: Outlook, isGalerkin: boolean): number {
  const q = 1 + s * s;
  if (isGalerkin) return Math.sqrt((g * g) / q + ((beta * s) / q) ** 2);
  return beta < g * s ? Math.hypot(g, beta) / (alpha * Math.sqrt(q)) : (g + beta * s) / (alpha * q);
}

/**
 * The criteria of Hochstenbach and Notay (2009, §3). They follow the residual that the corrected vector will have, and
 * stop when (A) it meets the outer tolerance, (B) more inner steps cannot lower it, or (C) the inner solver stagnates.
 */
export class AdaptiveStopping extends StoppingRule {
  private readonly options: Required<Omit<AdaptiveStoppingOptions, 'maxSteps' | 'enoughSteps'>>;
  private readonly enoughSteps: number | undefined;

  constructor(options: AdaptiveStoppingOptions = {}) {
    checkKeys('AdaptiveStopping', options, ['tau1', 'tau2', 'tau3', 'stopOnStagnation', 'enoughSteps', 'maxSteps']);
    super(options.maxSteps);
    const { tau1 = 10 ** -0.5, tau2 = 0.1, tau3 = 15, stopOnStagnation = true } = options;
    for (const [name, value] of Object.entries({ tau1, tau2, tau3 })) checkPositive(name, value);
    checkChoice('stopOnStagnation', stopOnStagnation, [true, false]);
    if (options.enoughSteps !== Infinity) checkInteger('enoughSteps', options.enoughSteps, 1);
    this.enoughSteps = options.enoughSteps;
    this.options = { tau1, tau2, tau3, stopOnStagnation };
  }

  /** @internal */
  begin({ outerTolerance, stalls, minimizesNorm, isLongRecurrence, isGalerkin, measure }: InnerSolve): StopTest {
    const { tau3, stopOnStagnation } = this.options;
    // As the paper suggests, an outer iteration that stalls gets more accurate corrections.
    const [tau1, tau2] = [this.options.tau1, this.options.tau2].map((tau) => tau * 10 ** (-stalls / 2));
    const enoughSteps = (this.enoughSteps ?? (isLongRecurrence ? ENOUGH_GMRES_STEPS : Infinity)) * 2 ** stalls;
    const epsilon = outerTolerance / 2;
    let outlook: Outlook | undefined;
    let isFinal = false;

    return async (history) => {
      const [g, previous, before] = history.slice(-3).reverse();
      if (!(g < tau1)) return false;
      if (history.length > enoughSteps) return true;
      if (!outlook || (!isFinal && g < tau2)) {
        outlook = await measure();
        isFinal = g < tau2;
      }
      if (estimatedResidual(g, outlook, isGalerkin) < epsilon) return true; // (A)
      const { alpha, s, beta } = outlook;
      const q = 1 + s * s;
      if ((beta * s) / (alpha * q) <= epsilon / 2) return false;
      if (g < (tau3 * beta * s) / Math.sqrt(q)) return true; // (B)
      if (!stopOnStagnation || history.length < 3) return false;
      return minimizesNorm ? (g / previous) ** 2 > 1 / (2 - (previous / before) ** 2) : g > previous; // (C)
    };
  }
}
