// The parts of a Schwarz level that are factored anew when the shift moves: the subdomain solves, and the coarsest solve.

import { upload } from '../../backend/blocks.js';
import type { CpuBlock } from '../../backend/cpu/block.js';
import { schwarzModule } from '../../backend/cpu/generated/schwarz.js';
import type { Pointer } from '../../backend/cpu/heap.js';
import type { Operator } from '../../backend/operator.js';
import type { Block, SubdomainFactors, SubdomainSolver, Workspace } from '../../backend/workspace.js';
import { Monitor } from '../../call/monitor.js';
import { Allocations } from '../../factor/allocations.js';
import type { Factorization } from '../../factor/factorization.js';
import { Factorizer } from '../../factor/factorizer.js';
import { inverseOf } from '../../factor/inverse.js';
import { type Complex, ONE } from '../../matrix/complex.js';
import { type Field, PackedMatrix, widthOf } from '../../matrix/packed-matrix.js';
import { transposed } from '../../matrix/sparse-algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { Factors } from '../../problem/factors.js';
import type { SplitForm } from '../../problem/split-form.js';
import type { Pacer, Steps } from '../../run/pacer.js';
import { heldMatrix } from '../held.js';
import { Spares } from './spares.js';
import { type Subdomains, unknownOf } from './subdomains.js';

/** Approximates P(σ)⁻¹ for the shift that it was last factored at. */
export interface ShiftedSolver {
  factorAt(shift: Complex): Promise<void>;
  /** y ← K⁻¹x + βy, for single columns. */
  apply(workspace: Workspace, x: Block, beta: 0 | 1, y: Block): Promise<void>;
  free(): void;
}

/** Entries that a thread factors between two yields: about 10 ms. */
const STEP_ENTRIES = 1_500_000;
/** Up to this order a device holds the coarsest matrix's inverse, in 64 MiB at most. Beyond it the host solves. */
const DENSE_INVERSE = 2896;

/** ILU(0) on each subdomain: on the CPU a subdomain is a thread's task, and on a device a workgroup's. */
export class IncompleteSubdomains implements ShiftedSolver {
  private readonly kept: Allocations;
  private readonly values: Allocations;
  private readonly tables: Record<'firstRow' | 'firstEntry' | 'unknowns' | 'lowerEnd' | 'upperEnd', Pointer>;
  private readonly count: number;
  private readonly rows: number;
  private readonly entries: number;
  /** The bytes of one thread's local vector. */
  private readonly stride: number;
  private work: { threads: number; pointer: Pointer } = { threads: 0, pointer: 0 };
  private factors!: { field: Field; record: Pointer; inverses: Pointer; entries: Pointer };
  private readonly onDevices: Map<Workspace, SubdomainSolver> = new Map();

  constructor(
    private readonly polynomial: SplitForm,
    { count, firstRow, firstEntry, unknowns }: Subdomains,
    private readonly pacer: Pacer,
  ) {
    const kept = new Allocations(polynomial.host.heap);
    [this.kept, this.values] = [kept, kept.branch()];
    [this.count, this.rows, this.entries] = [count, unknowns.length, firstEntry[count]];
    this.stride = 64 + 16 * firstRow.reduce((most, end, s) => Math.max(most, end - (firstRow[s - 1] ?? 0)), 0);
    this.tables = {
      ...{ firstRow: kept.copy(firstRow), firstEntry: kept.copy(firstEntry), unknowns: kept.copy(unknowns) },
      ...{ lowerEnd: kept.ints(this.rows), upperEnd: kept.ints(this.rows) },
    };
  }

  async factorAt(shift: Complex): Promise<void> {
    const { heap } = this.kept;
    const { field, rows: size, rowPtr, colIndex, values } = await this.pacer.run(this.polynomial.assemble(shift));
    this.leaveDevices();
    if (this.factors?.field !== field) {
      this.values.free();
      const inverses = this.values.bytes(8 * widthOf(field) * this.rows);
      const entryBytes = 4 * (1 + widthOf(field)) * this.entries;
      const entries = this.values.unset(entryBytes);
      await this.pacer.run(this.polynomial.host.touch(entries, entryBytes));
      const record = this.values.record({ isComplex: +(field === 'complex'), ...this.tables, inverses, entries });
      this.factors = { field, record, inverses, entries };
    }
    const batch = heap.threads * Math.ceil((STEP_ENTRIES * this.count) / (this.entries + 1));
    const maps = heap.allocate(4 * size * heap.threads);
    try {
      for (let from = 0; from < this.count; from += batch) {
        const range = [this.factors.record, from, Math.min(this.count, from + batch)];
        heap.share(schwarzModule, 'factor', ...range, rowPtr, colIndex, values, size, maps, ...this.localVectors());
        await this.pacer.breathe();
      }
    } finally {
      heap.free(maps);
    }
  }

  async apply(workspace: Workspace, x: Block, beta: 0 | 1, y: Block): Promise<void> {
    await this.pacer.breathe();
    if (workspace.storeSubdomains) {
      const solver = this.onDevices.get(workspace) ?? workspace.storeSubdomains(this.views());
      this.onDevices.set(workspace, solver);
      solver.solve(x, beta, y);
      return;
    }
    const vectors = [+(x.field === 'complex'), (x as CpuBlock).pointer, beta, (y as CpuBlock).pointer];
    this.kept.heap.share(schwarzModule, 'solve', this.factors.record, this.count, ...vectors, ...this.localVectors());
  }

  free(): void {
    this.leaveDevices();
    this.kept.free();
  }

