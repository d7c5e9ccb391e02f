// Gaussian elimination of a banded matrix, over any field. A dense matrix is one whose band is all of it.
import type { Steps } from '../run/pacer.js';
import { type Field, ZERO_SIZE } from './arithmetic.js';
import { addMultiple, dot, transpose } from './vectors.js';

/** Step k of the elimination. */
interface Elimination<T> {
  /** The row that is exchanged with row k. */
  pivotRow: number;
  inversePivot: T;
  /** The multiples of row k that are added to the rows below it. */
  multipliers: T[];
  /** Row k of U, to the right of the pivot. */
  rest: T[];
}

export class Lu<T> {
  private constructor(
    private readonly f: Field<T>,
    private readonly steps: Elimination<T>[],
  ) {}

  /**
   * Row i of `band` starts at column max(0, i − halfWidth). Gives nothing if a pivot is zero or, where rows may not be
   * exchanged, if a multiplier's size passes `growthLimit`.
   */
  static *factor<T>(f: Field<T>, band: T[][], halfWidth: number, growthLimit?: number): Steps<Lu<T> | undefined> {
    // A row sheds its first entry at each step, so the rows within reach all start at column k.
    const rows = band.map((row) => [...row]);
    const steps: Elimination<T>[] = [];
    for (let k = 0; k < rows.length; k++) {
      const end = Math.min(rows.length, k + halfWidth + 1);
      let pivotRow = k;
      for (let i = k + 1; growthLimit === undefined && i < end; i++) {
        if (f.size(rows[i][0]) > f.size(rows[pivotRow][0])) pivotRow = i;
      }
      [rows[k], rows[pivotRow]] = [rows[pivotRow], rows[k]];
      const [pivot, ...rest] = rows[k];
      if (!(f.size(pivot) > ZERO_SIZE)) return undefined;
      const inversePivot = f.inverse(pivot);
      const multipliers: T[] = [];
      for (const row of rows.slice(k + 1, end)) {
        const multiplier = f.neg(f.mul(row.shift() as T, inversePivot));
        if (growthLimit !== undefined && f.size(multiplier) > growthLimit) return undefined;
        while (row.length < rest.length) row.push(f.zero);
        yield* addMultiple(f, row, multiplier, rest);
        multipliers.push(multiplier);
      }
      steps.push({ pivotRow, inversePivot, multipliers, rest });
      yield;
    }
    return new Lu(f, steps);
  }

  /** The reciprocals of U's diagonal. */
  get inversePivots(): T[] {
    return this.steps.map((step) => step.inversePivot);
  }

  /** L⁻¹b, with the exchanges of rows. */
  *forward(b: T[]): Steps<T[]> {
    const x = [...b];
    for (const [k, { pivotRow, multipliers }] of this.steps.entries()) {
      [x[k], x[pivotRow]] = [x[pivotRow], x[k]];
      yield* addMultiple(this.f, x, x[k], multipliers, k + 1);
    }
    return x;
  }

  /** U⁻¹b. */
  *backward(b: T[]): Steps<T[]> {
    const { f, steps } = this;
    const x = [...b];
    for (let k = x.length - 1; k >= 0; k--) {
      x[k] = f.mul(steps[k].inversePivot, f.sub(x[k], yield* dot(f, steps[k].rest, x, k + 1)));
    }
    return x;
  }

  *solve(b: T[]): Steps<T[]> {
    return yield* this.backward(yield* this.forward(b));
  }
}

/** B⁻¹A, or nothing if B is singular. */
export function* leftDivide<T>(f: Field<T>, B: T[][], A: T[][]): Steps<T[][] | undefined> {
  const lu = yield* Lu.factor(f, B, B.length);
  if (!lu) return undefined;
  const columns: T[][] = [];
  for (const column of transpose(A)) columns.push(yield* lu.solve(column));
  return transpose(columns);
}
