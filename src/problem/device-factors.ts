// T(σ)⁻¹ on a device. The host orders, analyses and equilibrates, and the device factors in f32 with static pivots. A narrow
// block gets one solve, which makes a preconditioner. A wide one gets iterative refinement with residuals in double-float
// (Langou et al. 2006), in a fixed number of passes so that nothing is read back. A trial finds that number, or that there is none.

import { randomize, transfer } from '../backend/blocks.js';
import { DeviceFactors } from '../backend/gpu/frontal/factors.js';
import { levelsOf } from '../backend/gpu/frontal/levels.js';
import type { Operator } from '../backend/operator.js';
import { Scope } from '../backend/scope.js';
import { type Block, DeviceUnsuited } from '../backend/workspace.js';
import type { Analysis } from '../factor/analysis.js';
import type { Ordering } from '../factor/factorization.js';
import { scalingOf } from '../factor/scaling.js';
import type { Complex } from '../matrix/complex.js';
import { Random } from '../run/random.js';
import type { AnyInverse } from './factors.js';
import type { Task } from './task.js';

/** Refinement that needs more passes than these, or gains less than this factor in one, is not to be relied on. */
const MOST_PASSES = 8;
const LEAST_GAIN = 8;
/** A solve may leave this share of the residual that the iteration aims at, and need not go below so many round-offs. */
const RESIDUAL_SHARE = 0.25;
const LEAST_ROUNDOFFS = 2;
/** Whatever the tolerance, a solve has six good digits. */
const LARGEST_ERROR = 1e-6;
/** Double-float can bring a solve's error down to about this share of what f32 alone leaves. */
const MOST_GAIN: number = 2 ** -18;
/** Each level takes two dispatches a solve. Minimum degree makes a chain of a narrow band, where dissection has a few dozen. */
const LEVELS = { usual: 100, most: 1000 };

async function shallowAnalysis({ factors }: Task, shift: Complex, ordering: Ordering = 'auto'): Promise<Analysis> {
  const depthOf = ({ fronts }: Analysis): number => levelsOf(fronts).levels.length;
  let analysis = await factors.analysisAt(shift, ordering);
  if (ordering === 'auto' && depthOf(analysis) > LEVELS.usual)
    analysis = await factors.analysisAt(shift, 'nested-dissection');
  if (depthOf(analysis) > LEVELS.most) throw new DeviceUnsuited('The tree of fronts is too deep for a device');
  return analysis;
}

class Refinement {
  /** The solves that a wide block gets. */
  private passes: number = 0;
  private readonly work: Map<string, Block> = new Map();

  constructor(
    private readonly task: Task,
    private readonly factors: DeviceFactors,
    private readonly shift: Complex,
  ) {}

  /** Y ← T(σ)⁻¹X, or with the adjoint. X may be Y. */
  async solve(X: Block, Y: Block, isAdjoint: boolean): Promise<void> {
    const passes = X.precision === 'wide' ? this.passes : 1;
    const B = passes > 1 ? this.like(X, 'given') : X;
    if (B !== X) this.task.workspace.copy(X, B);
    for (let pass = 0; pass < passes; pass++) {
      await this.task.monitor.pacer.breathe();
      this.factors.solve(pass > 0 ? this.residual(B, Y, isAdjoint) : B, pass > 0 ? 1 : 0, Y, isAdjoint);
    }
  }

