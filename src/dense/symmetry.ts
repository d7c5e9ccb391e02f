// How far a dense matrix is from its transpose or its adjoint, in the measure of call/structure.ts.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import { unlessZero } from '../matrix/entries.js';
import type { Steps } from '../run/pacer.js';
import { inPass } from './passes.js';

/** The sign of the imaginary part in the mirror image: 1 for the transpose, and −1 for the adjoint. */
export type Mirror = 1 | -1;

/** The largest part in each row. */
export function* largestInRows({ rows: n, re, im }: DenseMatrix): Steps<Float64Array> {
  const sizes = new Float64Array(n);
  for (const parts of im ? [re, im] : [re]) {
    yield* inPass(n, n, (from, to) => {
      for (let j = from; j < to; j++) {
        for (let i = 0, p = j * n; i < n; i++, p++) if (Math.abs(parts[p]) > sizes[i]) sizes[i] = Math.abs(parts[p]);
      }
    });
  }
  return sizes;
}

/** The largest gap between mirrored entries, each over the root of `sizes` for its two rows. It stops once past `enough`. */
function* largestGap(
  { rows: n, re, im }: DenseMatrix,
  sign: Mirror,
  sizes: Float64Array,
  enough: number,
): Steps<number> {
  const roots = sizes.map(Math.sqrt);
  let worst = 0;
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to && worst <= enough; j++) {
      for (let i = j, p = j * (n + 1), q = p; i < n; i++, p++, q += n) {
        const gap = Math.abs(re[p] - re[q]) + (im ? Math.abs(im[p] - sign * im[q]) : 0);
        if (gap > 0) worst = Math.max(worst, gap / roots[i] / roots[j], Number.MIN_VALUE);
      }
    }
  });
  return worst;
}

/** The gap between the first two mirrored entries: a lower bound, which rules out most matrices in O(n). */
function firstGap({ rows: n, re, im }: DenseMatrix, sign: Mirror): number {
  if (n < 2) return 0;
  let size = 0;
  for (let p = 0; p < n * n; p += p % n ? n - 1 : 1) size = Math.max(size, Math.abs(re[p]), im ? Math.abs(im[p]) : 0);
  return (Math.abs(re[1] - re[n]) + (im ? Math.abs(im[1] - sign * im[n]) : 0)) / (size || 1);
}

/** 0 if M is absent or equals its mirror image. Above `enough` it may be too low. */
export function* asymmetry(M: DenseMatrix | undefined, sign: Mirror, enough: number = Infinity): Steps<number> {
  if (!M) return 0;
  if (firstGap(M, sign) > enough) return firstGap(M, sign);
  if ((yield* largestGap(M, sign, new Float64Array(M.rows).fill(1), 0)) === 0) return 0;
  return yield* largestGap(M, sign, yield* largestInRows(M), enough);
}

/** The mean of M and its mirror image. */
export function* mirroredPart({ rows: n, re, im }: DenseMatrix, sign: Mirror): Steps<DenseMatrix> {
  const means: Float64Array[] = [];
  for (const parts of im ? [re, im] : [re]) {
    const [mean, factor] = [new Float64Array(n * n), parts === re ? 0.5 : 0.5 * sign];
    yield* inPass(n, n, (from, to) => {
      for (let j = from; j < to; j++) {
        for (let i = 0; i < n; i++) mean[i + j * n] = 0.5 * parts[i + j * n] + factor * parts[j + i * n];
      }
    });
    means.push(mean);
  }
  return DenseMatrix.adopt(n, n, means[0], unlessZero(means[1]));
}
