// The nodes of a mesh, found from a matrix's pattern, and the strength of the couplings between them.

import { inRowSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';
import { type Couplings, membersOf, type Partition } from '../coarsening/aggregates.js';
import { RowBuilder, SparseSums } from '../coarsening/row-builder.js';
import type { LevelOperator } from './operator.js';

/** The unknowns of each node. */
export interface Nodes extends Partition {
  /** How many most nodes have. */
  size: number;
}

/** The displacements and rotations of a shell. */
const LARGEST_NODE = 6;
/** Twins are nodes if this share of the unknowns lies in sets of one size. */
const MOSTLY = 0.7;
/** Without its zeros, a solid's matrix has 1.6 times fewer entries than its full blocks. A scalar grid's has 2 or more. */
const MOST_PADDING = 1.8;
/** An unknown whose couplings add up to less than this share of its diagonal is settled by the smoother alone. */
const DOMINATED = 0.01;
/** A positive entry does not make two unknowns move together, so it counts for this share of its size. */
const OPPOSED = 0.1;

export function consecutiveNodes(unknowns: number, size: number): Nodes {
  const groupOf = new Int32Array(unknowns);
  for (let i = 0; i < unknowns; i++) groupOf[i] = Math.floor(i / size);
  return { groupOf, count: unknowns / size, size };
}

/** Rows with one pattern. Each is among the other's columns, and a hash stands for the comparison. */
function* twinsOf(M: SparseMatrix): Steps<Nodes> {
  const { rows, rowPtr, colIndex } = M;
  const [hashes, groupOf] = [new Int32Array(rows), new Int32Array(rows).fill(-1)];
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      let hash = 0;
      for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++)
        hash = (Math.imul(hash, 0x9e3779b1) + colIndex[p] + 1) | 0;
      hashes[i] = hash;
    }
  });
  const tally = new Float64Array(LARGEST_NODE + 1);
  let count = 0;
  yield* inRowSteps([M], (first, end) => {
    for (let i = first; i < end; i++) {
      if (groupOf[i] >= 0) continue;
      let size = 1;
      for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last && size < LARGEST_NODE; p++) {
        const j = colIndex[p];
        if (!(j > i && hashes[j] === hashes[i] && groupOf[j] < 0)) continue;
        groupOf[j] = count;
        size++;
      }
      groupOf[i] = count++;
      tally[size] += size;
    }
  });
  const size = tally.findIndex((unknowns) => unknowns >= MOSTLY * rows);
  return { groupOf, count, size: Math.max(1, size) };
}

/** The entries of the full blocks of that size over those of M, on a sample of the block rows. */
function paddingOf({ rows, rowPtr, colIndex }: SparseMatrix, size: number): number {
  let [blocks, entries] = [0, 0];
  for (let i = 0; i < rows; i += size * Math.ceil(rows / size / 256)) {
    const columns = colIndex.subarray(rowPtr[i], rowPtr[i + size]);
    blocks += new Set(columns.map((j) => Math.floor(j / size))).size;
    entries += columns.length;
  }
  return (size ** 2 * blocks) / entries;
}

/** Twins, in any numbering; or consecutive unknowns whose blocks are mostly full. Nothing for a scalar problem. */
export function* nodesOf(M: SparseMatrix): Steps<Nodes | undefined> {
  const twins = yield* twinsOf(M);
  if (twins.size > 1) return twins;
  const fits = (size: number): boolean =>
    M.rows % size === 0 && M.nnz > 4 * size * M.rows && paddingOf(M, size) <= MOST_PADDING;
  const size = [3, 2].find(fits);
  return size ? consecutiveNodes(M.rows, size) : undefined;
}

/** The norms of the blocks of N between two nodes. */
function* nodeMatrix({ M, scales }: LevelOperator, nodes: Nodes): Steps<SparseMatrix> {
  const [{ rowPtr, colIndex, re }, { groupOf, count }, { start, members }] = [M, nodes, membersOf(nodes)];
  const [row, result] = [new SparseSums(count, 1), new RowBuilder(count, count)];
  const { sums } = row;
  yield* inSlices(
    count,
    (from, to) => {
      for (let node = from; node < to; node++) {
        for (let m = start[node]; m < start[node + 1]; m++) {
          const i = members[m];
          for (let p = rowPtr[i], last = rowPtr[i + 1]; p < last; p++) {
            sums[row.at(groupOf[colIndex[p]])] += (scales[i] * re[p] * scales[colIndex[p]]) ** 2;
          }
        }
        for (let k = 0; k < row.length; k++) sums[row.columns[k]] = -Math.sqrt(sums[row.columns[k]]);
        row.sort();
        result.append(row);
        row.clear();
      }
    },
    256,
  );
  return result.matrix();
}

/** Weighs the entries of some rows. `largest` gets each row's largest weight, or ∞ if the row is dominated by its diagonal. */
function weigh(
  { rowPtr, colIndex, re }: SparseMatrix,
  scales: Float64Array,
  weights: Float32Array,
  largest: Float32Array,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    let most = 0;
    let sum = 0;
    for (let p = rowPtr[i], last = rowPtr[i + 1], scale = scales[i]; p < last; p++) {
      const j = colIndex[p];
      if (j === i) continue;
      const entry = scale * re[p] * scales[j];
      const weight = entry < 0 ? -entry : OPPOSED * entry;
      weights[p] = weight;
      sum += Math.abs(entry);
      if (weight > most) most = weight;
    }
    largest[i] = sum < DOMINATED ? Infinity : most;
  }
}

function classify(
  { rowPtr, colIndex, weights }: Couplings,
  largest: Float32Array,
  threshold: number,
  first: number,
  end: number,
): void {
  for (let i = first; i < end; i++) {
    for (let p = rowPtr[i], last = rowPtr[i + 1], own = largest[i]; p < last; p++) {
      const bar = Math.max(own, largest[colIndex[p]]);
      if (weights[p] < threshold * bar) weights[p] = bar === Infinity ? 0 : -weights[p];
    }
  }
}

/** A coupling is strong if it is at least `threshold` times the largest of both its ends. */
export function* couplingsOf(operator: LevelOperator, nodes: Nodes | undefined, threshold: number): Steps<Couplings> {
  const G = nodes ? yield* nodeMatrix(operator, nodes) : operator.M;
  const scales = nodes ? new Float64Array(G.rows).fill(1) : operator.scales;
  const [couplings, largest] = [
    { rowPtr: G.rowPtr, colIndex: G.colIndex, weights: new Float32Array(G.nnz) },
    new Float32Array(G.rows),
  ];
  yield* inRowSteps([G], (first, end) => weigh(G, scales, couplings.weights, largest, first, end));
  yield* inRowSteps([G], (first, end) => classify(couplings, largest, threshold, first, end));
  return couplings;
}
