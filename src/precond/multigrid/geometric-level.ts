// One grid of the geometric cycle: its stencils and vectors in f32, its smoother, and its transfers to the next grid.

import type { CpuBlock } from '../../backend/cpu/block.js';
import { geometricModule, type Kernels } from '../../backend/cpu/generated/geometric.js';
import type { Pointer } from '../../backend/cpu/heap.js';
import { Allocations } from '../../factor/allocations.js';
import { complex } from '../../matrix/complex.js';
import { sparseIdentity } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { stencilSum } from '../../matrix/stencils.js';
import type { SplitForm } from '../../problem/split-form.js';
import { type StencilForm, spreadRows } from '../../problem/stencil-form.js';
import type { Steps } from '../../run/pacer.js';
import { multipliedOut, type Transfer } from '../schwarz/grid-transfer.js';

/**
 * The smoother damps the eigenvalues of SM from this one up to 1. On seven points a coarse grid holds those below 1/6, and
 * a polynomial of degree 4 has damping to spare for half that.
 */
const SMOOTHED = 0.08;

/** The steps of Richardson's iteration that make up a Chebyshev polynomial, the short ones first. */
export function smoothingSteps(degree: number): number[] {
  const root = (k: number): number => (1 + SMOOTHED + (1 - SMOOTHED) * Math.cos((Math.PI * (k + 0.5)) / degree)) / 2;
  return Array.from({ length: degree }, (_, k) => 1 / root(k));
}

/** A grid's right-hand side and solution. */
export class GridVectors {
  readonly b: Pointer;
  x: Pointer;
  protected readonly kept: Allocations;

  constructor(readonly form: SplitForm) {
    this.kept = new Allocations(form.host.heap);
    [this.b, this.x] = [0, 1].map(() => this.kept.unset(4 * form.size));
  }

  /** to ← the real part of a column, or for `part` 1 its imaginary part. */
  read(column: CpuBlock, part: number, to: Pointer): void {
    this.run('narrow', column.rows, column.pointer + 8 * part, column.entry, to);
  }

  /** The reverse of `read`. */
  write(from: Pointer, column: CpuBlock, part: number): void {
    this.run('widen', column.rows, from, column.entry, column.pointer + 8 * part);
  }

  free(): void {
    this.kept.free();
  }

  protected run(name: keyof Kernels, ...args: number[]): void {
    spreadRows(this.kept.heap, geometricModule, name, this.form.size, ...args);
  }
}

/** A transfer's factor for the first axis, and the product of the others. */
type Factors = Record<'along' | 'across', SparseMatrix>;
type StoredFactor = [rowPtr: Pointer, places: Pointer];

export class GridLevel extends GridVectors {
  private work: Pointer;
  /** A vector half-way through a transfer: the coarse grid's lines, with this grid's points. */
  private readonly between: Pointer;
  private matrix: Pointer = 0;
  private readonly atShift: Allocations;
  /** The points of a line on this grid and on the next, and how many lines each has. */
  private readonly points: Record<'fine' | 'coarse', number>;
  private readonly lines: Record<'fine' | 'coarse', number>;
  private readonly P: Record<keyof Factors, StoredFactor>;
  private readonly R: Record<keyof Factors, StoredFactor>;

  private constructor(
    form: SplitForm,
    private readonly stencils: StencilForm,
    P: Factors,
    R: Factors,
  ) {
    super(form);
    [this.work, this.atShift] = [this.kept.unset(4 * form.size), this.kept.branch()];
    this.points = { fine: P.along.rows, coarse: P.along.cols };
    this.lines = { fine: P.across.rows, coarse: P.across.cols };
    this.between = this.kept.unset(4 * this.points.fine * this.lines.coarse);
    [this.P, this.R] = [P, R].map(({ along, across }) => ({
      along: this.store(along, 1),
      across: this.store(across, this.points.fine),
    }));
  }

  static *of(form: SplitForm, stencils: StencilForm, { interpolation, restriction }: Transfer): Steps<GridLevel> {
    const factors: Factors[] = [];
    for (const [along, ...others] of [interpolation, restriction]) {
      factors.push({ along, across: yield* multipliedOut([sparseIdentity(1), ...others]) });
    }
    return new GridLevel(form, stencils, factors[0], factors[1]);
  }

  /** M ← T(σ). A row's scale is the reciprocal of its 1-norm, with the sign of its diagonal, so SM's spectrum ends below 1. */
  moveTo(shift: number): void {
    const { form, stencils, atShift } = this;
    const sum = stencilSum(stencils.stencils, form.scaled(form.weightsAt(complex(shift))));
    const start = sum.start.map((first, stencil) => first + stencil);
    const places = new Int32Array(2 * start[start.length - 1]);
    const values = new Float32Array(places.buffer);
    for (let stencil = 0; stencil + 1 < start.length; stencil++) {
      let [norm, sign] = [0, 1];
      for (let p = sum.start[stencil]; p < sum.start[stencil + 1]; p++) {
        places[2 * (p + stencil + 1)] = 4 * sum.offsets[p];
        values[2 * (p + stencil + 1) + 1] = sum.re[p];
        norm += Math.abs(sum.re[p]);
        if (sum.offsets[p] === 0) sign = Math.sign(sum.re[p]);
      }
      values[2 * start[stencil] + 1] = norm && sign / norm;
    }
    atShift.free();
    this.matrix = atShift.record({ ...stencils.runs, start, places, isComplex: 0 });
  }

  /** x ← x + ωS(b − Mx) for each ω. With `isZero`, x starts from zero. */
  smooth(steps: readonly number[], isZero: boolean = false): void {
    for (const [k, omega] of steps.entries()) {
      this.run('relax', this.matrix, this.form.size, omega, isZero && k === 0 ? 0 : this.x, this.b, this.work);
      [this.x, this.work] = [this.work, this.x];
    }
  }

  /** The coarse b ← R(b − Mx). */
  restrict(coarse: GridVectors): void {
    const { points, lines, R, work, between } = this;
    this.run('relax', this.matrix, this.form.size, 0, this.x, this.b, work);
    this.run('acrossLines', lines.coarse, points.fine, ...R.across, work, 0, between);
    this.run('alongLines', lines.coarse, points.coarse, points.fine, ...R.along, between, coarse.b);
  }

  /** x ← P·(the coarse x) + βx. */
  interpolate(coarse: GridVectors, beta: 0 | 1): void {
    const { points, lines, P, between } = this;
    this.run('alongLines', lines.coarse, points.fine, points.coarse, ...P.along, coarse.x, between);
    this.run('acrossLines', lines.fine, points.fine, ...P.across, between, beta, this.x);
  }

  /** b ← 0. */
  clear(): void {
    this.kept.heap.kernels(geometricModule).clear(this.b, this.form.size);
  }

  /** A column of M stands for so many points. */
  private store({ rowPtr, colIndex, re }: SparseMatrix, points: number): StoredFactor {
    const places = new Int32Array(2 * re.length);
    const values = new Float32Array(places.buffer);
    for (let p = 0; p < re.length; p++) {
      places[2 * p] = 4 * points * colIndex[p];
      values[2 * p + 1] = re[p];
    }
    return [this.kept.copy(rowPtr), this.kept.copy(places)];
  }
}
