import type { Block } from '../backend/workspace.js';
import { DOUBTFUL_ERROR } from '../call/doubts.js';
import { abs, type Complex } from '../matrix/complex.js';
import { widthOf } from '../matrix/packed-matrix.js';
import { addModuli, inRowSteps, modulus } from '../matrix/sparse-algebra.js';
import { eachRange, moduliSums } from '../matrix/stencil-lines.js';
import { medianOf } from '../problem/probe.js';
import type { Problem } from '../problem/problem.js';
import { inSteps, STEP, type Steps } from '../run/pacer.js';

/** Σ wᵢ^power·|xᵢ|² over a range, for w = least + first + share·rest. */
function weightedSquares(
  x: Float64Array,
  isComplex: boolean,
  { first, rest, share, least }: Record<'first' | 'rest', Float64Array> & Record<'share' | 'least', number>,
  power: 1 | -1,
  from: number,
  to: number,
): number {
  let sum = 0;
  for (let i = from; i < to; i++) {
    const w = least + first[i] + share * rest[i];
    const square = isComplex ? x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1] : x[i] * x[i];
    sum += power > 0 ? square * w : square / w;
  }
  return sum;
}

export class LineWeights {
  private summed: { value: Complex; sum: Float64Array } | undefined;

  /** The part of w from A₀, and that from the other terms at |λ| = `reach`. A nonlinear problem has one for each term. */
  private constructor(
    private readonly problem: Problem,
    private readonly parts: Float64Array[],
    private readonly reach: number,
  ) {}

  /** For values up to `reach` in modulus. An operator's rows are all taken to be as large as its norm. */
  static *of(problem: Problem, reach: number): Steps<LineWeights> {
    const { form, size, terms, norms, symmetry } = problem;
    const parts = (form.functions ? terms : [0, 1]).map(() => new Float64Array(size));
    const partOf = (t: number): number => Math.min(t, parts.length - 1);
    const sizeOf = (t: number): number => (form.functions ? 1 : reach ** t);
    const isMirrored = symmetry.symmetric || symmetry.hermitian;
    if (form.compact) {
      const lines = isMirrored
        ? { rows: form.compact.stencils, columns: form.compact.stencils }
        : yield* form.compact.lines();
      for (const [part, sums] of parts.entries()) {
        const weights = form.scales.map((scale, t) => (partOf(t) === part ? Math.abs(scale) * sizeOf(t) : 0));
        const [rows, columns] = [moduliSums(lines.rows, weights), moduliSums(lines.columns, weights)];
        yield* eachRange(lines, (first, end, row, column) => sums.fill((rows[row] + columns[column]) / 2, first, end));
      }
      return new LineWeights(problem, parts, reach);
    }
    for (const [t, M] of form.coefficients.entries()) {
      const sums = parts[partOf(t)];
      const [weight, lines] = [
        Math.abs(form.scales[t]) * sizeOf(t),
        { rows: sums, columns: isMirrored ? undefined : sums },
      ];
      yield* inRowSteps([M], (first, end) => {
        addModuli(M, isMirrored ? weight : weight / 2, lines, first, end);
        if (M !== terms[t].source) for (let i = first; i < end; i++) sums[i] += norms[t] * reach ** t;
      });
    }
    return new LineWeights(problem, parts, reach);
  }

  /** The size of the eigenvalues that a typical row has, which is below the problem's own where that is not balanced. */
  get typicalValue(): number {
    const { terms, form, norms, size, typicalValue, degree } = this.problem;
    if (form.functions) return typicalValue;
    const { typicalRow } = terms[0];
    const row = typicalRow === undefined ? medianOf(size, (i) => this.parts[0][i]) : typicalRow * form.scales[0];
    return typicalValue * (row / norms[0] || 1) ** (1 / degree);
  }

