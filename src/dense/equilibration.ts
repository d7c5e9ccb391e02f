// Scalings of the rows and columns of Σ λᵏAₖ that do not depend on the units that it came in.
//
// Sweeps that even out the row and column sums correct a scaling only locally: along a chain of unknowns they leave a
// drift, which grows exponentially. So they start from the least-squares solution of log|aᵢⱼ| + lᵢ + rⱼ + cₖ = 0 over
// the nonzero entries (Curtis and Reid 1972; Ward 1981), which undoes any diagonal scaling exactly. Rows and columns
// are then swept together (Ruiz 2001), so that symmetry is kept. All logarithms are to base 2.
import { type Matrix, toSparseSteps } from '../matrix/matrix-like.js';
import type { Steps } from '../run/pacer.js';
import { inPass } from './passes.js';

/** The logarithms of the scales of rows and columns. */
export interface Exponents {
  left: Float64Array;
  right: Float64Array;
}

/** The logarithms of a matrix's nonzero entries, in compressed rows. */
interface Term {
  rowPtr: Int32Array;
  colIndex: Int32Array;
  logs: Float32Array;
}

/** A sweep halves the exponent of an imbalance, so 11 remove any. The rest serve where the limit is not attained. */
const MOST_SWEEPS = 40;
/** Entries this far below their row and column, such as rounding errors in place of zeros, would distort the fit. */
const NEGLIGIBLE = -20;

const dot = (x: Float64Array, y: Float64Array): number => x.reduce((sum, value, i) => sum + value * y[i], 0);

export class Equilibration {
  /** l, r and c, one after another. */
  private readonly fit: Float64Array;

  private constructor(
    private readonly n: number,
    private readonly terms: Term[],
    private readonly mostSteps: number,
  ) {
    this.fit = new Float64Array(2 * n + terms.length);
  }

