// Turns what a solver found into the caller's eigenpairs, each checked in f64 against the caller's own matrices. The
// working pencil differs from them only by powers of two, which are undone here without rounding.
import { combineWith, innerProducts, norm } from '../../backend/blocks.js';
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { Scope } from '../../backend/scope.js';
import type { Block } from '../../backend/workspace.js';
import type { EigenResult } from '../../call/result.js';
import { product } from '../../dense/gemm.js';
import type { Eigenpairs } from '../../dense/partial-schur.js';
import { solveLinear } from '../../dense/projected.js';
import { abs, type Complex, complex, conj, div, scale, sub } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { deinterleave, PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Goal } from '../../problem/goal.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import type { Posed } from './posing.js';

export type Pairs = Required<Pick<EigenResult, 'values' | 'vectors' | 'residuals'>> & Pick<EigenResult, 'conditions'>;

export interface Verdict {
  /** The pairs that passed, best first. */
  pairs: Pairs;
  /** The backward errors of those that did not. */
  failures: number[];
}

/** Two values this close to conjugate, relatively, may be made exactly so, if they still pass. */
const CONJUGATE = 1e-7;

class Examiner {
  private readonly x: Block;
  private readonly Ax: Block;
  readonly Bx: Block;
  private readonly r: Block;
  private readonly D: Block | undefined;
  private readonly inverseD: Block | undefined;

  constructor(
    private readonly posed: Posed,
    private readonly scope: Scope,
    private readonly pacer: Pacer,
  ) {
    const { size } = posed.pencil;
    [this.x, this.Ax, this.Bx, this.r] = [0, 1, 2, 3].map(() => scope.allocate(size));
    [this.D, this.inverseD] = [posed.D, posed.D?.map((d) => 1 / d)].map(
      (entries) => entries && scope.upload(new PackedMatrix(size, 1, 'real', entries)),
    );
  }

  /**
   * Forms the caller's unit vector in `out` and B times it in `Bx`, and picks its eigenvalue: the first of the
   * estimates that passes. The solver's own comes after the Rayleigh quotient where that is second-order accurate.
   */
  async examine(Q: Block, coordinates: PackedMatrix, own: Complex, isReal: boolean, out: Block): Promise<Examined> {
    const { x, Ax, Bx } = this;
    const { pencil } = this.posed;
    const { workspace } = this.scope;
    combineWith(workspace, Q, coordinates, x);
    await pencil.applyA(workspace, x, Ax);
    await pencil.applyB(workspace, x, Bx);
    const quotient = async (test: Block, form: 'bilinear' | 'sesquilinear'): Promise<Complex> =>
      div(
        (await innerProducts(workspace, test, Ax, form)).get(0),
        (await innerProducts(workspace, test, Bx, form)).get(0),
      );
    const estimates = [own, await quotient(Bx, 'sesquilinear')];
    if (isReal) estimates.unshift(complex((await quotient(x, 'sesquilinear')).re));
    else if (pencil.symmetry.symmetric) estimates.unshift(await quotient(x, 'bilinear'));

    await this.pacer.breathe();
    if (this.D && this.inverseD) {
      workspace.scaleRows(this.D, x, x);
      for (const image of [Ax, Bx]) workspace.scaleRows(this.inverseD, image, image);
    }
    const length = await norm(workspace, x);
    workspace.copy(x, out, 1 / length);
    for (const image of [Ax, Bx]) workspace.axpby(1 / length, image, 0, image);
    let best: Examined = { value: own, error: Number.POSITIVE_INFINITY, passes: false };
    for (const value of estimates.filter((estimate) => Number.isFinite(abs(estimate)))) {
      const examined = await this.judge(value);
      if (examined.passes) return examined;
      if (examined.error < best.error) best = examined;
    }
    return best;
  }

  /** The backward error of a value for the vector that was examined last. */
  async judge(value: Complex): Promise<Examined> {
    const { pencil, norms, input } = this.posed;
    const { workspace } = this.scope;
    workspace.copy(this.Ax, this.r);
    workspace.axpby(scale(value, -1), this.Bx, 1, this.r);
    const residual = await norm(workspace, this.r);
    const magnitude = norms.A * pencil.A.scale + abs(value) * norms.B * (pencil.B?.scale ?? 1);
    const error = residual === 0 ? 0 : residual / magnitude;
    const passes = input.tol === undefined ? residual / pencil.A.scale <= (input.absTol as number) : error <= input.tol;
    return { value, error, passes };
  }
}

