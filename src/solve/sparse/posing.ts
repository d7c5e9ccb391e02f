// From the caller's problem to the scaled one that the solvers work on.
import type { Workspace } from '../../backend/workspace.js';
import { abs, complex, scale } from '../../matrix/complex.js';
import { PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { largestInLines, norm1, scaleSymmetrically, sparseIdentity, symmetryOf } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { FINITE_LIMIT, Goal } from '../../problem/goal.js';
import type { Monitor } from '../../problem/monitor.js';
import { Pencil, type Side } from '../../problem/pencil.js';
import type { Accuracy } from '../../problem/problem.js';
import { invalidInput } from '../../run/error.js';
import type { Source, SparseInput } from './input.js';
import { PROBE_APPLICATIONS, probeOperator } from './probe.js';

export interface Posed {
  input: SparseInput;
  pencil: Pencil;
  goal: Goal;
  /** The pencil is DAD − λDBD, so that the caller's vector is Dx. Absent where D = I. */
  D: Float64Array | undefined;
  /** ‖A‖₁ and ‖B‖₁ of the caller's matrices. */
  norms: { A: number; B: number };
  initial: PackedMatrix | undefined;
}

/** Rows this much larger than the lower quartile are scaled down to it. */
const STIFF_ROW = 1e4;
const SAMPLED_ROWS = 4096;

async function sideOf(source: Source, name: string, host: Workspace, monitor: Monitor): Promise<Side> {
  await monitor.pacer.breathe();
  const side =
    source instanceof SparseMatrix
      ? { source, norm: norm1(source), symmetry: symmetryOf(source) }
      : await probeOperator(source, name, host);
  if (!Number.isFinite(side.norm)) throw invalidInput(`The norm of ${name} overflows. Divide it by a large constant.`);
  return side;
}

/**
 * Powers of two that bring outsized rows and columns, of these sizes, down to the rest, or nothing if there are
 * none. A few huge entries, such as a penalty on boundary values, would otherwise set the norm, and with it a level of
 * rounding and a backward error that any vector meets.
 */
export function equilibration(sizes: Float64Array): Float64Array | undefined {
  const stride = Math.ceil(sizes.length / SAMPLED_ROWS);
  const sample: number[] = [];
  let largest = 0;
  for (let i = 0; i < sizes.length; i++) {
    largest = Math.max(largest, sizes[i]);
    if (i % stride === 0 && sizes[i] > 0) sample.push(sizes[i]);
  }
  const typical = Float64Array.from(sample).sort()[sample.length >> 2];
  if (!(largest > STIFF_ROW * typical)) return undefined;
  return sizes.map((size) => (size > typical ? 2 ** Math.round(Math.log2(typical / size) / 2) : 1));
}

/** `mayEquilibrate` is false where the solver must see the caller's own coordinates. */
export async function pose(
  input: SparseInput,
  host: Workspace,
  monitor: Monitor,
  mayEquilibrate: boolean,
): Promise<Posed> {
  const { aim, size } = input;
  let A = await sideOf(input.A, 'A', host, monitor);
  let B = input.B && (await sideOf(input.B, 'B', host, monitor));
  const norms = { A: A.norm, B: B?.norm ?? 1 };
  if (!(A.source instanceof SparseMatrix)) {
    monitor.matvecs += PROBE_APPLICATIONS;
    monitor.realMatvecs += PROBE_APPLICATIONS * (A.source.isComplex === false ? 1 : 4);
  }

  let D: Float64Array | undefined;
  if (mayEquilibrate && input.hasEntries && typeof aim !== 'string') {
    const matrices = [A.source, B?.source ?? sparseIdentity(size)] as [SparseMatrix, SparseMatrix];
    await monitor.pacer.breathe();
    const [inA, inB] = matrices.map(largestInLines);
    const d = equilibration(inA.map((largest, i) => Math.max(largest, abs(aim) * inB[i])));
    const both = { symmetric: true, hermitian: true };
    const scaled = (matrix: SparseMatrix, original: Side | undefined): Side => {
      const source = scaleSymmetrically(matrix, d as Float64Array);
      return { source, norm: norm1(source), symmetry: original?.symmetry ?? both };
    };
    if (d) [A, B, D] = [scaled(matrices[0], A), scaled(matrices[1], B), d];
  }

  await monitor.pacer.breathe();
  const pencil = new Pencil(A, B, monitor);
  const initial = input.initial && PackedMatrix.fromDense(input.initial);
  if (initial) normalizeColumns(initial, D);
  return { input, pencil, goal: goalOf(input, pencil), D, norms, initial };
}

function goalOf({ aim, B }: SparseInput, pencil: Pencil): Goal {
  if (typeof aim === 'string') {
    // All eigenvalues of a Hermitian matrix tie in imaginary part, and a tie gives an iteration nothing to go by.
    return new Goal((aim === 'LI' || aim === 'SI') && pencil.symmetry.hermitian && !B ? 'LM' : aim);
  }
  const target = scale(pencil.symmetry.hermitian && !B ? complex(aim.re) : aim, pencil.valueScale);
  return new Goal(target, B ? FINITE_LIMIT * Math.max(1, abs(target)) : Number.POSITIVE_INFINITY);
}

/** x ← D⁻¹x, with a largest entry of 1. */
export function normalizeColumns(X: PackedMatrix, D: Float64Array | undefined): void {
  const width = widthOf(X.field);
  for (let j = 0; j < X.cols; j++) {
    const { data } = X.columns(j);
    if (D) for (let p = 0; p < data.length; p++) data[p] /= D[Math.floor(p / width)];
    const largest = data.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
    for (let p = 0; p < data.length; p++) data[p] /= largest;
  }
}

/** What the solvers aim at, `tightening` times what the caller asked. */
export function accuracyOf({ input, pencil }: Posed, tightening: number): Accuracy {
  const { tol, absTol = 0 } = input;
  if (tol === undefined)
    return { residual: () => tightening * absTol * pencil.A.scale, relative: Number.POSITIVE_INFINITY };
  // An eigenvector is a combination of Schur vectors, so it gathers their residuals.
  const aim = (tightening * tol) / 2;
  // Where left and right eigenvectors agree, the Rayleigh quotient's error is the square of the vector's.
  const isQuadratic = pencil.symmetry.symmetric || pencil.hasRealSpectrum;
  return { residual: (value) => aim * pencil.magnitude(value), relative: isQuadratic ? Math.sqrt(aim) / 100 : aim };
}
