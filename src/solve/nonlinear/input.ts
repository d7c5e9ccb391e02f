// The arguments of `nonlinearEigs`, and their checks.

import { abs, add, type Complex, complex, type Scalar, scale, sub } from '../../matrix/complex.js';
import { type Matrix, type MatrixLike, toSparseSteps, toSquareMatrix } from '../../matrix/matrix-like.js';
import { norm1Steps } from '../../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { shiftIn } from '../../problem/cells.js';
import { weightedNorm } from '../../problem/problem.js';
import type { Area, Region } from '../../problem/region.js';
import { findSingularity, SMALLEST_SHARE } from '../../rational/approximation.js';
import { parseFormula } from '../../rational/formula.js';
import { type NamedFunction, ringAround, TermFunctions } from '../../rational/functions.js';
import { checkKeys } from '../../run/checks.js';
import { describe, invalidInput } from '../../run/error.js';
import { Pacer } from '../../run/pacer.js';
import {
  checkSparseInput,
  DEFAULT_COUNT,
  SPARSE_OPTIONS,
  type SparseInput,
  type SparseOptions,
} from '../sparse/input.js';

/** One term f(z)·matrix of T(z). */
export interface NonlinearTerm {
  matrix: MatrixLike;
  /**
   * A function that is analytic where eigenvalues are sought, or a formula in z with numbers, i, pi, + - * / ^, brackets,
   * sqrt, exp, log, sin, cos, tan, sinh, cosh and tanh, on their principal branches.
   */
  f: string | ((z: Complex) => Scalar);
}

export interface NonlinearOptions extends Omit<SparseOptions, 'B' | 'which' | 'target' | 'region' | 'normalize'> {
  /** Asks for every eigenvalue in a region, in which the functions must be analytic. */
  region?: Region;
  /** Asks instead for the k eigenvalues nearest this point. */
  target?: Scalar;
}

export type NonlinearInput = SparseInput & { functions: TermFunctions };

/**
 * The functions are first looked at beside a target, which may be a pole: at most this share of its size away, and at
 * least that far. There each may differ by the factor `spread` round the target, and T by the share `change`.
 */
const BESIDE = { first: 1.37e-3, least: 1e-40, spread: 10, change: 0.01 };

function toFunction(f: unknown, place: string): NamedFunction {
  if (typeof f === 'string') return { name: `${place}, ${describe(f)},`, f: parseFormula(f, place) };
  if (typeof f !== 'function') {
    throw invalidInput(
      `${place} must be a formula in z, such as '1' or 'exp(-z)', or a function, but it is ${describe(f)}.`,
    );
  }
  const checked = (z: Complex): Complex => {
    const value = f(complex(z.re, z.im));
    if (typeof value === 'number') return complex(value);
    if (typeof value?.re === 'number' && typeof value.im === 'number') return complex(value.re, value.im);
    throw invalidInput(
      `${place} must return a number or { re, im }, but at z = ${describe(z)} it gave ${describe(value)}.`,
    );
  };
  return { name: place, f: checked };
}

/** Whether every function is real at a few points of that stretch of the real line. */
function areRealOn(named: NamedFunction[], [low, high]: [number, number]): boolean {
  const points = [0.137, 0.519, 0.863].map((share) => complex(low + share * (high - low)));
  return low < high && named.every(({ f }) => points.every((z) => f(z).im === 0));
}

async function functionsIn(named: NamedFunction[], area: Area, pacer: Pacer): Promise<TermFunctions> {
  if (!Number.isFinite(area.radius)) throw invalidInput('The region of a nonlinear problem must be bounded.');
  const functions = new TermFunctions(named, shiftIn(area), area.radius, areRealOn(named, area.realStretch));
  const singularity = await pacer.run(findSingularity(functions, named.length, area, shiftIn));
  if (!singularity) return functions;
  const advice =
    'Every function must be analytic in the region and on its boundary. Choose a region that leaves the place out.';
  throw functions.errorOf(singularity, 100 * SMALLEST_SHARE * area.radius, advice);
}

