// Moves a finished front into the factor, and its Schur complement to where the parent will find it.
import { Ints, ints } from '../shared/arrays';
import { pack } from '../shared/complex';
import { GENERAL, loadEntry, Panel, panelAt, STRIP, storeEntry, stripEntries } from '../shared/factor';
import { holds } from './assemble';
import { Front, roundUp } from './front';

/** The bytes of the front's panel of L, with its index. That of U takes as many. */
export function panelBytes(front: Front): usize {
  const entries = stripEntries(front.eliminated, front.size) + 2 * front.paired * front.eliminated;
  return roundUp(4 * front.size) + roundUp(front.entry * entries);
}

export function complementBytes(front: Front): usize {
  const count = front.size - front.eliminated;
  return roundUp(front.entry * (front.symmetry === GENERAL ? <usize>(count * count) : stripEntries(count, count)));
}

/** Writes `rows` rows of `width` entries. */
// @inline
function copyRows<Entry>(target: usize, source: usize, down: usize, across: usize, rows: i32, width: i32): void {
  for (const rowBytes = sizeof<Entry>() * width; rows > 0; rows--, source += down, target += rowBytes) {
    store<Entry>(target, load<Entry>(source));
    if (width > 1) store<Entry>(target, load<Entry>(source + across), sizeof<Entry>());
    if (width > 2) store<Entry>(target, load<Entry>(source + 2 * across), 2 * sizeof<Entry>());
    if (width > 3) store<Entry>(target, load<Entry>(source + 3 * across), 3 * sizeof<Entry>());
  }
}

/** Entry (i, j) of the panel is `down` · i + `across` · j bytes into F. */
function storePanel(
  front: Front,
  panel: Panel,
  index: Ints,
  address: usize,
  down: usize,
  across: usize,
  slice: i32,
  slices: i32,
): void {
  const size = front.size;
  const pivots = front.eliminated;
  const entry = front.entry;
  const values = address + roundUp(4 * size);
  for (let j = 0; j < pivots; j += STRIP) {
    if (!holds(slice, slices, j)) continue;
    const width = min(STRIP, pivots - j);
    let target = values + entry * stripEntries(j, size);
    let source = front.F + (down + across) * j;
    for (let i = 0; i < width; i++, source += down) {
      for (let k = 0; k <= i; k++, target += entry) {
        storeEntry(target, entry, k === i && front.paired ? pack(1, 0) : loadEntry(source + across * k, entry));
      }
    }
    if (entry === 16) copyRows<v128>(target, source, down, across, size - j - width, width);
    else copyRows<f64>(target, source, down, across, size - j - width, width);
  }
  if (slice > 0) return;
  panel.pivots = pivots;
  panel.size = size;
  panel.index = ints(address);
  panel.values = values;
  panel.paired = front.paired;
  for (let i = 0; i < size; i++) panel.index[i] = index[i];
  if (!front.paired) return;
  for (let j = 0, target = values + entry * stripEntries(pivots, size); j < pivots; j++, target += 2 * entry) {
    storeEntry(target, entry, loadEntry(front.at(j, j), entry));
    storeEntry(target + entry, entry, v128.load(front.coupling + 16 * j));
  }
}

/** A call of `memory.copy` leaves WebAssembly, which costs more than copying a short column. */
// @inline
function copyColumn(target: usize, source: usize, bytes: usize): void {
  if (bytes > 1024) {
    memory.copy(target, source, bytes);
    return;
  }
  if (bytes & 8) store<f64>(target, load<f64>(source));
  for (let at = bytes & 8; at < bytes; at += 16) v128.store(target + at, v128.load(source + at));
}

export function storeFront(front: Front, lower: usize, upper: usize, complement: usize, slice: i32, slices: i32): void {
  const problem = front.problem;
  const entry = front.entry;
  const general = front.symmetry === GENERAL;
  const f = front.id;
  storePanel(front, panelAt(problem.lower, f), front.rowIndex, lower, entry, front.step, slice, slices);
  if (general) storePanel(front, panelAt(problem.upper, f), front.columnIndex, upper, front.step, entry, slice, slices);
  problem.complement[f] = <i32>complement;
  for (let j = front.eliminated, size = front.size; j < size; j++) {
    const first = general ? front.eliminated : j;
    const bytes = entry * (size - first);
    if (holds(slice, slices, j)) copyColumn(complement, front.at(first, j), bytes);
    complement += bytes;
  }
}
