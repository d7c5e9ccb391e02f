import { checkRunOptions, RUN_OPTIONS } from '../../call/options.js';
import { checkStructureOptions, STRUCTURE_OPTIONS } from '../../call/structure.js';
import type { HtdqlsChoices } from '../../dense/htdqls/context.js';
import type { MatrixLike } from '../../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { runDense } from './eig.js';
import type { EigOptions, EigResult } from './input.js';

export type HtdqlsOptions = HtdqlsChoices;

const CHOICES = {
  shiftMode: [0, 1, 2, 3],
  iteration: ['ql', 'qr'],
  eigenvectors: ['rotations', 'inverse-iteration'],
  refine: [true, false],
};

/**
 * All eigenpairs of a complex symmetric matrix or pencil, by Householder tridiagonalisation and shifted QL iteration in
 * the form xᵀy (Noble, Lubasch, Stevens and Jentschura 2017). Where the result fails its check, as it does for a nearly
 * defective matrix, unitary QR or QZ takes over, with a `'method-fallback'` warning.
 */
export class Htdqls {
  private readonly choices: HtdqlsOptions;

  constructor(options: HtdqlsOptions = {}) {
    checkKeys('Htdqls', options, Object.keys(CHOICES));
    for (const [name, allowed] of Object.entries(CHOICES))
      checkChoice(name, options[name as keyof HtdqlsOptions], allowed);
    this.choices = { ...options };
  }

  /** As `eig`. A and the overlap matrix B must each equal their transpose. */
  async solve(A: MatrixLike, options: Omit<EigOptions, 'method' | 'refine' | 'conditions'> = {}): Promise<EigResult> {
    checkKeys('Htdqls.solve', options, ['B', 'vectors', 'left', ...STRUCTURE_OPTIONS, ...RUN_OPTIONS]);
    checkStructureOptions(options);
    checkChoice('vectors', options.vectors, [true, false]);
    checkChoice('left', options.left, [true, false]);
    checkRunOptions(options);
    return runDense(A, { ...options, ...this.choices, method: 'htdqls' });
  }
}
