// Many matrices are symmetric but for the scaling of their rows: finite volumes divided by the cell, a mirror boundary,
// cleared denominators, a reversible Markov chain. Then dᵢTᵢⱼ = dⱼTⱼᵢ for some weights d, and the left vector of x is
// diag(d)x, which costs no solve. The weights are read off a spanning tree, so the caller must check what they give.

import type { Complex } from '../matrix/complex.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { eachRange, type StencilLines } from '../matrix/stencil-lines.js';
import { type StencilSum, stencilSum } from '../matrix/stencils.js';
import type { SplitForm } from '../problem/split-form.js';
import { STEP, type Steps } from '../run/pacer.js';

/** Weights further apart than this magnify the error of x where x is small, and a solve does better. */
const MOST_SPREAD = 1e4;
/** Two paths to one unknown may give weights that differ by this share. */
const ROUNDING = 1e-8;

const isModerate = (weight: number): boolean => weight * MOST_SPREAD >= 1 && weight <= MOST_SPREAD;

/** By a breadth-first search, which stops at the first entry that disagrees. */
function* weightsByEntries(M: SparseMatrix, d: Float64Array): Steps<boolean> {
  const { rows, rowPtr, colIndex, re } = M;
  const queue = new Int32Array(rows);
  d.fill(0);
  for (let head = 0, tail = 0, root = 0; head < rows; head++) {
    if (head === tail) {
      while (d[root] !== 0) root++;
      d[root] = 1;
      queue[tail++] = root;
    }
    const i = queue[head];
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIndex[p];
      if (j === i || re[p] === 0) continue;
      const weight = (d[i] * re[p]) / M.get(j, i).re;
      if (!isModerate(Math.abs(weight)) || (d[j] !== 0 && Math.abs(weight / d[j] - 1) > ROUNDING)) return false;
      if (d[j] === 0) [d[j], queue[tail++]] = [weight, j];
    }
    if (head % (STEP / 32) === 0) yield;
  }
  return true;
}

/** The entry of a stencil at an offset. */
function entryAt({ start, offsets, re }: StencilSum, stencil: number, offset: number): number {
  for (let p = start[stencil]; p < start[stencil + 1]; p++) if (offsets[p] === offset) return re[p];
  return 0;
}

/** Each unknown takes its weight from its first neighbour, which on a grid comes before it. */
function* weightsByStencils(lines: StencilLines, weights: Complex[], view: () => Float64Array): Steps<boolean> {
  const [rows, columns] = [stencilSum(lines.rows, weights), stencilSum(lines.columns, weights)];
  let [d, holds] = [view(), true];
  const steps = eachRange(lines, (first, end, stencil, mirror) => {
    const p = rows.start[stencil];
    const offset = p < rows.start[stencil + 1] ? rows.offsets[p] : 0;
    const ratio = offset < 0 ? entryAt(columns, mirror, offset) / rows.re[p] : 0;
    const out = d;
    for (let i = first; i < end; i++) out[i] = offset < 0 ? ratio * out[i + offset] : 1;
    holds &&= isModerate(Math.abs(out[end - 1]));
  });
  for (const _ of steps) {
    if (!holds) break;
    yield;
    d = view();
  }
  return holds;
}

/** Writes the weights of a real T(λ) to the vector that `d` gives. False if it is seen to have none, or none that are moderate. */
export function* symmetrizingWeights(form: SplitForm, value: Complex, d: () => Float64Array): Steps<boolean> {
  const { compact } = form;
  if (compact) return yield* weightsByStencils(yield* compact.lines(), form.scaled(form.weightsAt(value)), d);
  const weights = new Float64Array(form.size);
  if (!(yield* weightsByEntries(yield* form.entriesAt(value), weights))) return false;
  d().set(weights);
  return true;
}
