// The workspace of the CPU back end: each operation is a call of the SIMD kernels in kernels/vector.

import type { Complex } from '../../matrix/complex.js';
import { type Field, PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { finish, inSteps, type Steps } from '../../run/pacer.js';
import { MAX_STACK_DEPTH, type Recurrence } from '../recurrence.js';
import type { Block, Coefficient, Form, Precision, Rotations, StoredMatrix, Workspace } from '../workspace.js';
import { CpuBlock } from './block.js';
import { gemm } from './gemm.js';
import { type Kernels, vectorModule } from './generated/vector.js';
import type { Heap, Pointer } from './heap.js';

export interface CpuMatrix extends StoredMatrix {
  nnz: number;
  rowPtr: Pointer;
  colIndex: Pointer;
  values: Pointer;
}

/** Below this many bytes of traffic, about 10 µs of work, waking the other threads costs more than it saves. */
const THREADED_BYTES = 400_000;
/** Long work is cut into parts of about 0.2 ms, so that no thread waits long for one that was held up. */
const PART_BYTES: number = 2 ** 21;
const MOST_PARTS_A_THREAD = 16;
/** `transform` works through the rows in strips of about this many bytes. */
const TRANSFORM_STRIP_BYTES: number = 2 ** 21;
/** Up to so many real columns, small strips that are not packed take 0.6 to 0.8 of GEMM's time. At 60 they take 1.1. */
const THIN_BASIS = { cols: 40, stripBytes: 31 * 64 };
/** With fewer columns, packing V costs more than GEMM gains. */
const LEAST_GEMM_COLUMNS = 6;
/**
 * Shares of a vector that lie along a basis. Below the first a subtraction gains nothing, and below the second one is
 * enough (Daniel, Gragg, Kaufman and Stewart 1976).
 */
const ALONG = { roundoff: 2 ** -50, small: 0.5 };
/** Below this squared length, the square of such a share would underflow. */
const LEAST_SQUARE = 1e-270;
/** About 20 ms of copying into pages that were never touched. */
const COPIED_BYTES: number = 2 ** 23;

const flag = (value: boolean): number => (value ? 1 : 0);
const isComplex = (block: { field: Field }): boolean => block.field === 'complex';

export class CpuWorkspace implements Workspace {
  readonly name = 'cpu';
  readonly roundoff: Record<Precision, number> = { narrow: 2 ** -53, wide: 2 ** -53 };
  readonly hasWide = true;
  readonly stepsPerRead = 1;

  private readonly kernels: Kernels;
  private readonly owned: Set<Pointer> = new Set();
  private readonly programs: Map<Recurrence, Pointer> = new Map();
  /** Two coefficients from the host, then the stack of `evaluate`. */
  private readonly scalars: Pointer;
  private partials: { pointer: Pointer; bytes: number } = { pointer: 0, bytes: 0 };

  constructor(readonly heap: Heap) {
    this.kernels = heap.kernels(vectorModule);
    this.scalars = this.own(heap.allocate(16 * (2 + MAX_STACK_DEPTH)));
  }

  allocate(rows: number, cols: number, field: Field, precision: Precision, isUnset: boolean = false): CpuBlock {
    const length = 8 * widthOf(field) * rows;
    // Long columns start an odd number of cache lines apart, or they would compete for the same cache sets.
    const stride = length < 1024 ? length : 64 * (Math.ceil(length / 64) | 1);
    const pointer = this.heap.allocate(stride * cols, (start, bytes) => {
      if (!isUnset) this.run('axpby', bytes, 0, bytes, 0, 0, 0, start);
    });
    return new CpuBlock(this.own(pointer), stride, rows, cols, field, precision);
  }

  free(block: CpuBlock): void {
    this.disown(block.pointer);
  }

  store(matrix: SparseMatrix, scale: number): CpuMatrix {
    return finish(this.storeSteps(matrix, scale));
  }

  *storeSteps(matrix: SparseMatrix, scale: number): Steps<CpuMatrix> {
    const { rows, cols, nnz, re, im } = matrix;
    const width = im ? 2 : 1;
    const [values, rowPtr, colIndex] = [8 * width * nnz, 4 * (rows + 1), 4 * nnz].map((bytes) =>
      this.own(this.heap.allocate(bytes, () => {})),
    );
    yield* inSteps(nnz, (from, to) => {
      const packed = this.heap.f64(values, width * nnz);
      for (let p = from; p < to; p++) packed[width * p] = scale * re[p];
      if (im) for (let p = from; p < to; p++) packed[2 * p + 1] = scale * im[p];
    });
    yield* this.fill(rowPtr, matrix.rowPtr);
    yield* this.fill(colIndex, matrix.colIndex);
    return { rows, cols, field: im ? 'complex' : 'real', nnz, rowPtr, colIndex, values };
  }

  /** Fills heap memory from an array. The first touch of a page costs more than its copy, so all threads do that part. */
  *fill(pointer: Pointer, array: Float64Array | Int32Array): Steps {
    const { heap } = this;
    const width = array.BYTES_PER_ELEMENT;
    for (let from = 0; from < array.length; from += COPIED_BYTES / width) {
      const piece = array.subarray(from, from + COPIED_BYTES / width);
      const at = pointer + from * width;
      if (heap.threads > 1) this.run('touch', piece.byteLength, piece.byteLength, at);
      (width === 8 ? heap.f64(at, piece.length) : heap.i32(at, piece.length)).set(piece);
      yield;
    }
  }

  /** Takes the page faults of memory that is about to be overwritten, so that the kernel which does so is short. */
  *touch(pointer: Pointer, bytes: number): Steps {
    for (let from = 0; from < bytes; from += COPIED_BYTES) {
      const length = Math.min(COPIED_BYTES, bytes - from);
      this.run('touch', length, length, pointer + from);
      yield;
    }
  }

  release(): void {
    this.heap.free(...this.owned);
    this.owned.clear();
  }

  /** Column j as it lies in the heap, valid until the next allocation. */
  view(block: Block, j: number): Float64Array {
    return this.heap.f64((block as CpuBlock).at(j), (block as CpuBlock).length / 8);
  }

  write(target: Block, values: PackedMatrix): void {
    for (let j = 0; j < target.cols; j++) this.view(target, j).set(values.columns(j).data);
  }

  async read(...blocks: Block[]): Promise<PackedMatrix[]> {
    return blocks.map((block) => {
      const copy = new PackedMatrix(block.rows, block.cols, block.field);
      for (let j = 0; j < block.cols; j++) copy.columns(j).data.set(this.view(block, j));
      return copy;
    });
  }

  copy(X: CpuBlock, Y: CpuBlock, scale: number = 1): void {
    if (X.field === Y.field) this.axpby(scale, X, 0, Y);
    else for (let j = 0; j < X.cols; j++) this.kernels.widen(X.length, scale, X.at(j), Y.at(j));
  }

  split(Z: CpuBlock, re: CpuBlock, im: CpuBlock): void {
    for (let j = 0; j < Z.cols; j++) this.kernels.split(re.length, Z.at(j), re.at(j), im.at(j));
  }

  axpby(a: Coefficient, X: CpuBlock, b: Coefficient, Y: CpuBlock): void {
    const [alpha, beta] = [this.coefficient(a, 0), this.coefficient(b, 1)];
    for (let j = 0; j < Y.cols; j++) {
      this.run('axpby', 3 * Y.length, flag(isComplex(Y)), Y.length, alpha, X.at(j), beta, Y.at(j));
    }
  }

  advance(alpha: Coefficient, p: CpuBlock, q: CpuBlock, x: CpuBlock, r: CpuBlock, normSquared: CpuBlock): void {
    const a = this.coefficient(alpha, 0);
    if (a === 0) {
      this.inner(r, r, normSquared, 'sesquilinear');
      return;
    }
    const partials = this.reservePartials(1);
    const vectors = [p.pointer, q.pointer, x.pointer, r.pointer];
    const parts = this.run('advance', 6 * x.length, flag(isComplex(x)), x.length, a, ...vectors, partials);
    this.kernels.sumPartials(parts, isComplex(x), 1, 1, partials, normSquared.pointer, 0);
  }

  scaleRows(d: CpuBlock, X: CpuBlock, Y: CpuBlock): void {
    for (let j = 0; j < Y.cols; j++) {
      this.run('scaleRows', 3 * Y.length, flag(isComplex(Y)), Y.length, d.pointer, X.at(j), Y.at(j));
    }
  }

  multiply(alpha: Complex, M: CpuMatrix, X: CpuBlock, beta: number, Y: CpuBlock): void {
    this.run(
      'multiply',
      (M.nnz + 2 * M.rows) * Y.entry * Y.cols,
      ...[flag(isComplex(M)), flag(isComplex(Y)), M.rows, M.rowPtr, M.colIndex, M.values, Y.cols],
      ...[alpha.re, alpha.im, X.pointer, X.stride, beta, Y.pointer, Y.stride],
    );
  }

  inner(V: CpuBlock, W: CpuBlock, C: CpuBlock, form: Form): void {
    this.sweep(W, undefined, { dual: V, C, form });
  }

  combine(alpha: number, V: CpuBlock, C: CpuBlock, beta: number, W: CpuBlock): void {
    this.sweep(W, { alpha, V, C, beta });
  }

  orthogonalize(V: CpuBlock, dual: CpuBlock, W: CpuBlock, H: CpuBlock, form: Form): void {
    this.inner(dual, W, H, form);
    const shareOf = (C: CpuBlock): number => (dual === V && form === 'sesquilinear' ? this.shareOf(C, W) : 1);
    const share = shareOf(H);
    if (share < ALONG.roundoff) return;
    if (share < ALONG.small) {
      this.combine(-1, V, H, 1, W);
      return;
    }
    const second = this.allocate(H.rows, H.cols, H.field, H.precision);
    this.sweep(W, { alpha: -1, V, C: H, beta: 1 }, { dual, C: second, form });
    if (!(shareOf(second) < ALONG.roundoff)) {
      this.combine(-1, V, second, 1, W);
      this.axpby(1, second, 1, H);
    }
    this.free(second);
  }

  transform(V: CpuBlock, C: CpuBlock): void {
    if (!isComplex(V) && V.cols <= THIN_BASIS.cols) {
      const room = this.reservePartials((C.cols * THIN_BASIS.stripBytes) / 16);
      const operands = [V.pointer, V.stride, C.pointer, C.stride, room, THIN_BASIS.stripBytes];
      this.run('transform', (V.cols + C.cols) * V.length, V.length, V.cols, C.cols, ...operands);
      return;
    }
    const height = Math.min(V.rows, Math.ceil(TRANSFORM_STRIP_BYTES / (V.entry * (C.cols + 1))));
    const strip = this.allocate(height, C.cols, V.field, V.precision);
    for (let row = 0; row < V.rows; row += height) {
      const rows = Math.min(height, V.rows - row);
      this.multiplyDense(V.part(row, 0, rows, V.cols), C, strip.part(0, 0, rows, C.cols));
      this.copy(strip.part(0, 0, rows, C.cols), V.part(row, 0, rows, C.cols));
    }
    this.free(strip);
  }

  rotate(X: CpuBlock, { planes, factors }: Rotations, form: Form): void {
    const count = planes.length / 2;
    const lists = [this.heap.copyIn(planes), this.heap.copyIn((isComplex(X) ? factors.toComplex() : factors).data)];
    const flags = [flag(isComplex(X)), flag(form === 'sesquilinear')];
    this.run('rotate', 4 * count * X.length, ...flags, X.length, X.pointer, X.stride, count, ...lists);
    this.heap.free(...lists);
  }

  leastSquaresStep(column: CpuBlock, givens: CpuBlock, g: CpuBlock): void {
    const j = column.rows - 2;
    this.kernels.leastSquaresStep(isComplex(column), j, column.pointer, givens.pointer, givens.stride, g.pointer);
  }

  backSubstitute(R: CpuBlock, g: CpuBlock, y: CpuBlock): void {
    this.kernels.backSubstitute(isComplex(R), R.rows, R.pointer, R.stride, g.pointer, y.pointer);
  }

  evaluate(recurrence: Recurrence, registers: CpuBlock): void {
    const code = this.programs.get(recurrence) ?? this.own(this.heap.copyIn(Int32Array.from(recurrence.code)));
    this.programs.set(recurrence, code);
    const count = recurrence.code.length / 2;
    this.kernels.evaluate(isComplex(registers), code, count, registers.pointer, this.scalars + 32);
  }

  /** The share of a single column w that has the coordinates c in an orthonormal basis. It is 1 if that is not known. */
  private shareOf(c: CpuBlock, w: CpuBlock): number {
    if (w.cols !== 1) return 1;
    const sum = new CpuBlock(this.scalars, 0, 1, 1, w.field, w.precision);
    const [along, whole] = [c, w].map((x) => {
      this.inner(x, x, sum, 'sesquilinear');
      return this.view(sum, 0)[0];
    });
    return whole > LEAST_SQUARE && Number.isFinite(whole) ? Math.sqrt(along / whole) : 1;
  }

  /** W ← VC. */
  private multiplyDense(V: CpuBlock, C: CpuBlock, W: CpuBlock): void {
    if (C.cols < LEAST_GEMM_COLUMNS) {
      this.combine(1, V, C, 0, W);
      return;
    }
    const [lda, ldb, ldc] = [V, C, W].map(({ stride, entry }) => stride / entry);
    const shape = { field: W.field, m: W.rows, n: W.cols, k: V.cols, lda, ldb, ldc };
    finish(gemm(this.heap, { ...shape, A: V.pointer, B: C.pointer, C: W.pointer }));
  }

  /** One pass over W: the update W ← αVC + βW, then the reduction C ← dual* W. Either may be left out. */
  private sweep(
    W: CpuBlock,
    update?: { alpha: number; V: CpuBlock; C: CpuBlock; beta: number },
    reduce?: { dual: CpuBlock; C: CpuBlock; form: Form },
  ): void {
    const count = (update?.V ?? reduce?.dual)?.cols ?? 0;
    const partials = reduce ? this.reservePartials(count * W.cols) : 0;
    const parts = this.run(
      'sweep',
      (count + 1) * W.length * W.cols,
      ...[flag(isComplex(W)), flag(reduce?.form === 'sesquilinear'), W.length, count, W.cols, W.pointer, W.stride],
      ...(update
        ? [update.alpha, update.V.pointer, update.V.stride, update.C.pointer, update.C.stride, update.beta]
        : [0, 0, 0, 0, 0, 0]),
      ...[reduce?.dual.pointer ?? 0, reduce?.dual.stride ?? 0, partials],
    );
    if (reduce) {
      this.kernels.sumPartials(parts, isComplex(W), count, W.cols, partials, reduce.C.pointer, reduce.C.stride);
    }
  }

  /** Runs a kernel that moves `bytes`, on all threads if that pays. Returns the number of parts that it ran in. */
  private run(name: keyof Kernels, bytes: number, ...args: number[]): number {
    const { threads } = this.heap;
    if (bytes < THREADED_BYTES || threads === 1) {
      (this.kernels[name] as (...args: number[]) => void)(0, 1, ...args);
      return 1;
    }
    const parts = threads * Math.min(MOST_PARTS_A_THREAD, Math.ceil(bytes / (threads * PART_BYTES)));
    this.heap.spread(vectorModule, name, parts, ...args);
    return parts;
  }

  /** The address of a coefficient, or 0 for the host's zero. */
  private coefficient(value: Coefficient, slot: 0 | 1): Pointer {
    if (value instanceof CpuBlock) return value.pointer;
    const { re, im } = typeof value === 'number' ? { re: value, im: 0 } : (value as Complex);
    const pointer = this.scalars + 16 * slot;
    const entry = this.heap.f64(pointer, 2);
    entry[0] = re;
    entry[1] = im;
    return re === 0 && im === 0 ? 0 : pointer;
  }

  private reservePartials(sums: number): Pointer {
    const { threads } = this.heap;
    const bytes = 16 * Math.max(1, sums) * (threads > 1 ? threads * MOST_PARTS_A_THREAD : 1);
    if (bytes > this.partials.bytes) {
      const pointer = this.own(this.heap.allocate(2 * bytes));
      if (this.partials.bytes > 0) this.disown(this.partials.pointer);
      this.partials = { pointer, bytes: 2 * bytes };
    }
    return this.partials.pointer;
  }

  private own(pointer: Pointer): Pointer {
    this.owned.add(pointer);
    return pointer;
  }

  private disown(pointer: Pointer): void {
    this.owned.delete(pointer);
    this.heap.free(pointer);
  }
}
