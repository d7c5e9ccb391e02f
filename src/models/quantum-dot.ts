// An electron in a pyramidal quantum dot (Zhao, Hwang and Cai 2016): −∇·(ħ²/2m(λ))∇u + Vu = λu in a box, with u = 0
// on its walls. The effective mass depends on the energy λ, and clearing its denominators gives a quintic.
import type { Complex } from '../matrix/complex.js';
import { checkArray } from '../matrix/entries.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { MultigridSpec } from '../precond/multigrid/options.js';
import type { CoarseProblem } from '../precond/schwarz/options.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { gridOf, type Material, type Parity, quantumDotMatrices, type Structure } from './quantum-dot-matrices.js';

export type { Material } from './quantum-dot-matrices.js';

export interface QuantumDotParameters {
  /** Cells across the box: a multiple of 4, or in general of 2 + 2 · `margin`. */
  cells: number;
  /** One symmetry class, on a quarter of the box: its states are even or odd in x, and in y. Default: the whole box. */
  parity?: readonly [Parity, Parity];
  /** The width of the pyramid's base, in nm. Default 12.4. */
  base?: number;
  /** The pyramid's height, in nm. Default 6.2. */
  height?: number;
  /** The barrier's thickness, a whole number: in half-widths of the base beside the dot, in heights above and below. Default 1. */
  margin?: number;
  /** Default: InAs, `{ momentum: 0.8503, gap: 0.42, splitting: 0.48, potential: 0 }`. */
  dot?: Partial<Material>;
  /** Default: GaAs, `{ momentum: 0.8878, gap: 1.52, splitting: 0.34, potential: 0.77 }`. */
  barrier?: Partial<Material>;
}

/** Where the unknowns sit. Vertex (i, j, k) is unknown i + shape[0]·(j + shape[1]·k), (i, j, k) spacings from `origin`. */
export interface QuantumDotGrid {
  shape: [number, number, number];
  spacing: [number, number, number];
  /** Where the first unknown is, in nm from the box's corner. */
  origin: [number, number, number];
  /** The pyramid's apex, base and height, in nm. */
  apex: [number, number, number];
  base: number;
  height: number;
}

export interface QuantumDot {
  /** A₀, …, A₅. */
  coefficients: SparseMatrix[];
  /** The options of `polyeigs` that give the lowest k levels, in ascending order. */
  options: { target: number; filter: (value: Complex) => boolean; preconditioner: MultigridSpec };
  grid: QuantumDotGrid;
}

/** The class of the ground state. */
const EVEN: readonly [Parity, Parity] = ['even', 'even'];
const DOT: Material = { momentum: 0.8503, gap: 0.42, splitting: 0.48, potential: 0 };
const BARRIER: Material = { momentum: 0.8878, gap: 1.52, splitting: 0.34, potential: 0.77 };
/** The matrices of this many unknowns take 3 GB. */
const MAX_UNKNOWNS = 16_000_000;
/** Meshes are halved until the pyramid is this many cells high. On coarser ones the levels move too far to guide. */
const COARSEST = 4;
/** The target's share of the way up to a rough ground state, which is itself about 12% too high. */
const TARGET_SHARE = 0.8;

function toMaterial(name: string, given: Partial<Material> = {}, defaults: Material): Material {
  checkKeys(name, given, Object.keys(defaults));
  const { momentum = defaults.momentum, gap = defaults.gap } = given;
  const { splitting = defaults.splitting, potential = defaults.potential } = given;
  for (const [key, value] of Object.entries({ momentum, gap, splitting })) checkPositive(`${name}.${key}`, value);
  if (!Number.isFinite(potential)) {
    throw invalidInput(`${name}.potential must be a finite number, but it is ${describe(potential)}.`);
  }
  return { momentum, gap, splitting, potential };
}

function toStructure(parameters: QuantumDotParameters): Structure {
  checkKeys('quantumDot', parameters, ['cells', 'parity', 'base', 'height', 'margin', 'dot', 'barrier']);
  const { cells, parity, base = 12.4, height = 6.2, margin = 1 } = parameters;
  if (cells === undefined) throw invalidInput('quantumDot needs cells, the number of cells across the box.');
  checkInteger('cells', cells, 1);
  checkInteger('margin', margin, 1);
  checkPositive('base', base);
  checkPositive('height', height);
  if (parity !== undefined) {
    checkArray('parity', parity, 2);
    for (const axis of [0, 1]) checkChoice(`parity[${axis}]`, parity[axis] ?? null, ['even', 'odd']);
  }
  if (cells % (2 * margin + 2) !== 0) {
    throw invalidInput(`cells must be a multiple of ${2 * margin + 2} for the mesh to fit the pyramid, not ${cells}.`);
  }
  const [dot, barrier] = [toMaterial('dot', parameters.dot, DOT), toMaterial('barrier', parameters.barrier, BARRIER)];
  if (
    Math.max(dot.potential - dot.gap, barrier.potential - barrier.gap) >= Math.min(dot.potential, barrier.potential)
  ) {
    throw invalidInput('The two potentials must differ by less than the gap of the material that has the higher one.');
  }
  return { base, height, margin, dot, barrier, parity };
}

