// The right operand of a product or a solve, which a caller may give as a vector or as a matrix.
import { describe, invalidInput } from '../run/error.js';
import { type ComplexVector, isFiniteScalar, type Scalar } from './complex.js';
import { DenseMatrix } from './dense-matrix.js';
import { checkArray, splitScalars } from './entries.js';
import { type Matrix, toMatrix } from './matrix-like.js';

export type VectorLike = ArrayLike<Scalar> | ComplexVector;

/** A vector becomes a matrix of one column. `name` is what an error calls the operand. */
export function toColumns(value: unknown, name: string): { columns: Matrix; isVector: boolean } {
  const column = (re: Float64Array, im?: Float64Array): { columns: Matrix; isVector: boolean } => ({
    columns: DenseMatrix.adopt(re.length, 1, re, im),
    isVector: true,
  });
  if (typeof value !== 'object' || value === null || isFiniteScalar(value)) {
    throw invalidInput(`${name} must be a vector or a matrix, but it is ${describe(value)}.`);
  }
  if ('length' in value) {
    const first = (value as ArrayLike<unknown>)[0];
    if (typeof first !== 'object' || first === null || 're' in first) return column(...splitScalars(name, value));
  } else if ('re' in value && !('rows' in value)) {
    const [re] = splitScalars(`${name}.re`, value.re);
    const { im } = value as Partial<ComplexVector>;
    if (im === undefined) return column(re);
    checkArray(`${name}.im`, im, re.length);
    return column(re, splitScalars(`${name}.im`, im)[0]);
  }
  return { columns: toMatrix(value, name), isVector: false };
}
