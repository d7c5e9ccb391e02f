// Which Ritz pair to pursue. Converged vectors stay in the space, so each converged pair is also a Ritz pair, and is
// struck out once. What remains may have the same value, a multiple eigenvalue, or the same vector at another value:
// the eigenvectors of a polynomial are not independent, and no deflation of the space could allow for that.
import { product } from '../../dense/gemm.js';
import { beside, frobenius, orthonormalBasis, padded, projectOut, realParts } from '../../dense/packed-algebra.js';
import { svd } from '../../dense/projected.js';
import { abs, type Complex, complex, sub } from '../../matrix/complex.js';
import { type Field, PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Selection } from '../../problem/selection.js';
import { type RitzPair, ritzPairs, unit } from './ritz.js';

/** Values this close, relative to their size or their distance from the target, may be copies of one eigenvalue. */
const CLUSTER = 1e-5;
/** Of a unit coordinate vector, less than this outside the earlier ones is rounding. */
const REPEATED = 1e-14;
/** The projected problem is scaled for the Ritz value that ranks this far behind the converged ones. */
const REACH = 3;
/** It is solved again if that scale was off by more than this factor. */
const MISFIT = 16;
const MOST_RESCALINGS = 4;

/** An orthonormal basis of the pairs' vectors; in a real space, of their real and imaginary parts. */
export function spanOf(
  pairs: readonly RitzPair[],
  rows: number,
  field: Field,
  cutoff: number = REPEATED,
): PackedMatrix {
  const columns = pairs.map(({ vector }) => padded(field === 'real' ? realParts(vector) : vector.toComplex(), rows));
  return orthonormalBasis(columns.reduce(beside, new PackedMatrix(rows, 0, field)), cutoff);
}

/** The pairs in the basis VC, for orthonormal C. */
export function inBasis(C: PackedMatrix, pairs: readonly RitzPair[]): RitzPair[] {
  return pairs.map(({ value, vector }) => ({ value, vector: product(C, padded(vector, C.rows), 'adjoint') }));
}

export class Locking {
  /** Their vectors are coordinates in the leading columns of the space. */
  locked: RitzPair[] = [];
  private radius: number;
  private solved: { M: readonly PackedMatrix[]; pairs: RitzPair[] } | undefined;

  constructor(
    private readonly selection: Selection,
    private readonly target: Complex,
  ) {
    this.radius = Math.max(1, abs(target));
  }

  /** The acceptable Ritz pairs that have not converged, best first. */
  ranked(M: readonly PackedMatrix[]): RitzPair[] {
    if (this.solved?.M === M) return this.open(this.solved.pairs);
    for (let round = 0; ; round++) {
      const pairs = ritzPairs(M, this.target, this.radius);
      const open = this.open(pairs);
      const used = this.radius;
      const reach = open.length > 0 ? this.selection.key(open[Math.min(REACH, open.length) - 1].value) : used * 1.7;
      if (open.length > 0 || pairs.length === 0)
        this.radius = Math.max(reach, used / 1e4, 1e-6 * abs(this.target), 1e-12);
      const fits = pairs.length > 0 && Math.max(used / this.radius, this.radius / used) < MISFIT;
      if (fits || round === MOST_RESCALINGS) {
        this.solved = { M, pairs };
        return open;
      }
    }
  }

  /** The converged pairs of which a value may be a copy. */
  twinsOf(value: Complex): RitzPair[] {
    const reach = CLUSTER * Math.max(abs(value), this.selection.key(value), this.radius / 100);
    return this.locked.filter((pair) => abs(sub(pair.value, value)) <= reach);
  }

  /** What the pair's vector has outside those of its twins. */
  newPartOf({ value, vector }: RitzPair): PackedMatrix {
    return projectOut(spanOf(this.twinsOf(value), vector.rows, vector.field), vector);
  }

  /** Rounding turns a double real eigenvalue into a conjugate pair. This is the real pair that it would then stand for. */
  realPair({ value, vector }: RitzPair): RitzPair {
    const real = complex(value.re);
    const parts = realParts(vector);
    const fresh = padded(this.newPartOf({ value: real, vector: parts }), Math.max(2, parts.rows));
    return { value: real, vector: unit(product(parts, svd(fresh).V.columns(0))) };
  }

  private open(pairs: readonly RitzPair[]): RitzPair[] {
    const rest = [...pairs];
    for (const { value, vector } of this.locked) {
      const distances = rest.map((pair) => abs(sub(pair.value, value)));
      const least = Math.min(...distances);
      // Among copies of a multiple eigenvalue the values say nothing, and the vectors decide.
      const overlaps = rest.map((pair, j) =>
        distances[j] <= 4 * least + 1e-11 * Math.max(abs(value), this.radius)
          ? frobenius(product(padded(vector, pair.vector.rows), pair.vector, 'adjoint'))
          : -1,
      );
      rest.splice(overlaps.indexOf(Math.max(...overlaps)), 1);
    }
    const isOpen = ({ value }: RitzPair): boolean => Number.isFinite(this.selection.key(value));
    return rest.filter(isOpen).sort((a, b) => this.selection.compare(a.value, b.value));
  }
}
