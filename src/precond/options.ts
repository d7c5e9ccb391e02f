// Checks a caller's `preconditioner` option, and says what follows from it.
import type { Ordering } from '../factor/factorization.js';
import { checkOrdering } from '../factor/factorization.js';
import { checkLinearOperator, isLinearOperator, type LinearOperator } from '../matrix/linear-operator.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import { checkMultigrid, MULTIGRID_OPTIONS, withMeshes } from './multigrid/options.js';
import type { PreconditionerOption, PreconditionerSpec } from './preconditioner.js';
import { SCHWARZ_OPTIONS } from './schwarz/options.js';

export type PreconditionerChoice = 'auto' | PreconditionerSpec | LinearOperator;

const OPTIONS: Record<PreconditionerSpec['type'], string[]> = {
  none: [],
  jacobi: [],
  'block-jacobi': ['blockSize'],
  chebyshev: ['degree'],
  ilu0: ['sweeps'],
  ilut: ['dropTolerance', 'maxFill', 'ordering', 'balanced'],
  direct: ['ordering'],
  schwarz: SCHWARZ_OPTIONS,
  multigrid: MULTIGRID_OPTIONS,
};

/** The largest value of each count. They keep one step of work short. */
const LIMITS: Record<string, number> = { blockSize: 256, degree: 64, sweeps: 64 };

export type InexactChoice = Exclude<PreconditionerSpec, { type: 'direct' }> | LinearOperator;

/** False for complete factors, which is what 'auto' means to an iteration. */
export function isInexact(choice: PreconditionerChoice): choice is InexactChoice {
  return choice !== 'auto' && (isLinearOperator(choice) || choice.type !== 'direct');
}

export const isMultigrid = (choice: PreconditionerChoice): boolean =>
  choice !== 'auto' && !isLinearOperator(choice) && choice.type === 'multigrid';

export const orderingOf = (choice: PreconditionerChoice): Ordering | undefined =>
  choice === 'auto' || isInexact(choice) ? undefined : choice.ordering;

/** Whether the preconditioner runs wholly on a device. */
export function staysOnDevice(spec: PreconditionerSpec): boolean {
  if (spec.type === 'schwarz') return spec.subdomainSolver !== 'exact';
  return ['none', 'jacobi', 'block-jacobi', 'chebyshev', 'ilu0', 'multigrid'].includes(spec.type);
}

/** Whether it holds something of the caller's that fits the matrices only as given, so that they must not be balanced. */
export function hasOwnCoordinates(choice: PreconditionerChoice): boolean {
  return choice !== 'auto' && !isLinearOperator(choice) && choice.type === 'schwarz' && choice.coarse !== undefined;
}

/** Checks a caller's `preconditioner` option, and turns a name into a specification. */
export function toPreconditionerChoice(
  option: PreconditionerOption | undefined,
  size: number,
  hasEntries: boolean,
): PreconditionerChoice {
  if (option === undefined || option === 'auto') return 'auto';
  if (isLinearOperator(option)) {
    checkLinearOperator(option, 'preconditioner');
    if (option.size !== size) throw invalidInput(`preconditioner has size ${option.size}, but A has order ${size}.`);
    return option;
  }
  const spec = (typeof option === 'object' && option !== null ? option : { type: option }) as PreconditionerSpec;
  checkChoice('preconditioner', spec.type ?? null, Object.keys(OPTIONS));
  checkKeys(`The ${spec.type} preconditioner`, spec, ['type', ...OPTIONS[spec.type]]);
  const { dropTolerance, maxFill, ordering, balanced } = spec as Extract<PreconditionerSpec, { type: 'ilut' }>;
  if (dropTolerance !== 0) checkPositive('dropTolerance', dropTolerance);
  checkPositive('maxFill', maxFill);
  checkChoice('balanced', balanced, [true, false]);
  for (const [name, most] of Object.entries(LIMITS)) {
    const count = (spec as Record<string, unknown>)[name];
    checkInteger(name, count, 1);
    if (Number(count) > most) throw invalidInput(`${name} must be at most ${most}, but it is ${describe(count)}.`);
  }
  if (ordering !== undefined) checkOrdering(ordering);
  if (spec.type === 'multigrid') checkMultigrid(spec, size);
  if (!hasEntries && spec.type !== 'none') {
    throw invalidInput(
      `The ${describe(spec.type)} preconditioner needs the entries of A and B, and an operator has none. Pass your own as an operator.`,
    );
  }
  return (spec.type === 'multigrid' && withMeshes(spec)) || spec;
}
