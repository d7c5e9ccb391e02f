// Powers of two that bring outsized rows and columns down to the rest. A few huge entries, such as a penalty on boundary
// values, would otherwise set the norm, and with it a level of rounding and a backward error that any vector meets.
import { abs, type Complex } from '../matrix/complex.js';
import { largestInLines, largestModulus, scaleSymmetrically } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';
import type { Balance } from './problem.js';
import type { End } from './selection.js';

/** Rows this much larger than the lower quartile are scaled down to it. */
const STIFF_ROW = 1e4;
const SAMPLED_ROWS = 4096;

/** Nothing if no row is outsized. */
export function* findBalance(matrices: SparseMatrix[], aim: Complex | End): Steps<Balance | undefined> {
  if (typeof aim === 'string') return undefined;
  const sizes = new Float64Array(matrices[0].rows);
  for (const [i, A] of matrices.entries()) yield* largestInLines(A, abs(aim) ** i, sizes);
  const stride = Math.ceil(sizes.length / SAMPLED_ROWS);
  const sample: number[] = [];
  for (let i = 0; i < sizes.length; i += stride) if (sizes[i] > 0) sample.push(sizes[i]);
  const [typical, largest] = [Float64Array.from(sample).sort()[sample.length >> 2], yield* largestModulus(sizes)];
  if (!(largest > STIFF_ROW * typical && Number.isFinite(largest))) return undefined;
  const d = new Float64Array(sizes.length);
  yield* inSteps(d.length, (start, end) => {
    for (let i = start; i < end; i++)
      d[i] = sizes[i] > typical ? 2 ** Math.round(Math.log2(typical / sizes[i]) / 2) : 1;
  });
  return { left: d, right: d };
}

export const balanced = (M: SparseMatrix, { left }: Balance): Steps<SparseMatrix> => scaleSymmetrically(M, left);
