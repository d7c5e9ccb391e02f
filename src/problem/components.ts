// The strong components of a pattern (Tarjan 1972). Numbered by them, a reducible matrix is block triangular.
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { STEP, type Steps } from '../run/pacer.js';

/**
 * The unknowns of each component, such that a row has entries only in its own component and in earlier ones. Nothing as
 * soon as one proves larger than `most`.
 */
export function* strongComponents(
  { rows: n, rowPtr, colIndex, re, im }: SparseMatrix,
  most: number,
): Steps<Int32Array[] | undefined> {
  const [index, low, path, pending] = [0, 1, 2, 3].map(() => new Int32Array(n));
  const next = rowPtr.slice(0, n);
  const components: Int32Array[] = [];
  let [depth, height, visited, work] = [0, 0, 0, 0];
  const visit = (i: number): void => {
    index[i] = low[i] = ++visited;
    path[depth++] = pending[height++] = i;
  };
  for (let root = 0; root < n || depth > 0; ) {
    if (++work % STEP === 0) yield;
    if (depth === 0) {
      if (index[root] === 0) visit(root);
      root++;
      continue;
    }
    const i = path[depth - 1];
    if (next[i] < rowPtr[i + 1]) {
      const p = next[i]++;
      if (re[p] === 0 && !im?.[p]) continue;
      if (index[colIndex[p]] === 0) visit(colIndex[p]);
      else low[i] = Math.min(low[i], index[colIndex[p]]);
      continue;
    }
    if (--depth > 0) low[path[depth - 1]] = Math.min(low[path[depth - 1]], low[i]);
    if (low[i] < index[i]) continue;
    const start = pending.lastIndexOf(i, height - 1);
    if (height - start > most) return undefined;
    components.push(pending.slice(start, height));
    // An unknown that has its component links to nothing that is still open.
    for (; height > start; height--) index[pending[height - 1]] = n + 1;
  }
  return components;
}
