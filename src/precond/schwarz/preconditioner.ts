// The Schwarz hierarchy as an operator, which can follow the shift of the correction equation.
import { norm, transfer } from '../../backend/blocks.js';
import type { Operator } from '../../backend/operator.js';
import { Scope } from '../../backend/scope.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { abs, type Complex, sub } from '../../matrix/complex.js';
import type { Field } from '../../matrix/packed-matrix.js';
import type { SplitForm } from '../../problem/split-form.js';
import type { CoarseMeshes } from '../preconditioner.js';
import type { Mesh } from './options.js';
import { type Coarse, coarseOf, type SchwarzLevel, type Setting, schwarzLevels } from './schwarz.js';

/** A shift that has moved less than this, relatively, keeps its factors: a coarse mesh is further off than that. */
export const SAME_SHIFT = 3e-3;
/** On the quantum dot, more than these leave the Ritz values of the start vectors as they are. */
const START_SWEEPS = 4;
/** A sweep that leaves more than this of the residual has found no kinks. */
const USEFUL_SWEEP = 0.8;

export class Schwarz implements Operator {
  readonly isResident: boolean;
  private factoredAt: Complex;
  /** Set once some level has been factored at another shift. */
  private isMixed: boolean = false;

  private constructor(
    readonly top: SchwarzLevel,
    private readonly mesh: Mesh,
    private readonly setting: Setting,
  ) {
    this.isResident = setting.spec.subdomainSolver !== 'exact';
    this.factoredAt = setting.shift;
  }

  static async build(polynomial: SplitForm, mesh: Mesh, setting: Setting): Promise<Schwarz> {
    await setting.pacer.run(polynomial.load());
    const top = await schwarzLevels(polynomial, mesh, setting);
    await top.factorAt(setting.shift);
    return new Schwarz(top, mesh, setting);
  }

  get field(): Field {
    return this.top.polynomial.fieldAt(this.factoredAt);
  }

  async apply(workspace: Workspace, X: Block, Y: Block): Promise<void> {
    for (let j = 0; j < X.cols; j++) await this.top.apply(workspace, X.columns(j), Y.columns(j));
  }

  async follow(shift: Complex): Promise<void> {
    const isSame = !this.isMixed && abs(sub(shift, this.factoredAt)) <= SAME_SHIFT * abs(shift);
    this.top.shift = shift;
    if (isSame && this.top.polynomial.fieldAt(shift) === this.field) return;
    [this.factoredAt, this.isMixed] = [shift, false];
    await this.top.factorAt(shift);
  }

  /** Takes the kinks out of an interpolated eigenvector on one of the meshes. `follow` must come before the next `apply`. */
  private async smooth(level: SchwarzLevel, workspace: Workspace, value: Complex, x: Block): Promise<void> {
    this.isMixed = true;
    await level.solver.factorAt(value);
    const scope = new Scope(workspace, x.field, x.precision);
    const [trial, r] = [scope.allocate(x.rows), scope.allocate(x.rows)];
    const residualOf = async (y: Block): Promise<number> => {
      level.polynomial.multiply(workspace, value, 1, y, 0, r);
      return (await norm(workspace, r)) / (await norm(workspace, y));
    };
    // Where the mesh barely resolves the mode, a subdomain is indefinite and the sweeps diverge.
    for (let sweep = 0, best = await residualOf(x); sweep < START_SWEEPS; sweep++) {
      workspace.copy(x, trial);
      await level.relax(workspace, value, undefined, trial);
      const residual = await residualOf(trial);
      if (!(residual < USEFUL_SWEEP * best)) break;
      best = residual;
      workspace.copy(trial, x);
    }
    scope.release();
  }

  /** The meshes that the caller described, if any. They are there for start vectors even with one level. */
  async meshes(): Promise<CoarseMeshes | undefined> {
    const { top, mesh, setting } = this;
    if (!mesh.coarse && !(mesh.grid && top.coarse)) return undefined;
    const meshes: Coarse[] = [];
    let coarse =
      top.coarse ?? (await coarseOf(top.polynomial, mesh, { ...setting, spec: { mirrored: setting.spec.mirrored } }));
    for (; coarse; coarse = coarse.level.coarse) meshes.push(coarse);
    if (meshes.length === 0) return undefined;
    const { host } = top.polynomial;
    const interpolate: CoarseMeshes['interpolate'] = async (value, coarsest, workspace, x) => {
      const scope = new Scope(host, x.field, 'wide');
      let vector = coarsest;
      for (let depth = meshes.length - 1; depth >= 0; depth--) {
        const level = depth > 0 ? meshes[depth - 1].level : top;
        const finer = depth === 0 && workspace === host ? x : scope.allocate(level.polynomial.size);
        meshes[depth].interpolate(host, vector, finer);
        vector = finer;
        // The finest mesh is the dearest, and its kinks are the mildest.
        if (depth > 0 || meshes.length === 1) await this.smooth(level, host, value, vector);
      }
      if (vector !== x) await transfer(host, vector, workspace, x);
      scope.release();
    };
    return { coarsest: meshes[meshes.length - 1].level.polynomial, interpolate };
  }

  free(): void {
    this.top.free();
  }
}
