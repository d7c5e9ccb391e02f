// Solves with the factors of src/factor/. The panels are grouped into tasks, which threads take as their inputs become
// ready. A task adds what it owes to later rows into slots of its own, which the owners of those rows collect in a fixed
// order: so no two threads write to one entry, and the result does not depend on their number.

import { Doubles, Ints } from '../shared/arrays';
import { pack, times } from '../shared/complex';
import { conjugator, HERMITIAN, panelAt } from '../shared/factor';
import { nextTask, waitFor } from '../shared/threads';
import { backwardPanel, forwardPanel, rowBytes, Wide } from './strips';

export { listPivots, renumberPanels } from './renumber';
export { residual } from './residual';

/** L or Uᵀ. src/factor/triangular.ts fills in these records. Each array named …Start has a range for each task. */
@unmanaged
class Triangle {
  panels: usize;
  /** The row or column of the matrix that each step eliminates, and its scale. */
  order: Ints;
  scale: Doubles;
  /** Slot s is row size + s of a vector, and stands for the row of step slotStep[s]. */
  slotStart: Ints;
  slotStep: Ints;
  collectStart: Ints;
  collect: Ints;
}

@unmanaged
class Schedule {
  panelStart: Ints;
  /** The tasks that must come before each on the way forward, and on the way back. */
  inputStart: Ints;
  inputs: Ints;
  consumerStart: Ints;
  consumers: Ints;
  /** The order in which tasks are taken on the way forward. */
  sequence: Ints;
  /** The latest sweep that each task has finished. */
  finished: Ints;
}

@unmanaged
class Factors {
  entry: usize;
  symmetry: i32;
  size: i32;
  schedule: Schedule;
  forward: Triangle;
  backward: Triangle;
  /** Whether the columns are conjugated on their way in and out. */
  conjugated: i32;
}

/** The steps that a thread moves at a time. */
const CHUNK: i32 = 8192;

/**
 * Copies `count` columns, `stride` bytes apart, into the vectors, `step` bytes apart, or back, with permutation and
 * scaling. A vector's rows have `row` bytes, and so take one, two or four columns with entries of `bytes` bytes; the
 * last column is repeated to fill them. This is a pass of its own because the columns are read out of order, and would
 * be evicted from the cache while the factors stream through it.
 */
export function transfer(
  _thread: i32,
  _threads: i32,
  factorsAt: usize,
  inward: bool,
  X: usize,
  count: i32,
  stride: usize,
  bytes: usize,
  vectors: usize,
  step: usize,
  row: usize,
): void {
  const factors = changetype<Factors>(factorsAt);
  const order = (inward ? factors.forward : factors.backward).order;
  const scale = (inward ? factors.forward : factors.backward).scale;
  const conjugate = pack(0, factors.conjugated || (!inward && factors.symmetry === HERMITIAN) ? -0.0 : 0);
  for (let from = CHUNK * nextTask(); from < factors.size; from = CHUNK * nextTask()) {
    const to = min(from + CHUNK, factors.size);
    for (let offset: usize = 0; offset < bytes * count || offset % row !== 0; offset += 16) {
      const x = vectors + step * (offset / row) + (offset % row);
      const c = min(<i32>(offset / bytes), count - 1);
      const column = X + stride * c;
      const gap: usize = bytes === 16 ? 8 : c + 1 < count ? stride : 0;
      for (let j = from; j < to; j++) {
        const address = column + bytes * order[j];
        if (inward) {
          const value = v128.load64_lane(address + gap, v128.load64_zero(address), 1);
          v128.store(x + row * j, times(v128.xor(value, conjugate), scale[j]));
        } else {
          const value = times(v128.xor(v128.load(x + row * j), conjugate), scale[j]);
          v128.store64_lane(address + gap, value, 1);
          v128.store64_lane(address, value, 0);
        }
      }
    }
  }
}

function forwardTask<Entry>(factors: Factors, task: i32, first: usize, end: usize, step: usize): void {
  const L = factors.forward;
  const slotStart = L.slotStart;
  const row = rowBytes<Entry>();
  for (let x = first; x !== end; x += step) {
    const slots = x + row * factors.size;
    memory.fill(slots + row * slotStart[task], 0, row * (slotStart[task + 1] - slotStart[task]));
    for (let k = L.collectStart[task]; k < L.collectStart[task + 1]; k++) {
      const source = slots + row * L.collect[k];
      const target = x + row * L.slotStep[L.collect[k]];
      v128.store(target, f64x2.add(v128.load(target), v128.load(source)));
      if (row > 16) v128.store(target, f64x2.add(v128.load(target, 16), v128.load(source, 16)), 16);
    }
  }
  // LDLᴴx = b is Lᵀ conj(x) = conj(D⁻¹L⁻¹b), so the way back is the same for every kind of factor.
  const conjugate = isVector<Entry>() ? conjugator(factors.symmetry) : f64x2.splat(0);
  for (let f = factors.schedule.panelStart[task], last = factors.schedule.panelStart[task + 1]; f < last; f++) {
    forwardPanel<Entry>(panelAt(L.panels, f), first, end, step, conjugate);
  }
}

function backwardTask<Entry>(factors: Factors, task: i32, first: usize, end: usize, step: usize): void {
  const U = factors.backward;
  const row = rowBytes<Entry>();
  for (let x = first; x !== end; x += step) {
    for (let slot = U.slotStart[task]; slot < U.slotStart[task + 1]; slot++) {
      const source = x + row * U.slotStep[slot];
      const target = x + row * (factors.size + slot);
      v128.store(target, v128.load(source));
      if (row > 16) v128.store(target, v128.load(source, 16), 16);
    }
  }
  for (let f = factors.schedule.panelStart[task + 1] - 1, last = factors.schedule.panelStart[task]; f >= last; f--) {
    backwardPanel<Entry>(panelAt(U.panels, f), first, end, step);
  }
}

// @inline
function runTask<Entry>(factors: Factors, task: i32, forward: bool, first: usize, end: usize, step: usize): void {
  if (forward) forwardTask<Entry>(factors, task, first, end, step);
  else backwardTask<Entry>(factors, task, first, end, step);
}

/** Runs the tasks at places from … to − 1 of the sequence: forward if `sweep` is odd, and else backward. */
export function substitute(
  thread: i32,
  _threads: i32,
  factorsAt: usize,
  sweep: i32,
  from: i32,
  to: i32,
  count: i32,
  vectors: usize,
  step: usize,
  row: usize,
): void {
  const factors = changetype<Factors>(factorsAt);
  const schedule = factors.schedule;
  const forward = (sweep & 1) !== 0;
  const end = vectors + step * count;
  const start = forward ? schedule.inputStart : schedule.consumerStart;
  const before = forward ? schedule.inputs : schedule.consumers;
  for (let k = nextTask(); k < to - from; k = nextTask()) {
    const task = schedule.sequence[forward ? from + k : to - 1 - k];
    for (let p = start[task]; p < start[task + 1]; p++) {
      waitFor(changetype<usize>(schedule.finished.from(before[p])), sweep, thread);
    }
    if (factors.entry === 16) runTask<v128>(factors, task, forward, vectors, end, step);
    else if (row === 16) runTask<f64>(factors, task, forward, vectors, end, step);
    else runTask<Wide>(factors, task, forward, vectors, end, step);
    atomic.store<i32>(changetype<usize>(schedule.finished.from(task)), sweep);
  }
}
