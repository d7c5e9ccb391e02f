// Balancing: exact permutations and scalings by powers of two, which let the unitary methods see small entries.
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { RowMap } from './eigenvectors.js';
import type { Arena, HeapMatrix } from './heap-matrix.js';
import { inPass, largestPart } from './passes.js';
import type { Pencil } from './residual.js';

/** Entry (i, j) of a balanced matrix is left.scales[i] · right.scales[j] times the caller's (order[i], order[j]). */
export interface Balance {
  left: RowMap;
  right: RowMap;
  /** For each row of a balanced matrix, whether its diagonal entry is an eigenvalue. */
  isolated?: boolean[];
}

const MAX_SWEEPS = 100;
const MAX_PENCIL_SWEEPS = 20;
/** A scaling is kept only if it takes a row and its column to this share of their norms. */
const WORTHWHILE = 0.95;
/** Scales of a pencil that differ by less than this gain too little to be worth a second attempt if they do harm. */
const LEAST_PENCIL_SPREAD = 64;
/** The product of two scales stays in range. */
const MAX_SCALE: number = 2 ** 500;

const inRange = (scale: number): boolean => scale <= MAX_SCALE && scale >= 1 / MAX_SCALE;
const unitScales = (n: number): Float64Array => new Float64Array(n).fill(1);

/** Adds (|re| + |im|) / unit of each entry to `sizes`. */
function addMagnitudes({ re, im }: DenseMatrix, unit: number, sizes: Float64Array): Steps {
  return inPass(re.length, 1, (from, to) => {
    for (let p = from; p < to; p++) sizes[p] += Math.abs(re[p]) / unit + (im ? Math.abs(im[p]) / unit : 0);
  });
}

/** The sum of `weights[k]` times entry k of a row or column. */
function weightedSum(sizes: Float64Array, start: number, step: number, weights: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += sizes[start + k * step] * weights[k];
  return sum;
}

/**
 * Moves to the end each row, and to the front each column, that has no other entry among those that remain: its
 * diagonal entry is an eigenvalue (Parlett and Reinsch 1969). Leaves 1 in `remaining` for the others, and 0 for these.
 */
function* isolate(sizes: Float64Array, remaining: Float64Array): Steps<Int32Array> {
  const n = remaining.length;
  const [inRow, inColumn] = [new Int32Array(n), new Int32Array(n)];
  const countColumn = (j: number, change: number): void => {
    for (let i = 0; i < n; i++) {
      if (i === j || sizes[i + j * n] === 0) continue;
      inRow[i] += change;
      inColumn[j] += change;
    }
  };
  for (let j = 0; j < n; j++) {
    countColumn(j, 1);
    yield;
  }
  const [front, back]: number[][] = [[], []];
  for (;;) {
    yield;
    const k = remaining.findLastIndex((isLeft, i) => isLeft && (inRow[i] === 0 || inColumn[i] === 0));
    if (k < 0) return Int32Array.from([...front, ...[...remaining.keys()].filter((i) => remaining[i]), ...back]);
    if (inRow[k] === 0) back.unshift(k);
    else front.push(k);
    remaining[k] = 0;
    countColumn(k, -1);
    for (let j = 0; j < n; j++) if (sizes[k + j * n] !== 0) inColumn[j]--;
  }
}

/**
 * D⁻¹ Pᵀ A P D, with each row about as long as its column. The diagonal counts in both, which avoids most of the
 * scalings that would harm the eigenvectors (James, Langou and Lowery 2014).
 */
function* balanceMatrix(A: DenseMatrix, scale: boolean): Steps<Balance> {
  const n = A.rows;
  const sizes = new Float64Array(n * n);
  yield* addMagnitudes(A, 1, sizes);
  // D and its inverse, with zeros for the isolated rows, which take no part.
  const d = unitScales(n);
  const order = yield* isolate(sizes, d);
  const inverse = d.slice();
  for (let sweep = 0, changed = scale; changed && sweep < MAX_SWEEPS; sweep++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      if (d[i] === 0) continue;
      const column = weightedSum(sizes, i * n, 1, inverse) * d[i];
      const row = weightedSum(sizes, i, n, d) * inverse[i];
      const factor = 2 ** Math.max(-100, Math.min(100, Math.round((Math.log2(row) - Math.log2(column)) / 2)));
      if (column * factor + row / factor < WORTHWHILE * (column + row) && inRange(d[i] * factor)) {
        d[i] *= factor;
        inverse[i] /= factor;
        changed = true;
      }
      yield;
    }
  }
  const scales = Float64Array.from(order, (i) => d[i] || 1);
  const isolated = Array.from(order, (i) => d[i] === 0);
  return { left: { order, scales: scales.map((x) => 1 / x) }, right: { order, scales }, isolated };
}

