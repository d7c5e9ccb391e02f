// The thin singular value decomposition of a dense matrix.
import { denseModule } from '../../backend/cpu/generated/dense.js';
import { gemmModule } from '../../backend/cpu/generated/gemm.js';
import { svdModule } from '../../backend/cpu/generated/svd.js';
import { Heap } from '../../backend/cpu/heap.js';
import { checkRunOptions, RUN_OPTIONS, type RunOptions } from '../../call/options.js';
import type { Stats, Warning } from '../../call/result.js';
import { Run } from '../../call/run.js';
import { despiteTrap } from '../../call/trap.js';
import { toleranceAt } from '../../dense/checked.js';
import { type DenseTriplets, solveSvd } from '../../dense/svd/checked.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { type Matrix, type MatrixLike, toDense, toMatrix } from '../../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';

export interface SvdOptions extends RunOptions {
  /** Default true. Without them the result has neither `left`, `right` nor `residuals`. */
  vectors?: boolean;
}

/** A · right = left · diag(values), and Aᴴ · left = right · diag(values). */
export interface SvdResult {
  values: number[];
  /** Orthonormal columns, of which column j belongs to `values[j]`. */
  left: DenseMatrix;
  right: DenseMatrix;
  /** Backward errors max(‖Av − σu‖₂, ‖Aᴴu − σv‖₂) / ‖A‖₂, computed in f64 from the caller's matrix. */
  residuals: number[];
  warnings: Warning[];
  stats: Stats;
}

export type SvdValues = Pick<SvdResult, 'values' | 'warnings' | 'stats'>;

export const DENSE_METHOD = 'bidiagonal';
/** WebAssembly's 4 GiB, less room for the work space of the products. */
const MAX_BYTES = 4.1e9;
/** mn² from which starting the threads pays: about order 200. */
const THREADED_WORK = 8e6;

/** Whether the decomposition of a matrix of this shape fits in a heap. */
export function fitsDense(
  { rows, cols, isComplex }: Pick<Matrix, 'rows' | 'cols' | 'isComplex'>,
  vectors: boolean,
): boolean {
  const square = Math.min(rows, cols) ** 2;
  const entries = vectors ? 3 * rows * cols + 6 * square : 2 * rows * cols + 2 * square;
  return (isComplex ? 16 : 8) * entries <= MAX_BYTES;
}

export function checkValues(values: ArrayLike<number>): number[] {
  const list = Array.from(values);
  if (list.includes(Infinity))
    throw invalidInput('A singular value is too large for a double. Divide A by a constant.');
  return list;
}

/** Triplets `first` to `end` − 1 of the descending order, checked. */
export async function denseTriplets(
  A: Matrix,
  vectors: boolean,
  first: number,
  end: number,
  run: Run,
): Promise<DenseTriplets> {
  const { rows, cols } = A;
  if (first === end) {
    const [left, right] = [rows, cols].map((length) => DenseMatrix.adopt(length, 0, new Float64Array(0)));
    return { values: new Float64Array(0), defect: 0, ...(vectors && { left, right, residuals: [] }) };
  }
  if (!fitsDense(A, vectors)) {
    throw new EigenError(
      'too-large',
      `All singular values of a ${rows} × ${cols} matrix do not fit in WebAssembly's 4 GiB. Use svds with a small k for some of them.`,
    );
  }
  const heap = Heap.acquire();
  try {
    if (rows * cols * Math.min(rows, cols) >= THREADED_WORK) {
      await heap.startThreads(run.options.threads, [denseModule, gemmModule, svdModule]);
    }
    const found = await run.monitor.pacer.run(solveSvd(heap, toDense(A), vectors, first, end));
    const worst = (found.residuals ?? []).reduce((most, residual) => Math.max(most, residual), found.defect);
    if (!(worst <= toleranceAt(Math.max(rows, cols)))) {
      throw new EigenError(
        'not-converged',
        `The decomposition failed its check, with an error of ${worst.toExponential(1)}. Try scaling the rows and columns.`,
      );
    }
    await run.monitor.iterate(end - first, worst);
    return found;
  } finally {
    heap.release();
  }
}

/** A = left · diag(values) · rightᴴ, with min(rows, cols) descending values, each within a few ε‖A‖₂. */
export function svd(A: MatrixLike, options?: SvdOptions & { vectors?: true }): Promise<SvdResult>;
export function svd(A: MatrixLike, options: SvdOptions): Promise<SvdValues & Partial<SvdResult>>;
export async function svd(A: MatrixLike, options: SvdOptions = {}): Promise<SvdValues & Partial<SvdResult>> {
  checkKeys('svd', options, ['vectors', ...RUN_OPTIONS]);
  checkChoice('vectors', options.vectors, [true, false]);
  checkRunOptions(options);
  const matrix = toMatrix(A, 'A');
  return despiteTrap(options, (given) => solve(matrix, given));
}

async function solve(matrix: Matrix, options: SvdOptions): Promise<SvdValues & Partial<SvdResult>> {
  const run = await Run.start(options);
  run.leaveDevice('The dense SVD does not use WebGPU');
  const count = Math.min(matrix.rows, matrix.cols);
  const { values, defect: _, ...vectors } = await denseTriplets(matrix, options.vectors ?? true, 0, count, run);
  return { values: checkValues(values), ...vectors, warnings: run.monitor.warnings, stats: run.stats(DENSE_METHOD) };
}
