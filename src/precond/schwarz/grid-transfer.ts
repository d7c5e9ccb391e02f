// The transfers between two grids of one box: multilinear P, and R = (h/H)ᵈPᵀ. The paper's restriction samples points
// instead, and takes twice the iterations. Each is a Kronecker product, with a small matrix for each axis.
import type { CpuBlock } from '../../backend/cpu/block.js';
import { schwarzModule } from '../../backend/cpu/generated/schwarz.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Steps } from '../../run/pacer.js';
import { Spares } from './spares.js';

/** y ← Mx, for single columns. */
export type Mapping = (workspace: Workspace, x: Block, y: Block) => void;

/** P and R, each as the factors of a Kronecker product, that of the fastest axis first. A whole matrix is one factor. */
export type Transfer = Record<'interpolation' | 'restriction', SparseMatrix[]>;

/**
 * Linear interpolation between the interior points of two even meshes of one interval, with zero at its ends. If it is
 * mirrored, its first end is a point too, whose cell is half as long.
 */
function lineTransfer(fine: number, coarse: number, isMirrored: boolean): Record<keyof Transfer, SparseMatrix> {
  const [row, col, re, averaged]: number[][] = [[], [], [], []];
  const wall = isMirrored ? 0 : 1;
  const cell = (i: number): number => (isMirrored && i === 0 ? 0.5 : 1);
  for (let i = 0; i < fine; i++) {
    const position = ((i + wall) * (coarse + wall)) / (fine + wall) - wall;
    for (let j = Math.max(0, Math.floor(position)); j <= Math.min(coarse - 1, Math.ceil(position)); j++) {
      const weight = 1 - Math.abs(position - j);
      row.push(i);
      col.push(j);
      re.push(weight);
      averaged.push((((coarse + wall) * cell(i)) / ((fine + wall) * cell(j))) * weight);
    }
  }
  return {
    interpolation: SparseMatrix.fromTriplets(fine, coarse, { row, col, re }),
    restriction: SparseMatrix.fromTriplets(coarse, fine, { row: col, col: row, re: averaged }),
  };
}

/** A ⊗ B, for real matrices. */
function* kronecker(A: SparseMatrix, B: SparseMatrix): Steps<SparseMatrix> {
  const rowPtr = new Int32Array(A.rows * B.rows + 1);
  const [colIndex, re] = [new Int32Array(A.nnz * B.nnz), new Float64Array(A.nnz * B.nnz)];
  function fillRows(i: number): void {
    const { rowPtr: starts, colIndex: columns, re: values } = B;
    for (let k = 0, row = i * B.rows, at = rowPtr[row]; k < B.rows; k++) {
      for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
        const offset = A.colIndex[p] * B.cols;
        const a = A.re[p];
        for (let q = starts[k], end = starts[k + 1]; q < end; q++) {
          colIndex[at] = offset + columns[q];
          re[at++] = a * values[q];
        }
      }
      rowPtr[++row] = at;
    }
  }
  for (let i = 0; i < A.rows; i++) {
    fillRows(i);
    yield;
  }
  return SparseMatrix.adopt(A.rows * B.rows, A.cols * B.cols, { rowPtr, colIndex, re });
}

export function gridTransfer(
  fine: readonly number[],
  coarse: readonly number[],
  mirrored: readonly boolean[] = [],
): Transfer {
  const lines = fine.map((length, axis) => lineTransfer(length, coarse[axis], mirrored[axis]));
  return { interpolation: lines.map((line) => line.interpolation), restriction: lines.map((line) => line.restriction) };
}

/** The product as one matrix, which a device and a Galerkin product need. */
export function* multipliedOut([first, ...others]: readonly SparseMatrix[]): Steps<SparseMatrix> {
  let product = first;
  for (const line of others) product = yield* kronecker(line, product);
  return product;
}

/**
 * The product on the CPU, an axis at a time: in three dimensions that moves a third of the bytes, and stores nothing.
 * The fastest axis has no runs for SIMD, so it is taken while the vector is short.
 */
export function axisByAxis(host: CpuWorkspace, lines: readonly SparseMatrix[]): Mapping {
  const stages = lines.map((line, axis) => ({ axis, line: host.store(line, 1) }));
  if (lines[0].rows < lines[0].cols) stages.reverse();
  const spares = new Spares();
  const volume = (lengths: number[]): number => lengths.reduce((all, length) => all * length, 1);
  return (workspace, x, y) => {
    const shape = lines.map(({ cols }) => cols);
    let from = x as CpuBlock;
    for (const [stage, { axis, line }] of stages.entries()) {
      const { rows, cols, rowPtr, colIndex, values } = line;
      shape[axis] = rows;
      const to = (stage === stages.length - 1 ? y : spares.get(workspace, x, `${stage}`, volume(shape))) as CpuBlock;
      const [run, slabs] = [to.entry * volume(shape.slice(0, axis)), volume(shape.slice(axis + 1))];
      host.heap.share(
        schwarzModule,
        'alongAxis',
        slabs,
        run,
        rows,
        cols,
        rowPtr,
        colIndex,
        values,
        from.pointer,
        to.pointer,
      );
      from = to;
    }
  };
}
