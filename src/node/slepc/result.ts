// Turns what the driver wrote into a result. Nothing of it is trusted: each residual is formed here, in f64, from the
// caller's matrices, and in plain arrays, since these problems do not fit in WebAssembly's memory.
import {
  type Complex,
  type ComplexVector,
  DenseMatrix,
  EigenError,
  type EigenResult,
  type SparseMatrix,
} from '../../index.js';
import {
  Area,
  abs,
  compareParts,
  complex,
  conj,
  mul,
  norm1,
  ONE,
  onBoundary,
  Pacer,
  placesIn,
  Selection,
  type Steps,
  scale,
  sparseIdentity,
  sub,
} from '../internals.js';
import { type Outcome, readOutcome, readVector } from './folder.js';
import type { Job, Task } from './job.js';

export interface SlepcResult extends EigenResult {
  stats: EigenResult['stats'] & {
    processes: number;
    /** The peak resident memory of the MPI processes, summed. */
    peakBytes: number;
  };
}

interface Pair {
  value: Complex;
  vector: ComplexVector;
  error: number;
  passes: boolean;
}

/** The engine has no error estimates, so a value counts as on a region's boundary within this share of its size. */
const BOUNDARY = 1e-9;
const ROWS_A_STEP = 50_000;
/** Two values this close to conjugate, relatively, are made exactly so if they still pass. */
const CONJUGATE = 1e-10;

/** ‖Σ weightᵢ Aᵢ x‖₂. */
function* residualNorm(terms: SparseMatrix[], weights: Complex[], x: ComplexVector): Steps<number> {
  let sum = 0;
  for (let i = 0; i < x.re.length; i++) {
    let rowRe = 0;
    let rowIm = 0;
    for (let t = 0; t < terms.length; t++) {
      const { rowPtr, colIndex, re, im } = terms[t];
      let yRe = 0;
      let yIm = 0;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const j = colIndex[p];
        const imaginary = im ? im[p] : 0;
        yRe += re[p] * x.re[j] - imaginary * x.im[j];
        yIm += re[p] * x.im[j] + imaginary * x.re[j];
      }
      rowRe += weights[t].re * yRe - weights[t].im * yIm;
      rowIm += weights[t].re * yIm + weights[t].im * yRe;
    }
    sum += rowRe * rowRe + rowIm * rowIm;
    if (i % ROWS_A_STEP === 0) yield;
  }
  return Math.sqrt(sum);
}

/** A zero vector becomes NaN, which passes no check. */
function normalise({ re, im }: ComplexVector): ComplexVector {
  const length = Math.sqrt(re.reduce((sum, x, i) => sum + x * x + im[i] * im[i], 0));
  return { re: re.map((x) => x / length), im: im.map((x) => x / length) };
}

function examiner({ job, matrices }: Task, pacer: Pacer): (value: Complex, vector: ComplexVector) => Promise<Pair> {
  const terms = matrices.length > 1 ? matrices : [matrices[0], sparseIdentity(matrices[0].rows)];
  const norms = terms.map(norm1);
  return async (value, vector) => {
    const powers = [ONE];
    while (powers.length < terms.length) {
      powers.push(mul(powers[powers.length - 1], scale(value, job.isPolynomial ? 1 : -1)));
    }
    const magnitude = norms.reduce((sum, norm, t) => sum + norm * abs(powers[t]), 0) || 1;
    // Dividing first keeps the squares within range, whatever the matrices' units.
    const weights = powers.map((power) => scale(power, 1 / magnitude));
    const error = Number.isFinite(magnitude) ? await pacer.run(residualNorm(terms, weights, vector)) : Number.NaN;
    return { value, vector, error, passes: error <= (job.tol ?? (job.absTol as number) / magnitude) };
  };
}

function matrixOf(columns: ComplexVector[], size: number): DenseMatrix {
  const isComplex = columns.some(({ im }) => im.some((x) => x !== 0));
  const re = new Float64Array(size * columns.length);
  const im = isComplex ? new Float64Array(re.length) : undefined;
  for (const [j, vector] of columns.entries()) {
    re.set(vector.re, j * size);
    im?.set(vector.im, j * size);
  }
  return DenseMatrix.adopt(size, columns.length, re, im);
}

