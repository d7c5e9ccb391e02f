// Left vectors for eigenvalues that are known, by the nonlinear Arnoldi method (Voss 2004) on the bordered system
//
//   T(λ)ᴴY + XC = 0,    Xᴴ T′(λ)ᴴ Y = I,
//
// where X holds the right vectors of λ. It is regular if λ is semisimple, and gives each y the length that is its
// condition number. One space W serves all the values in turn: Y = WS by Galerkin's condition, and W grows by the
// preconditioned residuals. With complete factors that is a rational Krylov space.

import { innerProducts, randomize, upload } from '../backend/blocks.js';
import type { Operator } from '../backend/operator.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { expandByParts } from '../davidson/expansion.js';
import { weightedSum } from '../davidson/polynomial/ritz.js';
import { PolynomialSpace } from '../davidson/polynomial/space.js';
import { product } from '../dense/gemm.js';
import { beside, frobenius, minus, orthonormalBasis, padded, realParts } from '../dense/packed-algebra.js';
import { solveLinear } from '../dense/projected.js';
import { type Complex, complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { stepAside } from '../problem/factors.js';
import type { Task } from '../problem/task.js';
import type { Cluster } from './conditions.js';

export interface LeftSettings {
  /** About T(σ)⁻¹ for a σ near the values. */
  inverse: Operator | undefined;
  /** Whether T may be factored near a value where that is too weak. */
  mayFactor(value: Complex): Promise<boolean>;
  /** The most steps for one value. */
  maxSteps: number;
}

/** The space is cut back to the present vectors at this size, or at three times theirs. */
const MAX_SIZE = 40;
/** After this many steps on one value, new factors cost less than going on: a factorisation is some 30 solves. */
const SLOW_STEPS = 30;
/** In units of round-off: no backward error is asked to go below this. */
const LEAST_ERROR = 4;

export class LeftVectors {
  private readonly space: PolynomialSpace;
  private inverse: Operator | undefined;
  /** Whether it has made factors of its own, and freed all others. */
  hasFactored: boolean = false;

  /** The task's workspace is the host. */
  constructor(
    private readonly task: Task,
    private readonly settings: LeftSettings,
  ) {
    const isReal = task.problem.field === 'real' && settings.inverse?.field !== 'complex';
    this.space = new PolynomialSpace(task, isReal ? 'real' : 'complex', Math.min(task.problem.size, MAX_SIZE) + 1);
    this.inverse = settings.inverse;
  }

  /** Fills Y, until each residual is at most `goal(‖y‖)`. Gives the largest ratio of a residual to its goal. */
  async solve({ value, spacing }: Cluster, X: Block, Y: Block, goal: (length: number) => number): Promise<number> {
    const { space, task } = this;
    const { problem, workspace } = task;
    const scope = new Scope(workspace, Y.field, 'wide');
    const [R, C] = [scope.allocate(X.rows, X.cols), scope.allocate(X.cols, X.cols)];
    const floor = LEAST_ERROR * Number.EPSILON * problem.magnitude(value);
    let coordinates = await this.expandBy(X);
    let [ratios, hasFactored] = [[Number.POSITIVE_INFINITY], false];
    for (let step = 0; step < this.settings.maxSteps; step++) {
      const solution = this.galerkin(value, coordinates);
      // xᴴT′x may vanish, and the first space is then blind.
      if (!solution && step < 2 && (await this.expandAtRandom())) continue;
      if (!solution) break;
      space.formVectors(solution.S, Y);
      await problem.apply(workspace, problem.form.weightsAt(value), Y, R, true);
      upload(workspace, C, solution.C);
      workspace.combine(1, X, C, 1, R);
      const gram = await innerProducts(workspace, R, R, 'sesquilinear');
      ratios = Array.from({ length: X.cols }, (_, j) => {
        const length = frobenius(solution.S.columns(j));
        return Math.sqrt(gram.get(j, j).re) / Math.max(goal(length), floor * length);
      });
      const open = [...ratios.keys()].filter((j) => ratios[j] > 1);
      if (open.length === 0) break;
      if (space.size + 2 * open.length > Math.max(MAX_SIZE, 6 * X.cols))
        coordinates = await this.restart(coordinates, solution.S);
      const before = space.size;
      for (const j of open) await this.expandBy(await this.preconditioned(R.columns(j)));
      const isStuck = space.size === before;
      if (!hasFactored && (isStuck || step === SLOW_STEPS) && (await this.settings.mayFactor(value))) {
        task.factors.freeAll();
        [this.inverse, hasFactored] = [await task.factors.near(problem, stepAside(value, spacing)), true];
        this.hasFactored = true;
      } else if (isStuck || (hasFactored && step > SLOW_STEPS + MAX_SIZE)) break;
    }
    scope.release();
    return Math.max(...ratios);
  }

  release(): void {
    this.space.scope.release();
  }

  /** S and C, for X = W·coordinates. Nothing if the projected system is singular. */
  private galerkin(value: Complex, coordinates: PackedMatrix): Record<'S' | 'C', PackedMatrix> | undefined {
    const { projected, size: m } = this.space;
    const [count, { form }, X] = [coordinates.cols, this.task.problem, padded(coordinates, m)];
    const widened = (M: PackedMatrix): PackedMatrix => (X.field === 'complex' ? M.toComplex() : M);
    const adjoint = (M: PackedMatrix): PackedMatrix =>
      widened(product(M, PackedMatrix.identity(M.rows, 'real'), 'adjoint'));
    const bordered = padded(adjoint(weightedSum(projected, form.weightsAt(value))), m + count, m + count);
    bordered.place(0, m, X);
    bordered.place(m, 0, adjoint(product(weightedSum(projected, form.slopesAt(value)), X)));
    const solution = solveLinear(bordered, PackedMatrix.identity(m + count, X.field).columns(m, count));
    return solution && { S: solution.part(0, 0, m, count), C: solution.part(m, 0, count, count) };
  }

  /** Gives the columns' coordinates in the enlarged space. */
  private async expandBy(X: Block): Promise<PackedMatrix> {
    const { space } = this;
    const columns: PackedMatrix[] = [];
    for (let j = 0; j < X.cols; j++) {
      const [re, im] = await expandByParts(this.task.workspace, space.field, X.columns(j), (fill) =>
        space.expand(fill),
      );
      columns.push(im ? minus(padded(re, im.rows), complex(0, -1), im) : re);
    }
    return columns.map((column) => padded(column, space.size)).reduce(beside);
  }

  private async expandAtRandom(): Promise<boolean> {
    const { space, task } = this;
    const before = space.size;
    await space.expand((v) => randomize(task.workspace, v, task.random));
    return space.size > before;
  }

  private async preconditioned(r: Block): Promise<Block> {
    if (this.inverse?.field === 'real' || r.field === 'complex')
      await this.inverse?.applyAdjoint?.(this.task.workspace, r, r);
    return r;
  }

  /** Keeps X and Y alone, and gives the new coordinates of X. */
  private async restart(coordinates: PackedMatrix, S: PackedMatrix): Promise<PackedMatrix> {
    const { space } = this;
    const X = padded(coordinates, space.size);
    const C = orthonormalBasis(space.field === 'real' ? realParts(beside(X, S)) : beside(X, S));
    await this.task.monitor.pacer.run(space.compress(C));
    return product(C, X, 'adjoint');
  }
}
