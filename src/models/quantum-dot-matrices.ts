// The finite-volume matrices of the pyramidal quantum dot. Unknowns sit at the interior vertices of a mesh on which the
// pyramid's faces run along cell diagonals, so each vertex's cube, and each face of it, is cut in a simple fraction.
// A row is multiplied by only the denominators of α = n(λ)/d(λ) that it needs: both would bring spurious roots in
// numbers.
import { SparseMatrix } from '../matrix/sparse-matrix.js';

/** A semiconductor's conduction band. Energies are in eV, and lengths in nm. */
export interface Material {
  /** P, in eV·nm. */
  momentum: number;
  /** The main energy gap. */
  gap: number;
  /** The spin-orbit splitting δ. */
  splitting: number;
  /** The confinement potential V. */
  potential: number;
}

export type Parity = 'even' | 'odd';

export interface Structure {
  base: number;
  height: number;
  margin: number;
  dot: Material;
  barrier: Material;
  /** Of the states in x and in y, for one class on a quarter of the box. */
  parity: readonly [Parity, Parity] | undefined;
}

/** Coefficients, the constant first. */
type Polynomial = number[];

const DEGREE = 5;

function times(a: Polynomial, b: Polynomial): Polynomial {
  const product = new Array(a.length + b.length - 1).fill(0);
  for (const [i, x] of a.entries()) for (const [j, y] of b.entries()) product[i + j] += x * y;
  return product;
}

/** ħ²/2m = n(λ)/d(λ) (Zhao, Hwang and Cai, Eq. 2). */
function inverseMass({ momentum, gap, splitting, potential }: Material): { n: Polynomial; d: Polynomial } {
  const e = gap - potential;
  return { n: times([momentum ** 2 / 2], [3 * e + 2 * splitting, 3]), d: times([e, 1], [e + splitting, 1]) };
}

/** A kind of row: its multiplier d, and d times α of the dot and of the barrier. Each has DEGREE + 1 coefficients. */
type RowKind = Record<'multiplier' | 'inDot' | 'inBarrier', Float64Array>;

function rowKinds({ dot, barrier }: Structure): Record<'inside' | 'outside' | 'between', RowKind> {
  const [one, two] = [inverseMass(dot), inverseMass(barrier)];
  const padded = (p: Polynomial): Float64Array => Float64Array.from({ length: DEGREE + 1 }, (_, t) => p[t] ?? 0);
  const kind = (multiplier: Polynomial, inDot: Polynomial, inBarrier: Polynomial): RowKind => ({
    multiplier: padded(multiplier),
    inDot: padded(inDot),
    inBarrier: padded(inBarrier),
  });
  return {
    inside: kind(one.d, one.n, []),
    outside: kind(two.d, [], two.n),
    between: kind(times(one.d, two.d), times(one.n, two.d), times(two.n, one.d)),
  };
}

// Below, a vertex is a and b cells from the axis and c above the base, and the pyramid is q cells high.

/** The share of a vertex's cube that lies in the pyramid. */
function volumeShare(q: number, a: number, b: number, c: number): number {
  const [m, w] = [Math.max(a, b), q - c];
  if (c < 0 || m > w) return 0;
  if (m < w) return c > 0 ? 1 : 1 / 2;
  if (w === 0) return 1 / 6;
  if (a === b) return c > 0 ? 1 / 3 : 1 / 24;
  return c > 0 ? 1 / 2 : 1 / 8;
}

/** The share of the face between a vertex and its neighbour towards the axis along a. */
function sideShare(q: number, a: number, b: number, c: number): number {
  const w = q - c;
  if (c < 0 || a > w || b > w) return 0;
  if (b < w) return c > 0 ? 1 : 1 / 2;
  return c > 0 ? 1 / 2 : 1 / 8;
}

/** The share of the face between a vertex and the one above it. */
const topShare = (q: number, a: number, b: number, c: number): number => (c >= 0 && Math.max(a, b) < q - c ? 1 : 0);

/**
 * The unknowns along x, y and z, for a pyramid q cells high, and how many interior vertices come before the first. A
 * class takes the vertices beyond the pyramid's axis, and an even one also those on its plane of symmetry.
 */
export function gridOf(
  { margin, parity }: Structure,
  q: number,
): Record<'shape' | 'skipped', [number, number, number]> {
  const half = (margin + 1) * q;
  const [x, y] = [0, 1].map((axis) => (parity ? half - +(parity[axis] === 'even') : 0));
  return { shape: [2 * half - 1 - x, 2 * half - 1 - y, (2 * margin + 1) * q - 1], skipped: [x, y, 0] };
}

/** Rows that are filled in order, for two consecutive coefficients that share their pattern. */
class CoefficientPair {
  readonly rowPtr: Int32Array;
  readonly colIndex: Int32Array;
  readonly values: [Float64Array, Float64Array];
  count: number = 0;