/** D₁ (A, B) D₂, with all rows and columns of |A| + |B| about equally long (Lemonnier and Van Dooren 2006). */
function* balancePencil(A: DenseMatrix, B: DenseMatrix, scale: boolean): Steps<Balance> {
  const n = A.rows;
  const [rows, columns] = [unitScales(n), unitScales(n)];
  const sizes = new Float64Array(n * n);
  for (const M of scale ? [A, B] : []) yield* addMagnitudes(M, (yield* largestPart(M)) || 1, sizes);
  for (let sweep = 0, changed = scale; changed && sweep < MAX_PENCIL_SWEEPS; sweep++) {
    changed = false;
    for (const [scales, others, between, along] of [
      [rows, columns, 1, n],
      [columns, rows, n, 1],
    ] as const) {
      for (let i = 0; i < n; i++) {
        const factor = 2 ** -Math.trunc(Math.log2(weightedSum(sizes, i * between, along, others) * scales[i]));
        if (factor !== 1 && factor < Infinity) {
          scales[i] = Math.max(1 / MAX_SCALE, Math.min(MAX_SCALE, scales[i] * factor));
          changed = true;
        }
        yield;
      }
    }
  }
  const order = Int32Array.from(rows.keys());
  const mapOf = (scales: Float64Array): RowMap => {
    const [least, most] = [Math.min(...scales), Math.max(...scales)];
    return { order, scales: most < LEAST_PENCIL_SPREAD * least ? unitScales(n) : scales };
  };
  return { left: mapOf(rows), right: mapOf(columns) };
}

/** Without `scale`, it only permutes. */
export function findBalance({ A, B }: Pencil, scale: boolean): Steps<Balance> {
  return B ? balancePencil(A, B, scale) : balanceMatrix(A, scale);
}

/** The balance whose scales are the powers of two nearest to 2^left and 2^right. */
export function balanceOf(left: Float64Array, right: Float64Array = left): Balance {
  const order = Int32Array.from(left.keys());
  const power = (exponent: number): number => Math.max(1 / MAX_SCALE, Math.min(MAX_SCALE, 2 ** Math.round(exponent)));
  return { left: { order, scales: left.map(power) }, right: { order, scales: right.map(power) } };
}

/** The congruence that gives B a diagonal near 1, which is how Cholesky's reduction sees a pencil in any case. */
export function balanceDefinite({ A, B }: Pencil): Balance {
  const n = A.rows;
  return balanceOf(Float64Array.from({ length: n }, (_, i) => -Math.log2(Math.abs(B?.re[i * (n + 1)] ?? 1) || 1) / 2));
}

/** The scales in the order of the caller's rows. */
export function inOrder({ order, scales }: RowMap): Float64Array {
  const result = new Float64Array(order.length);
  for (const [i, row] of order.entries()) result[row] = scales[i];
  return result;
}

export function isScaled({ left, right }: Balance): boolean {
  return [left, right].some(({ scales }) => scales.some((x) => x !== 1));
}

export function* loadBalanced(
  arena: Arena,
  { rows: n, re, im }: DenseMatrix,
  { left, right }: Balance,
  M: HeapMatrix = arena.zeros(n),
): Steps<HeapMatrix> {
  const { data } = M;
  const width = M.bytes / 8;
  yield* inPass(n, n, (from, to) => {
    for (let j = from, q = from * n * width; j < to; j++) {
      for (let i = 0; i < n; i++, q += width) {
        const p = left.order[i] + right.order[j] * n;
        const factor = left.scales[i] * right.scales[j];
        data[q] = re[p] * factor;
        if (width === 2) data[q + 1] = im ? im[p] * factor : 0;
      }
    }
  });
  return M;
}