  /** w = first + share · rest at that value. */
  private *partsAt(value: Complex): Steps<{ first: Float64Array; rest: Float64Array; share: number }> {
    const { parts, problem } = this;
    if (!problem.form.functions) return { first: parts[0], rest: parts[1], share: abs(value) / this.reach };
    if (this.summed?.value !== value) {
      const sum = new Float64Array(problem.size);
      for (const [t, weight] of problem.form.functions.sizesAt(value).entries()) {
        yield* inSteps(sum.length, (from, to) => {
          for (let i = from, part = parts[t]; i < to; i++) sum[i] += weight * part[i];
        });
      }
      this.summed = { value, sum };
    }
    return { first: this.summed.sum, rest: this.summed.sum, share: 0 };
  }

  /** x ← √w x, with the largest w of any value. */
  *scale(x: Block): Steps {
    const [[first, rest], width] = [this.parts, widthOf(x.field)];
    yield* inSteps(x.rows, (from, to) => {
      const entries = this.problem.form.host.view(x, 0);
      for (let i = from; i < to; i++) {
        const root = Math.sqrt(first[i] + rest[i]);
        for (let p = width * i; p < width * (i + 1); p++) entries[p] *= root;
      }
    });
  }

  /** ‖√w x‖, or with `power` −1 ‖x/√w‖, for a column on the host. */
  *normOf(x: Block, value: Complex, power: 1 | -1): Steps<number> {
    const { host } = this.problem.form;
    const [{ first, rest, share }, isComplex] = [yield* this.partsAt(value), x.field === 'complex'];
    // A line of zeros has no residual, and must not make it 0/0.
    const least = Number.EPSILON ** 4 * this.problem.magnitude(value) || Number.MIN_VALUE;
    let sum = 0;
    yield* inSteps(x.rows, (from, to) => {
      sum += weightedSquares(host.view(x, 0), isComplex, { first, rest, share, least }, power, from, to);
    });
    return Math.sqrt(sum);
  }
}

/** |y|ᵀ(|r| + ε|T(λ)||x|) itself, for columns on the host. */
export function* entrywiseError(
  { form }: Problem,
  value: Complex,
  vectors: Record<'x' | 'y' | 'r', Block>,
): Steps<number> {
  const [x, y, r] = [0, 1, 2].map(() => new Float64Array(form.size));
  let sum = 0;
  yield* inSteps(
    form.size,
    (from, to) => {
      for (const [moduli, block] of [
        [x, vectors.x],
        [y, vectors.y],
        [r, vectors.r],
      ] as const) {
        const entries = form.host.view(block, 0);
        for (let i = from; i < to; i++)
          moduli[i] = block.field === 'real' ? Math.abs(entries[i]) : modulus(entries[2 * i], entries[2 * i + 1]);
      }
      for (let i = from; i < to; i++) sum += y[i] * r[i];
    },
    STEP / 4,
  );
  const sizes = form.functions?.sizesAt(value) ?? form.weightsAt(value).map(abs);
  for (const [t, M] of form.coefficients.entries()) {
    const [{ rowPtr, colIndex, re, im }, weight] = [M, Number.EPSILON * Math.abs(form.scales[t]) * sizes[t]];
    yield* inRowSteps([M], (first, end) => {
      for (let i = first; i < end; i++) {
        let row = 0;
        for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
          row += (im ? modulus(re[p], im[p]) : Math.abs(re[p])) * x[colIndex[p]];
        sum += weight * y[i] * row;
      }
    });
  }
  return sum;
}

/** A value that is zero within its error is sound if that error is at most this share of the matrices' own scale. */
const SOUND_ZERO = 1e-11;

/**
 * The values that may have fewer than six good digits, or than a loose tolerance explains. Zero has no digits, so its
 * error is held against the other values, or against the scale of the matrices.
 */
export function doubtfulOf(
  typicalValue: number,
  values: readonly Complex[],
  errors: readonly number[],
  tolerance: number,
): number[] {
  const allowed = Math.max(DOUBTFUL_ERROR, 1e3 * tolerance);
  const isZero = (j: number): boolean => abs(values[j]) <= 10 * errors[j];
  const others = values.filter((_, j) => !isZero(j)).map(abs);
  const zeroLimit = Math.max(allowed * Math.max(0, ...others), (allowed / DOUBTFUL_ERROR) * SOUND_ZERO * typicalValue);
  return [...values.keys()].filter((j) => !(errors[j] <= (isZero(j) ? zeroLimit : allowed * abs(values[j]))));
}
