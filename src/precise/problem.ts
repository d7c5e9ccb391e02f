// A caller's matrices as an exact problem, and that problem rounded to a working precision.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import { type Arithmetic, ZERO_SIZE } from './arithmetic.js';
import type { Pencil } from './decompose.js';
import { compare, type Exact, exactSize, isZero, type PreciseScalar, parseScalar } from './exact.js';
import { mapInSteps, mapProducts } from './vectors.js';

export type PreciseMatrix = readonly ArrayLike<PreciseScalar>[] | DenseMatrix | SparseMatrix;

const MAX_ORDER = 1000;
/** A perturbation is this many bits larger than the rounding error of the largest entry. */
const PERTURBATION_BITS = 3;

/** A and B are permuted to block triangular form. */
export interface Problem extends Pencil<Exact> {
  /** Row i is the caller's row order[i]. */
  order: number[];
  /** Whether entry (i, j) may be other than zero without joining two blocks. */
  isLinked(i: number, j: number): boolean;
  /** A and B are divided by 2 to these powers, which brings their largest entries near 1. */
  powers: { A: number; B: number };
}

export function checkOrder(name: string, order: number): void {
  if (order > MAX_ORDER) {
    throw new EigenError(
      'too-large',
      `${name} is past the limit of ${MAX_ORDER} rows and columns in extended precision. Use eig or eigs.`,
    );
  }
}

function* parseMatrix(name: string, matrix: PreciseMatrix): Steps<Exact[][]> {
  if (matrix instanceof DenseMatrix || matrix instanceof SparseMatrix) {
    const { rows, cols } = matrix;
    if (rows !== cols) throw invalidInput(`${name} must be square, but it is ${rows} × ${cols}.`);
    checkOrder(name, rows);
    const indices = Array.from({ length: rows }, (_, i) => i);
    return yield* mapInSteps(indices, (i) => indices.map((j) => parseScalar(matrix.get(i, j), () => name)));
  }
  if (!Array.isArray(matrix)) throw invalidInput(`${name} must be an array of rows, but it is ${describe(matrix)}.`);
  checkOrder(name, matrix.length);
  return yield* mapInSteps(matrix, (row, i) => {
    if (typeof row !== 'object' || row?.length !== matrix.length) {
      const found = typeof row === 'object' && row?.length >= 0 ? `has ${row.length} entries` : `is ${describe(row)}`;
      throw invalidInput(`${name} must be square, with ${matrix.length} entries a row, but row ${i} ${found}.`);
    }
    return Array.from(row, (entry, j) => parseScalar(entry, () => `${name}[${i}][${j}]`));
  });
}

function* isSymmetric(matrix: Exact[][]): Steps<boolean> {
  const areEqual = (a: Exact, b: Exact): boolean => compare(a.re, b.re) === 0 && compare(a.im, b.im) === 0;
  const rows = yield* mapInSteps(matrix, (row, i) => row.every((entry, j) => j >= i || areEqual(entry, matrix[j][i])));
  return !rows.includes(false);
}

function* powerOf(matrix: Exact[][] = []): Steps<number> {
  const size = Math.max(...(yield* mapInSteps(matrix, (row) => Math.max(...row.map(exactSize)))));
  return size === ZERO_SIZE ? 0 : Math.round(size);
}

/** Character j of entry i says whether a chain of entries leads from i to j (Warshall's closure, on sets of bits). */
function* reachability(A: Exact[][], B?: Exact[][]): Steps<string[]> {
  const isEntry = (i: number, j: number): boolean => i === j || !isZero(A[i][j]) || (!!B && !isZero(B[i][j]));
  const sets = yield* mapInSteps(A, (row, i) => BigInt(`0b${row.map((_, j) => +isEntry(i, j)).join('')}`));
  for (let k = 0; k < sets.length; k++) {
    const bit = 1n << BigInt(sets.length - 1 - k);
    for (let i = 0; i < sets.length; i++) if (sets[i] & bit) sets[i] |= sets[k];
    yield;
  }
  return sets.map((set) => set.toString(2).padStart(sets.length, '0'));
}

export function* poseProblem(rowsOfA: PreciseMatrix, rowsOfB?: PreciseMatrix): Steps<Problem> {
  const A = yield* parseMatrix('A', rowsOfA);
  const B = rowsOfB === undefined ? undefined : yield* parseMatrix('B', rowsOfB);
  if (B && B.length !== A.length) throw invalidInput(`A has order ${A.length}, but B has order ${B.length}.`);
  // The rows of a block reach the same set, which holds the set of any block that they reach, and so sorts before it.
  const reach = yield* reachability(A, B);
  const order = A.map((_, i) => i).sort((i, j) => +(reach[i] < reach[j]) - +(reach[i] > reach[j]));
  const permuted = (matrix: Exact[][]): Exact[][] => order.map((i) => order.map((j) => matrix[i][j]));
  return {
    A: permuted(A),
    B: B && permuted(B),
    isSymmetric: (yield* isSymmetric(A)) && (!B || (yield* isSymmetric(B))),
    order,
    isLinked: (i, j) => reach[order[i]][order[j]] === '1',
    powers: { A: yield* powerOf(A), B: yield* powerOf(B) },
  };
}

/** Maps each entry, or each of the lower triangle if the result is to be symmetric. */
function* mapEntries<From, T>(
  f: Arithmetic<T>,
  matrix: From[][],
  isSymmetric: boolean,
  map: (entry: From, i: number, j: number) => T,
): Steps<T[][]> {
  const rows: T[][] = [];
  for (const [i, row] of matrix.entries()) {
    rows.push(yield* mapProducts(f, isSymmetric ? row.slice(0, i + 1) : row, (entry, j) => map(entry, i, j)));
  }
  if (isSymmetric) for (const [i, row] of rows.entries()) for (let j = 0; j < i; j++) rows[j].push(row[j]);
  return rows;
}

export function* roundProblem<T>(f: Arithmetic<T>, { A, B, isSymmetric, powers }: Problem): Steps<Pencil<T>> {
  return {
    A: yield* mapEntries(f, A, isSymmetric, (entry) => f.fromExact(entry, -powers.A)),
    B: B && (yield* mapEntries(f, B, isSymmetric, (entry) => f.fromExact(entry, -powers.B))),
    isSymmetric,
  };
}

/** Moves each entry at random by a few rounding errors of the largest. Symmetry and blocks are kept, being exact. */
export function* perturb<T>(f: Arithmetic<T>, { A, B, isSymmetric }: Pencil<T>, problem: Problem): Steps<Pencil<T>> {
  const random = new Random(f.bits);
  const step = f.scale(f.one, PERTURBATION_BITS - f.bits);
  const move = (entry: T, i: number, j: number): T =>
    problem.isLinked(i, j) ? f.addProduct(entry, step, f.fromDoubles(random.next(), random.next())) : entry;
  return {
    A: yield* mapEntries(f, A, isSymmetric, move),
    B: B && (yield* mapEntries(f, B, isSymmetric, move)),
    isSymmetric,
  };
}
