import { checkLinearOperator, isLinearOperator, type LinearOperator } from '../matrix/linear-operator.js';
import { checkChoice, checkKeys, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import type { PreconditionerOption, PreconditionerSpec } from './preconditioner.js';

export type PreconditionerChoice = 'auto' | PreconditionerSpec | LinearOperator;

const OPTIONS: Record<PreconditionerSpec['type'], string[]> = {
  none: [],
  jacobi: [],
  ilu0: [],
  ilut: ['dropTolerance', 'maxFill', 'ordering'],
  direct: ['ordering'],
};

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
  const { dropTolerance, maxFill, ordering } = spec as Extract<PreconditionerSpec, { type: 'ilut' }>;
  if (dropTolerance !== 0) checkPositive('dropTolerance', dropTolerance);
  checkPositive('maxFill', maxFill);
  checkChoice('ordering', ordering, ['auto', 'minimum-degree', 'nested-dissection', 'natural']);
  if (!hasEntries && spec.type !== 'none') {
    throw invalidInput(
      `The ${describe(spec.type)} preconditioner needs the entries of A and B, and an operator has none. Pass your own as an operator.`,
    );
  }
  return spec;
}
