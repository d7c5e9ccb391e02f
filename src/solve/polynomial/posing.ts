// From the caller's polynomial to the scaled one that the solver works on. Every factor is a power of two.
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import { abs, type Complex, scale } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { largestInLines, norm1Steps, scaleSymmetrically } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { hasOwnCoordinates } from '../../precond/options.js';
import { Goal } from '../../problem/goal.js';
import { MatrixPolynomial } from '../../problem/matrix-polynomial.js';
import type { Accuracy } from '../../problem/problem.js';
import { scalingAt, tropicalRoots } from '../../problem/tropical.js';
import { invalidInput } from '../../run/error.js';
import type { Pacer } from '../../run/pacer.js';
import { equilibration, normalizeColumns } from '../sparse/posing.js';
import type { PolynomialInput } from './input.js';

export interface PosedPolynomial {
  input: PolynomialInput;
  /** D·P(unit · μ)·D, scaled to a norm near 1. The caller's vector is Dx. */
  polynomial: MatrixPolynomial;
  unit: number;
  D: Float64Array | undefined;
  /** ‖Aᵢ‖₁ of the caller's matrices, times the polynomial's scales. */
  norms: number[];
  goal: Goal;
  accepts(value: Complex): boolean;
  initial: PackedMatrix | undefined;
}

/** A target this far below the least tropical root says nothing of the eigenvalues' size. */
const NEGLIGIBLE_TARGET = 1e-3;
/** An infinite eigenvalue's Jordan block meets a residual test already at about this many times the largest root. */
const HORIZON = 1e5;
/** The residual in units of the eigenvalue may be this many times `tol`, relatively. */
const RELATIVE_SLACK = 100;

function finite(norms: number[]): number[] {
  const i = norms.findIndex((norm) => !Number.isFinite(norm));
  if (i >= 0) throw invalidInput(`The norm of A${i} overflows. Divide all by a large constant.`);
  return norms;
}

export async function normsOf(coefficients: readonly SparseMatrix[], pacer: Pacer): Promise<number[]> {
  const norms: number[] = [];
  for (const A of coefficients) norms.push(await pacer.run(norm1Steps(A)));
  return finite(norms);
}

async function equilibrationOf(
  { coefficients, size, aim }: PolynomialInput,
  pacer: Pacer,
): Promise<Float64Array | undefined> {
  const sizes = new Float64Array(size);
  for (const [i, A] of coefficients.entries()) await pacer.run(largestInLines(A, abs(aim) ** i, sizes));
  return sizes.every(Number.isFinite) ? equilibration(sizes) : undefined;
}

export async function posePolynomial(
  input: PolynomialInput,
  host: CpuWorkspace,
  pacer: Pacer,
): Promise<PosedPolynomial> {
  const { aim, filter } = input;

  const D = hasOwnCoordinates(input.preconditioner) ? undefined : await equilibrationOf(input, pacer);
  const coefficients: SparseMatrix[] = [];
  for (const A of input.coefficients) coefficients.push(D ? await pacer.run(scaleSymmetrically(A, D)) : A);
  const polynomial = await pacer.run(
    new MatrixPolynomial(
      coefficients,
      coefficients.map(() => 1),
      host,
    ).load(),
  );
  const norms = finite(await pacer.run(polynomial.measure()));
  const given = D ? await normsOf(input.coefficients, pacer) : norms;
  const roots = tropicalRoots(norms);
  const { unit, scales } = scalingAt(norms, Math.max(abs(aim), NEGLIGIBLE_TARGET * (roots[0] ?? 0)));
  polynomial.scales = scales;
  const initial = input.initial && PackedMatrix.fromDense(input.initial);
  if (initial) normalizeColumns(initial, D);
  return {
    ...{ input, polynomial, unit, D, initial },
    norms: given.map((norm, i) => norm * scales[i]),
    goal: new Goal(scale(aim, 1 / unit), HORIZON * Math.max(1, (roots.at(-1) ?? 0) / unit)),
    accepts: (value) => Boolean(filter(scale(value, unit))),
  };
}

/** What the solver aims at for a backward error of `tol`. */
export function accuracyAt(polynomial: MatrixPolynomial, tol: number): Accuracy {
  return { residual: (value) => (tol / 2) * polynomial.magnitude(value), relative: RELATIVE_SLACK * tol };
}

/** The same for what the caller asked, `tightening` times over. */
export function accuracyOf({ input, polynomial }: PosedPolynomial, tightening: number): Accuracy {
  if (input.tol !== undefined) return accuracyAt(polynomial, tightening * input.tol);
  const residual = tightening * (input.absTol as number) * polynomial.scales[0];
  return { residual: () => residual, relative: Number.POSITIVE_INFINITY };
}
