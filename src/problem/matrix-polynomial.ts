// P(λ) = Σ λⁱsᵢAᵢ, with the scales sᵢ that bring it into f32's range. A pencil is the case of degree 1.
// A device multiplies term by term. The CPU, whose products are bound by memory, first adds the terms up.
import type { CpuBlock } from '../backend/cpu/block.js';
import { polynomialModule } from '../backend/cpu/generated/polynomial.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { CpuMatrix, CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Block, StoredMatrix, Workspace } from '../backend/workspace.js';
import { Allocations } from '../factor/allocations.js';
import { abs, add, type Complex, complex, mul, ONE, scale, ZERO } from '../matrix/complex.js';
import { deinterleave, type Field, interleave, widthOf } from '../matrix/packed-matrix.js';
import { linearCombination, type Symmetry, symmetryOf, transposed } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { finish, inSteps, type Steps } from '../run/pacer.js';

/** Entries that a thread multiplies by between two yields: about 10 ms. */
const STEP_ENTRIES = 4_000_000;

/** 1, λ, …, λᵈ. */
export function powersOf(value: Complex, degree: number): Complex[] {
  const powers = [ONE];
  for (let i = 0; i < degree; i++) powers.push(mul(powers[i], value));
  return powers;
}

/** The weights of the divided difference P[λ, σ] = (P(λ) − P(σ))/(λ − σ), which is P′(λ) for σ = λ. */
export function slopesOf(value: Complex, shift: Complex, degree: number): Complex[] {
  const slopes = [ZERO];
  for (const power of powersOf(shift, degree - 1)) slopes.push(add(mul(slopes[slopes.length - 1], value), power));
  return slopes;
}

/** Σ |λ|ⁱ‖Aᵢ‖: the denominator of a backward error. */
export function magnitudeOf(norms: readonly number[], value: Complex): number {
  return norms.reduceRight((sum, norm) => sum * abs(value) + norm, 0);
}

export class MatrixPolynomial {
  readonly size: number;
  readonly degree: number;
  readonly field: Field;
  private readonly kept: Allocations;
  /** Arrays in the heap. Coefficients often share their pattern. */
  private readonly copies: Map<Int32Array, Pointer> = new Map();
  /** Arrays that have their place in the heap, but are not yet there. */
  private readonly pending: [Pointer, Int32Array | Float64Array][] = [];
  private readonly terms: CpuMatrix[];
  private readonly records: Pointer;
  private readonly onDevices: WeakMap<Workspace, Record<'plain' | 'adjoint', StoredMatrix[]>> = new WeakMap();
  /** Holds the entries of every coefficient. The largest one's pattern is tried first. */
  private union: SparseMatrix;
  private sum: { shift: Complex; matrix: CpuMatrix; values: Allocations } | undefined;
  private knownSymmetry: Symmetry | undefined;
  private knownNorms: number[] | undefined;

  /** It lives in the heap of `host`, from `load` until `free`. The scales may change before the first product. */
  constructor(
    readonly coefficients: readonly SparseMatrix[],
    public scales: readonly number[],
    readonly host: CpuWorkspace,
  ) {
    this.size = coefficients[0].rows;
    this.degree = coefficients.length - 1;
    this.field = coefficients.some((A) => A.isComplex) ? 'complex' : 'real';

    this.kept = new Allocations(host.heap);
    this.union = coefficients.reduce((largest, A) => (A.nnz > largest.nnz ? A : largest));
    this.terms = coefficients.map((A) =>
      this.inHeap(A, A.isComplex ? 'complex' : 'real', this.place(A.im ? interleave(A.re, A.im) : A.re)),
    );
    this.records = this.kept.copy(Int32Array.from(this.terms, (term) => recordOf(this.kept, term)));
  }

  /** Copies the coefficients into the heap. It must come before any product. */
  *load(): Steps<this> {
    for (const [pointer, array] of this.pending.splice(0)) yield* this.host.fill(pointer, array);
    return this;
  }