  /** For a pencil A − λB. The fit takes about n steps on a chain of n unknowns, and fewer leave a slow drift. */
  static *of(matrices: [Matrix, Matrix], mostSteps: number = Infinity): Steps<Equilibration> {
    const terms: Term[] = [];
    for (const M of matrices) {
      const { rowPtr, colIndex, re, im, nnz } = yield* toSparseSteps(M);
      const logs = new Float32Array(nnz);
      yield* inPass(nnz, 4, (from, to) => {
        for (let p = from; p < to; p++) logs[p] = Math.log2(Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0));
      });
      terms.push({ rowPtr, colIndex, logs });
    }
    const equilibration = new Equilibration(matrices[0].rows, terms, mostSteps);
    yield* equilibration.fitAll();
    return equilibration;
  }

  /** The logarithm of the |λ| at which the typical entries of A and λB are alike. */
  get typicalScale(): number {
    return this.fit[2 * this.n + 1] - this.fit[2 * this.n];
  }

  /**
   * The scaling that gives |A| + 2^scale·|B| row and column sums near 1. `rates` are the logarithms of the ratios of
   * its rows and columns of A to those of B, where neither is zero: the sizes of λ at which the scaling changes.
   */
  *at(scale: number): Steps<Exponents & { rates: number[] }> {
    const { n, fit, terms } = this;
    const exponents = fit.slice(0, 2 * n);
    const sizes = terms.map(({ logs }) => new Float64Array(logs.length));
    let top = -Number.MAX_VALUE;
    yield* this.overRows((k, i, from, to) => {
      const [{ colIndex, logs }, own] = [terms[k], sizes[k]];
      for (let p = from; p < to; p++) {
        own[p] = logs[p] + fit[i] + fit[n + colIndex[p]] + k * scale;
        if (own[p] > top) top = own[p];
      }
    });
    // Halfway up the range of a double, the entries may span twice as much of it.
    top = Math.max(top, -1e4) - 500;
    yield* this.overRows((k, _, from, to) => {
      for (let p = from; p < to; p++) sizes[k][p] = Math.exp(Math.LN2 * (sizes[k][p] - top));
    });
    const { factors, sums } = yield* this.sweep(sizes);
    for (const [i, factor] of factors.entries()) exponents[i] += Math.log2(factor) - top / 2;
    const rates = Array.from(sums[0], (sum, i) => Math.log2(sum) - Math.log2(sums[1][i]) + scale);
    return { left: exponents.subarray(0, n), right: exponents.subarray(n), rates: rates.filter(Number.isFinite) };
  }

  /**
   * The factors of the rows and then the columns that bring their sums near 1, and those sums for each term. A pattern
   * that is singular has none, and its factors drift apart for ever, so the last sweep that made progress is returned.
   */
  private *sweep(sizes: Float64Array[]): Steps<{ factors: Float64Array; sums: Float64Array[] }> {
    const { n, terms } = this;
    let factors = new Float64Array(2 * n).fill(1);
    let best = { factors, sums: terms.map(() => factors), imbalance: Infinity };
    for (let sweep = 0; sweep < MOST_SWEEPS && best.imbalance > 0.5; sweep++) {
      const sums = terms.map(() => new Float64Array(2 * n));
      const current = factors;
      yield* this.overRows((k, i, from, to) => {
        const [{ colIndex }, own, sum] = [terms[k], sizes[k], sums[k]];
        for (let p = from; p < to; p++) {
          const size = current[i] * own[p] * current[n + colIndex[p]];
          sum[i] += size;
          sum[n + colIndex[p]] += size;
        }
      });
      const totals = sums[0].map((sum, i) => sum + sums[1][i] || 1);
      const imbalance = totals.reduce((most, total) => Math.max(most, Math.abs(Math.log2(total))), 0);
      if (imbalance < 0.9 * best.imbalance || imbalance <= 0.5) best = { factors, sums, imbalance };
      factors = factors.map((factor, i) => factor / Math.sqrt(totals[i]));
    }
    return best;
  }

  /** Fits all entries, and then those that the balanced matrices do not show to be negligible. */
  private *fitAll(): Steps {
    const { n, fit, terms } = this;
    const counted = terms.map(({ logs }) => Uint8Array.from(logs, (log) => Number(log > -Infinity)));
    yield* this.improveFit(counted);
    const scale = this.typicalScale;
    const { left, right } = yield* this.at(scale);
    let dropped = 0;
    yield* this.overRows((k, i, from, to) => {
      const { colIndex, logs } = terms[k];
      for (let p = from; p < to; p++) {
        if (logs[p] + left[i] + right[colIndex[p]] + k * scale >= NEGLIGIBLE) continue;
        counted[k][p] = 0;
        dropped++;
      }
    });
    if (dropped === 0) return;
    fit.set([...left, ...right]);
    fit.set([0, scale], 2 * n);
    yield* this.improveFit(counted);
  }

  /** Conjugate gradients on the normal equations, whose matrix is a graph's Laplacian, with Jacobi's preconditioner. */
  private *improveFit(counted: Uint8Array[]): Steps {
    const { n, fit } = this;
    const degrees = yield* this.gather(counted, new Float64Array(fit.length).fill(1 / 3), 0);
    const r = (yield* this.gather(counted, fit, 1)).map((sum) => -sum);
    const p = new Float64Array(fit.length);
    // The least eigenvalue is about 1/n², and the fit is wanted to a fraction of a bit.
    for (let step = 0, previous = Infinity; step < Math.min(this.mostSteps, 4 * n + 20); step++) {
      const z = r.map((value, i) => value / (degrees[i] || 1));
      const size = dot(r, z);
      if (!(size * n * n > 1e-3)) return;
      for (const [i, value] of z.entries()) p[i] = value + (size / previous) * p[i];
      previous = size;
      const q = yield* this.gather(counted, p, 0);
      const length = size / dot(p, q);
      for (const [i, value] of p.entries()) {
        fit[i] += length * value;
        r[i] -= length * q[i];
      }
    }
  }

  /** For each unknown of the fit x, the sum of lᵢ + rⱼ + cₖ + weight · log|aᵢⱼ| over the counted entries that it is in. */
  private *gather(counted: Uint8Array[], x: Float64Array, weight: 0 | 1): Steps<Float64Array> {
    const { n, terms } = this;
    const sums = new Float64Array(x.length);
    yield* this.overRows((k, i, from, to) => {
      const [{ colIndex, logs }, counts, offset] = [terms[k], counted[k], x[i] + x[2 * n + k]];
      let row = 0;
      for (let p = from; p < to; p++) {
        if (!counts[p]) continue;
        const misfit = offset + x[n + colIndex[p]] + weight * logs[p];
        sums[n + colIndex[p]] += misfit;
        row += misfit;
      }
      sums[i] += row;
      sums[2 * n + k] += row;
    });
    return sums;
  }

  /** Calls `work` with the range of the entries in row i of term k. */
  private *overRows(work: (k: number, i: number, from: number, to: number) => void): Steps {
    for (const [k, { rowPtr, logs }] of this.terms.entries()) {
      yield* inPass(this.n, 1 + logs.length / this.n, (from, to) => {
        for (let i = from; i < to; i++) work(k, i, rowPtr[i], rowPtr[i + 1]);
      });
    }
  }
}
