// The near-null space of a level, and the tentative interpolation that holds it: on each aggregate, an orthonormal basis
// of the candidates' pieces (Vaněk, Mandel and Brezina 1996). Where the candidates are only samples of that space, their
// leading principal components on the aggregate stand for it (Chow 2006).

import type { Steps } from '../../run/pacer.js';
import { inSlices } from '../../run/slices.js';
import { membersOf, type Partition } from '../coarsening/aggregates.js';

/** Vectors that the level's N nearly annihilates. */
export interface Candidates {
  /** Each is held by the coarse space exactly. */
  exact: Float64Array[];
  samples: Float64Array[];
  /** How many more unknowns of an aggregate the samples may bring. */
  rank: number;
}

export interface Tentative {
  /** The aggregate of each unknown, and the first coarse unknown of each aggregate. */
  aggregateOf: Int32Array;
  firstColumn: Int32Array;
  /** Row i has `width` places from i·width on, of which it uses one for each coarse unknown of its aggregate. */
  values: Float64Array;
  width: number;
  coarse: Candidates;
}

/** A candidate adds nothing to an aggregate if less than this share of it is new there. */
const DEPENDENT = { exact: 1e-8, samples: 1e-4 };
/** The components need only be roughly right, since any combination of samples is a sample. */
const POWER_STEPS = 8;

/** The pieces of the candidates on one aggregate, as the columns of a small matrix. */
class Pieces {
  rows: number = 0;
  /** One more column is for work. */
  private readonly data: Float64Array;

  constructor(
    readonly cols: number,
    private readonly stride: number,
  ) {
    this.data = new Float64Array((cols + 1) * stride);
  }

  gather(vectors: Float64Array[], members: Int32Array, first: number, end: number): void {
    this.rows = end - first;
    for (let j = 0; j < this.cols; j++) {
      for (let m = first, p = j * this.stride; m < end; m++) this.data[p++] = vectors[j][members[m]];
    }
  }

  dot(j: number, k: number): number {
    const { data, stride, rows } = this;
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += data[j * stride + i] * data[k * stride + i];
    return sum;
  }

  /** Column k ← a·column j + b·column k. */
  blend(a: number, j: number, b: number, k: number): void {
    const { data, stride, rows } = this;
    for (let i = 0; i < rows; i++) data[k * stride + i] = a * data[j * stride + i] + b * data[k * stride + i];
  }

  entry(i: number, j: number): number {
    return this.data[j * this.stride + i];
  }

  /** Puts the leading left singular vector of the columns from `first` on in the work column. Gives its value squared. */
  leadingComponent(first: number): number {
    const work = this.cols;
    const columns = Array.from({ length: work - first }, (_, j) => first + j);
    const squares = columns.map((j) => this.dot(j, j));
    const largest = Math.max(...squares);
    if (!(largest > 0)) return 0;
    this.blend(1 / Math.sqrt(largest), first + squares.indexOf(largest), 0, work);
    let square = largest;
    for (let step = 0; step < POWER_STEPS; step++) {
      const weights = columns.map((j) => this.dot(j, work));
      for (const [t, j] of columns.entries()) this.blend(weights[t], j, t > 0 ? 1 : 0, work);
      square = Math.sqrt(this.dot(work, work));
      this.blend(0, work, 1 / square, work);
    }
    return square;
  }
}

export function* tentativeInterpolation(aggregates: Partition, { exact, samples, rank }: Candidates): Steps<Tentative> {
  const [{ count, groupOf: aggregateOf }, { start, members }] = [aggregates, membersOf(aggregates)];
  const [vectors, width] = [[...exact, ...samples], exact.length + rank];
  const [firstColumn, values] = [new Int32Array(count + 1), new Float64Array(aggregateOf.length * width)];
  const coarse = vectors.map(() => new Float64Array(count * width));
  let longest = 0;
  for (let a = 0; a < count; a++) longest = Math.max(longest, start[a + 1] - start[a]);
  const [pieces, work, squares] = [
    new Pieces(vectors.length, longest),
    vectors.length,
    new Float64Array(vectors.length),
  ];

  /** Makes the work column the next of aggregate a, and takes it out of the candidates from `first` on. */
  function adopt(a: number, first: number): void {
    const column = firstColumn[a + 1]++;
    for (let i = 0; i < pieces.rows; i++)
      values[members[start[a] + i] * width + column - firstColumn[a]] = pieces.entry(i, work);
    for (let j = first; j < work; j++) {
      coarse[j][column] = pieces.dot(work, j);
      pieces.blend(-coarse[j][column], work, 1, j);
    }
  }

  yield* inSlices(
    count,
    (from, to) => {
      for (let a = from; a < to; a++) {
        pieces.gather(vectors, members, start[a], start[a + 1]);
        firstColumn[a + 1] = firstColumn[a];
        let sampled = 0;
        for (let j = 0; j < work; j++) squares[j] = pieces.dot(j, j);
        for (let j = exact.length; j < work; j++) sampled += squares[j];
        for (let j = 0; j < exact.length; j++) {
          const square = pieces.dot(j, j);
          if (!(square > DEPENDENT.exact ** 2 * squares[j])) continue;
          pieces.blend(1 / Math.sqrt(square), j, 0, work);
          adopt(a, j);
        }
        for (let t = 0; t < rank && pieces.leadingComponent(exact.length) > DEPENDENT.samples ** 2 * sampled; t++)
          adopt(a, exact.length);
      }
    },
    64,
  );
  const below = coarse.map((vector) => vector.subarray(0, firstColumn[count]));
  return {
    aggregateOf,
    firstColumn,
    values,
    width,
    coarse: { exact: below.slice(0, exact.length), samples: below.slice(exact.length), rank },
  };
}