  private localVectors(): [pointer: Pointer, stride: number] {
    const { threads } = this.kept.heap;
    if (threads > this.work.threads) this.work = { threads, pointer: this.kept.bytes(threads * this.stride) };
    return [this.work.pointer, this.stride];
  }

  private leaveDevices(): void {
    for (const solver of this.onDevices.values()) solver.free();
    this.onDevices.clear();
  }

  private views(): SubdomainFactors {
    const { tables, count, rows } = this;
    const { heap } = this.kept;
    const { field, inverses, entries } = this.factors;
    return {
      field,
      ...{ firstRow: heap.i32(tables.firstRow, count + 1), firstEntry: heap.i32(tables.firstEntry, count + 1) },
      unknowns: heap.i32(tables.unknowns, rows),
      ...{ lowerEnd: heap.i32(tables.lowerEnd, rows), upperEnd: heap.i32(tables.upperEnd, rows) },
      inverses: heap.f64(inverses, widthOf(field) * rows),
      entries: heap.i32(entries, (1 + widthOf(field)) * this.entries),
    };
  }
}

/** The subdomains' matrices RᵟM(Rᵟ)ᵀ along one diagonal. */
function* blockDiagonal(M: SparseMatrix, { count, firstRow, firstEntry, unknowns }: Subdomains): Steps<SparseMatrix> {
  const [rowPtr, colIndex] = [new Int32Array(unknowns.length + 1), new Int32Array(firstEntry[count])];
  const [re, im] = [new Float64Array(colIndex.length), M.im && new Float64Array(colIndex.length)];
  const local = new Int32Array(M.rows).fill(-1);
  let at = 0;
  for (let s = 0; s < count; s++) {
    for (let i = firstRow[s]; i < firstRow[s + 1]; i++) local[unknownOf(unknowns[i])] = i;
    for (let i = firstRow[s]; i < firstRow[s + 1]; i++) {
      const g = unknownOf(unknowns[i]);
      for (let p = M.rowPtr[g]; p < M.rowPtr[g + 1]; p++) {
        if (local[M.colIndex[p]] < firstRow[s]) continue;
        if (im && M.im) im[at] = M.im[p];
        re[at] = M.re[p];
        colIndex[at++] = local[M.colIndex[p]];
      }
      rowPtr[i + 1] = at;
    }
    yield;
  }
  const used = { colIndex: colIndex.subarray(0, at), re: re.subarray(0, at), im: im?.subarray(0, at) };
  return SparseMatrix.adopt(unknowns.length, unknowns.length, { rowPtr, ...used });
}

/** Exact subdomain solves. As one block-diagonal matrix they are a forest of fronts, which the threads share out. */
export function exactSubdomains(polynomial: SplitForm, subdomains: Subdomains, pacer: Pacer): ShiftedSolver {
  const { unknowns } = subdomains;
  const rows = unknowns.length;
  const pattern = { rowPtr: Int32Array.from({ length: rows + 1 }, (_, i) => i), colIndex: unknowns.map(unknownOf) };
  const selection = (re: Float64Array): SparseMatrix => SparseMatrix.adopt(rows, polynomial.size, { ...pattern, re });
  const gather = heldMatrix(selection(new Float64Array(rows).fill(1)));
  const scatter = heldMatrix(transposed(selection(Float64Array.from(unknowns, (g) => +(g >= 0))), false));
  const [{ host }, factorizer, spares] = [polynomial, new Factorizer(), new Spares()];
  let factors: Factorization | undefined;
  return {
    async factorAt(shift) {
      const M = await pacer.run(polynomial.entriesAt(shift));
      factors?.free();
      factors = await pacer.run(factorizer.factor(host.heap, await pacer.run(blockDiagonal(M, subdomains)), 'general'));
    },
    async apply(workspace, x, beta, y) {
      const local = spares.get(workspace, x, 'local', rows, 2);
      gather(workspace, ONE, x, 0, local.columns(0));
      await inverseOf(factors as Factorization, host, pacer).apply(workspace, local.columns(0), local.columns(1));
      scatter(workspace, ONE, local.columns(1), beta, y);
    },
    free: () => factors?.free(),
  };
}

/** P(σ)⁻¹. A device multiplies by the inverse, since a triangular solve would leave nearly all of it idle. */
export function coarsestSolver(polynomial: SplitForm, pacer: Pacer): ShiftedSolver {
  const { host, size } = polynomial;
  const factors = new Factors(
    polynomial,
    { symmetric: false, hermitian: false },
    new Monitor({}, pacer),
    host.heap.threads,
  );
  const [inverses, spares] = [new Spares(), new Spares()];
  let inverse: Operator;
  let entries: PackedMatrix | undefined;

  async function entriesOfInverse(): Promise<PackedMatrix> {
    const X = host.allocate(size, size, inverse.field, 'wide');
    host.write(X, PackedMatrix.identity(size, inverse.field));
    await inverse.apply(host, X, X);
    const [values] = await host.read(X);
    host.free(X);
    return values;
  }

  return {
    async factorAt(shift) {
      inverses.free();
      entries = undefined;
      factors.freeAll();
      inverse = await factors.at(shift);
    },
    async apply(workspace, x, beta, y) {
      if (workspace.name === 'cpu' || size > DENSE_INVERSE) {
        const solution = spares.get(workspace, x, 'solution', size);
        await inverse.apply(workspace, x, solution);
        workspace.axpby(1, solution, beta, y);
        return;
      }
      entries ??= await entriesOfInverse();
      const held = inverses.get(workspace, x, 'inverse', size, size, (block) =>
        upload(workspace, block, entries as PackedMatrix),
      );
      workspace.combine(1, held, x, beta, y);
    },
    free: () => factors.freeAll(),
  };
}
