// Operations on vectors and on matrices, which are arrays of rows, in any arithmetic. They pause between
// products, since at thousands of digits a single row takes too long for one step.
import type { Steps } from '../run/pacer.js';
import { type Arithmetic, type Field, sqrt, ZERO_SIZE } from './arithmetic.js';

export interface Eigenpairs<T> {
  values: T[];
  /** vectors[j] belongs to values[j]. */
  vectors?: T[][];
  /** The size of the largest rounding error that was made. */
  noise: number;
}

/** Σ x[k]·y[offset + k], with no conjugate. */
export function* dot<T>(f: Field<T>, x: T[], y: T[], offset: number = 0): Steps<T> {
  let total = f.zero;
  for (let k = 0; k < x.length; k++) {
    total = f.addProduct(total, x[k], y[offset + k]);
    if (f.isPauseDue()) yield;
  }
  return total;
}

/** y[offset + k] += factor·x[k], for the first `count` entries of x. */
export function* addMultiple<T>(
  f: Field<T>,
  y: T[],
  factor: T,
  x: T[],
  offset: number = 0,
  count: number = x.length,
): Steps {
  for (let k = 0; k < count; k++) {
    y[offset + k] = f.addProduct(y[offset + k], factor, x[k]);
    if (f.isPauseDue()) yield;
  }
}

/** `items.map(work)`, for work that takes about as long as a product. */
export function* mapProducts<T, Item, Result>(
  f: Field<T>,
  items: Item[],
  work: (item: Item, index: number) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(work(item, results.length));
    if (f.isPauseDue()) yield;
  }
  return results;
}

export const times = <T>(f: Field<T>, factor: T, x: T[]): Steps<T[]> =>
  mapProducts(f, x, (entry) => f.mul(factor, entry));

/** M·x, where x stands for as many leading entries of a row as it has. */
export function* matrixTimes<T>(f: Field<T>, rows: T[][], x: T[]): Steps<T[]> {
  const sums: T[] = [];
  for (const row of rows) sums.push(yield* dot(f, x, row));
  return sums;
}

export const conjugate = <T>(f: Arithmetic<T>, x: T[]): T[] => x.map((entry) => f.conj(entry));

export const squaredNorm = <T>(f: Arithmetic<T>, x: T[]): Steps<T> => dot(f, conjugate(f, x), x);

/** The size of the largest entry. */
export function largest<T>(f: Field<T>, x: T[]): number {
  return x.reduce((size, entry) => Math.max(size, f.size(entry)), ZERO_SIZE);
}

export function identity<T>(f: Field<T>, order: number): T[][] {
  return Array.from({ length: order }, (_, i) => new Array<T>(order).fill(f.zero).fill(f.one, i, i + 1));
}

export const transpose = <T>(rows: T[][]): T[][] => rows.map((_, j) => rows.map((row) => row[j]));

/** `items.map(work)`, with a pause after each. */
export function* mapInSteps<Item, Result>(items: Item[], work: (item: Item, index: number) => Result): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(work(item, results.length));
    yield;
  }
  return results;
}

/** M ← M(I + u·vᵀ), on the columns from `offset`. */
export function* reflectColumns<T>(f: Field<T>, rows: T[][], u: T[], v: T[], offset: number): Steps {
  for (const row of rows) yield* addMultiple(f, row, yield* dot(f, u, row, offset), v, offset);
}

/** (x, y) ← (a·x + b·y, c·x + d·y). */
export type Rotation<T> = [a: T, b: T, c: T, d: T];

/** Rotates the columns k and k + 1, in the rows from `first` to `last`. */
export function* rotateColumns<T>(
  f: Field<T>,
  rows: T[][],
  k: number,
  by: Rotation<T>,
  first: number,
  last: number,
): Steps {
  const [a, b, c, d] = by;
  for (let i = first; i <= last; i++) {
    const x = rows[i][k];
    const y = rows[i][k + 1];
    rows[i][k] = f.addProduct(f.mul(a, x), b, y);
    rows[i][k + 1] = f.addProduct(f.mul(c, x), d, y);
    if (f.isPauseDue()) yield;
  }
}

/** Whichever of ±root has the sum with `a` that does not cancel. */
export function alignedWith<T>(f: Field<T>, a: T, root: T): T {
  return f.size(f.add(a, root)) >= f.size(f.sub(a, root)) ? root : f.neg(root);
}

/** The eigenvalue nearer to `corner` of a 2 × 2 matrix with that diagonal and that product of the other two entries. */
export function wilkinsonShift<T>(f: Arithmetic<T>, corner: T, other: T, product: T): T {
  const half = f.scale(f.sub(other, corner), -1);
  const divisor = f.add(half, alignedWith(f, half, sqrt(f, f.addProduct(product, half, half))));
  return f.size(divisor) === ZERO_SIZE ? corner : f.sub(corner, f.mul(product, f.inverse(divisor)));
}

/** A defective eigenvalue is approached linearly, so the sweeps that one may take grow with the precision. */
export const sweepLimit = (bits: number): number => 60 + 2 * bits;
