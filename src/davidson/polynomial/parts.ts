// The choices of polynomial Jacobi–Davidson, and their defaults.
import { AdaptiveStopping, ResidualStopping } from '../../krylov/stopping.js';
import type { Complex } from '../../matrix/complex.js';
import type { Task } from '../../problem/task.js';
import type { CorrectionOptions, SearchSpaceOptions } from '../options.js';
import type { PolynomialParts } from './davidson.js';

export interface PolynomialChoices
  extends CorrectionOptions<'gmres' | 'bicgstab'>,
    SearchSpaceOptions<'ritz' | 'harmonic'> {
  /** Of the correction equation: along P′(θ)u onto the complement of u, as in the paper, or orthogonally (the default). */
  projection?: 'skew' | 'orthogonal';
}

/** The projected problem's order is the degree times the space's size, and its cost the cube of that. */
const MOST_ORDER = 120;
/** With a strong preconditioner the dot then takes two corrections a level, not three, in as many inner steps and a smaller space. */
const ACCURATE = { stopping: { factor: 0.01, tightest: 1e-5 }, minSize: 2 };

export function partsOf(
  { problem: { form }, selection, count }: Task,
  choices: PolynomialChoices,
  given: Pick<PolynomialParts, 'pole' | 'starts' | 'coarse'>,
): PolynomialParts {
  const isReal = form.fieldAt(selection.target as Complex) === 'real' && given.pole.preconditioner?.field !== 'complex';
  // From a coarse start each pair takes a few accurate corrections, as in the paper, and the space adds little.
  const isGuided = given.coarse !== undefined;
  const isStrong = given.pole.preconditioner?.isStrong;
  const guidedSize = isStrong ? ACCURATE.minSize : 4;
  const room = Math.max(16, Math.min(40, 2 * count + 18, Math.round(MOST_ORDER / form.degree)));
  const minSize = choices.minSize ?? (choices.maxSize ? choices.maxSize >> 1 : isGuided ? guidedSize : room >> 1);
  const { switchResidual } = choices;
  return {
    ...given,
    field: isReal ? 'real' : 'complex',
    // Harmonic values have no ghosts, but are blind to an eigenvalue on the target unless exact solves bring it out.
    extraction: choices.extraction ?? (given.pole.inverse ? 'harmonic' : 'ritz'),
    projection: choices.projection ?? 'orthogonal',
    innerSolver: choices.innerSolver ?? 'gmres',
    stopping:
      choices.stopping ?? (isGuided ? new ResidualStopping(isStrong ? ACCURATE.stopping : {}) : new AdaptiveStopping()),
    stepFactor: isGuided ? 2 : 1,
    minSize,
    maxSize: choices.maxSize ?? Math.max(2 * minSize, minSize + 6),
    switchResidual:
      switchResidual === undefined ? (isGuided ? Number.POSITIVE_INFINITY : 'auto') : switchResidual * form.scales[0],
    initialSteps: choices.initialSteps ?? 0,
    checksMissed: choices.checkMissed ?? true,
    holdsTarget: false,
    stallLimit: Number.POSITIVE_INFINITY,
  };
}
