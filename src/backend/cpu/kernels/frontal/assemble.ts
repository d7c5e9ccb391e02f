// Sums a front from the entries of the matrix and the Schur complements of its children.

import { Ints } from '../shared/arrays';
import { times } from '../shared/complex';
import { conjugator, GENERAL, panelAt, storeEntry } from '../shared/factor';
import { Front } from './front';

/** Up to this order, clearing the whole square at once is quicker than clearing the triangle. */
const SMALL_FRONT: i32 = 40;

/** The columns of a large front are dealt into slices in runs of 16, for threads to take. */
// @inline
export function holds(slice: i32, slices: i32, column: i32): bool {
  return slices === 1 || (column >> 4) % slices === slice;
}

/** Sets the entries of the scaled matrix that lie in the front's own pivot columns, or else in its own pivot rows. */
function placeEntries(front: Front, inColumns: bool, local: Ints, slice: i32, slices: i32): void {
  const problem = front.problem;
  const lines = inColumns ? problem.columns : problem.rows;
  const lineScale = inColumns ? problem.columnScale : problem.rowScale;
  const crossScale = inColumns ? problem.rowScale : problem.columnScale;
  const order = inColumns ? problem.order : problem.rowOrder;
  const position = inColumns ? problem.rowPosition : problem.position;
  // The columns of a Hermitian matrix are given by its rows.
  const conjugate = conjugator(front.symmetry);
  for (let j = problem.frontStart[front.id], last = problem.frontStart[front.id + 1]; j < last; j++) {
    const v = order[j];
    for (let p = lines.start[v], end = lines.start[v + 1]; p < end; p++) {
      const u = lines.column[p];
      const i = position[u];
      if (i < j) continue;
      const column = local[inColumns ? j : i];
      if (!holds(slice, slices, column)) continue;
      const value = times(times(lines.entry(p), lineScale[v]), crossScale[u]);
      storeEntry(front.at(local[inColumns ? i : j], column), front.entry, v128.xor(value, conjugate));
    }
  }
}

// @inline
function addScattered<Entry>(target: usize, offset: usize, end: usize, source: usize): void {
  do {
    const address = target + load<usize>(offset);
    if (isVector<Entry>()) v128.store(address, f64x2.add(v128.load(address), v128.load(source)));
    else store<f64>(address, load<f64>(address) + load<f64>(source));
    source += sizeof<Entry>();
    offset += 4;
  } while (offset !== end);
}

/** `offsets` is scratch for one number a row. */
export function assemble(front: Front, local: Ints, offsets: Ints, slice: i32, slices: i32): void {
  const problem = front.problem;
  const entry = front.entry;
  const general = front.symmetry === GENERAL;
  const size = front.size;
  if (slices === 1 && (general || size <= SMALL_FRONT)) memory.fill(front.F, 0, front.step * size);
  else {
    for (let j = 0; j < size; j++) {
      const first = general ? 0 : j;
      if (holds(slice, slices, j)) memory.fill(front.at(first, j), 0, entry * (size - first));
    }
  }
  placeEntries(front, true, local, slice, slices);
  if (general) placeEntries(front, false, local, slice, slices);

  const shift = ctz(entry);
  let nextDelayed = 0;
  for (let child = problem.firstChild[front.id]; child >= 0; child = problem.nextSibling[child]) {
    const panel = panelAt(problem.lower, child);
    const count = problem.complementSize(child);
    const delayed = problem.delayed(child);
    const index = panel.index.from(panel.pivots);
    // The offsets ascend, so a lower triangle lands in the lower triangle.
    for (let i = 0; i < count; i++) offsets[i] = (i < delayed ? nextDelayed++ : local[index[i]]) << (<i32>shift);
    const end = changetype<usize>(offsets.from(count));
    let source = <usize>problem.complement[child];
    for (let j = 0; j < count; j++) {
      const column = offsets[j] >> <i32>shift;
      const target = front.at(0, column);
      const first = changetype<usize>(offsets.from(general ? 0 : j));
      if (holds(slice, slices, column)) {
        if (entry === 16) addScattered<v128>(target, first, end, source);
        else addScattered<f64>(target, first, end, source);
      }
      source += ((end - first) >> 2) << shift;
    }
  }
}
