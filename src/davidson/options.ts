// The options that the Jacobi–Davidson classes share, and their checks.

import { StoppingRule } from '../krylov/stopping.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import type { ExtractionName } from './extraction.js';
import type { Parts } from './pencil.js';

export interface CorrectionOptions<InnerSolver extends string> {
  innerSolver?: InnerSolver;
  /** When an inner solve ends. Default: `new AdaptiveStopping()`. */
  stopping?: StoppingRule;
  /** The residual ‖Ax − θBx‖₂ below which the shift moves from the target to θ. By default θ's own progress decides. */
  switchResidual?: number;
  /** Whether to look for a missed eigenvalue, from a fresh random vector, before stopping. Default true. */
  checkMissed?: boolean;
}

export interface SearchSpaceOptions<Extraction extends string> {
  extraction?: Extraction;
  /** A restart takes the search space, converged vectors aside, from `maxSize` vectors to `minSize`. */
  minSize?: number;
  maxSize?: number;
  /** How many outer iterations at the start take the preconditioned residual, with no inner solve. Default 0. */
  initialSteps?: number;
}

export type DavidsonOptions = CorrectionOptions<Parts['innerSolver']> & SearchSpaceOptions<ExtractionName>;

export const CORRECTION_OPTIONS: readonly string[] = ['innerSolver', 'stopping', 'switchResidual', 'checkMissed'];
export const DAVIDSON_OPTIONS: readonly string[] = /* @__PURE__ */ CORRECTION_OPTIONS.concat([
  'extraction',
  'minSize',
  'maxSize',
  'initialSteps',
]);

export interface Allowed {
  keys: readonly string[];
  innerSolvers: string[];
  extractions?: string[];
}

export function checkDavidsonOptions(name: string, options: DavidsonOptions, allowed: Allowed): void {
  checkKeys(name, options, allowed.keys);
  const { innerSolver, extraction, stopping, minSize, maxSize } = options;
  checkChoice('innerSolver', innerSolver, allowed.innerSolvers);
  checkChoice('extraction', extraction, allowed.extractions ?? []);
  checkChoice('checkMissed', options.checkMissed, [true, false]);
  if (options.switchResidual !== 0 && options.switchResidual !== Number.POSITIVE_INFINITY) {
    checkPositive('switchResidual', options.switchResidual);
  }
  checkInteger('initialSteps', options.initialSteps, 0);
  checkInteger('minSize', minSize, 1);
  checkInteger('maxSize', maxSize, (minSize ?? 1) + 1);
  if (stopping !== undefined && !(stopping instanceof StoppingRule)) {
    throw invalidInput(
      `stopping must be an AdaptiveStopping, ResidualStopping, ToleranceStopping or FixedSteps, not ${describe(stopping)}.`,
    );
  }
}
