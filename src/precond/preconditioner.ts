// What a preconditioner is, and how a caller asks for one.
import type { Operator } from '../backend/operator.js';
import type { Block, Workspace } from '../backend/workspace.js';
import type { Ordering } from '../factor/factorization.js';
import type { Complex } from '../matrix/complex.js';
import type { LinearOperator } from '../matrix/linear-operator.js';
import type { Symmetry } from '../matrix/sparse-algebra.js';
import type { SplitForm } from '../problem/split-form.js';
import type { MultigridSpec } from './multigrid/options.js';
import type { SchwarzSpec } from './schwarz/options.js';

export interface CoarseMeshes {
  readonly coarsest: SplitForm;
  /** x ← an eigenvector of the coarsest problem, which lies on the host, interpolated and rid of its kinks. */
  interpolate(value: Complex, coarse: Block, workspace: Workspace, x: Block): Promise<void>;
}

/** K⁻¹, for some K near A − τB. */
export interface Preconditioner extends Operator {
  readonly symmetry: Symmetry;
  /** Whether a step with it gains a digit or more, so that accurate corrections cost less than many rough ones. */
  readonly isStrong?: boolean;
  /** If it is cheap to build anew: approximates the inverse at this shift from now on. Its field may change. */
  follow?(shift: Complex): Promise<void>;
  /** The same problem on coarser meshes, if the caller described any. */
  meshes?(): Promise<CoarseMeshes | undefined>;
  free(): void;
}

/** A preconditioner that the library builds from the entries of A − τB. */
export type PreconditionerSpec =
  | { type: 'none' }
  | { type: 'jacobi' }
  | {
      type: 'block-jacobi';
      /** The consecutive unknowns in a block, at most 256. Default 8. */
      blockSize?: number;
    }
  | {
      type: 'chebyshev';
      /** The sparse products in one application, at most 64. Default 4. */
      degree?: number;
    }
  | {
      type: 'ilu0';
      /** The sparse products that stand in for a triangular solve, at most 64. Default: 3 on a device, none on the CPU. */
      sweeps?: number;
    }
  | SchwarzSpec
  | MultigridSpec
  | { type: 'direct'; ordering?: Ordering }
  | {
      /** Threshold factorisation: incomplete LDLᵀ or LDLᴴ where the matrix has that symmetry, else incomplete LU. */
      type: 'ilut';
      /** Entries below this share of their column's norm are dropped. Default 1e-3. */
      dropTolerance?: number;
      /** The factors hold at most this many times the matrix's entries. */
      maxFill?: number;
      /** Whether a symmetric or Hermitian matrix is equilibrated before entries are dropped. Any other always is. */
      balanced?: boolean;
      ordering?: Ordering;
    };

/** A name, a name with options, or an operator whose `apply` approximates y = (A − τB)⁻¹x. */
export type PreconditionerOption = 'auto' | PreconditionerSpec['type'] | PreconditionerSpec | LinearOperator;
