// The options `structure` and `normalize`, and how far a matrix may be from the structure that it is taken to have.
// Its asymmetry is the largest |aᵢⱼ − aⱼᵢ| / √(sᵢsⱼ), with sᵢ the largest modulus in row i, and with the conjugate of
// aⱼᵢ where the structure is Hermitian. An entry that is the difference of large terms has the rounding of its row.
import { checkChoice } from '../run/checks.js';
import { type EigenError, invalidInput } from '../run/error.js';

export type DeclaredStructure = 'general' | 'hermitian' | 'complex-symmetric';
export type Normalization = 'unit' | 'mass';

export interface StructureOptions {
  /**
   * Declares the structure of entries that were printed with few digits: the Hermitian or symmetric part of each matrix
   * is solved. By default the structure is detected.
   */
  structure?: DeclaredStructure;
  /**
   * `'unit'` (the default) gives vectors of 2-norm 1. `'mass'` gives xᴴBx = 1 for a definite B, and xᵀBx = 1 for a
   * complex symmetric pencil.
   */
  normalize?: Normalization;
}

export const STRUCTURE_OPTIONS: readonly string[] = ['structure', 'normalize'];

/** Up to this asymmetry a structure is detected. It is the rounding of a sum of 64 terms, as in assembly. */
export const DETECTED_ASYMMETRY: number = 64 * Number.EPSILON;
/** Up to this asymmetry a structure may be declared. It is the rounding of entries that have four digits. */
export const DECLARED_ASYMMETRY = 1e-3;

export function checkStructureOptions({ structure, normalize }: StructureOptions): void {
  checkChoice('structure', structure, ['general', 'hermitian', 'complex-symmetric']);
  checkChoice('normalize', normalize, ['unit', 'mass']);
}

/** The refusal of a declared structure, for the matrix of that name. */
export function asymmetryError(name: string, structure: DeclaredStructure, asymmetry: number): EigenError {
  const mirror = structure === 'hermitian' ? 'conjugate transpose' : 'transpose';
  return invalidInput(
    `structure is '${structure}', but ${name} differs from its ${mirror} by ${asymmetry.toExponential(1)} of the size of its rows, and rounding explains at most ${DECLARED_ASYMMETRY.toExponential(0)}. Leave structure out, or check that both triangles of ${name} are there.`,
  );
}

/** The refusal of `normalize: 'mass'` where the problem defines no such scaling. */
export function massNormalizationError(): EigenError {
  return invalidInput(
    "normalize: 'mass' needs a Hermitian B that is positive definite or semidefinite, or a complex symmetric pencil. Use 'unit', or declare the structure if the entries have few digits.",
  );
}
