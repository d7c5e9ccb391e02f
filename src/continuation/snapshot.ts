// T(z) = Σ fᵢ(z)Aᵢ at one parameter, in the caller's coordinates. What is known of a matrix is kept while it stays the same.
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Block } from '../backend/workspace.js';
import { abs, add, type Complex, complex, ONE, scale, sub, ZERO } from '../matrix/complex.js';
import { inRowSteps, modulus, type Symmetry } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { powersOf, slopesOf } from '../problem/split-form.js';
import { detectSymmetry } from '../problem/structure.js';
import type { Steps } from '../run/pacer.js';

export interface MeasuredMatrix {
  matrix: SparseMatrix;
  symmetry: Symmetry;
  /** ‖·‖₁. */
  norm: number;
  /** The mean of each row's and the same column's sum of moduli. */
  lines: Float64Array;
}

/** The fᵢ: 1 and −z, the powers of z, or any functions. */
export type Functions = 'pencil' | 'polynomial' | readonly ((z: Complex) => Complex)[];

/** The step of a central difference, relative to |z|: about ε^⅓. */
const DIFFERENCE = 1e-5;

export function areEqual(a: ArrayLike<number> | undefined, b: ArrayLike<number> | undefined): boolean {
  if (a === b || !a || !b || a.length !== b.length) return a === b;
  for (let p = 0; p < a.length; p++) if (a[p] !== b[p]) return false;
  return true;
}

function* measure(matrix: SparseMatrix, known: MeasuredMatrix | undefined): Steps<MeasuredMatrix> {
  const arrays = ['re', 'im', 'colIndex', 'rowPtr'] as const;
  if (known && arrays.every((name) => areEqual(matrix[name], known.matrix[name]))) return known;
  const { rows, rowPtr, colIndex, re, im } = matrix;
  const [lines, columns] = [new Float64Array(rows), new Float64Array(rows)];
  yield* inRowSteps([matrix], (first, end) => {
    for (let i = first; i < end; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const size = im ? modulus(re[p], im[p]) : Math.abs(re[p]);
        lines[i] += size;
        columns[colIndex[p]] += size;
      }
    }
  });
  let norm = 0;
  for (let i = 0; i < rows; i++) {
    lines[i] = (lines[i] + columns[i]) / 2;
    norm = Math.max(norm, columns[i]);
  }
  return { matrix, symmetry: yield* detectSymmetry(matrix), norm, lines };
}

export class Snapshot {
  readonly size: number;
  readonly symmetry: Symmetry;
  /** Whether its eigenvalues are real or come in conjugate pairs. */
  readonly isReal: boolean;

  private constructor(
    readonly terms: readonly MeasuredMatrix[],
    readonly functions: Functions,
  ) {
    this.size = terms[0].matrix.rows;
    this.symmetry = {
      symmetric: terms.every(({ symmetry }) => symmetry.symmetric),
      hermitian: terms.every(({ symmetry }) => symmetry.hermitian),
    };
    this.isReal = typeof functions === 'string' && terms.every(({ matrix }) => !matrix.isComplex);
  }

  static *of(matrices: readonly SparseMatrix[], functions: Functions, last: Snapshot | undefined): Steps<Snapshot> {
    const terms: MeasuredMatrix[] = [];
    for (const [i, matrix] of matrices.entries()) terms.push(yield* measure(matrix, last?.terms[i]));
    return new Snapshot(terms, functions);
  }

  /** The fᵢ(z). */
  weightsAt(z: Complex): Complex[] {
    const { functions, terms } = this;
    if (functions === 'pencil') return [ONE, scale(z, -1)];
    return functions === 'polynomial' ? powersOf(z, terms.length - 1) : functions.map((f) => f(z));
  }

  /** The fᵢ′(z). */
  slopesAt(z: Complex): Complex[] {
    const { functions, terms } = this;
    if (functions === 'pencil') return [ZERO, complex(-1)];
    if (functions === 'polynomial') return slopesOf(z, z, terms.length - 1);
    const h = complex(DIFFERENCE * (abs(z) || 1));
    return functions.map((f) => scale(sub(f(add(z, h)), f(sub(z, h))), 0.5 / h.re));
  }

  /** Σ |wᵢ|‖Aᵢ‖₁. */
  magnitude(weights: readonly Complex[]): number {
    return this.terms.reduce((sum, { norm }, i) => sum + abs(weights[i]) * norm, 0);
  }

  /** The size of each line of Σ wᵢAᵢ. */
  lines(weights: readonly Complex[]): Float64Array {
    const sums = new Float64Array(this.size);
    for (const [t, { lines }] of this.terms.entries()) {
      const weight = abs(weights[t]);
      for (let i = 0; i < sums.length; i++) sums[i] += weight * lines[i];
    }
    return sums;
  }
}

/** The hot loop stands alone, so that its compiled form depends on nothing but arrays. */
function addSquares(data: Float64Array, first: Float64Array, second: Float64Array, sums: Float64Array): void {
  const width = data.length / first.length;
  for (let i = 0; i < first.length; i++) {
    const re = data[width * i];
    const im = (width - 1) * data[width * i + width - 1];
    const square = re * re + im * im;
    sums[0] += square;
    sums[1] += first[i] * square;
    sums[2] += second[i] * square;
  }
}

/** The 2-norm of a column x, then √Σ wᵢ|xᵢ|² for each of two weights. */
export function normsOf(host: CpuWorkspace, x: Block, first: Float64Array, second: Float64Array): number[] {
  const sums = new Float64Array(3);
  addSquares(host.view(x, 0), first, second, sums);
  return Array.from(sums, Math.sqrt);
}