  get symmetry(): Symmetry {
    this.knownSymmetry ??= this.coefficients.reduce(
      (all: Symmetry, A) => {
        const own = all.symmetric || all.hermitian ? symmetryOf(A) : all;
        return { symmetric: all.symmetric && own.symmetric, hermitian: all.hermitian && own.hermitian };
      },
      { symmetric: true, hermitian: true },
    );
    return this.knownSymmetry;
  }

  /** ‖sᵢAᵢ‖₁. */
  get norms(): number[] {
    return (this.knownNorms ?? finish(this.measure())).map((norm, i) => norm * Math.abs(this.scales[i]));
  }

  /** ‖Aᵢ‖₁, which `norms` then has at hand. */
  *measure(): Steps<number[]> {
    const { size, terms } = this;
    const { heap } = this.host;
    const [scratch, batch] = [new Allocations(heap), Math.min(heap.threads, terms.length)];
    const sums = scratch.bytes(8 * size * batch);
    const rows = Math.ceil((size * STEP_ENTRIES) / (4 * this.union.nnz + 1));
    const norms: number[] = [];
    for (let from = 0; from < terms.length; from += batch) {
      const count = Math.min(batch, terms.length - from);
      for (let first = 0; first < size; first += rows) {
        const range = [first, Math.min(size, first + rows)];
        heap.share(polynomialModule, 'addModuli', size, count, this.records + 4 * from, ...range, sums);
        yield;
      }
      for (let t = 0; t < count; t++) norms.push(heap.kernels(polynomialModule).takeLargest(size, sums + 8 * size * t));
    }
    scratch.free();
    this.knownNorms = norms;
    return norms;
  }

  magnitude(value: Complex): number {
    return magnitudeOf(this.norms, value);
  }

  fieldAt(shift: Complex): Field {
    return shift.im === 0 ? this.field : 'complex';
  }

  /** Y ← αP(σ)X + βY. */
  multiply(workspace: Workspace, shift: Complex, alpha: number, X: Block, beta: 0 | 1, Y: Block): void {
    if (workspace.name === 'cpu') {
      workspace.multiply(complex(alpha), this.assembled(shift), X, beta, Y);
      return;
    }
    for (const [i, power] of powersOf(shift, this.degree).entries()) {
      workspace.multiply(scale(power, alpha), this.onDevice(workspace, 'plain', i), X, i === 0 ? beta : 1, Y);
    }
  }

  /** Y ← αsᵢAᵢX + βY. */
  applyTerm(workspace: Workspace, i: number, alpha: number, X: Block, beta: 0 | 1, Y: Block): void {
    if (workspace.name === 'cpu') workspace.multiply(complex(alpha * this.scales[i]), this.terms[i], X, beta, Y);
    else workspace.multiply(complex(alpha), this.onDevice(workspace, 'plain', i), X, beta, Y);
  }

  /** Column i of Y ← sᵢAᵢv. */
  applyTerms(workspace: Workspace, v: Block, Y: Block): void {
    for (let i = 0; i <= this.degree; i++) this.applyTerm(workspace, i, 1, v, 0, Y.columns(i));
  }

  /** Y ← [s₀A₀v … s_dA_dv  s₀A₀ᴴw … s_dA_dᴴw]. */
  *applyTermsBothWays(workspace: Workspace, v: Block, w: Block, Y: Block): Steps {
    const count = this.terms.length;
    if (workspace.name !== 'cpu') {
      this.applyTerms(workspace, v, Y);
      for (let i = 0; i < count; i++) {
        workspace.multiply(ONE, this.onDevice(workspace, 'adjoint', i), w, 0, Y.columns(count + i));
      }
      return;
    }
    const { heap } = this.host;
    const images = Y as CpuBlock;
    const [isComplex, vectors] = [+(Y.field === 'complex'), [(v as CpuBlock).pointer, (w as CpuBlock).pointer]];
    const batch = heap.threads * Math.ceil(STEP_ENTRIES / (this.union.nnz + 1));
    for (let from = 0; from < count; from += batch) {
      const scales = this.scales.slice(from, from + batch);
      const packed = heap.copyIn(Float64Array.from(scales));
      const terms = [scales.length, this.records + 4 * from, packed];
      const results = [images.at(from), images.at(count + from), images.stride];
      heap.share(polynomialModule, 'bothWays', isComplex, this.size, ...terms, ...vectors, ...results);
      heap.free(packed);
      yield;
    }
  }

