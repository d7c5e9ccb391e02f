// The pencil that the iterative solvers see: the caller's, with each side scaled by a power of two to a norm near 1.
// That keeps every quantity inside the range of f32, and rounds nothing.
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { callerOperator, type Operator } from '../backend/operator.js';
import type { Block, StoredMatrix, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { abs, type Complex, complex, ONE, reciprocalPowerOfTwo, scale, ZERO } from '../matrix/complex.js';
import type { LinearOperator } from '../matrix/linear-operator.js';
import type { Field } from '../matrix/packed-matrix.js';
import {
  combinationSteps,
  identitySteps,
  looksSemidefinite,
  type Symmetry,
  sparseIdentity,
} from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { MatrixPolynomial } from './matrix-polynomial.js';

/** A or B, with what is known of it. */
export interface Side {
  source: SparseMatrix | LinearOperator;
  /** ‖·‖₁; for an operator, a lower bound, so that a backward error is never understated. */
  norm: number;
  symmetry: Symmetry;
}

class ScaledSide {
  readonly scale: number;
  readonly norm: number;
  readonly field: Field;
  readonly matrix: SparseMatrix | undefined;
  private readonly operator: Operator | undefined;
  private readonly stored: WeakMap<Workspace, StoredMatrix> = new WeakMap();

  constructor(
    { source, norm }: Side,
    name: string,
    private readonly monitor: Monitor,
  ) {
    this.scale = reciprocalPowerOfTwo(norm);
    this.norm = norm * this.scale;
    this.field = source.isComplex === false ? 'real' : 'complex';
    if (source instanceof SparseMatrix) this.matrix = source;
    else this.operator = callerOperator(source, name, this.scale);
  }

  /** Y ← αMX + βY. */
  async multiply(workspace: Workspace, alpha: Complex, X: Block, beta: 0 | 1, Y: Block): Promise<void> {
    if (this.matrix) {
      const stored = this.stored.get(workspace) ?? (await this.storeIn(workspace, this.matrix));
      this.stored.set(workspace, stored);
      workspace.multiply(alpha, stored, X, beta, Y);
      return;
    }
    const image = workspace.allocate(X.rows, X.cols, X.field, X.precision);
    try {
      await this.operator?.apply(workspace, X, image);
      workspace.axpby(alpha, image, beta, Y);
    } finally {
      workspace.free(image);
    }
  }

  private async storeIn(workspace: Workspace, matrix: SparseMatrix): Promise<StoredMatrix> {
    const steps = workspace.storeSteps?.(matrix, this.scale);
    return steps ? this.monitor.pacer.run(steps) : workspace.store(matrix, this.scale);
  }
}

export class Pencil {
  readonly size: number;
  readonly field: Field;
  readonly symmetry: Symmetry;
  /** Whether it is Hermitian with a B that looks semidefinite. Only small minors are looked at: this guides, no more. */
  readonly hasRealSpectrum: boolean;
  readonly hasB: boolean;
  /** Whether both sides are given by their entries: only then can it be factored, or applied on a device alone. */
  readonly hasEntries: boolean;
  readonly A: ScaledSide;
  readonly B: ScaledSide | undefined;

  static *of(A: Side, B: Side | undefined, monitor: Monitor): Steps<Pencil> {
    const isHermitian = A.symmetry.hermitian && (!B || B.symmetry.hermitian);
    const hasRealSpectrum =
      isHermitian && (!(B?.source instanceof SparseMatrix) || (yield* looksSemidefinite(B.source)));
    return new Pencil(A, B, hasRealSpectrum, monitor);
  }

  private constructor(
    A: Side,
    B: Side | undefined,
    hasRealSpectrum: boolean,
    private readonly monitor: Monitor,
  ) {
    const sides = B ? [A, B] : [A];
    this.A = new ScaledSide(A, 'A', monitor);
    this.B = B && new ScaledSide(B, 'B', monitor);
    this.size = A.source instanceof SparseMatrix ? A.source.rows : A.source.size;
    this.field = this.A.field === 'complex' || this.B?.field === 'complex' ? 'complex' : 'real';
    this.symmetry = {
      symmetric: sides.every((side) => side.symmetry.symmetric),
      hermitian: sides.every((side) => side.symmetry.hermitian),
    };
    this.hasRealSpectrum = hasRealSpectrum;
    this.hasB = B !== undefined;
    this.hasEntries = sides.every((side) => side.source instanceof SparseMatrix);
  }

  /** What turns an eigenvalue of the caller's into one of this pencil. */
  get valueScale(): number {
    return this.A.scale / (this.B?.scale ?? 1);
  }

  get normB(): number {
    return this.B?.norm ?? 1;
  }

  /** ‖A‖₁ + |λ|‖B‖₁: the denominator of a backward error. */
  magnitude(value: Complex): number {
    return this.A.norm + abs(value) * this.normB;
  }

  /** Y ← (aA + bB)X, which counts as a matvec a column unless a is 0. */
  async apply(workspace: Workspace, a: Complex, b: Complex, X: Block, Y: Block): Promise<void> {
    const usesA = abs(a) > 0;
    await this.monitor.pacer.breathe();
    if (usesA) {
      this.monitor.countMatvecs(this.field, X);
      await this.A.multiply(workspace, a, X, 0, Y);
      await this.monitor.pacer.breathe();
    }
    if (usesA && abs(b) === 0) return;
    if (this.B) await this.B.multiply(workspace, b, X, usesA ? 1 : 0, Y);
    else workspace.axpby(b, X, usesA ? 1 : 0, Y);
  }

  applyA(workspace: Workspace, X: Block, Y: Block): Promise<void> {
    return this.apply(workspace, ONE, ZERO, X, Y);
  }

  applyB(workspace: Workspace, X: Block, Y: Block): Promise<void> {
    return this.apply(workspace, ZERO, ONE, X, Y);
  }

  /** Y ← (A − σB)X. */
  applyShifted(workspace: Workspace, shift: Complex, X: Block, Y: Block): Promise<void> {
    return this.apply(workspace, ONE, scale(shift, -1), X, Y);
  }

  /** A − λB as a polynomial of degree 1, in the heap of `host`. Needs `hasEntries`. */
  asPolynomial(host: CpuWorkspace): MatrixPolynomial {
    const coefficients = [this.A.matrix as SparseMatrix, this.B?.matrix ?? sparseIdentity(this.size)];
    return new MatrixPolynomial(coefficients, [this.A.scale, -(this.B?.scale ?? 1)], host);
  }

  /** The entries of A − σB, or of B for the shift at infinity. Needs `hasEntries`. */
  *shiftedSteps(shift: Complex | 'infinity'): Steps<SparseMatrix> {
    const B = this.B?.matrix ?? (yield* identitySteps(this.size));
    const scaleB = this.B?.scale ?? 1;
    if (shift === 'infinity') return yield* combinationSteps(complex(scaleB), B, ZERO, yield* identitySteps(this.size));
    return yield* combinationSteps(complex(this.A.scale), this.A.matrix as SparseMatrix, scale(shift, -scaleB), B);
  }
}