/** Whether elimination on Σ λᵗAₜ meets only positive pivots, which it does exactly below the ground state. */
function isBelowGroundState(coefficients: SparseMatrix[], bandwidth: number, energy: number): boolean {
  const size = coefficients[0].rows;
  const at = (i: number, j: number): number => 2 * bandwidth * i + bandwidth + j;
  const band = new Float64Array((2 * bandwidth + 1) * size);
  for (const [t, { rowPtr, colIndex, re }] of coefficients.entries()) {
    for (let i = 0; i < size; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) band[at(i, colIndex[p])] += energy ** t * re[p];
    }
  }
  for (let k = 0; k < size; k++) {
    if (!(band[at(k, k)] > 0)) return false;
    const last = Math.min(size - 1, k + bandwidth);
    for (let i = k + 1; i <= last; i++) {
      const factor = band[at(i, k)] / band[at(k, k)];
      for (let j = k + 1; j <= last; j++) band[at(i, j)] -= factor * band[at(k, j)];
    }
  }
  return true;
}

/** A little below the ground state, found by bisection on a tiny mesh. The unphysical roots are much further off. */
function targetOf(structure: Structure, q: number, floor: number): number {
  // A thinner barrier raises the ground state, but by much less than the margin that TARGET_SHARE leaves, if it is bound.
  const rough = { ...structure, margin: Math.min(structure.margin, 2), parity: EVEN };
  const coefficients = quantumDotMatrices(rough, Math.min(q, 2));
  const bandwidth = gridOf(rough, Math.min(q, 2)).shape[0] ** 2;
  let [low, high] = [0, Number.POSITIVE_INFINITY];
  for (let step = 0, trial = structure.dot.gap; step < 60 && !(low > 0.97 * high); step++) {
    if (isBelowGroundState(coefficients, bandwidth, floor + trial)) low = trial;
    else high = trial;
    trial = Number.isFinite(high) ? (low + high) / 2 : 2 * low;
  }
  return floor + TARGET_SHARE * low;
}

function coarseProblem(structure: Structure, fine: number): CoarseProblem {
  const q = fine > COARSEST ? Math.max(COARSEST, Math.ceil(fine / 2)) : fine - 1;
  return {
    coefficients: quantumDotMatrices(structure, q),
    grid: gridOf(structure, q).shape,
    ...(q > COARSEST && { coarse: coarseProblem(structure, q) }),
  };
}

/**
 * The quintic eigenproblem of a pyramidal quantum dot. Its physical eigenvalues are the energy levels in eV, all above
 * the lower potential; the others come from the cleared denominators, and `options.filter` rejects them.
 */
export function quantumDot(parameters: QuantumDotParameters): QuantumDot {
  const structure = toStructure(parameters);
  const { base, height, margin, dot, barrier, parity } = structure;
  const q = parameters.cells / (2 * margin + 2);
  const { shape, skipped } = gridOf(structure, q);
  if (shape[0] * shape[1] * shape[2] > MAX_UNKNOWNS) {
    throw new EigenError(
      'too-large',
      `${parameters.cells} cells across are past the limit of ${MAX_UNKNOWNS} unknowns. Use fewer cells${parity ? '' : ', or solve each symmetry class by itself with parity'}.`,
    );
  }
  const floor = Math.min(dot.potential, barrier.potential);
  const middle = ((margin + 1) * base) / 2;
  const levels = q > 2 ? { coarse: coarseProblem(structure, q) } : { levels: 1 };
  const spacing: QuantumDotGrid['spacing'] = [base / (2 * q), base / (2 * q), height / q];
  const mirrored = parity && [...parity.map((kind) => kind === 'even'), false];
  return {
    coefficients: quantumDotMatrices(structure, q),
    options: {
      target: targetOf(structure, q, floor),
      filter: (value) => value.re > floor,
      preconditioner: { type: 'multigrid', grid: [...shape], ...(mirrored && { mirrored }), ...levels },
    },
    grid: {
      ...{ shape, spacing, base, height },
      origin: [(skipped[0] + 1) * spacing[0], (skipped[1] + 1) * spacing[1], spacing[2]],
      apex: [middle, middle, (margin + 1) * height],
    },
  };
}
