// Brings the matrices of one model to the same unknowns. A list of entries shows only the unknowns that it has entries
// for, so a mass matrix may come out smaller than its stiffness matrix, and with other rows.

import type { Warning } from '../call/result.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';
import type { Numbering } from './contents.js';

export interface Reading {
  /** What errors call the file. */
  name: string;
  matrix: Matrix;
  numbering?: Numbering;
}

/** Where a matrix goes in a square one of this order: its row and column i become `place(i)`, which ascends. */
export interface Placement {
  order: number;
  place(i: number): number;
}

export interface LineUp {
  /** For each matrix that must change. */
  placements: (Placement | undefined)[];
  /** Of the labels of the common unknowns, if some file has labels. */
  keys?: Float64Array;
  warnings: Warning[];
}

/** The union of two ascending lists. */
function* merge(a: Float64Array, b: Float64Array): Steps<Float64Array> {
  const union = new Float64Array(a.length + b.length);
  let [p, q, count] = [0, 0, 0];
  yield* inSteps(union.length, (start, end) => {
    for (let step = start; step < end && p + q < union.length; step++) {
      const key = q === b.length || (p < a.length && a[p] < b[q]) ? a[p] : b[q];
      if (a[p] === key) p++;
      if (b[q] === key) q++;
      union[count++] = key;
    }
  });
  return union.subarray(0, count);
}

function* placeByLabel(own: Float64Array, all: Float64Array): Steps<Placement> {
  const places = new Int32Array(own.length);
  let i = 0;
  yield* inSteps(all.length, (start, end) => {
    for (let k = start; k < end; k++) if (all[k] === own[i]) places[i++] = k;
  });
  return { order: all.length, place: (i) => places[i] };
}

const orderOf = ({ matrix }: Reading): number => Math.max(matrix.rows, matrix.cols);

/** Lists by index grow to the largest order. One in which index 0 merely does not occur follows those that have it. */
function placeByIndex(readings: Reading[]): (Placement | undefined)[] {
  const indexed = readings.map(({ numbering }) => (numbering && 'base' in numbering ? numbering : undefined));
  const orderFrom0 = Math.max(...readings.map((reading, k) => (indexed[k]?.base === 0 ? orderOf(reading) : 0)));
  const order = Math.max(...readings.map(orderOf));
  return readings.map((reading, k) => {
    if (!indexed[k]?.isOpen || readings.length === 1) return undefined;
    const shift = indexed[k].mayStartAt0 && orderOf(reading) < orderFrom0 ? 1 : 0;
    return { order, place: (i) => i + shift };
  });
}

export function* lineUp(readings: Reading[]): Steps<LineUp> {
  const labelled = readings.map(({ numbering }) => (numbering && 'keys' in numbering ? numbering.keys : undefined));
  let keys: Float64Array | undefined;
  for (const own of labelled) if (own) keys = keys ? yield* merge(keys, own) : own;
  const placements = placeByIndex(readings);
  const warnings: Warning[] = [];
  for (const [k, { name, matrix }] of readings.entries()) {
    const own = labelled[k];
    if (own && keys) placements[k] = yield* placeByLabel(own, keys);
    const order = placements[k]?.order;
    const missing = order === undefined ? 0 : order - Math.min(matrix.rows, matrix.cols);
    if (missing === 0) placements[k] = undefined;
    else {
      const message = `${name}: The file lacks ${missing} of the ${order} unknowns. Their entries are taken to be zero.`;
      warnings.push({ code: 'unknowns-missing', message });
    }
  }
  return { placements, keys, warnings };
}

export function* embed(matrix: SparseMatrix, { order, place }: Placement): Steps<SparseMatrix> {
  const { rows, re, im } = matrix;
  const rowPtr = new Int32Array(order + 1);
  let i = 0;
  yield* inSteps(order, (start, end) => {
    for (let k = start; k < end; k++) {
      if (i < rows && place(i) === k) i++;
      rowPtr[k + 1] = matrix.rowPtr[i];
    }
  });
  const colIndex = new Int32Array(matrix.nnz);
  yield* inSteps(matrix.nnz, (start, end) => {
    for (let p = start; p < end; p++) colIndex[p] = place(matrix.colIndex[p]);
  });
  return SparseMatrix.adopt(order, order, { rowPtr, colIndex, re, im });
}
