// Two-level restricted additive Schwarz (Zhao, Hwang and Cai 2016, §3), for P(σ) with a shift that may move:
//
//   s ← P·K꜀⁻¹·R·x          s ← s + Σ (R⁰)ᵀ Jᵢ⁻¹ Rᵟ (x − P(σ)s)
//
// K꜀⁻¹ is exact if the coarse problem is small, and otherwise the same again on the next coarser one.
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { partition } from '../../factor/ordering.js';
import { type Complex, ONE } from '../../matrix/complex.js';
import { transposed } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { MatrixPolynomial } from '../../problem/matrix-polynomial.js';
import { invalidInput } from '../../run/error.js';
import type { Pacer } from '../../run/pacer.js';
import { heldMatrix } from '../held.js';
import type { Mesh, SchwarzSpec } from './options.js';
import { coarsestSolver, exactSubdomains, IncompleteSubdomains, type ShiftedSolver, Spares } from './solvers.js';
import { boxes, overlapping } from './subdomains.js';
import { aggregation, galerkin, gridTransfer, type Transfer } from './transfer.js';

/** The unknowns of a subdomain. Larger ones waste less on overlap, but a device needs many workgroups. */
const SUBDOMAIN_SIZE = { cpu: 32768, device: 2048, exact: 4096 };
const LEAST_SUBDOMAINS = 8;
/** A coarse level is cheap, and solving it better keeps the counts of three or four levels at those of two. */
const COARSE_SWEEPS = 3;
/** A problem of this size is factored in about 10 ms, even in three dimensions. */
const COARSEST_SIZE = 2800;

export interface Setting {
  spec: Omit<SchwarzSpec, 'type' | 'grid' | 'coarse'>;
  /** Where the matrix that guides the aggregation is taken. */
  shift: Complex;
  usesDevice: boolean;
  pacer: Pacer;
}

export interface Coarse {
  level: SchwarzLevel;
  interpolate: ReturnType<typeof heldMatrix>;
  restrict: ReturnType<typeof heldMatrix>;
}

export class SchwarzLevel {
  /** The shift of the product P(σ)s. It may move a little without new factors, if its field stays. */
  shift!: Complex;
  private readonly spares: Spares = new Spares();

  constructor(
    readonly polynomial: MatrixPolynomial,
    readonly solver: ShiftedSolver,
    readonly coarse?: Coarse,
  ) {}

  async factorAt(shift: Complex): Promise<void> {
    this.shift = shift;
    await this.solver.factorAt(shift);
    await this.coarse?.level.factorAt(shift);
  }

  /** y ← K⁻¹x, for single columns. */
  async apply(workspace: Workspace, x: Block, y: Block, sweeps: number = 1): Promise<void> {
    const { coarse, spares } = this;
    if (!coarse) return this.solver.apply(workspace, x, 0, y);
    const [right, solution] = ['right', 'solution'].map((name) =>
      spares.get(workspace, x, name, coarse.level.polynomial.size),
    );
    coarse.restrict(workspace, ONE, x, 0, right);
    await coarse.level.apply(workspace, right, solution, COARSE_SWEEPS);
    coarse.interpolate(workspace, ONE, solution, 0, y);
    for (let sweep = 0; sweep < sweeps; sweep++) await this.relax(workspace, this.shift, x, y);
  }

  /** y ← y + Σ (R⁰)ᵀ Jᵢ⁻¹ Rᵟ (x − P(σ)y). No x stands for zero. */
  async relax(workspace: Workspace, shift: Complex, x: Block | undefined, y: Block): Promise<void> {
    const residual = this.spares.get(workspace, y, 'residual', y.rows);
    if (x) workspace.copy(x, residual);
    this.polynomial.multiply(workspace, shift, -1, y, x ? 1 : 0, residual);
    await this.solver.apply(workspace, residual, 1, y);
  }

  /** Frees what lies in the heap, apart from this level's own polynomial. Blocks go with their workspaces. */
  free(): void {
    this.solver.free();
    this.coarse?.level.free();
    this.coarse?.level.polynomial.free();
  }
}

