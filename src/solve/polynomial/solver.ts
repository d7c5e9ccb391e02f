import type { EigenResult } from '../../call/result.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { checkChoice } from '../../run/checks.js';
import { checkDavidsonOptions, DAVIDSON_OPTIONS } from '../solvers/davidson-solver.js';
import { checkPolynomialInput, type PolyeigsOptions } from './input.js';
import type { PolynomialChoices } from './parts.js';
import { POLYNOMIAL_METHOD, PolynomialRun } from './run.js';

export interface PolynomialJdOptions extends PolynomialChoices {}

/**
 * Polynomial Jacobi–Davidson (Zhao, Hwang and Cai 2016, Algorithm 1). It holds no state, so one object can solve many
 * problems, also at once.
 */
export class PolynomialJd {
  /** Its name in `stats.method`. */
  readonly method: string = POLYNOMIAL_METHOD;
  private readonly choices: PolynomialChoices;

  constructor(options: PolynomialJdOptions = {}) {
    const keys = [...DAVIDSON_OPTIONS, 'projection'];
    checkDavidsonOptions('PolynomialJd', options, {
      keys,
      innerSolvers: ['gmres', 'bicgstab'],
      extractions: ['ritz', 'harmonic'],
    });
    checkChoice('projection', options.projection, ['skew', 'orthogonal']);
    this.choices = { ...options };
  }

  /** As `polyeigs`, but by this method alone, however small the problem. */
  async solve(coefficients: readonly MatrixLike[], options: PolyeigsOptions): Promise<EigenResult> {
    const input = await checkPolynomialInput('solve', coefficients, options);
    return PolynomialRun.with(input, async (run) => run.conclude(await run.attempt(this.choices)));
  }
}
