import { checkChoice, checkInteger } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import type { Pacer } from '../run/pacer.js';
import type { ComplexVector } from './complex.js';
import { checkShape } from './entries.js';
import type { Symmetry } from './sparse-algebra.js';

/** A square matrix known only by its action. Also the shape of a caller's preconditioner. */
export interface LinearOperator {
  size: number;
  /** Default `'general'`. A real symmetric operator may give either of the other two. */
  structure?: 'general' | 'complex-symmetric' | 'hermitian';
  /** Default true. A real operator must still map x.im to y.im, unless it has `realOnly`. */
  isComplex?: boolean;
  /** Declares a real operator that reads x.re and writes y.re alone. A complex vector then takes two calls. */
  realOnly?: boolean;
  /** The most vectors that one call takes, one after another in x and y, whose length tells how many. Default 1. */
  blockSize?: number;
  /** y ← Op x. y arrives as zeros. Neither vector may be kept: both are used again. */
  apply(x: ComplexVector, y: ComplexVector): void | Promise<void>;
  /** y ← Opᴴ x, in the same way. Left vectors need it, unless the operator has a structure. */
  applyAdjoint?(x: ComplexVector, y: ComplexVector): void | Promise<void>;
}

export function isLinearOperator(value: unknown): value is LinearOperator {
  // ml-matrix's matrices have both `apply` and a numeric `size`.
  return (
    typeof value === 'object' &&
    typeof (value as LinearOperator | null)?.apply === 'function' &&
    !('to2DArray' in (value as object))
  );
}

export function checkLinearOperator(operator: LinearOperator, name: string): void {
  if (operator.size === undefined) throw invalidInput(`${name} is an operator, so it needs a size.`);
  checkInteger(`${name}.size`, operator.size, 0);
  checkShape(operator.size, operator.size);
  checkChoice(`${name}.structure`, operator.structure, ['general', 'complex-symmetric', 'hermitian']);
  checkChoice(`${name}.isComplex`, operator.isComplex, [true, false]);
  checkChoice(`${name}.realOnly`, operator.realOnly, [true, false]);
  checkInteger(`${name}.blockSize`, operator.blockSize, 1);
  if (operator.realOnly && operator.isComplex) throw invalidInput(`${name} has both realOnly and isComplex.`);
  if (operator.applyAdjoint !== undefined && typeof operator.applyAdjoint !== 'function') {
    throw invalidInput(`${name}.applyAdjoint must be a function, but it is ${describe(operator.applyAdjoint)}.`);
  }
}

export function declaredSymmetry({ structure = 'general', isComplex }: LinearOperator): Symmetry {
  const isRealSymmetric = structure !== 'general' && isComplex === false;
  return {
    symmetric: isRealSymmetric || structure === 'complex-symmetric',
    hermitian: isRealSymmetric || structure === 'hermitian',
  };
}

/** The same operator, except that it shares the thread between applications, and an abort does not wait for its answer. */
export function abortable(operator: LinearOperator, pacer: Pacer): LinearOperator {
  const { size, structure, realOnly, blockSize, isComplex = !realOnly } = operator;
  const paced =
    (way: 'apply' | 'applyAdjoint'): LinearOperator['apply'] =>
    async (x, y) => {
      await pacer.breathe();
      await pacer.race(operator[way]?.(x, y));
      await pacer.breathe();
    };
  return {
    size,
    structure,
    ...{ isComplex, realOnly, blockSize },
    apply: paced('apply'),
    applyAdjoint: operator.applyAdjoint && paced('applyAdjoint'),
  };
}
