// HTDQLS (Noble, Lubasch, Stevens and Jentschura 2017): a complex symmetric matrix is made tridiagonal by reflections,
// and diagonal by QL sweeps. Both are complex orthogonal, QᵀQ = I, so they keep the symmetry but may have any norm.
import type { Steps } from '../run/pacer.js';
import { type Arithmetic, inverseSqrt, sqrt } from './arithmetic.js';
import {
  addMultiple,
  alignedWith,
  dot,
  type Eigenpairs,
  identity,
  largest,
  reflectColumns,
  rotateColumns,
  sweepLimit,
  times,
  transpose,
  wilkinsonShift,
} from './vectors.js';

/** One transformation that costs this share of the working bits is a breakdown. */
const BREAKDOWN_SHARE = 1 / 3;

class Diagonalization<T> {
  private readonly d: T[] = [];
  /** e[i] couples d[i] and d[i + 1]. */
  private readonly e: T[] = [];
  /** The size of the largest transformation so far. */
  private growth: number = 0;

  /** Z gathers the transformations. It has no rows if no vectors are wanted. */
  constructor(
    private readonly f: Arithmetic<T>,
    private readonly Z: T[][],
  ) {}

  /** Notes a transformation's size, and says whether it can be borne. NaN cannot. */
  private bears(growth: number): boolean {
    this.growth = Math.max(this.growth, growth);
    return this.growth < BREAKDOWN_SHARE * this.f.bits;
  }

  /** Eqs. 6–11, on the lower triangle. Says whether it succeeded. */
  *tridiagonalize(A: T[][]): Steps<boolean> {
    const { f, d, e } = this;
    for (let k = A.length - 1; k > 0; k--) {
      yield;
      const v = A[k].slice(0, k);
      const last = v[k - 1];
      d[k] = A[k][k];
      e[k - 1] = last;
      if (largest(f, v.slice(0, -1)) < -f.bits) continue;
      // v = y + a·e with a = ±√(yᵀy), and H = I − vvᵀ/p with p = ½vᵀv = a·(y_last + a).
      const a = alignedWith(f, last, sqrt(f, yield* dot(f, v, v)));
      v[k - 1] = f.add(last, a);
      e[k - 1] = f.neg(a);
      const p = f.mul(a, v[k - 1]);
      if (!this.bears(2 * largest(f, v) - f.size(p))) return false;
      const scaled = yield* times(f, f.neg(f.inverse(p)), v);
      // HAH = A + vwᵀ + wvᵀ, where u = −Av/p and w = u − (vᵀu/2p)·v.
      const w = v.map(() => f.zero);
      for (let i = 0; i < k; i++) {
        w[i] = yield* dot(f, scaled.slice(0, i + 1), A[i]);
        yield* addMultiple(f, w, scaled[i], A[i], 0, i);
      }
      yield* addMultiple(f, w, f.scale(yield* dot(f, scaled, w), -1), v);
      for (let i = 0; i < k; i++) {
        yield* addMultiple(f, A[i], v[i], w, 0, i + 1);
        yield* addMultiple(f, A[i], w[i], v, 0, i + 1);
      }
      yield* reflectColumns(f, this.Z, scaled, v, 0);
    }
    d[0] = A[0][0];
    return true;
  }

  /** Eqs. 17–22 on the rows from `top` to `bottom`: the bulge is chased upwards. Says whether it succeeded. */
  private *sweep(top: number, bottom: number): Steps<boolean> {
    const { f, d, e, Z } = this;
    // `pivot` is the entry that the bulge is rotated into, and `moved` what the last rotation took from the diagonal.
    let pivot = f.sub(d[bottom], wilkinsonShift(f, d[top], d[top + 1], f.mul(e[top], e[top])));
    let [c, s, moved] = [f.one, f.one, f.zero];
    for (let i = bottom - 1; i >= top; i--) {
      const bulge = f.mul(s, e[i]);
      const coupling = f.mul(c, e[i]);
      const square = f.addProduct(f.mul(bulge, bulge), pivot, pivot);
      if (!Number.isFinite(f.size(square))) return false;
      const reciprocal = inverseSqrt(f, square);
      if (i + 1 < bottom) e[i + 1] = f.mul(square, reciprocal);
      s = f.mul(bulge, reciprocal);
      c = f.mul(pivot, reciprocal);
      if (!this.bears(2 * f.size(s))) return false;
      const lower = f.sub(d[i + 1], moved);
      const mixed = f.addProduct(f.mul(f.sub(d[i], lower), s), f.add(c, c), coupling);
      moved = f.mul(s, mixed);
      d[i + 1] = f.add(lower, moved);
      pivot = f.addProduct(f.neg(coupling), c, mixed);
      if (Z.length > 0) yield* rotateColumns(f, Z, i, [c, f.neg(s), s, c], 0, Z.length - 1);
      if (f.name === 'bigint') yield;
    }
    d[top] = f.sub(d[top], moved);
    e[top] = pivot;
    yield;
    return true;
  }

  *diagonalize(): Steps<Eigenpairs<T> | undefined> {
    const { f, d, e, Z } = this;
    const negligible = Math.max(0, largest(f, d), largest(f, e)) - f.bits;
    for (let top = 0; top < e.length; top++) {
      for (let sweeps = 0; !(f.size(e[top]) < negligible); sweeps++) {
        let bottom = top + 1;
        while (bottom < e.length && f.size(e[bottom]) >= negligible) bottom++;
        if (sweeps > sweepLimit(f.bits) || !(yield* this.sweep(top, bottom))) return undefined;
      }
    }
    const noise = Math.max(negligible, this.growth - f.bits);
    return { values: d, vectors: Z.length > 0 ? transpose(Z) : undefined, noise };
  }
}

/** For a symmetric A with entries up to about 1, which is left as it is. Gives nothing if the method breaks down. */
export function* htdqls<T>(f: Arithmetic<T>, A: T[][], withVectors: boolean): Steps<Eigenpairs<T> | undefined> {
  const work = new Diagonalization(f, withVectors ? identity(f, A.length) : []);
  const isReduced = yield* work.tridiagonalize(A.map((row, i) => row.slice(0, i + 1)));
  return isReduced ? yield* work.diagonalize() : undefined;
}
