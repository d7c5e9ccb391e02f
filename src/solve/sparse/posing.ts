// From the caller's problem to the scaled one that the solvers work on.
import type { Workspace } from '../../backend/workspace.js';
import type { Monitor } from '../../call/monitor.js';
import { abs, type Complex, complex, scale } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { interleave, PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import {
  identitySteps,
  largestInLines,
  largestModulus,
  norm1Steps,
  type Symmetry,
  scaleSymmetrically,
  symmetrySteps,
} from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { type End, FINITE_LIMIT, Goal } from '../../problem/goal.js';
import { Pencil, type Side } from '../../problem/pencil.js';
import type { Accuracy } from '../../problem/problem.js';
import { invalidInput } from '../../run/error.js';
import { finish, inSteps, type Pacer, type Steps } from '../../run/pacer.js';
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

function* measured(source: SparseMatrix, known?: Symmetry): Steps<Side> {
  return { source, norm: yield* norm1Steps(source), symmetry: known ?? (yield* symmetrySteps(source)) };
}

async function sideOf(source: Source, name: string, host: Workspace, pacer: Pacer): Promise<Side> {
  const side = await (source instanceof SparseMatrix
    ? pacer.run(measured(source))
    : probeOperator(source, name, host, pacer));
  if (!Number.isFinite(side.norm)) throw invalidInput(`The norm of ${name} overflows. Divide it by a large constant.`);
  return side;
}

/**
 * Powers of two that bring outsized rows and columns, of these sizes, down to the rest, or nothing if there are
 * none. A few huge entries, such as a penalty on boundary values, would otherwise set the norm, and with it a level of
 * rounding and a backward error that any vector meets.
 */
export const equilibration = (sizes: Float64Array): Float64Array | undefined => finish(equilibrationSteps(sizes));

function* equilibrationSteps(sizes: Float64Array): Steps<Float64Array | undefined> {
  const stride = Math.ceil(sizes.length / SAMPLED_ROWS);
  const sample: number[] = [];
  for (let i = 0; i < sizes.length; i += stride) if (sizes[i] > 0) sample.push(sizes[i]);
  const typical = Float64Array.from(sample).sort()[sample.length >> 2];
  if (!((yield* largestModulus(sizes)) > STIFF_ROW * typical)) return undefined;
  const d = new Float64Array(sizes.length);
  yield* inSteps(d.length, (start, end) => {
    for (let i = start; i < end; i++)
      d[i] = sizes[i] > typical ? 2 ** Math.round(Math.log2(typical / sizes[i]) / 2) : 1;
  });
  return d;
}

/** The sides of DAD − λDBD, and D, if A − λB has outsized rows where |λ| is `modulus`. Both sides have entries. */
function* equilibrated(A: Side, B: Side | undefined, modulus: number): Steps<[Side, Side, Float64Array] | undefined> {
  const matrixA = A.source as SparseMatrix;
  const matrixB = (B?.source as SparseMatrix | undefined) ?? (yield* identitySteps(matrixA.rows));
  const D = yield* equilibrationSteps(yield* largestInLines(matrixB, modulus, yield* largestInLines(matrixA)));
  return (
    D && [
      yield* measured(yield* scaleSymmetrically(matrixA, D), A.symmetry),
      yield* measured(yield* scaleSymmetrically(matrixB, D), B?.symmetry),
      D,
    ]
  );
}

/** `mayEquilibrate` is false where the solver must see the caller's own coordinates. */
export async function pose(
  input: SparseInput,
  host: Workspace,
  monitor: Monitor,
  mayEquilibrate: boolean,
): Promise<Posed> {
  const { aim } = input;
  const { pacer } = monitor;
  const givenA = await sideOf(input.A, 'A', host, pacer);
  const givenB = input.B && (await sideOf(input.B, 'B', host, pacer));
  const norms = { A: givenA.norm, B: givenB?.norm ?? 1 };
  if (!(input.A instanceof SparseMatrix)) {
    monitor.matvecs += PROBE_APPLICATIONS;
    monitor.realMatvecs += PROBE_APPLICATIONS * (input.A.isComplex === false ? 1 : 4);
  }

  const isScalable = mayEquilibrate && input.hasEntries && typeof aim !== 'string';
  const scaled = isScalable ? await pacer.run(equilibrated(givenA, givenB, abs(aim))) : undefined;
  const [A, B, D] = scaled ?? [givenA, givenB];
  const pencil = await pacer.run(Pencil.of(A, B, monitor));
  const initial = input.initial && (await pacer.run(startVectors(input.initial, D)));
  return { input, pencil, goal: goalOf(input, pencil), D, norms, initial };
}

function goalOf({ aim, B }: SparseInput, pencil: Pencil): Goal {
  if (typeof aim === 'string') {
    // All eigenvalues of a Hermitian matrix tie in imaginary part, and a tie gives an iteration nothing to go by.
    return new Goal((aim === 'LI' || aim === 'SI') && pencil.symmetry.hermitian && !B ? 'LM' : aim);
  }
  const target = scale(pencil.symmetry.hermitian && !B ? complex(aim.re) : aim, pencil.valueScale);
  return B ? finiteGoal(target) : new Goal(target);
}

/** For a pencil with sides of norm near 1 that may have infinite eigenvalues, which this leaves out. */
export function finiteGoal(aim: Complex | End): Goal {
  return new Goal(aim, FINITE_LIMIT * Math.max(1, typeof aim === 'string' ? 0 : abs(aim)));
}

function* startVectors({ rows, cols, re, im }: DenseMatrix, D: Float64Array | undefined): Steps<PackedMatrix> {
  const X = new PackedMatrix(rows, cols, im ? 'complex' : 'real');
  yield* inSteps(re.length, (start, end) => {
    if (im) interleave(re.subarray(start, end), im.subarray(start), X.data.subarray(2 * start));
    else X.data.set(re.subarray(start, end), start);
  });
  yield* normalizationSteps(X, D);
  return X;
}

/** x ← D⁻¹x, with a largest entry of 1. */
export const normalizeColumns = (X: PackedMatrix, D: Float64Array | undefined): void =>
  finish(normalizationSteps(X, D));

function* normalizationSteps(X: PackedMatrix, D: Float64Array | undefined): Steps {
  const width = widthOf(X.field);
  for (let j = 0; j < X.cols; j++) {
    const { data } = X.columns(j);
    const divide = (divisor: (p: number) => number): Steps =>
      inSteps(data.length, (start, end) => {
        for (let p = start; p < end; p++) data[p] /= divisor(p);
      });
    if (D) yield* divide((p) => D[Math.floor(p / width)]);
    const largest = (yield* largestModulus(data)) || 1;
    yield* divide(() => largest);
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
