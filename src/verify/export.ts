// Vectors and Schur forms in the caller's coordinates.

import { innerProducts, norm } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import type { Normalization } from '../call/structure.js';
import { product } from '../dense/gemm.js';
import { scaled } from '../dense/packed-algebra.js';
import { qr, solveLinear } from '../dense/projected.js';
import type { Complex } from '../matrix/complex.js';
import { abs, complex, ONE } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import { deinterleave, PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import type { Outcome, Task } from '../problem/task.js';
import type { ResidualCheck } from './residual.js';

/** A partial generalised Schur form: AQ = ZS and BQ = ZT to the tolerance, with orthonormal columns in Q and Z. */
export interface PartialSchur {
  Q: DenseMatrix;
  Z: DenseMatrix;
  /** Upper triangular; in a real form, with a 2 × 2 block for each conjugate pair. */
  S: DenseMatrix;
  /** Upper triangular. Without B it is the identity, and Z is Q. */
  T: DenseMatrix;
}

/** The reciprocal of √(x*Bx) for the caller's B, in the form in which the pencil is self-adjoint. */
async function massFactor({ problem, workspace }: Task, x: Block): Promise<Complex> {
  const image = workspace.allocate(x.rows, 1, x.field, 'wide');
  await problem.applyB(workspace, x, image);
  const mass = (await innerProducts(workspace, x, image, problem.hasRealSpectrum ? 'sesquilinear' : 'bilinear')).get(0);
  workspace.free(image);
  const [size, angle] = [
    Math.sqrt(Math.abs(problem.form.scales[1]) / abs(mass)),
    problem.hasRealSpectrum ? 0 : -Math.atan2(mass.im, mass.re) / 2,
  ];
  // An isotropic vector has no such scaling, and comes with a warning of its own.
  if (!Number.isFinite(size)) return ONE;
  return mass.im === 0 && mass.re < 0 ? complex(0, size) : complex(size * Math.cos(angle), size * Math.sin(angle));
}

/** Those columns of a block on the host, which is overwritten. */
export async function callerVectors(
  task: Task,
  check: ResidualCheck,
  X: Block,
  side: 'left' | 'right',
  order: number[],
  normalize: Normalization,
): Promise<DenseMatrix> {
  const { problem, monitor, workspace } = task;
  const [{ rows }, { host }] = [X, problem.form];
  const re = new Float64Array(rows * order.length);
  let im = X.field === 'complex' ? new Float64Array(re.length) : undefined;
  for (const [j, column] of order.entries()) {
    await monitor.pacer.breathe();
    const mass = normalize === 'mass' ? await massFactor(task, X.columns(column)) : undefined;
    const x = check.unbalanced(X.columns(column), side);
    const factor = mass ?? complex(1 / ((await norm(workspace, x)) || 1));
    // A real vector of negative mass becomes imaginary.
    const isTurned = x.field === 'real' && factor.im !== 0;
    if (isTurned) im ??= new Float64Array(re.length);
    workspace.axpby(isTurned ? factor.im : factor, x, 0, x);
    if (im && x.field === 'complex')
      deinterleave(host.view(x, 0), re.subarray(j * rows, (j + 1) * rows), im.subarray(j * rows));
    else (isTurned ? (im as Float64Array) : re).set(host.view(x, 0), j * rows);
  }
  return DenseMatrix.adopt(rows, order.length, re, im);
}

export async function callerSchur(
  { problem, workspace }: Task,
  { basis, schur }: Outcome,
): Promise<PartialSchur | undefined> {
  if (!schur) return undefined;
  const [[scaleA, scaleB], { balance }] = [problem.form.scales, problem.scaling];
  let [Q, Z] = await workspace.read(basis, schur.Z);
  let [S, T] = [scaled(1 / scaleA, schur.S), scaled(-1 / scaleB, schur.T)];
  if (balance && Q.cols > 0) {
    // With RQ = Q′U and L⁻¹Z = Z′V, the caller's form has VSU⁻¹ and VTU⁻¹.
    const factored = (X: PackedMatrix, d: (i: number) => number): ReturnType<typeof qr> =>
      qr(
        new PackedMatrix(
          X.rows,
          X.cols,
          X.field,
          X.data.map((entry, p) => entry * d(Math.floor(p / widthOf(X.field)) % X.rows)),
        ),
      );
    const [right, left] = [factored(Q, (i) => balance.right[i]), factored(Z, (i) => 1 / balance.left[i])];
    const identity = PackedMatrix.identity(Q.cols, Q.field);
    const over = (U: PackedMatrix, M: PackedMatrix): PackedMatrix => solveLinear(U, M) ?? M;
    const isStandard = problem.scaling.isStandard;
    const moved = (M: PackedMatrix): PackedMatrix =>
      product(isStandard ? right.R : left.R, product(M, over(right.R, identity)));
    [Q, Z, S, T] = isStandard ? [right.Q, right.Q, moved(over(T, S)), identity] : [right.Q, left.Q, moved(S), moved(T)];
  }
  return { Q: Q.toDense(), Z: Z.toDense(), S: S.toDense(), T: T.toDense() };
}
