// Incomplete LDLᵀ, LDLᴴ and LDU without pivoting, in Crout's order (Li, Saad and Chow 2003): step k forms column k of L
// and row k of U from the earlier ones, then drops entries. Each is stored as a Panel of one pivot.

import { Doubles, Ints, ints } from '../shared/arrays';
import { cmul, pack, reciprocal, squared, times } from '../shared/complex';
import { conjugator, GENERAL, HERMITIAN, loadEntry, magnitude, panelAt, Rows, storeEntry } from '../shared/factor';

/** L or Uᵀ. src/factor/incomplete.ts fills in this record and the next. */
@unmanaged
class Triangle {
  /** Entries that `maxFill` allowed to earlier columns and that they did not use. */
  saved: f64;
  /** The matrix's columns for L, or its rows for Uᵀ, with the scales along and across them. */
  lines: Rows;
  lineScale: Doubles;
  crossScale: Doubles;
  panels: usize;
  /** Each column waits at its entry `cursor` in a list for that entry's row. Links are column numbers plus 1. */
  cursor: Ints;
  firstInRow: Ints;
  nextInRow: Ints;
  /** The current column: 16 bytes for each row, its `count` rows below the diagonal, and 1 + the step that listed each. */
  values: usize;
  listed: Ints;
  stamp: Ints;
  count: i32;
  /** The weight of each row in the norm that decides what is dropped. */
  weight: Doubles;
}

@unmanaged
class Crout {
  /** The room that is left for panels. */
  free: usize;
  end: usize;
  perturbed: i32;
  size: i32;
  entry: usize;
  symmetry: i32;
  /** Whether only the positions of the matrix are kept. */
  noFill: i32;
  order: Ints;
  position: Ints;
  /** D, 16 bytes a step. */
  pivots: usize;
  lower: Triangle;
  upper: Triangle;
}

/** A pivot that is this small beside its column and row, or beside the equilibrated matrix, is replaced. */
const TINY_IN_COLUMN: f64 = 1e-12;
const TINY: f64 = 1e-14;
/** Its replacement is the drop tolerance times that size, but no less than this. */
const LEAST_REPLACEMENT: f64 = 1e-4;
/** An earlier column this many times as long as the pattern to be updated is searched, not scanned. */
const LONG_COLUMN: i32 = 16;

/** Where i stands in the ascending index[low … high), or −1. */
function find(index: Ints, low: i32, high: i32, i: i32): i32 {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (index[middle] === i) return middle;
    if (index[middle] < i) low = middle + 1;
    else high = middle;
  }
  return -1;
}

// @inline
function subtract(target: usize, a: v128, b: v128): void {
  v128.store(target, f64x2.sub(v128.load(target), cmul(a, b)));
}

/** Forms column k of the Schur complement in `own`, where `other` is the opposite triangle. Returns the work done. */
function formColumn(crout: Crout, own: Triangle, other: Triangle, k: i32): i32 {
  const entry = crout.entry;
  const values = own.values;
  const stamp = own.stamp;
  const listed = own.listed;
  const conjugate = conjugator(crout.symmetry);
  const v = crout.order[k];
  let count = 0;
  v128.store(values + 16 * k, f64x2.splat(0));
  stamp[k] = k + 1;
  for (let p = own.lines.start[v], end = own.lines.start[v + 1]; p < end; p++) {
    const u = own.lines.column[p];
    const i = crout.position[u];
    if (i < k) continue;
    const value = times(times(own.lines.entry(p), own.lineScale[v]), own.crossScale[u]);
    v128.store(values + 16 * i, v128.xor(value, conjugate));
    stamp[i] = k + 1;
    if (i > k) listed[count++] = i;
  }
  let work = 50;
  for (let j = other.firstInRow[k] - 1; j >= 0; j = other.nextInRow[j] - 1) {
    const inRow = loadEntry(panelAt(other.panels, j).values + entry * other.cursor[j], entry);
    const factor = cmul(v128.load(crout.pivots + 16 * j), v128.xor(inRow, conjugate));
    const column = panelAt(own.panels, j);
    const index = column.index;
    const end = column.size;
    if (crout.noFill && end - own.cursor[j] > LONG_COLUMN * (count + 1)) {
      // Without this, one dense column would take quadratic time.
      for (let q = 0; q <= count; q++) {
        const i = q < count ? listed[q] : k;
        const p = find(index, own.cursor[j], end, i);
        if (p >= 0) subtract(values + 16 * i, factor, loadEntry(column.values + entry * p, entry));
      }
      work += LONG_COLUMN * (count + 1);
      continue;
    }
    work += end - own.cursor[j];
    for (let p = own.cursor[j], source = column.values + entry * p; p < end; p++, source += entry) {
      const i = index[p];
      const target = values + 16 * i;
      if (stamp[i] !== k + 1) {
        if (crout.noFill) continue;
        stamp[i] = k + 1;
        listed[count++] = i;
        v128.store(target, f64x2.splat(0));
      }
      subtract(target, factor, loadEntry(source, entry));
    }
  }
  own.count = count;
  return work;
}

// @inline
function squareAt(triangle: Triangle, i: i32): f64 {
  return squared(times(v128.load(triangle.values + 16 * i), triangle.weight[i]));
}

