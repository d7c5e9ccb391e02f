// T(z) = Σ fᵢ(z)sᵢAᵢ in split form, with scales sᵢ that bring it into f32's range. At a number z the fᵢ are its powers;
// any other functions are given by their values. A device multiplies term by term. The CPU, whose products are bound
// by memory, first adds the terms up: on their stencils if their rows repeat, and otherwise on one pattern.

import type { CpuBlock } from '../backend/cpu/block.js';
import { polynomialModule } from '../backend/cpu/generated/polynomial.js';
import type { Pointer } from '../backend/cpu/heap.js';
import type { CpuMatrix, CpuWorkspace } from '../backend/cpu/workspace.js';
import { sumOnDevice } from '../backend/gpu/matrix-sum.js';
import type { Block, StoredMatrix, Workspace } from '../backend/workspace.js';
import { Allocations } from '../factor/allocations.js';
import { abs, add, type Complex, complex, conj, mul, ONE, scale, ZERO } from '../matrix/complex.js';
import { deinterleave, type Field, interleave, PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { combinationSteps, transposed } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { StencilLines } from '../matrix/stencil-lines.js';
import { finish, inSteps, STEP, type Steps } from '../run/pacer.js';
import { compactStencils, StencilForm } from './stencil-form.js';

/** Entries that a thread multiplies by between two yields: about 10 ms. */
const STEP_ENTRIES = 4_000_000;
/** The rows of the images that `project` forms at a time, so that they are still in the cache when it reads them. */
const STRIP_ROWS = 32_768;

/** A value of z, or the values fᵢ(z) themselves. */
export type Point = Complex | readonly Complex[];

/** The fᵢ of a problem that is no polynomial. */
export interface Functions {
  at(z: Complex): Complex[];
  slopesAt(z: Complex): Complex[];
  /** The |fᵢ(z)|. Where all vanish together, those say nothing of their rounding, and it is their sizes nearby. */
  sizesAt(z: Complex): number[];
  /** A point among the wanted eigenvalues at which they are finite. */
  readonly reference: Complex;
  /** Whether they are real on the real line. */
  readonly areReal: boolean;
}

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

/** Σ i|λ|ⁱ⁻¹‖Aᵢ‖, which bounds ‖P′(λ)‖: ‖B‖ for a pencil. */
export function slopeMagnitudeOf(norms: readonly number[], value: Complex): number {
  return norms
    .slice(1, -1)
    .reduceRight((sum, norm, i) => sum * abs(value) + (i + 1) * norm, (norms.length - 1) * norms[norms.length - 1]);
}

/** The weights as the columns of a matrix, which is real if they all are. */
export function weightColumns(...columns: Complex[][]): PackedMatrix {
  const C = new PackedMatrix(
    columns[0].length,
    columns.length,
    columns.flat().some((w) => w.im !== 0) ? 'complex' : 'real',
  );
  for (const [j, weights] of columns.entries()) for (const [i, weight] of weights.entries()) C.set(i, j, weight);
  return C;
}

export class SplitForm {
  readonly size: number;
  /** Infinite where the functions are not powers. */
  readonly degree: number;
  readonly field: Field;
  /** After `load`, if the coefficients' rows repeat. The heap then gets no other copy of them until a sum is assembled. */
  compact: StencilForm | undefined;
  private isLoaded: boolean = false;
  private readonly kept: Allocations;
  /** Arrays in the heap. Coefficients often share their pattern. */
  private readonly copies: Map<Int32Array, Pointer> = new Map();
  /** Arrays that have their place in the heap, but are not yet there. */
  private readonly pending: Steps[] = [];
  /** The coefficients in compressed rows, and the list of their records. */
  private terms: CpuMatrix[] = [];
  private records: Pointer = 0;
  private readonly stored: WeakMap<Workspace, Record<'plain' | 'adjoint', StoredMatrix[]>> = new WeakMap();
  /** Holds the entries of every coefficient. The largest one's pattern is tried first. */
  private union: SparseMatrix;
  private sum: { key: string; matrix: CpuMatrix; values: Allocations } | undefined;

  /** It lives in the heap of `host`, from `load` until `free`. */
  constructor(
    readonly coefficients: readonly SparseMatrix[],
    readonly scales: readonly number[],
    readonly host: CpuWorkspace,
    readonly functions?: Functions,
  ) {
    this.size = coefficients[0].rows;
    this.degree = functions ? Number.POSITIVE_INFINITY : coefficients.length - 1;
    this.field = coefficients.some((A) => A.isComplex) ? 'complex' : 'real';

    this.kept = new Allocations(host.heap);
    this.union = coefficients.reduce((largest, A) => (A.nnz > largest.nnz ? A : largest));
  }

  /** Brings the coefficients into the heap. It must come before any product. `known` are their stencils. */
  *load(known?: StencilLines): Steps<this> {
    if (this.isLoaded) return this;
    const stencils = known?.rows ?? (yield* compactStencils(this.coefficients));
    if (stencils) this.compact = new StencilForm(stencils, this.host.heap, known?.columns);
    else yield* this.loadRows();
    this.isLoaded = true;
    return this;
  }

  /** Whether `applySum` serves this workspace. */
  isCompactIn(workspace: Workspace): boolean {
    return this.compact !== undefined && workspace.name === 'cpu';
  }

  /** Y ← (Σ wᵢsᵢAᵢ)X + βY, or with the adjoint of that sum, in one pass a column. For a compact form on the CPU. */
  *applySum(weights: readonly Complex[], X: Block, beta: 0 | 1, Y: Block, isAdjoint: boolean = false): Steps {
    const compact = this.compact as StencilForm;
    const form = isAdjoint ? yield* compact.adjoint(this.scales.length) : compact;
    const sums = [this.scaled(isAdjoint ? weights.map(conj) : weights)];
    for (let j = 0; j < X.cols; j++) {
      form.multiply(sums, X.columns(j), beta, Y.columns(j));
      yield;
    }
  }

  /** The wᵢsᵢ. */
  scaled(weights: readonly Complex[]): Complex[] {
    return weights.map((weight, i) => scale(weight, this.scales[i]));
  }

  weightsAt(point: Point): readonly Complex[] {
    return 're' in point ? (this.functions?.at(point) ?? powersOf(point, this.degree)) : point;
  }

  /** The weights of T′(z). */
  slopesAt(z: Complex): Complex[] {
    return this.functions?.slopesAt(z) ?? slopesOf(z, z, this.degree);
  }

  /** The same for two points if and only if their sums are. */
  keyOf(point: Point): string {
    return this.weightsAt(point)
      .map(({ re, im }) => `${re} ${im}`)
      .join();
  }

  fieldAt(point: Point): Field {
    return this.weightsAt(point).every(({ im }) => im === 0) ? this.field : 'complex';
  }

  /** Y ← αT(z)X + βY, for a caller that multiplies by one sum many times. */
  multiply(workspace: Workspace, point: Point, alpha: number, X: Block, beta: 0 | 1, Y: Block): void {
    if (this.isCompactIn(workspace)) {
      finish(
        this.applySum(
          this.weightsAt(point).map((weight) => scale(weight, alpha)),
          X,
          beta,
          Y,
        ),
      );
      return;
    }
    if (workspace.name === 'cpu') {
      workspace.multiply(complex(alpha), this.assembled(point), X, beta, Y);
      return;
    }
    const terms = this.coefficients.map((_, i) => this.storedIn(workspace, 'plain', i));
    const sum = sumOnDevice(workspace, this.coefficients, terms, this.weightsAt(point));
    if (sum) {
      workspace.multiply(complex(alpha), sum, X, beta, Y);
      return;
    }
    for (const [i, weight] of this.weightsAt(point).entries()) {
      this.applyTerm(workspace, i, scale(weight, alpha), X, i === 0 ? beta : 1, Y);
    }
  }

  /** Y ← αsᵢAᵢX + βY. */
  applyTerm(workspace: Workspace, i: number, alpha: Complex, X: Block, beta: 0 | 1, Y: Block): void {
    if (this.isCompactIn(workspace)) finish(this.applySum(this.alone(i, alpha), X, beta, Y));
    else if (workspace.name === 'cpu') workspace.multiply(scale(alpha, this.scales[i]), this.terms[i], X, beta, Y);
    else workspace.multiply(alpha, this.storedIn(workspace, 'plain', i), X, beta, Y);
  }

  /** Y ← αsᵢAᵢᴴX + βY. The first use makes a copy of Aᵢᴴ. */
  applyAdjointTerm(workspace: Workspace, i: number, alpha: Complex, X: Block, beta: 0 | 1, Y: Block): void {
    workspace.multiply(alpha, this.storedIn(workspace, 'adjoint', i), X, beta, Y);
  }

  /** C ← [Wᴴs₀A₀v … Wᴴs_dA_dv  Vᴴs₀A₀ᴴw … Vᴴs_dA_dᴴw] for the last columns v and w, with no whole image. For a compact form on the CPU. */
  *project(V: Block, W: Block, C: Block): Steps {
    const { host, size } = this;
    const [count, compact] = [this.scales.length, this.compact as StencilForm];
    const adjoint = yield* compact.adjoint(count);
    const sums = this.scales.map((_, i) => this.scaled(this.alone(i, ONE)));
    const height = Math.min(size, STRIP_ROWS);
    const [strip, share] = [height, C.rows].map((rows) => host.allocate(rows, 2 * count, C.field, 'wide', true));
    try {
      for (let first = 0; first < size; first += height) {
        const rows = Math.min(height, size - first);
        const [images, left, right] = [
          strip.part(0, 0, rows, 2 * count),
          ...[W, V].map((X) => X.part(first, 0, rows, X.cols) as CpuBlock),
        ];
        compact.multiply(sums, V.columns(V.cols - 1), 0, images.columns(0, count), first);
        adjoint.multiply(sums, W.columns(W.cols - 1), 0, images.columns(count, count), first);
        if (left.pointer === right.pointer) host.inner(left, images, share, 'sesquilinear');
        else
          for (const [half, X] of [left, right].entries())
            host.inner(X, images.columns(half * count, count), share.columns(half * count, count), 'sesquilinear');
        host.axpby(1, share, first > 0 ? 1 : 0, C as CpuBlock);
        yield;
      }
    } finally {
      host.free(strip);
      host.free(share);
    }
  }

  /** Y ← [s₀A₀v … s_dA_dv  s₀A₀ᴴw … s_dA_dᴴw]. */
  *applyTermsBothWays(workspace: Workspace, v: Block, w: Block, Y: Block): Steps {
    const count = this.scales.length;
    if (workspace.name !== 'cpu') {
      for (let i = 0; i < count; i++) {
        this.applyTerm(workspace, i, ONE, v, 0, Y.columns(i));
        this.applyAdjointTerm(workspace, i, ONE, w, 0, Y.columns(count + i));
      }
      return;
    }
    yield* this.loadRows();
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

  /** T(z) in the heap, valid until another point is asked for. Its pattern is the same for all. */
  assembled(point: Point): CpuMatrix {
    return finish(this.assemble(point));
  }

  /** `assembled` in steps, which it needs where it takes new memory. */
  *assemble(point: Point): Steps<CpuMatrix> {
    const key = this.keyOf(point);
    if (this.sum?.key === key) return this.sum.matrix;
    yield* this.loadRows();
    const { heap } = this.host;
    const field = this.fieldAt(point);
    let sum = this.sum;
    if (sum?.matrix.field !== field) {
      this.freeSum();
      const [values, bytes] = [this.kept.branch(), 8 * widthOf(field) * this.union.nnz];
      sum = { key, values, matrix: this.inHeap(this.union, field, values.unset(bytes)) };
      yield* this.loadRows();
      yield* this.host.touch(sum.matrix.values, bytes);
    }
    const scratch = new Allocations(heap);
    const weights = this.scaled(this.weightsAt(point));
    const [lacks, packed] = [scratch.ints(1), scratch.copy(Float64Array.from(weights.flatMap((w) => [w.re, w.im])))];
    const target = recordOf(scratch, sum.matrix);
    heap.share(polynomialModule, 'assemble', this.size, target, this.terms.length, this.records, packed, lacks);
    const isWhole = heap.i32(lacks, 1)[0] === 0;
    scratch.free();
    this.sum = isWhole ? { ...sum, key } : undefined;
    if (isWhole) return sum.matrix;
    sum.values.free();
    for (const A of this.coefficients)
      if (A !== this.union) this.union = yield* combinationSteps(ZERO, this.union, ZERO, A);
    return yield* this.assemble(point);
  }

  /** A matrix with the pattern of T(z), and values of no meaning. */
  *patternAt(point: Point): Steps<SparseMatrix> {
    yield* this.assemble(point);
    return this.union;
  }

  /** The entries of T(z), on one pattern for all z. A later term alone keeps its own, which is often far sparser. */
  *entriesAt(point: Point): Steps<SparseMatrix> {
    const used = [...this.weightsAt(point).entries()].filter(([, weight]) => abs(weight) > 0);
    if (used.length === 1 && used[0][0] > 0) {
      const [[i, weight]] = used;
      return yield* combinationSteps(scale(weight, this.scales[i]), this.coefficients[i], ZERO, this.coefficients[i]);
    }
    const { field, nnz, values } = yield* this.assemble(point);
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

  /** Gives back the memory of the last T(z) that was assembled. */
  freeSum(): void {
    this.sum?.values.free();
    this.sum = undefined;
  }

  free(): void {
    this.kept.free();
    this.compact?.free();
  }

  private alone(i: number, weight: Complex): Complex[] {
    return this.scales.map((_, t) => (t === i ? weight : ZERO));
  }

  /** Copies the compressed rows into the heap, each distinct pattern once. */
  private *loadRows(): Steps {
    if (this.terms.length === 0) {
      const { coefficients, copies } = this;
      for (const [i, A] of coefficients.entries()) {
        for (const B of coefficients.slice(0, i)) {
          if (copies.has(A.colIndex) || !(yield* haveOnePattern(A, B))) continue;
          for (const array of ['rowPtr', 'colIndex'] as const) copies.set(A[array], copies.get(B[array]) as Pointer);
        }
        this.terms.push(this.inHeap(A, A.isComplex ? 'complex' : 'real', this.placeValues(A)));
      }
      this.records = this.kept.copy(Int32Array.from(this.terms, (term) => recordOf(this.kept, term)));
    }
    for (const copying of this.pending.splice(0)) yield* copying;
  }

  private place(array: Int32Array | Float64Array): Pointer {
    const pointer = this.kept.unset(array.byteLength);
    this.pending.push(this.host.fill(pointer, array));
    return pointer;
  }

  private placeValues({ re, im, nnz }: SparseMatrix): Pointer {
    if (!im) return this.place(re);
    const pointer = this.kept.unset(16 * nnz);
    const copy = (from: number, to: number): unknown =>
      interleave(re.subarray(from, to), im.subarray(from), this.host.heap.f64(pointer + 16 * from, 2 * (to - from)));
    this.pending.push(inSteps(nnz, copy));
    return pointer;
  }

  private inHeap(pattern: SparseMatrix, field: Field, values: Pointer): CpuMatrix {
    const [rowPtr, colIndex] = [pattern.rowPtr, pattern.colIndex].map((array) => {
      if (!this.copies.has(array)) this.copies.set(array, this.place(array));
      return this.copies.get(array) as Pointer;
    });
    return { rows: this.size, cols: this.size, field, nnz: pattern.nnz, rowPtr, colIndex, values };
  }

  /** sᵢAᵢ or its adjoint, which the first use stores in the workspace. */
  storedIn(workspace: Workspace, way: 'plain' | 'adjoint', i: number): StoredMatrix {
    const stored = this.stored.get(workspace) ?? { plain: [], adjoint: [] };
    this.stored.set(workspace, stored);
    const A = this.coefficients[i];
    stored[way][i] ??= workspace.store(way === 'plain' ? A : transposed(A, true), this.scales[i]);
    return stored[way][i];
  }
}

function* haveOnePattern(A: SparseMatrix, B: SparseMatrix): Steps<boolean> {
  if (A.nnz !== B.nnz) return false;
  for (const [a, b] of [
    [A.rowPtr, B.rowPtr],
    [A.colIndex, B.colIndex],
  ]) {
    let isSame = true;
    const compare = (from: number, to: number): void => {
      for (let p = from; p < to && isSame; p++) isSame = a[p] === b[p];
    };
    yield* inSteps(a.length, compare, 4 * STEP);
    if (!isSame) return false;
  }
  return true;
}

/** `Rows` of kernels/polynomial. */
function recordOf(owner: Allocations, { field, rowPtr, colIndex, values }: CpuMatrix): Pointer {
  return owner.record({ isComplex: +(field === 'complex'), rowPtr, colIndex, values });
}
