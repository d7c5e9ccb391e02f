// A complex correction equation written as a real one of twice the size (van Noorden and Rommes 2007, §4.2 and §4.3).
// The unknown is [x₀; x₁] with t = y₀x₀ + y₁x₁. For y = (1, i) these are the real and imaginary parts, which gives their
// Eq. 10. For the coordinates y of the eigenvector in its orthonormal real span it is the Sylvester equation
// A[x₀ x₁] − B[x₀ x₁]T⁻¹S = −R of Eq. 12, multiplied by S so that a zero eigenvalue does no harm.
import { join, norm } from '../backend/blocks.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Iterate, LinearSystem } from '../krylov/method.js';
import type { Complex } from '../matrix/complex.js';
import type { ProjectedSystem } from './projected-system.js';

type Matrix2 = readonly [number, number, number, number];

export class RealForm implements LinearSystem {
  readonly form = 'sesquilinear';
  readonly scope: Scope;
  readonly rightHandSide: Block;
  private readonly parts: Block;
  private readonly input: Block;
  private readonly output: Block;
  private readonly probe: Block;
  /** Row by row: from (x₀, x₁) to (Re t, Im t), and back. */
  private forward!: Matrix2;
  private backward!: Matrix2;

  constructor(private readonly system: ProjectedSystem) {
    const { scope } = system;
    const { rows } = system.rightHandSide;
    this.scope = new Scope(scope.workspace, 'real', scope.precision);
    this.rightHandSide = this.scope.allocate(2 * rows);
    this.parts = this.scope.allocate(2 * rows);
    [this.input, this.output, this.probe] = [rows, rows, 1].map((length) => scope.allocate(length));
  }

  /** Follows the system's own `prepare`. Returns the factor by which the right-hand side was divided to be a unit. */
  async prepare(y0: Complex, y1: Complex): Promise<number> {
    const determinant = y0.re * y1.im - y1.re * y0.im;
    this.forward = [y0.re, y1.re, y0.im, y1.im];
    this.backward = [y1.im / determinant, -y1.re / determinant, -y0.im / determinant, y0.re / determinant];
    this.toReal(this.system.rightHandSide, this.rightHandSide);
    const length = await norm(this.scope.workspace, this.rightHandSide);
    this.scope.workspace.axpby(1 / length, this.rightHandSide, 0, this.rightHandSide);
    return length;
  }

  async apply(x: Block, y: Block): Promise<void> {
    await this.system.apply(this.toComplex(x), this.output, this.probe);
    this.toReal(this.output, y);
  }

  async precondition(r: Block, z: Block): Promise<void> {
    await this.system.precondition(this.toComplex(r), this.output);
    this.toReal(this.output, z);
  }

  /** The complex iterate. A real solver cannot tally a complex probe, so this costs a matvec. */
  async complexIterate(x: Block): Promise<Iterate> {
    await this.system.apply(this.toComplex(x), this.output, this.probe);
    return { x: this.input, probe: this.probe };
  }

  /** t, valid until the next operation. */
  toComplex(x: Block): Block {
    this.mix(this.forward, x, this.parts);
    join(this.scope.workspace, ...halves(this.parts), this.input);
    return this.input;
  }

  private toReal(t: Block, x: Block): void {
    this.scope.workspace.split(t, ...halves(this.parts));
    this.mix(this.backward, this.parts, x);
  }

  private mix(matrix: Matrix2, from: Block, to: Block): void {
    const [top, bottom] = halves(from);
    for (const [i, half] of halves(to).entries()) {
      this.scope.workspace.axpby(matrix[2 * i], top, 0, half);
      this.scope.workspace.axpby(matrix[2 * i + 1], bottom, 1, half);
    }
  }
}

function halves(x: Block): [Block, Block] {
  return [x.part(0, 0, x.rows / 2, 1), x.part(x.rows / 2, 0, x.rows / 2, 1)];
}
