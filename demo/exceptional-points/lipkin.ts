// The Lipkin model H = J_z + z(J₊² + J₋²)/2N + χJ_z²/N, on the states m = −j, −j + 2, …, j of total spin j = N/2.
import { type Complex, type EigBatchOptions, type EigBatchResult, eigBatch } from 'ritzkit';
import { zeros } from '../math/columns.js';

export interface Lipkin {
  spins: number;
  asymmetry: number;
}

export const orderOf = ({ spins }: Lipkin): number => spins / 2 + 1;

/** The eigenvalues of H at each coupling. H is tridiagonal and complex symmetric. */
export function spectraAt(model: Lipkin, couplings: Complex[], options: EigBatchOptions): Promise<EigBatchResult> {
  const { spins, asymmetry } = model;
  const [size, j] = [orderOf(model), spins / 2];
  const raise = (m: number): number => Math.sqrt(j * (j + 1) - m * (m + 1));
  const { re, im } = zeros(couplings.length * size * size);
  for (let i = 0; i < size; i++) {
    const m = 2 * i - j;
    const link = (raise(m) * raise(m + 1)) / (2 * spins);
    for (const [k, z] of couplings.entries()) {
      const diagonal = (k * size + i) * size + i;
      re[diagonal] = m + (asymmetry * m * m) / spins;
      if (i + 1 === size) continue;
      re[diagonal + 1] = re[diagonal + size] = link * z.re;
      im[diagonal + 1] = im[diagonal + size] = link * z.im;
    }
  }
  return eigBatch({ count: couplings.length, size, re, im }, options);
}

/** (λᵢ − λⱼ)² for the nearest two eigenvalues of matrix k. It is analytic in z round an exceptional point. */
export function squaredGap({ values: { re, im } }: EigBatchResult, size: number, k: number): Complex {
  let [x, y] = [Number.POSITIVE_INFINITY, 0];
  for (let p = k * size; p < (k + 1) * size; p++) {
    for (let q = k * size; q < p; q++) {
      if ((re[p] - re[q]) ** 2 + (im[p] - im[q]) ** 2 < x * x + y * y) [x, y] = [re[p] - re[q], im[p] - im[q]];
    }
  }
  return { re: x * x - y * y, im: 2 * x * y };
}