  constructor(size: number, capacity: number) {
    this.rowPtr = new Int32Array(size + 1);
    this.colIndex = new Int32Array(capacity);
    this.values = [new Float64Array(capacity), new Float64Array(capacity)];
  }

  push(column: number, first: number, second: number): void {
    this.colIndex[this.count] = column;
    this.values[0][this.count] = first;
    this.values[1][this.count++] = second;
  }

  matrices(): SparseMatrix[] {
    const { rowPtr, count } = this;
    const [size, colIndex] = [rowPtr.length - 1, this.colIndex.subarray(0, count)];
    return this.values.map((re) => SparseMatrix.adopt(size, size, { rowPtr, colIndex, re: re.subarray(0, count) }));
  }
}

/** A₀, …, A₅ on the mesh where the pyramid is q cells high. */
export function quantumDotMatrices(structure: Structure, q: number): SparseMatrix[] {
  const { base, height, margin, dot, barrier } = structure;
  const {
    shape: [nx, ny, layers],
    skipped,
  } = gridOf(structure, q);
  const size = nx * ny * layers;
  const kinds = rowKinds(structure);
  const onSurface = 8 * q * q + 2;
  const pairs = [7 * size, size + 6 * onSurface, onSurface].map((capacity) => new CoefficientPair(size, capacity));
  // The six neighbours, by ascending number; the vertex itself comes after the third.
  const offsets = [-nx * ny, -nx, -1, 1, nx, nx * ny];
  const [across, upward] = [((2 * q) / base) ** 2, (q / height) ** 2];
  const weights = [upward, across, across, across, across, upward];
  const shares = new Float64Array(6);
  const [centreX, centreY] = skipped.map((count) => (margin + 1) * q - 1 - count);

  function addRow(row: number, i: number, j: number, k: number): void {
    const a = Math.abs(i - centreX);
    const b = Math.abs(j - centreY);
    const c = k + 1 - margin * q;
    const v = volumeShare(q, a, b, c);
    const kind = v === 1 ? kinds.inside : v === 0 ? kinds.outside : kinds.between;
    const { multiplier, inDot, inBarrier } = kind;
    const potential = v * dot.potential + (1 - v) * barrier.potential;
    if (kind === kinds.between) {
      shares[0] = topShare(q, a, b, c - 1);
      shares[1] = sideShare(q, Math.max(b, Math.abs(j - 1 - centreY)), a, c);
      shares[2] = sideShare(q, Math.max(a, Math.abs(i - 1 - centreX)), b, c);
      shares[3] = sideShare(q, Math.max(a, Math.abs(i + 1 - centreX)), b, c);
      shares[4] = sideShare(q, Math.max(b, Math.abs(j + 1 - centreY)), a, c);
      shares[5] = topShare(q, a, b, c);
    } else {
      for (let s = 0; s < 6; s++) shares[s] = v;
    }
    const walls = +(k === 0) | (+(j === 0) << 1) | (+(i === 0) << 2) | (+(i === nx - 1) << 3) | (+(j === ny - 1) << 4);
    const absent = walls | (+(k === layers - 1) << 5);
    // On a plane of symmetry, the neighbour beyond it stands also for its image.
    const doubled = (+(i === 0 && centreX === 0) << 3) | (+(j === 0 && centreY === 0) << 4);
    // Off the interface the fluxes have degree 1 and the diagonal degree 3. On it, each has two more.
    const fluxDegree = kind === kinds.between ? 3 : 1;
    for (let t = 0; t < DEGREE; t += 2) {
      const pair = pairs[t >> 1];
      let first = potential * multiplier[t] - (t > 0 ? multiplier[t - 1] : 0);
      let second = potential * multiplier[t + 1] - multiplier[t];
      let diagonal = pair.count;
      for (let s = 0; s < 6 && t < fluxDegree; s++) {
        if (s === 3) diagonal = pair.count++;
        const f = shares[s];
        const x = weights[s] * (f * inDot[t] + (1 - f) * inBarrier[t]);
        const y = weights[s] * (f * inDot[t + 1] + (1 - f) * inBarrier[t + 1]);
        first += x;
        second += y;
        const copies = 1 + ((doubled >> s) & 1);
        if (!((absent >> s) & 1)) pair.push(row + offsets[s], -copies * x, -copies * y);
      }
      if (t < fluxDegree + 2) {
        const end = Math.max(pair.count, diagonal + 1);
        pair.count = diagonal;
        pair.push(row, first, second);
        pair.count = end;
      }
      pair.rowPtr[row + 1] = pair.count;
    }
  }

  for (let k = 0, row = 0; k < layers; k++) {
    for (let j = 0; j < ny; j++) for (let i = 0; i < nx; i++) addRow(row++, i, j, k);
  }
  return pairs.flatMap((pair) => pair.matrices());
}
