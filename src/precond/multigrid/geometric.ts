// A geometric V-cycle on the CPU, in f32 and on stencils, for real coefficients whose rows repeat. No level stores a
// matrix, so the cycle costs a few passes over the vectors, and a new shift only new factors on the coarsest grid.
// Those are exact, so T(σ) may be indefinite as far as that grid resolves its modes.

import type { CpuBlock } from '../../backend/cpu/block.js';
import type { Operator } from '../../backend/operator.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { type Complex, complex } from '../../matrix/complex.js';
import { widthOf } from '../../matrix/packed-matrix.js';
import { stencilsOf } from '../../matrix/stencils.js';
import type { SplitForm } from '../../problem/split-form.js';
import { StencilForm } from '../../problem/stencil-form.js';
import type { Pacer } from '../../run/pacer.js';
import type { CoarseMeshes } from '../preconditioner.js';
import type { Mesh } from '../schwarz/options.js';
import { SAME_SHIFT } from '../schwarz/preconditioner.js';
import { coarsened, type Setting } from '../schwarz/schwarz.js';
import { coarsestSolver, type ShiftedSolver } from '../schwarz/solvers.js';
import { GridLevel, GridVectors, smoothingSteps } from './geometric-level.js';

/** Rounds of smoothing for a start vector on each grid. On the quantum dot, three leave two corrections a level, not three. */
const START_ROUNDS = 3;

const isReal = (matrices: readonly { isComplex: boolean }[] = []): boolean => !matrices.some((M) => M.isComplex);

/** Whether every mesh is a grid with the standard transfers, and real. */
const areGrids = (mesh: Mesh | undefined): boolean =>
  !mesh ||
  (mesh.grid !== undefined &&
    !mesh.interpolation &&
    !mesh.restriction &&
    isReal(mesh.coefficients) &&
    areGrids(mesh.coarse));

export class GeometricCycle implements Operator, CoarseMeshes {
  readonly field = 'real';
  readonly isResident: boolean = false;
  private readonly last: GridVectors;
  private readonly solver: ShiftedSolver;
  /** The coarsest grid's right-hand side and solution in f64. */
  private readonly wide: CpuBlock;
  private shift: number = Number.NaN;
  private factoredAt: number = Number.NaN;

  /** `owned` is what to free with it. */
  private constructor(
    private readonly levels: GridLevel[],
    readonly coarsest: SplitForm,
    private readonly steps: number[],
    private readonly owned: { free(): void }[],
    private readonly pacer: Pacer,
  ) {
    [this.last, this.solver] = [new GridVectors(coarsest), coarsestSolver(coarsest, pacer)];
    this.wide = coarsest.host.allocate(coarsest.size, 2, 'real', 'wide');
    owned.push(...levels, this.last, this.solver, { free: () => coarsest.host.free(this.wide) });
  }

  /** Nothing where it does not apply. */
  static async build(top: SplitForm, topMesh: Mesh, setting: Setting): Promise<GeometricCycle | undefined> {
    const { spec, shift, usesDevice, pacer } = setting;
    if (!(spec.degree && top.compact && areGrids(topMesh)) || usesDevice || top.fieldAt(shift) === 'complex')
      return undefined;
    const [levels, owned]: [GridLevel[], { free(): void }[]] = [[], []];
    for (let form = top, mesh = topMesh; ; ) {
      let { compact } = form;
      if (!compact) {
        const stencils = await pacer.run(stencilsOf(form.coefficients, { runs: Infinity, places: Infinity }));
        compact = stencils && new StencilForm(stencils, form.host.heap);
        if (compact) owned.push(compact);
      }
      const next = compact && (await coarsened(form, mesh, setting));
      if (!(compact && next)) break;
      owned.push(next.smaller);
      levels.push(await pacer.run(GridLevel.of(form, compact, next.transfer)));
      [form, mesh] = [next.smaller, next.below];
      if (!next.isSmall) continue;
      const cycle = new GeometricCycle(levels, form, smoothingSteps(spec.degree), owned, pacer);
      await cycle.follow(shift);
      return cycle;
    }
    for (const held of [...levels, ...owned]) held.free();
    return undefined;
  }

  /** It stays real: a complex shift is a passing error of a real eigenvalue's estimate, or is left to the Krylov method. */
  async follow({ re }: Complex): Promise<void> {
    this.shift = re;
    for (const level of this.levels) level.moveTo(re);
  }

  async apply(_: Workspace, X: Block, Y: Block): Promise<void> {
    const { levels, last, solver, wide, steps, pacer, shift } = this;
    const [top] = levels;
    if (!(Math.abs(shift - this.factoredAt) <= SAME_SHIFT * Math.abs(shift))) {
      await solver.factorAt(complex(shift));
      this.factoredAt = shift;
    }
    for (let j = 0; j < X.cols; j++) {
      for (let part = 0; part < widthOf(X.field); part++) {
        top.read(X.columns(j) as CpuBlock, part, top.b);
        for (const [l, level] of levels.entries()) {
          level.smooth(steps, true);
          level.restrict(levels[l + 1] ?? last);
          await pacer.breathe();
        }
        last.write(last.b, wide.columns(0), 0);
        await solver.apply(this.coarsest.host, wide.columns(0), 0, wide.columns(1));
        last.read(wide.columns(1), 0, last.x);
        await this.ascend(1, steps);
        top.write(top.x, Y.columns(j) as CpuBlock, part);
      }
    }
  }

  async meshes(): Promise<CoarseMeshes> {
    return this;
  }

  async interpolate(value: Complex, coarse: Block, _: Workspace, x: Block): Promise<void> {
    const { levels, last } = this;
    for (const level of levels) {
      level.moveTo(value.re);
      level.clear();
    }
    for (let part = 0; part < widthOf(x.field); part++) {
      last.read(coarse as CpuBlock, part, last.x);
      await this.ascend(0, Array.from({ length: START_ROUNDS }, () => this.steps).flat());
      levels[0].write(levels[0].x, x as CpuBlock, part);
    }
    await this.follow(complex(this.shift));
  }

  free(): void {
    for (const held of this.owned.splice(0)) held.free();
  }

  /** From the coarsest grid up: x ← P·(the coarser x) + βx, and then smoothing. */
  private async ascend(beta: 0 | 1, steps: readonly number[]): Promise<void> {
    const { levels, last } = this;
    for (let l = levels.length - 1; l >= 0; l--) {
      await this.pacer.breathe();
      levels[l].interpolate(levels[l + 1] ?? last, beta);
      levels[l].smooth(steps);
    }
  }
}