function statsOf({ job, matrices }: Task, outcome: Outcome): SlepcResult['stats'] {
  const { solver, seconds, iterations, preconditionerCalls, processes, peakBytes } = outcome;
  const matvecs = Math.ceil(outcome.products / matrices.length);
  return {
    ...{ method: `slepc-${solver}`, backend: 'cpu', seconds, outerIterations: iterations, matvecs },
    realMatvecs: matvecs * (outcome.isComplex ? 4 : 1),
    ...{ preconditionerCalls, preconditioner: job.preconditioner, processes, peakBytes },
  };
}

/** Why the result is no answer, if it is none. */
function objection(job: Job, outcome: Outcome, found: number, failures: number[]): string | undefined {
  const progress = `SLEPc found ${found}${job.region ? '' : ` of ${job.count}`} eigenvalues in ${outcome.iterations} iterations`;
  if (failures.length > 0) {
    return `${progress}; ${failures.length} more failed the check against the matrices, with a backward error of ${Math.max(...failures).toExponential(1)}. Try a looser tolerance, and see that the files belong to one job.`;
  }
  if (outcome.shortfall) {
    return `${progress}, but better ones reached a backward error of only ${outcome.shortfall.toExponential(1)}. Try a looser tolerance.`;
  }
  if (outcome.status === 'complete' && (job.region || found === job.count)) return undefined;
  if (job.region)
    return `${progress}, but had not covered the region. Try a larger maxIterations, or a smaller region.`;
  if (found === job.count) return `${progress}, but had not yet ruled out a missed one. Try a larger maxIterations.`;
  if (outcome.iterations < job.maxIterations) return `${progress}. The rest may be infinite: try a smaller k.`;
  return `${progress}. Try a larger maxIterations, a target with the direct preconditioner, or a looser tolerance.`;
}

/** The best `job.count` pairs in the folder, or those in the job's region. */
export async function collect(folder: string, task: Task, signal?: AbortSignal): Promise<SlepcResult> {
  const { job, matrices } = task;
  const size = matrices[0].rows;
  const outcome = await readOutcome(folder);
  const area = job.region && new Area(job.region.box, job.region.disc);
  const compare = area ? compareParts : new Selection(job.target ?? job.which ?? 'LM').compare;
  const places = (values: Complex[]): ReturnType<typeof placesIn> =>
    placesIn(
      area,
      false,
      values,
      values.map((value) => BOUNDARY * Math.max(abs(value), area?.radius ?? 0)),
    );
  const best = [...outcome.pairs.entries()]
    .filter(([, value]) => places([value])[0] !== 'outside')
    .sort(([, a], [, b]) => compare(a, b))
    .slice(0, area ? undefined : job.count);
  const examine = examiner(task, new Pacer(signal));
  const isReal = !matrices.some(({ isComplex }) => isComplex);
  const passed: Pair[] = [];
  const failures: number[] = [];
  for (const [j, { re, im }] of best) {
    const value = complex(re + 0, im + 0);
    const vector = normalise(await readVector(folder, outcome, j, size, signal));
    // A real problem's eigenvalues are real or come in conjugate pairs, whatever the arithmetic that found them.
    const mirrors = isReal && im !== 0 ? [complex(re), ...passed.map((other) => conj(other.value))] : [];
    const mirror = mirrors.find((other) => abs(sub(other, value)) <= CONJUGATE * abs(value));
    const tidied = mirror && (await examine(complex(mirror.re, mirror.im + 0), vector));
    const pair = tidied?.passes ? tidied : await examine(value, vector);
    if (pair.passes) passed.push(pair);
    else failures.push(pair.error);
  }
  passed.sort((a, b) => compare(a.value, b.value));
  const values = passed.map(({ value }) => value);
  const bordering = places(values).flatMap((place, j) => (place === 'boundary' ? [j] : []));
  const result: SlepcResult = {
    values,
    vectors: matrixOf(
      passed.map(({ vector }) => vector),
      size,
    ),
    residuals: passed.map(({ error }) => error),
    warnings: bordering.length > 0 ? [...job.warnings, onBoundary(values, bordering)] : job.warnings,
    stats: statsOf(task, outcome),
  };
  const message = objection(job, outcome, passed.length, failures);
  if (message) throw new EigenError('not-converged', message, { partial: result });
  return result;
}

/** The result with only these of its pairs. */
export function select(result: SlepcResult, indices: number[]): SlepcResult {
  const { values, vectors, residuals } = result as Required<SlepcResult>;
  return {
    ...result,
    values: indices.map((j) => values[j]),
    vectors: matrixOf(
      indices.map((j) => vectors.column(j)),
      vectors.rows,
    ),
    residuals: indices.map((j) => residuals[j]),
  };
}
