// One coarsening by smoothed aggregation: P = D(I − ωN)T for the tentative interpolation T, with ω = 4/3ρ(N).

import { inRowSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { aggregatesOf } from '../coarsening/aggregates.js';
import { RowBuilder, SparseSums } from '../coarsening/row-builder.js';
import { type Candidates, type Tentative, tentativeInterpolation } from './candidates.js';
import type { Coarsening } from './hierarchy.js';
import { couplingsOf, type Nodes } from './nodes.js';
import type { LevelOperator } from './operator.js';

/**
 * The share of the largest coupling that counts as strong, on the finest level and on the others. For a scalar problem it
 * lies between the 0.25 of a stretched bilinear element's corners and the 0.5 of a cube's.
 */
const STRONG = { scalar: [0.3, 0.1], nodes: [0.1, 0.05] };
/** Entries of P under this share of their row's largest are dropped. At 0.2 the composite takes 15% more steps. */
const TRUNCATION = 0.1;
const DAMPING: number = 4 / 3;
/** P is left unsmoothed if a row of it has more entries than these, on average over M's, for each unknown of an aggregate. */
const LONGEST_ROWS = 20;

/** With one candidate: drops the small entries of a row, and scales the rest so that they interpolate it as before. */
function truncate({ columns, sums, length }: SparseSums, candidate: Float64Array): void {
  let largest = 0;
  let whole = 0;
  let kept = 0;
  for (let k = 0; k < length; k++) largest = Math.max(largest, Math.abs(sums[columns[k]] * candidate[columns[k]]));
  const least = TRUNCATION * largest;
  for (let k = 0; k < length; k++) {
    const share = sums[columns[k]] * candidate[columns[k]];
    whole += share;
    if (Math.abs(share) >= least) kept += share;
  }
  const factor = whole / kept;
  if (kept === whole || !(factor > 0.5 && factor < 2)) return;
  for (let k = 0; k < length; k++) {
    const j = columns[k];
    sums[j] *= Math.abs(sums[j] * candidate[j]) >= least ? factor : 0;
  }
}

/** Row i of D(I − ωN)T, with a column for each aggregate and a lane for each of its unknowns. */
function sumRow(
  { M, scales }: LevelOperator,
  { aggregateOf, values, width }: Tentative,
  omega: number,
  i: number,
  row: SparseSums,
): void {
  const [{ rowPtr, colIndex, re }, { sums }] = [M, row];
  const factor = -omega * scales[i] * scales[i];
  for (let p = rowPtr[i] - 1, last = omega > 0 ? rowPtr[i + 1] : p + 1, j = i, weight = scales[i]; ; ) {
    if (aggregateOf[j] >= 0) {
      const at = row.at(aggregateOf[j]);
      if (width === 1) sums[at] += weight * values[j];
      else for (let t = 0; t < width; t++) sums[at + t] += weight * values[j * width + t];
    }
    if (++p >= last) return;
    j = colIndex[p];
    weight = factor * re[p] * scales[j];
  }
}

function appendRow({ columns, sums, length, lanes }: SparseSums, firstColumn: Int32Array, P: RowBuilder): void {
  for (let k = 0; k < length; k++) {
    const a = columns[k];
    for (let j = firstColumn[a], at = a * lanes; j < firstColumn[a + 1]; j++, at++) {
      if (lanes > 1 || sums[at] !== 0) P.push(j, sums[at]);
    }
  }
  P.endRow();
}

function* interpolation(operator: LevelOperator, tentative: Tentative, omega: number): Steps<SparseMatrix> {
  const [{ M }, { firstColumn, width, coarse }] = [operator, tentative];
  const count = firstColumn.length - 1;
  const only = width === 1 && firstColumn[count] === count ? coarse.exact[0] : undefined;
  const [row, P] = [new SparseSums(count, width), new RowBuilder(M.rows, firstColumn[count])];
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      sumRow(operator, tentative, omega, i, row);
      if (only) truncate(row, only);
      row.sort();
      appendRow(row, firstColumn, P);
      row.clear();
    }
  });
  return P.matrix();
}

/** The entries that MP has at most. Beside the hubs of a network it far exceeds those of M. */
function* fillOf({ rowPtr }: SparseMatrix, M: SparseMatrix): Steps<number> {
  let fill = 0;
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) fill += (rowPtr[i + 1] - rowPtr[i]) * (M.rowPtr[i + 1] - M.rowPtr[i]);
  });
  return fill;
}

export function bySmoothedAggregation(candidates: Candidates, nodes: Nodes | undefined, depth: number = 0): Coarsening {
  return function* (operator) {
    const threshold = STRONG[nodes ? 'nodes' : 'scalar'][Math.min(depth, 1)];
    const ofNodes = yield* aggregatesOf(yield* couplingsOf(operator, nodes, threshold));
    const groupOf = nodes ? nodes.groupOf.map((node) => ofNodes.groupOf[node]) : ofNodes.groupOf;
    const tentative = yield* tentativeInterpolation({ groupOf, count: ofNodes.count }, candidates);
    const { firstColumn, width, coarse } = tentative;
    let P = yield* interpolation(operator, tentative, DAMPING / operator.radius);
    if ((yield* fillOf(P, operator.M)) > LONGEST_ROWS * width * operator.M.nnz)
      P = yield* interpolation(operator, tentative, 0);
    const nodeOf = new Int32Array(width > 1 ? P.cols : 0);
    for (let a = 0; a < ofNodes.count; a++) nodeOf.fill(a, firstColumn[a], firstColumn[a + 1]);
    const below = width > 1 ? { groupOf: nodeOf, count: ofNodes.count, size: width } : undefined;
    const next = ({ scales }: LevelOperator): Coarsening => {
      const rescaled = (vectors: Float64Array[]): Float64Array[] =>
        vectors.map((vector) => vector.map((entry, i) => entry / scales[i]));
      return bySmoothedAggregation(
        { ...coarse, exact: rescaled(coarse.exact), samples: rescaled(coarse.samples) },
        below,
        depth + 1,
      );
    };
    return { P, unit: 1, next };
  };
}
