// Iterative refinement in working precision, for factors that growth or perturbed pivots have left less than accurate.
import { triangularModule } from '../backend/cpu/generated/triangular.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import { inSlices } from '../run/slices.js';
import { Allocations } from './allocations.js';
import type { CompleteFactorization, Determinant, Inertia } from './factorization.js';
import type { ScaledMatrix } from './multifrontal.js';
import type { Scaling } from './scaling.js';

/** The backward error that a solve should have: well under the 1e-12 that eigenpairs are held to. */
export const ACCURATE = 1e-13;
const MAX_REFINEMENTS = 5;

/** Solves with `factors`, then corrects each column until it is accurate or stops improving. */
export class RefinedFactors implements CompleteFactorization {
  readonly size: number;
  readonly field: Field;
  readonly nonzeros: number;
  readonly perturbedPivots: number;
  readonly scaling: Scaling;
  private readonly heap: Heap;

  /** `allocations` is for the matrix, whose ∞-norm is `norm`. */
  constructor(
    private readonly factors: CompleteFactorization,
    private readonly matrix: ScaledMatrix,
    private readonly hermitian: boolean,
    private readonly norm: number,
    private readonly allocations: Allocations,
  ) {
    ({ size: this.size, field: this.field, nonzeros: this.nonzeros, perturbedPivots: this.perturbedPivots } = factors);
    this.scaling = factors.scaling;
    this.heap = allocations.heap;
  }

  /** The backward error of an unrefined solve whose right-hand side is random in the equilibrated system. */
  *probe(): Steps<number> {
    const { heap, size, field } = this;
    const width = widthOf(field);
    const scratch = new Allocations(heap);
    try {
      const [b, x] = [0, 1].map(() => scratch.bytes(8 * width * size));
      const [values, rowScale] = [heap.f64(b, width * size), heap.f64(this.matrix.rowScale, size)];
      const random = new Random();
      for (let i = 0; i < size; i++) values[width * i] = random.next() / rowScale[i];
      heap.f64(x, width * size).set(values);
      yield* this.factors.solve(x, 1, size, field);
      return yield* this.residual(b, x, b, field, false);
    } finally {
      scratch.free();
    }
  }

  *solve(X: Pointer, count: number, stride: number, field: Field, adjoint: boolean = false): Steps {
    const { heap, size } = this;
    const length = widthOf(field) * size;
    const column = (c: number): Pointer => X + 8 * widthOf(field) * stride * c;
    const scratch = new Allocations(heap);
    try {
      const B = scratch.bytes(8 * length * count);
      const trial = scratch.bytes(8 * length);
      const R = scratch.bytes(8 * length * count);
      const at = (block: Pointer, c: number): Pointer => block + 8 * length * c;
      for (let c = 0; c < count; c++) heap.f64(at(B, c), length).set(heap.f64(column(c), length));
      yield* this.factors.solve(X, count, stride, field, adjoint);
      // The columns that are still to be corrected. R holds their residuals, side by side.
      let open: { c: number; error: number }[] = [];
      for (let c = 0; c < count; c++) {
        const error = yield* this.residual(at(B, c), column(c), at(R, open.length), field, adjoint);
        if (error > ACCURATE / 10) open.push({ c, error });
      }
      for (let step = 0; step < MAX_REFINEMENTS && open.length > 0; step++) {
        yield* this.factors.solve(R, open.length, size, field, adjoint);
        const corrected = open;
        open = [];
        for (const [k, { c, error: before }] of corrected.entries()) {
          const [sum, x, correction] = [trial, column(c), at(R, k)].map((pointer) => heap.f64(pointer, length));
          for (let i = 0; i < length; i++) sum[i] = x[i] + correction[i];
          const error = yield* this.residual(at(B, c), trial, at(R, open.length), field, adjoint);
          if (error < before) heap.f64(column(c), length).set(heap.f64(trial, length));
          if (error < before / 2 && error > ACCURATE / 10) open.push({ c, error });
        }
      }
    } finally {
      scratch.free();
    }
  }

  inertia(): Inertia | undefined {
    return this.factors.inertia();
  }

  determinant(): Determinant {
    return this.factors.determinant();
  }

  free(): void {
    this.factors.free();
    this.allocations.free();
  }

  /** r ← b − Mx, or b − Mᴴx. Returns ‖r‖ / (‖M‖ ‖x‖), as given or as equilibrated, whichever is worse. */
  private *residual(b: Pointer, x: Pointer, r: Pointer, field: Field, adjoint: boolean): Steps<number> {
    const { heap } = this;
    const { rows, columns, rowScale, columnScale } = this.matrix;
    const [lines, R, C] = adjoint ? [columns, columnScale, rowScale] : [rows, rowScale, columnScale];
    const conjugated = adjoint && !this.hermitian;
    const { residual } = heap.kernels(triangularModule);
    const norms = heap.allocate(32);
    try {
      const bytes = 8 * widthOf(field);
      yield* inSlices(this.size, (from, to) => residual(lines, conjugated, R, C, b, x, r, bytes, norms, from, to));
      const [rNorm, xNorm, scaledR, scaledX] = heap.f64(norms, 4);
      return rNorm === 0 ? 0 : Math.max(rNorm / xNorm / (this.norm || 1), scaledR / scaledX);
    } finally {
      heap.free(norms);
    }
  }
}