function largestListed(triangle: Triangle): f64 {
  let largest: f64 = 0;
  for (let p = 0; p < triangle.count; p++) {
    const size = magnitude(v128.load(triangle.values + 16 * triangle.listed[p]));
    if (size > largest) largest = size;
  }
  return largest;
}

/** Shell's sort of the listed rows: by falling magnitude, or else by row. */
function sortListed(triangle: Triangle, byMagnitude: bool): void {
  const listed = triangle.listed;
  const count = triangle.count;
  for (let gap = count; gap > 1; ) {
    gap = (gap / 3) | 1;
    for (let p = gap; p < count; p++) {
      const i = listed[p];
      let q = p;
      for (; q >= gap; q -= gap) {
        const before = listed[q - gap];
        if (byMagnitude ? squareAt(triangle, before) >= squareAt(triangle, i) : before < i) break;
        listed[q] = before;
      }
      listed[q] = i;
    }
  }
}

/** Drops the entries whose squares are under `least`, then the smallest until `limit` are left. */
function drop(triangle: Triangle, least: f64, limit: f64): void {
  let kept = 0;
  for (let p = 0; p < triangle.count; p++) {
    const i = triangle.listed[p];
    if (squareAt(triangle, i) >= least) triangle.listed[kept++] = i;
  }
  triangle.count = kept;
  if (kept > limit) {
    sortListed(triangle, true);
    triangle.count = <i32>max(limit, 0);
  }
  sortListed(triangle, false);
}

function storeColumn(crout: Crout, triangle: Triangle, k: i32, inverse: v128): void {
  const entry = crout.entry;
  const panel = panelAt(triangle.panels, k);
  const size = triangle.count + 1;
  panel.pivots = 1;
  panel.size = size;
  panel.index = ints(crout.free);
  panel.values = crout.free + 8 * ((size + 1) >> 1);
  crout.free = panel.values + entry * size;
  panel.index[0] = k;
  storeEntry(panel.values, entry, inverse);
  for (let p = 1; p < size; p++) {
    const i = triangle.listed[p - 1];
    panel.index[p] = i;
    storeEntry(panel.values + entry * p, entry, cmul(inverse, v128.load(triangle.values + 16 * i)));
  }
}

/** Moves column j on to its next entry. */
// @inline
function advance(triangle: Triangle, j: i32): void {
  const column = panelAt(triangle.panels, j);
  const cursor = triangle.cursor[j] + 1;
  triangle.cursor[j] = cursor;
  if (cursor === column.size) return;
  triangle.nextInRow[j] = triangle.firstInRow[column.index[cursor]];
  triangle.firstInRow[column.index[cursor]] = j + 1;
}

function finishColumn(crout: Crout, triangle: Triangle, k: i32, pivot: v128, tolerance: f64, maxFill: f64): void {
  // A column may have `maxFill` times the matrix's entries in it, and a generous share of what has been saved.
  const v = crout.order[k];
  const earned = maxFill * (triangle.lines.start[v + 1] - triangle.lines.start[v]) - (triangle === crout.lower ? 1 : 0);
  const limit = earned + triangle.saved * min<f64>(1, 4.0 / (crout.size - k));
  let squares = squared(times(pivot, triangle.weight[k]));
  for (let p = 0; p < triangle.count; p++) squares += squareAt(triangle, triangle.listed[p]);
  drop(triangle, tolerance * tolerance * squares, limit);
  triangle.saved += earned - triangle.count;
  storeColumn(crout, triangle, k, reciprocal(pivot));
  advance(triangle, k);
  for (let j = triangle.firstInRow[k] - 1; j >= 0; ) {
    const next = triangle.nextInRow[j] - 1;
    advance(triangle, j);
    j = next;
  }
}

/** Takes steps from k on until `budget` is spent, and returns the next. If that needs more room, its complement. */
export function eliminate(croutAt: usize, k: i32, tolerance: f64, maxFill: f64, budget: i32): i32 {
  const crout = changetype<Crout>(croutAt);
  const lower = crout.lower;
  const upper = crout.upper;
  const general = crout.symmetry === GENERAL;
  for (; k < crout.size && budget > 0; k++) {
    budget -= formColumn(crout, lower, upper, k);
    if (general) budget -= formColumn(crout, upper, lower, k);
    const longest = max(lower.count, upper.count) + 2;
    if (crout.end - crout.free < 2 * (crout.entry + 4) * longest) {
      // The step will be taken again, so its rows must not count as listed.
      for (let p = 0; p < lower.count; p++) lower.stamp[lower.listed[p]] = 0;
      for (let p = 0; p < upper.count; p++) upper.stamp[upper.listed[p]] = 0;
      return ~k;
    }
    let pivot = v128.load(lower.values + 16 * k);
    if (crout.symmetry === HERMITIAN) pivot = f64x2.replace_lane(pivot, 1, 0);
    const beside = max(largestListed(lower), general ? largestListed(upper) : 0);
    if (magnitude(pivot) <= max(TINY_IN_COLUMN * beside, TINY)) {
      pivot = pack(max(tolerance, LEAST_REPLACEMENT) * max(beside, 1), 0);
      crout.perturbed++;
    }
    v128.store(crout.pivots + 16 * k, pivot);
    finishColumn(crout, lower, k, pivot, tolerance, maxFill);
    if (general) finishColumn(crout, upper, k, pivot, tolerance, maxFill);
  }
  return k;
}