interface Examined {
  value: Complex;
  error: number;
  passes: boolean;
}

/** `isReal` says that the pencil is Hermitian, and definite on the basis. */
export async function verify(
  posed: Posed,
  goal: Goal,
  host: CpuWorkspace,
  pacer: Pacer,
  found: Eigenpairs & { basis: Block; isReal: boolean },
): Promise<Verdict> {
  const { pencil, input } = posed;
  const chosen = [...found.values.entries()]
    .filter(([, value]) => Number.isFinite(goal.key(value)))
    .sort(([, a], [, b]) => goal.compare(a, b))
    .slice(0, input.count);
  const scope = new Scope(host, found.basis.field === 'complex' ? 'complex' : found.vectors.field, 'wide');
  await pacer.breathe();
  const examiner = new Examiner(posed, scope, pacer);
  await pacer.breathe();
  const X = scope.allocate(pencil.size, chosen.length);
  const G = new PackedMatrix(chosen.length, chosen.length, scope.field);
  const passed: (Examined & { column: number })[] = [];
  const failures: number[] = [];
  for (const [j, own] of chosen) {
    await pacer.breathe();
    const column = passed.length;
    let examined = await examiner.examine(found.basis, found.vectors.columns(j), own, found.isReal, X.columns(column));
    if (!examined.passes) {
      failures.push(examined.error);
      continue;
    }
    if (pencil.field === 'real' && examined.value.im !== 0) {
      // A real pencil's eigenvalues are real or come in conjugate pairs, whatever the arithmetic that found them.
      const { value } = examined;
      const tidy = [complex(value.re), ...passed.map((other) => conj(other.value))].find(
        (other) => abs(sub(other, value)) <= Math.min(CONJUGATE, 100 * (input.tol ?? 1)) * abs(value),
      );
      const tidied = tidy && (await examiner.judge(tidy));
      if (tidied?.passes) examined = tidied;
    }
    passed.push({ ...examined, column });
    if (pencil.symmetry.symmetric) {
      const overlaps = await innerProducts(host, X.columns(0, column + 1), examiner.Bx, 'bilinear');
      G.place(0, column, overlaps);
      G.place(column, 0, new PackedMatrix(1, column + 1, G.field, overlaps.data));
    }
  }

  const kept = X.columns(0, passed.length);
  const conditions = pencil.symmetry.symmetric
    ? conditionsOf(G.part(0, 0, kept.cols, kept.cols), await innerProducts(host, kept, kept, 'sesquilinear'))
    : undefined;
  passed.sort((a, b) => goal.compare(a.value, b.value));
  const pairs: Pairs = {
    values: passed.map(({ value }) => complex(value.re / pencil.valueScale + 0, value.im / pencil.valueScale + 0)),
    vectors: await pacer.run(gather(host, X, passed)),
    residuals: passed.map(({ error }) => error),
    ...(conditions && { conditions: passed.map(({ column }) => conditions[column] * (pencil.B?.scale ?? 1)) }),
  };
  scope.release();
  return { pairs, failures };
}

/**
 * The left vectors of a complex symmetric pencil are the conjugates of XG⁻¹, with G = XᵀBX, so the condition numbers
 * are the norms of its columns. For a simple eigenvalue that is 1/|xᵀBx|. `gram` is XᴴX.
 */
function conditionsOf(G: PackedMatrix, gram: PackedMatrix): number[] {
  const inverse = G.rows > 0 ? solveLinear(G, PackedMatrix.identity(G.rows, G.field)) : G;
  const squares = inverse && product(inverse, product(gram, inverse), 'adjoint');
  return Array.from({ length: G.rows }, (_, j) => {
    const square = squares?.get(j, j).re ?? 0;
    return square > 0 ? Math.sqrt(square) : Number.POSITIVE_INFINITY;
  });
}

export function* gather(host: CpuWorkspace, X: Block, order: { column: number }[]): Steps<DenseMatrix> {
  const { rows } = X;
  const re = new Float64Array(rows * order.length);
  const im = X.field === 'complex' ? new Float64Array(re.length) : undefined;
  for (const [j, { column }] of order.entries()) {
    if (im) deinterleave(host.view(X, column), re.subarray(j * rows, (j + 1) * rows), im.subarray(j * rows));
    else re.set(host.view(X, column), j * rows);
    yield;
  }
  return DenseMatrix.adopt(rows, order.length, re, im);
}
