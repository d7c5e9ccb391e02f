// The one interface that solvers are written against. Operations are queued in order and return at once; only `read`
// waits. A reduction leaves its result in a block, where later operations can use it without a round trip.

import type { Complex } from '../matrix/complex.js';
import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { GpuStats } from './backend.js';
import type { Recurrence } from './recurrence.js';

/** f32 and double-float on WebGPU; both are f64 on the CPU. */
export type Precision = 'narrow' | 'wide';

/** xᵀy or xᴴy. Below, V* is Vᵀ or Vᴴ accordingly. */
export type Form = 'bilinear' | 'sesquilinear';

/** A matrix held by a workspace, or a view of one: a basis, a vector, a few coefficients or one scalar. */
export interface Block {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
  readonly precision: Precision;
  /** A view of `count` columns (default 1). */
  columns(first: number, count?: number): Block;
  /** A view of the rows × cols submatrix whose first entry is (row, col). */
  part(row: number, col: number, rows: number, cols: number): Block;
}

/** A number from the host, or a 1 × 1 block. Where it is the host's zero, what it multiplies is not read. */
export type Coefficient = number | Complex | Block;

/** A sparse matrix held by a workspace. It serves both precisions and, if it is real, both fields. */
export interface StoredMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
}

/** Plane rotations, applied in order. Number k acts on columns planes[2k] and planes[2k + 1]. */
export interface Rotations {
  planes: Int32Array;
  /** 2 × count: column k holds (c, s). */
  factors: PackedMatrix;
}

/** The vector Vc, not yet formed. */
export interface Combination {
  V: Block;
  c: Block;
}

/** Steps on single columns that carry a projection or a sum along, and so pass over the vectors less often. */
export interface FusedSteps {
  /** c ← [V u]* w, with probeᴴw after them if there is a probe. With a diagonal, first w ← diag(diagonal) u. V is not empty. */
  inner(V: Block, u: Block, w: Block, c: Block, form: Form, extras?: { probe?: Block; diagonal?: Block }): void;
  /** yₖ ← axₖ + byₖ for two pairs of columns, which are not empty; normSquared ← y₀ᴴy₀. */
  blend(a: Block, x: readonly Block[], b: Block, y: readonly Block[], normSquared: Block): void;
  /** Y ← (αM + γI)X + βB, where B may be Y: a step of a smoother, or of a three-term recurrence. With a γ, M is square. */
  recur(alpha: number, M: StoredMatrix, gamma: number, X: Block, beta: number, B: Block, Y: Block): void;
  /** p ← (z − less) + βp. */
  direct(z: Block, less: Combination | undefined, beta: Block, p: Block): void;
  /** `Workspace.advance` with q − less for q. */
  advance(alpha: Block, p: Block, q: Block, less: Combination, x: Block, r: Block, normSquared: Block): void;
}

/** ILU(0) factors of overlapping subdomains, as cpu/kernels/schwarz lays them out. */
export interface SubdomainFactors {
  field: Field;
  firstRow: Int32Array;
  firstEntry: Int32Array;
  unknowns: Int32Array;
  lowerEnd: Int32Array;
  upperEnd: Int32Array;
  inverses: Float64Array;
  entries: Int32Array;
}

export interface SubdomainSolver {
  /** y ← βy + Σ (R⁰)ᵀ(LU)⁻¹Rᵟx, on single columns. Real factors take either field. */
  solve(x: Block, beta: 0 | 1, y: Block): void;
  free(): void;
}

/**
 * Unless an operation says otherwise its blocks share one field and one precision, and what it writes overlaps nothing
 * else that it is given, though all may be views of one allocation. Any block may be empty.
 */
export interface Workspace {
  readonly name: 'cpu' | 'webgpu';
  /** The unit round-off of each precision. */
  readonly roundoff: Readonly<Record<Precision, number>>;
  /** False if the device failed its test of double-float arithmetic: then only narrow blocks may be used. */
  readonly hasWide: boolean;
  /** How many inner iterations to queue between two reads. */
  readonly stepsPerRead: number;
  readonly traffic?: GpuStats;
  /** On a device, where no cache holds a vector from one pass to the next. */
  readonly fused?: FusedSteps;