  /**
   * Refines the solution for a random vector, until both its residual and its error are small. The next correction
   * shows the error, which a residual does not where the rows differ in size.
   */
  async calibrate(): Promise<void> {
    const { workspace, problem, accuracy } = this.task;
    const scope = new Scope(workspace, problem.form.fieldAt(this.shift), 'wide');
    const [[b, x, d], squares] = [[0, 1, 2].map(() => scope.allocate(problem.size)), scope.allocate(3)];
    const floor = LEAST_ROUNDOFFS * scope.roundoff * problem.magnitude(this.shift);
    const allowed = Math.max(floor, RESIDUAL_SHARE * accuracy.residual(this.shift));
    randomize(workspace, b, new Random());
    this.factors.solve(b, 0, x);
    for (let before = 1, goal = Math.min(LARGEST_ERROR, accuracy.relative); ++this.passes <= MOST_PASSES; ) {
      const r = this.residual(b, x, false);
      this.factors.solve(r, 0, d);
      for (const [i, v] of [x, r, d].entries()) workspace.inner(v, v, squares.part(i, 0, 1, 1), 'sesquilinear');
      const [read] = await workspace.read(squares);
      const [residual, error] = [1, 2].map((i) => Math.sqrt(read.get(i).re / read.get(0).re));
      if (this.passes === 1) goal = Math.max(goal, MOST_GAIN * error);
      if (residual <= allowed && error <= goal && Number.isFinite(read.get(0).re)) return scope.release();
      if (!(LEAST_GAIN * error <= before)) break;
      workspace.axpby(1, d, 1, x);
      before = error;
    }
    throw new DeviceUnsuited('Factors in f32 with static pivots are too weak at this target');
  }

  free(): void {
    this.factors.free();
    for (const block of this.work.values()) this.task.workspace.free(block);
  }

  /** A block of that shape, which is the same for the same role. */
  private like({ rows, cols, field }: Block, role: string): Block {
    const key = `${role} ${cols} ${field}`;
    if (!this.work.has(key)) this.work.set(key, this.task.workspace.allocate(rows, cols, field, 'wide'));
    return this.work.get(key) as Block;
  }

  private residual(B: Block, X: Block, isAdjoint: boolean): Block {
    const { workspace, problem } = this.task;
    const [{ form }, R] = [problem, this.like(B, 'residual')];
    workspace.copy(B, R);
    if (!isAdjoint) form.multiply(workspace, this.shift, -1, X, 1, R);
    for (const [i, { re, im }] of isAdjoint ? form.weightsAt(this.shift).entries() : [])
      form.applyAdjointTerm(workspace, i, { re: -re, im }, X, 1, R);
    return R;
  }
}

/** The task's workspace is a device. It throws `DeviceUnsuited` where the CPU must take over. */
export async function inverseOnDevice(
  task: Task,
  shift: Complex,
  ordering?: Ordering,
): Promise<AnyInverse & { shift: Complex }> {
  const { problem, factors, monitor, workspace: device } = task;
  const { form } = problem;
  const {
    fronts,
    rows: { rowPosition },
    matched,
    nonzeros,
  } = await shallowAnalysis(task, shift, ordering);
  const M = await factors.entriesAt(shift);
  const isSymmetric = problem.symmetry.symmetric && !matched;
  const { row, column } = await monitor.pacer.run(scalingOf(form.host.heap, M, isSymmetric));
  const rows = { position: rowPosition, scale: row };
  const columns = isSymmetric ? rows : { position: fronts.position, scale: column };
  const refinement = new Refinement(
    task,
    await monitor.pacer.run(DeviceFactors.of(device, fronts, { M, rows, columns })),
    shift,
  );
  await refinement.calibrate();
  monitor.factorizations++;
  const solving =
    (isAdjoint: boolean): Operator['apply'] =>
    async (workspace, X, Y) => {
      if (workspace === device) return refinement.solve(X, Y, isAdjoint);
      // The host's checks want only a preconditioner.
      const visitor = device.allocate(X.rows, X.cols, X.field, 'narrow');
      await transfer(workspace, X, device, visitor);
      await refinement.solve(visitor, visitor, isAdjoint);
      await transfer(device, visitor, workspace, Y);
      device.free(visitor);
    };
  const operator = { field: form.fieldAt(shift), isResident: true, apply: solving(false), applyAdjoint: solving(true) };
  return {
    ...monitor.counted('direct', operator),
    ...{ shift, device, symmetry: factors.symmetryAt(shift), isExact: true, factorization: { nonzeros } },
    free: () => refinement.free(),
  };
}