/**
 * How far from the target the functions are first looked at. A target of 0 gives no unit for z, so the distance shrinks
 * until T hardly changes over it. If it never does, as at a pole, the first distance serves at which no function is steep.
 */
function distanceBeside(named: NamedFunction[], norms: number[], target: Complex): number {
  const first = BESIDE.first * (abs(target) || 1);
  let tame: number | undefined;
  for (let size = first; size > (abs(target) ? SMALLEST_SHARE * first : BESIDE.least); size /= 8) {
    const values = named.map(({ f }) => ringAround(target, size).map(f));
    const isTame = values.every((ring) => {
      const largest = Math.max(...ring.map(abs));
      return Number.isFinite(largest) && largest <= BESIDE.spread * Math.min(...ring.map(abs));
    });
    if (!isTame) continue;
    tame ??= size;
    const changes = values.map((ring) => sub(ring[0], ring[1]));
    const starts = values.map(([start]) => start);
    if (abs(target) > 0 || weightedNorm(norms, changes) <= BESIDE.change * weightedNorm(norms, starts)) return size;
  }
  return tame ?? first;
}

function functionsNear(named: NamedFunction[], norms: number[], target: Complex): TermFunctions {
  const size = distanceBeside(named, norms, target);
  const reference = add(target, scale(complex(0.8, 0.6), size));
  const functions = new TermFunctions(named, reference, size, areRealOn(named, [target.re - size, target.re + size]));
  const term = functions.at(reference).findIndex((value) => !Number.isFinite(abs(value)));
  if (term >= 0) throw functions.errorOf({ term, at: target, kind: 'infinite' }, 0, 'Choose another target.');
  return functions;
}

export function toTerms(terms: unknown): { matrices: Matrix[]; named: NamedFunction[] } {
  if (!Array.isArray(terms) || terms.length === 0) {
    const got = Array.isArray(terms) ? 'there is none' : `they are ${describe(terms)}`;
    throw invalidInput(`The terms must be an array [{ matrix, f }, …], but ${got}.`);
  }
  const matrices = Array.from(terms, (term, i) => {
    if (typeof term !== 'object' || term === null || !('matrix' in term)) {
      throw invalidInput(`terms[${i}] must be an object { matrix, f }, but it is ${describe(term)} with no matrix.`);
    }
    return toSquareMatrix(term.matrix, `terms[${i}].matrix`);
  });
  const odd = matrices.findIndex((A) => A.rows !== matrices[0].rows);
  if (odd >= 0) {
    throw invalidInput(
      `The terms must have one size, but terms[0].matrix has order ${matrices[0].rows} and terms[${odd}].matrix has order ${matrices[odd].rows}.`,
    );
  }
  const named = terms.map(({ f }, i) => toFunction(f, `terms[${i}].f`));
  return { matrices, named };
}

export async function checkNonlinearInput(terms: unknown, options: NonlinearOptions): Promise<NonlinearInput> {
  checkKeys(
    'nonlinearEigs',
    options ?? {},
    SPARSE_OPTIONS.filter((key) => !['B', 'which', 'normalize'].includes(key)),
  );
  const { matrices, named } = toTerms(terms);
  if (options?.target === undefined && options?.region === undefined) {
    throw invalidInput('nonlinearEigs needs a region, for every eigenvalue in it, or a target, for the k nearest.');
  }
  const input = await checkSparseInput(matrices[0], options);
  const [{ sources, area, aim }, pacer] = [input, new Pacer(options.signal)];
  for (const A of matrices.slice(1)) sources.push(await pacer.run(toSparseSteps(A)));
  const norms: number[] = [];
  for (const A of area ? [] : sources) norms.push(await pacer.run(norm1Steps(A as SparseMatrix)));
  const functions = area ? await functionsIn(named, area, pacer) : functionsNear(named, norms, aim as Complex);
  return { ...input, kind: 'nonlinear', functions, count: area ? input.count : (options.k ?? DEFAULT_COUNT) };
}