/** As `heldMatrix` where there is no device: one copy serves every workspace of the heap, and M itself can go. */
function heldInHeap(host: CpuWorkspace, M: SparseMatrix): Coarse['restrict'] {
  const stored = host.store(M, 1);
  return (workspace, alpha, X, beta, Y) => workspace.multiply(alpha, stored, X, beta, Y);
}

async function subdomainSolver(
  polynomial: MatrixPolynomial,
  grid: Mesh['grid'],
  setting: Setting,
): Promise<ShiftedSolver> {
  const { spec, shift, usesDevice, pacer } = setting;
  const { size, host } = polynomial;
  const isExact = spec.subdomainSolver === 'exact';
  const wanted = size / SUBDOMAIN_SIZE[isExact ? 'exact' : usesDevice ? 'device' : 'cpu'];
  const { subdomains = Math.max(LEAST_SUBDOMAINS, 2 ** Math.round(Math.log2(wanted))), overlap = 1 } = spec;
  const pattern = polynomial.patternAt(shift);
  let partOf = subdomains as ArrayLike<number>;
  if (typeof subdomains === 'number') {
    const count = Math.min(subdomains, size);
    partOf = grid ? boxes(grid, count) : await pacer.run(partition(host.heap, pattern, count));
  }
  const parts = await pacer.run(overlapping(pattern, partOf, overlap));
  return isExact ? exactSubdomains(polynomial, parts, pacer) : new IncompleteSubdomains(polynomial, parts, pacer);
}

async function transferTo(
  coarse: Mesh,
  polynomial: MatrixPolynomial,
  grid: Mesh['grid'],
  setting: Setting,
): Promise<Transfer> {
  const { interpolation, restriction } = coarse;
  if (interpolation) return { interpolation, restriction: restriction ?? transposed(interpolation, false) };
  const steps =
    grid && coarse.grid ? gridTransfer(grid, coarse.grid) : aggregation(polynomial.shiftedMatrix(setting.shift));
  return { ...(await setting.pacer.run(steps)), ...(restriction && { restriction }) };
}

export async function coarseOf(
  polynomial: MatrixPolynomial,
  mesh: Mesh,
  setting: Setting,
): Promise<Coarse | undefined> {
  const { spec, pacer } = setting;
  const { levels = Number.POSITIVE_INFINITY } = spec;
  if (levels === 1) return undefined;
  const below = mesh.coarse ?? { grid: mesh.grid?.map((length) => Math.max(1, length >> 1)) };
  const transfer = await transferTo(below, polynomial, mesh.grid, setting);
  const size = transfer.interpolation.cols;
  if (size === 0) return undefined;
  const coefficients: SparseMatrix[] = below.coefficients ?? [];
  if (!below.coefficients)
    for (const A of polynomial.coefficients) coefficients.push(await pacer.run(galerkin(transfer, A)));
  const smaller = new MatrixPolynomial(coefficients, polynomial.scales, polynomial.host);
  if (smaller.field === 'complex' && polynomial.field === 'real') {
    throw invalidInput('The coarse problem is complex, but the problem itself is real.');
  }
  const isLast = levels === 2 || (!below.coarse && size <= COARSEST_SIZE);
  const level = isLast
    ? new SchwarzLevel(smaller, coarsestSolver(smaller, pacer))
    : await schwarzLevels(smaller, below, { ...setting, spec: { ...spec, subdomains: undefined, levels: levels - 1 } });
  const [interpolate, restrict] = [transfer.interpolation, transfer.restriction].map((M) =>
    setting.usesDevice ? heldMatrix(M) : heldInHeap(polynomial.host, M),
  );
  return { level, interpolate, restrict };
}

/** The hierarchy from this mesh down, not yet factored. */
export async function schwarzLevels(polynomial: MatrixPolynomial, mesh: Mesh, setting: Setting): Promise<SchwarzLevel> {
  const solver = await subdomainSolver(polynomial, mesh.grid, setting);
  return new SchwarzLevel(polynomial, solver, await coarseOf(polynomial, mesh, setting));
}