  /** A block of zeros; or with `isUnset` of anything, for a caller that writes each column before it reads it. */
  allocate(rows: number, cols: number, field: Field, precision: Precision, isUnset?: boolean): Block;
  /** Frees a block that `allocate` returned, once the queued operations are done with it. */
  free(block: Block): void;
  /** Holds `scale` · matrix. The product is formed in f64, so it may bring entries into f32's range. */
  store(matrix: SparseMatrix, scale: number): StoredMatrix;
  /** `store` in steps, from a workspace that does the work at once and does not queue it. */
  storeSteps?(matrix: SparseMatrix, scale: number): Steps<StoredMatrix>;
  /** On a device: holds diag(left) · matrix · diag(right) for narrow products alone, in two thirds of the memory. */
  storeNarrow?(matrix: SparseMatrix, left: Float64Array, right: Float64Array): StoredMatrix;
  /** On a device: holds a copy of the factors. The CPU solves with them where they lie. */
  storeSubdomains?(factors: SubdomainFactors): SubdomainSolver;
  /** Frees everything. */
  release(): void;

  write(target: Block, values: PackedMatrix): void;
  /** Copies of the blocks, in one round trip. Rejects with `DeviceFault` if the device is lost or out of memory. */
  read(...blocks: Block[]): Promise<PackedMatrix[]>;

  /** Y ← scale · X, between any two precisions, and from real to complex. */
  copy(X: Block, Y: Block, scale?: number): void;
  /** re ← Re Z and im ← Im Z, between any two precisions. */
  split(Z: Block, re: Block, im: Block): void;
  /** Y ← aX + bY. X may be Y itself. */
  axpby(a: Coefficient, X: Block, b: Coefficient, Y: Block): void;
  /** The step of a Krylov method, on single columns: x ← x + αp; r ← r − αq; normSquared ← rᴴr. */
  advance(alpha: Coefficient, p: Block, q: Block, x: Block, r: Block, normSquared: Block): void;
  /** Y ← diag(d) X: Jacobi preconditioning. X may be Y itself. */
  scaleRows(d: Block, X: Block, Y: Block): void;
  /** Y ← αMX + βY. */
  multiply(alpha: Complex, M: StoredMatrix, X: Block, beta: number, Y: Block): void;

  /** C ← V*W. */
  inner(V: Block, W: Block, C: Block, form: Form): void;
  /** W ← αVC + βW. */
  combine(alpha: number, V: Block, C: Block, beta: number, W: Block): void;
  /**
   * Block classical Gram–Schmidt, twice over: C ← dual* W; W ← W − VC. H gets the sum of both C. It needs
   * dual* V = I: pass V itself for an orthonormal basis, and BV for one that is orthonormal in x*By. A pass that
   * would change nothing may be left out.
   */
  orthogonalize(V: Block, dual: Block, W: Block, H: Block, form: Form): void;
  /** Changes basis in place: the first C.cols columns of V become VC. C has V.cols rows, and no more columns. */
  transform(V: Block, C: Block): void;

  /**
   * For each rotation in turn, on its two columns: (x, y) ← (cx + sy, cy − sx) if bilinear, and
   * (cx + sy, c̄y − s̄x) if sesquilinear.
   */
  rotate(X: Block, rotations: Rotations, form: Form): void;
  /**
   * Step j = column.rows − 2 of GMRES's least-squares problem. Applies the j earlier unitary rotations (the first j
   * columns of `givens`, which has 2 rows) to the new Hessenberg column, finds the one that zeroes its last entry,
   * stores it in column j of `givens` and applies it to the column and to (g[j], 0), giving g[j] and g[j + 1].
   * |g[j + 1]| is then the residual norm. A column of zeros leaves g[j] = 0 and moves its value to g[j + 1].
   */
  leastSquaresStep(column: Block, givens: Block, g: Block): void;
  /** y ← R⁻¹g for the upper triangle of the square R. A zero on the diagonal gives a zero in y. */
  backSubstitute(R: Block, g: Block, y: Block): void;
  /** Runs a scalar recurrence on its registers, a single column. */
  evaluate(recurrence: Recurrence, registers: Block): void;
}

/** The device was lost or ran out of memory. The solve can go on on the CPU. */
export class DeviceFault extends Error {}

/** The device works, but the problem is beyond its precision or its limits. The message says how. */
export class DeviceUnsuited extends DeviceFault {}
