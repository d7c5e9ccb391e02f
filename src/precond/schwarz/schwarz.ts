// Two-level restricted additive Schwarz (Zhao, Hwang and Cai 2016, §3), for P(σ) with a shift that may move:
//
//   s ← P·K꜀⁻¹·R·x          s ← s + Σ (R⁰)ᵀ Jᵢ⁻¹ Rᵟ (x − P(σ)s)
//
// K꜀⁻¹ is exact if the coarse problem is small, and otherwise the same again on the next coarser one.
import type { CpuWorkspace } from '../../backend/cpu/workspace.js';
import type { Block, Workspace } from '../../backend/workspace.js';
import { partition } from '../../factor/ordering.js';
import { type Complex, ONE } from '../../matrix/complex.js';
import { transposeSteps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { SplitForm } from '../../problem/split-form.js';
import { invalidInput } from '../../run/error.js';
import type { Pacer } from '../../run/pacer.js';
import { galerkin } from '../coarsening/galerkin.js';
import { heldMatrix } from '../held.js';
import { axisByAxis, gridTransfer, type Mapping, multipliedOut, type Transfer } from './grid-transfer.js';
import type { Mesh, SchwarzSpec } from './options.js';
import { coarsestSolver, exactSubdomains, IncompleteSubdomains, type ShiftedSolver } from './solvers.js';
import { Spares } from './spares.js';
import { boxes, overlapping } from './subdomains.js';
import { aggregation } from './transfer.js';

/** The unknowns of a subdomain. Larger ones waste less on overlap, but a device needs many workgroups. */
const SUBDOMAIN_SIZE = { cpu: 32768, device: 2048, exact: 4096 };
const LEAST_SUBDOMAINS = 8;
/** The CPU's own boxes are this many times as long as wide, since it streams long runs of a vector faster. */
const STRETCH = 8;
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
  interpolate: Mapping;
  restrict: Mapping;
}

export class SchwarzLevel {
  /** The shift of the product P(σ)s. It may move a little without new factors, if its field stays. */
  shift!: Complex;
  private readonly spares: Spares = new Spares();

  constructor(
    readonly polynomial: SplitForm,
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
    coarse.restrict(workspace, x, right);
    await coarse.level.apply(workspace, right, solution, COARSE_SWEEPS);
    coarse.interpolate(workspace, solution, y);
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

async function mappingOf(
  factors: SparseMatrix[],
  host: CpuWorkspace,
  { usesDevice, pacer }: Setting,
): Promise<Mapping> {
  if (usesDevice) {
    const held = heldMatrix(await pacer.run(multipliedOut(factors)));
    return (workspace, x, y) => held(workspace, ONE, x, 0, y);
  }
  if (factors.length > 1) return axisByAxis(host, factors);
  // One copy serves every workspace of the heap, and the matrix itself can go.
  const stored = await pacer.run(host.storeSteps(factors[0], 1));
  return (workspace, x, y) => workspace.multiply(ONE, stored, x, 0, y);
}

async function subdomainSolver(polynomial: SplitForm, grid: Mesh['grid'], setting: Setting): Promise<ShiftedSolver> {
  const { spec, shift, usesDevice, pacer } = setting;
  const { size, host } = polynomial;
  const isExact = spec.subdomainSolver === 'exact';
  const wanted = size / SUBDOMAIN_SIZE[isExact ? 'exact' : usesDevice ? 'device' : 'cpu'];
  const { subdomains = Math.max(LEAST_SUBDOMAINS, 2 ** Math.round(Math.log2(wanted))), overlap = 1 } = spec;
  const pattern = await pacer.run(polynomial.patternAt(shift));
  let partOf = subdomains as ArrayLike<number>;
  if (typeof subdomains === 'number') {
    const count = Math.min(subdomains, size);
    partOf = grid
      ? boxes(grid, count, spec.subdomains || usesDevice || isExact ? 1 : STRETCH)
      : await pacer.run(partition(host.heap, pattern, count));
  }
  const parts = await pacer.run(overlapping(pattern, partOf, overlap));
  return isExact ? exactSubdomains(polynomial, parts, pacer) : new IncompleteSubdomains(polynomial, parts, pacer);
}

async function transferTo(
  coarse: Mesh,
  polynomial: SplitForm,
  grid: Mesh['grid'],
  setting: Setting,
): Promise<Transfer> {
  const { interpolation, restriction } = coarse;
  if (!interpolation && grid && coarse.grid) {
    return {
      ...gridTransfer(grid, coarse.grid, setting.spec.mirrored),
      ...(restriction && { restriction: [restriction] }),
    };
  }
  const { pacer, shift } = setting;
  const P = interpolation ?? (await pacer.run(aggregation(await pacer.run(polynomial.entriesAt(shift)))));
  return { interpolation: [P], restriction: [restriction ?? (await pacer.run(transposeSteps(P, false)))] };
}

/** The problem on the next mesh. */
export interface Coarsened {
  smaller: SplitForm;
  below: Mesh;
  transfer: Transfer;
  /** Whether no further mesh is given or needed. */
  isSmall: boolean;
}

export async function coarsened(polynomial: SplitForm, mesh: Mesh, setting: Setting): Promise<Coarsened | undefined> {
  const { pacer } = setting;
  const below = mesh.coarse ?? { grid: mesh.grid?.map((length) => Math.max(1, length >> 1)) };
  const { interpolation, restriction } = await transferTo(below, polynomial, mesh.grid, setting);
  const size = interpolation.reduce((all, { cols }) => all * cols, 1);
  if (size === 0) return undefined;
  const coefficients: SparseMatrix[] = below.coefficients ?? [];
  if (!below.coefficients) {
    const [R, P] = [await pacer.run(multipliedOut(restriction)), await pacer.run(multipliedOut(interpolation))];
    for (const A of polynomial.coefficients) coefficients.push(await pacer.run(galerkin(R, A, P)));
  }
  const smaller = await pacer.run(new SplitForm(coefficients, polynomial.scales, polynomial.host).load());
  if (smaller.field === 'complex' && polynomial.field === 'real') {
    throw invalidInput('The coarse problem is complex, but the problem itself is real.');
  }
  return { smaller, below, transfer: { interpolation, restriction }, isSmall: !below.coarse && size <= COARSEST_SIZE };
}

export async function coarseOf(polynomial: SplitForm, mesh: Mesh, setting: Setting): Promise<Coarse | undefined> {
  const { spec, pacer } = setting;
  const { levels = Number.POSITIVE_INFINITY } = spec;
  const next = levels > 1 ? await coarsened(polynomial, mesh, setting) : undefined;
  if (!next) return undefined;
  const {
    smaller,
    below,
    transfer: { interpolation, restriction },
  } = next;
  const isLast = levels === 2 || next.isSmall;
  const level = isLast
    ? new SchwarzLevel(smaller, coarsestSolver(smaller, pacer))
    : await schwarzLevels(smaller, below, { ...setting, spec: { ...spec, subdomains: undefined, levels: levels - 1 } });
  return {
    level,
    interpolate: await mappingOf(interpolation, polynomial.host, setting),
    restrict: await mappingOf(restriction, polynomial.host, setting),
  };
}

/** The hierarchy from this mesh down, not yet factored. */
export async function schwarzLevels(polynomial: SplitForm, mesh: Mesh, setting: Setting): Promise<SchwarzLevel> {
  const solver = await subdomainSolver(polynomial, mesh.grid, setting);
  return new SchwarzLevel(polynomial, solver, await coarseOf(polynomial, mesh, setting));
}
