// All n approximate eigenpairs of a complex symmetric matrix or pencil, with their residuals. These are both
// the check and the right-hand side of a Newton step, so ../residual.ts would only repeat the solve's largest product.
import type { Heap, Pointer } from '../../backend/cpu/heap.js';
import type { Steps } from '../../run/pacer.js';
import { copyEntries, ENTRY, multiply, overColumns } from './context.js';

/** A and B in a heap, with every entry stored, and their 1-norms. Without B, `normB` is 1. */
export interface Pencil {
  n: number;
  A: Pointer;
  B?: Pointer;
  normA: number;
  normB: number;
}

/** For each pair: ‖x‖, ‖A‖₁ + |λ|‖B‖₁, and the backward error. */
export interface Sizes {
  lengths: Float64Array;
  scales: Float64Array;
  errors: Float64Array;
}

export class Eigenpairs {
  readonly n: number;
  /** R = AX − BX diag(values), with xᵀBx = 1 for each column. Without B, BX is X itself. */
  readonly R: Pointer;
  readonly BX: Pointer;
  /** ‖x‖ and ‖r‖ for each column. */
  private readonly norms: Pointer;
  private readonly spareColumn: Pointer;

  constructor(
    private readonly heap: Heap,
    readonly pencil: Pencil,
    readonly values: Pointer,
    readonly X: Pointer,
    allocate: (bytes: number) => Pointer,
  ) {
    const { n } = pencil;
    this.n = n;
    this.R = allocate(ENTRY * n * n);
    this.BX = pencil.B ? allocate(ENTRY * n * n) : X;
    this.norms = allocate(ENTRY * n);
    this.spareColumn = allocate(ENTRY * n);
  }

  /** The matrices whose columns change together when the vectors are combined. */
  get matrices(): Pointer[] {
    return this.pencil.B ? [this.X, this.R, this.BX] : [this.X, this.R];
  }

  column(matrix: Pointer, j: number): Pointer {
    return matrix + ENTRY * this.n * j;
  }

  /** Forms the residuals of the first `count` pairs anew. With `improve`, their values become Rayleigh quotients. */
  *measure(count: number, improve: boolean): Steps {
    const { n, A, B } = this.pencil;
    yield* multiply(this.heap, { m: n, n: count, k: n, A, B: this.X, C: this.R });
    if (B) yield* multiply(this.heap, { m: n, n: count, k: n, A: B, B: this.X, C: this.BX });
    yield* this.subtractValues(0, count, improve);
  }

  /** The second half of `measure`, for columns of R that hold Ax. */
  subtractValues(first: number, end: number, improve: boolean): Steps {
    const { heap, n, X, R, BX, values, norms } = this;
    return overColumns(heap, 'measurePairs', first, end, n, X, R, BX, values, norms, Number(improve));
  }

  /** As of the last measurement. */
  sizes(): Sizes {
    const { n, normA, normB } = this.pencil;
    const [values, norms] = [this.heap.f64(this.values, 2 * n), this.heap.f64(this.norms, 2 * n)];
    const [lengths, scales, errors] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
    for (let j = 0; j < n; j++) {
      lengths[j] = norms[2 * j];
      scales[j] = normA + Math.hypot(values[2 * j], values[2 * j + 1]) * normB;
      errors[j] = norms[2 * j + 1] === 0 ? 0 : norms[2 * j + 1] / (scales[j] * lengths[j]);
    }
    return { lengths, scales, errors };
  }

  /** Moves pair order[j] to place j. */
  *permute(order: readonly number[]): Steps {
    const { heap, n, spareColumn } = this;
    function* permuteArray(array: Pointer, length: number): Steps {
      const place = (j: number): Pointer => array + ENTRY * length * j;
      const isPlaced = order.map((from, j) => from === j);
      for (let start = 0; start < n; start++) {
        if (isPlaced[start]) continue;
        copyEntries(heap, place(start), spareColumn, length);
        for (let j = start; !isPlaced[j]; j = order[j]) {
          copyEntries(heap, order[j] === start ? spareColumn : place(order[j]), place(j), length);
          isPlaced[j] = true;
          if (length > 1) yield;
        }
      }
    }
    for (const matrix of this.matrices) yield* permuteArray(matrix, n);
    yield* permuteArray(this.values, 1);
    yield* permuteArray(this.norms, 1);
  }
}