  /** P(σ) in the heap, valid until another shift is asked for. Its pattern is the same for all. */
  assembled(shift: Complex): CpuMatrix {
    return finish(this.assemble(shift));
  }

  /** `assembled` in steps, which it needs where it takes new memory. */
  *assemble(shift: Complex): Steps<CpuMatrix> {
    if (this.sum?.shift.re === shift.re && this.sum.shift.im === shift.im) return this.sum.matrix;
    const { heap } = this.host;
    const field = this.fieldAt(shift);
    let sum = this.sum;
    if (sum?.matrix.field !== field) {
      sum?.values.free();
      this.sum = undefined;
      const [values, bytes] = [this.kept.branch(), 8 * widthOf(field) * this.union.nnz];
      sum = { shift, values, matrix: this.inHeap(this.union, field, values.unset(bytes)) };
      yield* this.load();
      yield* this.host.touch(sum.matrix.values, bytes);
    }
    const scratch = new Allocations(heap);
    const weights = powersOf(shift, this.degree).map((power, i) => scale(power, this.scales[i]));
    const [lacks, packed] = [scratch.ints(1), scratch.copy(Float64Array.from(weights.flatMap((w) => [w.re, w.im])))];
    const target = recordOf(scratch, sum.matrix);
    heap.share(polynomialModule, 'assemble', this.size, target, this.terms.length, this.records, packed, lacks);
    const isWhole = heap.i32(lacks, 1)[0] === 0;
    scratch.free();
    this.sum = isWhole ? { ...sum, shift } : undefined;
    if (isWhole) return sum.matrix;
    sum.values.free();
    this.union = this.coefficients.reduce((union, A) => linearCombination(ZERO, union, ZERO, A));
    return yield* this.assemble(shift);
  }

  /** A matrix with the pattern of P(σ), and values of no meaning. */
  *patternAt(shift: Complex): Steps<SparseMatrix> {
    yield* this.assemble(shift);
    return this.union;
  }

  /** The entries of P(σ). */
  *shiftedSteps(shift: Complex): Steps<SparseMatrix> {
    const { field, nnz, values } = yield* this.assemble(shift);
    const [re, im] = [new Float64Array(nnz), field === 'complex' ? new Float64Array(nnz) : undefined];
    yield* inSteps(nnz, (from, to) => {
      const packed = this.host.heap.f64(values + 8 * widthOf(field) * from, widthOf(field) * (to - from));
      if (im) deinterleave(packed, re.subarray(from, to), im.subarray(from, to));
      else re.set(packed, from);
    });
    return SparseMatrix.adopt(this.size, this.size, {
      rowPtr: this.union.rowPtr,
      colIndex: this.union.colIndex,
      re,
      im,
    });
  }

  free(): void {
    this.kept.free();
  }

  private place(array: Int32Array | Float64Array): Pointer {
    const pointer = this.kept.unset(array.byteLength);
    this.pending.push([pointer, array]);
    return pointer;
  }

  private inHeap(pattern: SparseMatrix, field: Field, values: Pointer): CpuMatrix {
    const [rowPtr, colIndex] = [pattern.rowPtr, pattern.colIndex].map((array) => {
      if (!this.copies.has(array)) this.copies.set(array, this.place(array));
      return this.copies.get(array) as Pointer;
    });
    return { rows: this.size, cols: this.size, field, nnz: pattern.nnz, rowPtr, colIndex, values };
  }

  private onDevice(workspace: Workspace, way: 'plain' | 'adjoint', i: number): StoredMatrix {
    const stored = this.onDevices.get(workspace) ?? { plain: [], adjoint: [] };
    this.onDevices.set(workspace, stored);
    const A = this.coefficients[i];
    stored[way][i] ??= workspace.store(way === 'plain' ? A : transposed(A, true), this.scales[i]);
    return stored[way][i];
  }
}

/** `Rows` of kernels/polynomial. */
function recordOf(owner: Allocations, { field, rowPtr, colIndex, values }: CpuMatrix): Pointer {
  return owner.record({ isComplex: +(field === 'complex'), rowPtr, colIndex, values });
}
