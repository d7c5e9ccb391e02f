// The Schwarz hierarchy as an operator, which can follow the shift of the correction equation.
import type { Operator } from '../../backend/operator.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { abs, type Complex, sub } from '../../matrix/complex.js';
import type { Field } from '../../matrix/packed-matrix.js';
import type { MatrixPolynomial } from '../../problem/matrix-polynomial.js';
import type { Mesh } from './options.js';
import { type Coarse, coarseOf, type SchwarzLevel, type Setting, schwarzLevels } from './schwarz.js';

/** A shift that has moved less than this, relatively, keeps its factors: a coarse mesh is further off than that. */
const SAME_SHIFT = 3e-3;
/** On the quantum dot, more than these leave the Ritz values of the start vectors as they are. */
const START_SWEEPS = 4;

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

  static async build(polynomial: MatrixPolynomial, mesh: Mesh, setting: Setting): Promise<Schwarz> {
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
  async smooth(level: SchwarzLevel, workspace: Workspace, value: Complex, x: Block): Promise<void> {
    this.isMixed = true;
    await level.solver.factorAt(value);
    for (let sweep = 0; sweep < START_SWEEPS; sweep++) await level.relax(workspace, value, undefined, x);
  }

  /** The coarser meshes, finest first, if the caller described any. They are there for start vectors even with one level. */
  async coarseMeshes(): Promise<Coarse[]> {
    const { top, mesh, setting } = this;
    if (!mesh.coarse && !(mesh.grid && top.coarse)) return [];
    const meshes: Coarse[] = [];
    let coarse = top.coarse ?? (await coarseOf(top.polynomial, mesh, { ...setting, spec: {} }));
    for (; coarse; coarse = coarse.level.coarse) meshes.push(coarse);
    return meshes;
  }

  free(): void {
    this.top.free();
  }
}
