// Rules out a missed eigenvalue with the help of a coarse problem, for a fraction of the cost of a fresh search. Every
// coarse eigenvalue that could be a wanted one, given how far the others have moved, must be accounted for: its vector
// must lie among the converged ones, or be followed until it is seen to lose.
import { product } from '../../dense/gemm.js';
import { beside, frobenius, padded, projectOut } from '../../dense/packed-algebra.js';
import { svd } from '../../dense/projected.js';
import type { Complex } from '../../matrix/complex.js';
import { type Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Selection } from '../../problem/selection.js';
import { inBasis, spanOf } from './locking.js';
import { type RitzPair, unit } from './ritz.js';

/** The coarse values are taken to be off by at most this many times their largest error on the converged ones. */
const SAFETY = 1.5;
/** Coarse vectors are accounted for if this much of any combination lies among the fine ones that have been dealt with. */
const ACCOUNTED = 0.8;
/** Otherwise the rest can be followed, if restarts have left this much of it. */
const TRACEABLE = 0.5;
/** A restart may drop this much of a start vector, which is mostly its error. */
const EXPENDABLE = 0.3;
/** Coarse vectors that differ by less than this count as one: a coarse mesh does not resolve their difference. */
const SAME_VECTOR = 0.05;

export class CoarseSpectrum {
  /** The start vectors, as unit coordinates in the space as it was at first, with their coarse values. */
  private readonly starts: RitzPair[];
  /** Takes those coordinates to the present ones, less what restarts have dropped. */
  private history: PackedMatrix;
  /** Followed until they were seen to lose. */
  private dismissed: RitzPair[] = [];

  /** `values` are all the coarse eigenvalues up to some distance from the target. The space has `size` vectors. */
  constructor(
    private readonly selection: Selection,
    private readonly values: readonly Complex[],
    starts: readonly RitzPair[],
    size: number,
    private readonly field: Field,
  ) {
    this.starts = starts.toSorted((a, b) => selection.compare(a.value, b.value));
    this.history = PackedMatrix.identity(size, field);
  }

  /** The orthonormal C of a restart, widened so that no start vector loses much. */
  protect(C: PackedMatrix): PackedMatrix {
    return this.starts.reduce((kept, { vector }) => {
      const rest = projectOut(kept, padded(product(this.history, padded(vector, this.history.cols)), C.rows));
      return frobenius(rest) > EXPENDABLE ? beside(kept, unit(rest)) : kept;
    }, C);
  }

  /** Follows V ← VC. */
  follow(C: PackedMatrix): void {
    this.history = product(C, padded(this.history, C.rows), 'adjoint');
    this.dismissed = inBasis(C, this.dismissed);
  }

  dismiss(pair: RitzPair): void {
    this.dismissed.push({ value: pair.value, vector: pair.vector });
  }

  /**
   * With `count` pairs wanted and a space of `size` vectors: a direction in it that is still to be accounted for,
   * 'none' if there is none, or 'unknown' if the coarse problem is too far off to tell.
   */
  doubt(locked: readonly RitzPair[], count: number, size: number): PackedMatrix | 'none' | 'unknown' {
    const { selection, field } = this;
    const keysOf = (values: readonly Complex[]): number[] => values.map(selection.key).sort((a, b) => a - b);
    const [found, expected] = [keysOf(locked.map(({ value }) => value)).slice(0, count), keysOf(this.values)];
    const errors = found.map((key, j) => Math.abs(key - (expected[j] ?? Number.POSITIVE_INFINITY)));
    const reach = found[count - 1] + SAFETY * Math.max(...errors);
    if (!(expected[expected.length - 1] > reach) || this.dismissed.length > expected.length) return 'unknown';

    const suspects = this.starts.filter(({ value }) => selection.key(value) <= reach);
    const S = padded(product(this.history, spanOf(suspects, this.history.cols, field, SAME_VECTOR)), size);
    const known = spanOf([...locked, ...this.dismissed], size, field);
    if (S.cols === 0) return 'unknown';
    const { values, V } = svd(padded(product(known, S, 'adjoint'), Math.max(known.cols, S.cols)));
    if (values[S.cols - 1] >= ACCOUNTED) return 'none';
    const rest = projectOut(known, product(S, V.columns(S.cols - 1)));
    return frobenius(rest) >= TRACEABLE ? rest : 'unknown';
  }
}
