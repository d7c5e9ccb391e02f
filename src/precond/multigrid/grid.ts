// Coarsening of a grid: every other point along the axes that are strongly coupled, with multilinear interpolation.

import { inRowSteps, scaleLines, sparseIdentity } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { RowBuilder } from '../coarsening/row-builder.js';
import { multipliedOut } from '../schwarz/grid-transfer.js';
import type { Coarsening } from './hierarchy.js';
import type { LevelOperator } from './operator.js';

/** Halving one axis divides its diffusion by 4, so an axis waits while it has less than this share of the largest. */
const WEAK_AXIS = 0.3;

/** From the points 0, 2, 4, … of a line. It holds constants up to the ends, which suits any boundary condition. */
function halving(length: number): SparseMatrix {
  const count = Math.ceil(length / 2);
  const P = new RowBuilder(length, count);
  for (let i = 0; i < length; i++) {
    const neighbours = i % 2 === 1 && i + 1 < length ? [i >> 1, (i >> 1) + 1] : [i >> 1];
    for (const j of neighbours) P.push(j, 1 / neighbours.length);
    P.endRow();
  }
  return P.matrix();
}

/** For each axis, minus the sum of the entries of N between points that differ along it. */
function* diffusionOf({ M, scales }: LevelOperator, grid: readonly number[], nodeSize: number): Steps<number[]> {
  const { rowPtr, colIndex, re } = M;
  const sums = grid.map(() => 0);
  yield* inRowSteps([M], (first, end) => {
    // A prime stride samples every position along the axes.
    for (let i = first; i < end; i += 13) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const j = colIndex[p];
        for (let axis = 0, stride = nodeSize; axis < grid.length && (j - i) % nodeSize === 0; stride *= grid[axis++]) {
          if ((Math.floor(i / stride) - Math.floor(j / stride)) % grid[axis] !== 0)
            sums[axis] -= scales[i] * re[p] * scales[j];
        }
      }
    }
  });
  return sums;
}

/** The first axis is the fastest, after the unknowns of a point. `constant` is what stands for 1 in balanced coordinates. */
export function byGrid(grid: readonly number[], constant?: Float64Array): Coarsening {
  return function* (operator) {
    const nodeSize = operator.M.rows / grid.reduce((points, length) => points * length, 1);
    const diffusion = (yield* diffusionOf(operator, grid, nodeSize)).map((sum, axis) =>
      grid[axis] > 1 ? Math.abs(sum) : 0,
    );
    const lines = grid.map((length, axis) =>
      diffusion[axis] >= WEAK_AXIS * Math.max(...diffusion) ? halving(length) : sparseIdentity(length),
    );
    const plain = yield* multipliedOut([sparseIdentity(nodeSize), ...lines]);
    const P = constant ? yield* scaleLines(plain, constant, new Float64Array(plain.cols).fill(1)) : plain;
    return { P, unit: 0, next: () => byGrid(lines.map(({ cols }) => cols)) };
  };
}
