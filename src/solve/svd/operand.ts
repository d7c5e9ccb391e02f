// What `svds` is given: a matrix, or an operator of any shape.
import { innerProducts, randomize } from '../../backend/blocks.js';
import { callerOperator, type Operator } from '../../backend/operator.js';
import { Scope } from '../../backend/scope.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import type { Run } from '../../call/run.js';
import { largestMagnitude, largestPart } from '../../dense/passes.js';
import { abs, type ComplexVector, reciprocalPowerOfTwo, sub } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { checkShape } from '../../matrix/entries.js';
import {
  abortable,
  checkLinearOperator,
  declaredSymmetry,
  isLinearOperator,
  type LinearOperator,
} from '../../matrix/linear-operator.js';
import { type Matrix, toMatrix } from '../../matrix/matrix-like.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { checkInteger } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import { denseMap, type LinearMap, monitored, sparseMap } from '../../singular/linear-map.js';

/** A matrix of any shape that is known only by its action. The optional fields are those of a `LinearOperator`. */
export interface RectangularOperator extends Pick<LinearOperator, 'isComplex' | 'realOnly' | 'blockSize'> {
  rows: number;
  cols: number;
  /** y ← Ax, for x of length `cols`. y arrives as zeros. Neither vector may be kept. */
  apply(x: ComplexVector, y: ComplexVector): void | Promise<void>;
  /** y ← Aᴴx, for x of length `rows`. */
  applyAdjoint(x: ComplexVector, y: ComplexVector): void | Promise<void>;
}

export interface Operand {
  rows: number;
  cols: number;
  isComplex: boolean;
  /** One of the two is given. The operator's `size` is its columns. */
  matrix?: Matrix;
  operator?: LinearOperator;
}

/** The share of ‖Ax‖‖y‖ + ‖x‖‖Aᴴy‖ by which (Ax)ᴴy and xᴴ(Aᴴy) may differ, for random x and y. It admits f32. */
const ADJOINT_MISMATCH = 1e-6;

export function toOperand(A: unknown): Operand {
  if (!isLinearOperator(A)) {
    const matrix = toMatrix(A, 'A');
    return { rows: matrix.rows, cols: matrix.cols, isComplex: matrix.isComplex, matrix };
  }
  const { size, structure, realOnly, blockSize, isComplex = !realOnly } = A;
  const { rows = size, cols = size } = A as Partial<RectangularOperator>;
  if (rows === undefined || cols === undefined) throw invalidInput('A is an operator, so it needs rows and cols.');
  checkInteger('A.rows', rows, 0);
  checkInteger('A.cols', cols, 0);
  checkShape(rows, cols);
  const operator: LinearOperator = {
    size: cols,
    structure,
    isComplex,
    realOnly,
    blockSize,
    apply: (x, y) => A.apply(x, y),
  };
  checkLinearOperator({ ...operator, applyAdjoint: A.applyAdjoint }, 'A');
  if (A.applyAdjoint) operator.applyAdjoint = (x, y) => A.applyAdjoint?.(x, y);
  else if (rows === cols && declaredSymmetry(operator).hermitian) operator.applyAdjoint = operator.apply;
  else throw invalidInput('A is an operator, so its singular values need applyAdjoint as well as apply.');
  return { rows, cols, isComplex, operator };
}

function operatorMap({ rows, cols, operator }: Operand, scale: number, run: Run): LinearMap {
  const paced = abortable(operator as LinearOperator, run.monitor.pacer);
  const { field, apply, applyAdjoint } = callerOperator(paced, 'A', scale) as Required<Operator>;
  return monitored({ rows, cols, field, apply, applyAdjoint }, run.monitor);
}

/** The largest part of A times a random vector. It refuses an adjoint that is not A's. */
async function probe(A: LinearMap, host: Workspace, run: Run): Promise<number> {
  const scope = new Scope(host, A.field, 'wide');
  const dot = async (x: Block, y: Block): Promise<PackedMatrix> => innerProducts(host, x, y, 'sesquilinear');
  try {
    const [x, Ahy, y, Ax] = [A.cols, A.cols, A.rows, A.rows].map((rows) => scope.allocate(rows));
    for (const start of [x, y]) randomize(host, start, run.random);
    await A.apply(host, x, Ax);
    await A.applyAdjoint(host, y, Ahy);
    const size = Math.max(...(await host.read(Ax, Ahy)).map(({ data }) => largestMagnitude(data)));
    for (const image of [Ax, Ahy]) host.axpby(reciprocalPowerOfTwo(size), image, 0, image);
    const gap = abs(sub((await dot(Ax, y)).get(0), (await dot(x, Ahy)).get(0)));
    const squares = await Promise.all([Ax, y, x, Ahy].map(async (z) => (await dot(z, z)).data[0]));
    if (gap > ADJOINT_MISMATCH * (Math.sqrt(squares[0] * squares[1]) + Math.sqrt(squares[2] * squares[3]))) {
      throw invalidInput(
        'A.applyAdjoint is not the adjoint of A.apply: (Ax)ᴴy differs from xᴴ(Aᴴy). It must multiply by the conjugate transpose.',
      );
    }
    return size;
  } finally {
    scope.release();
  }
}

/** `scale` · A, for the power of two that brings its entries to about 1. */
export async function scaledMap(
  operand: Operand,
  host: Workspace,
  run: Run,
): Promise<{ map: LinearMap; scale: number }> {
  const { matrix } = operand;
  const { monitor } = run;
  const size = await (matrix ? monitor.pacer.run(largestPart(matrix)) : probe(operatorMap(operand, 1, run), host, run));
  const scale = reciprocalPowerOfTwo(size);
  if (!matrix) return { map: operatorMap(operand, scale, run), scale };
  const map = matrix instanceof DenseMatrix ? denseMap(matrix, scale, monitor) : sparseMap(matrix, scale, monitor);
  return { map: monitored(map, monitor), scale };
}

/** The entries of a map, from its products with the axes. */
export async function entriesOf(A: LinearMap, host: Workspace): Promise<DenseMatrix> {
  const scope = new Scope(host, A.field, 'wide');
  try {
    const image = scope.allocate(A.rows, A.cols);
    await A.apply(host, scope.upload(PackedMatrix.identity(A.cols, A.field)), image);
    return (await host.read(image))[0].toDense();
  } finally {
    scope.release();
  }
}
