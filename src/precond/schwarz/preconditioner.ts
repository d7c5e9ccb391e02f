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

export class Schwarz implements Operator {
  readonly isResident: boolean;
  private factoredAt: Complex;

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
    const isSame = abs(sub(shift, this.factoredAt)) <= SAME_SHIFT * abs(shift);
    this.top.shift = shift;
    if (isSame && this.top.polynomial.fieldAt(shift) === this.field) return;
    this.factoredAt = shift;
    await this.top.factorAt(shift);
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
