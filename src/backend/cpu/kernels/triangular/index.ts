// Solves with the factors of src/factor/. The panels are grouped into tasks, which threads take as their inputs become
// ready. A task adds what it owes to later rows into slots of its own, which the owners of those rows collect in a fixed
// order: so no two threads write to one entry, and the result does not depend on their number.

import { Doubles, Ints } from '../shared/arrays';
import { times } from '../shared/complex';
import { conjugator, panelAt } from '../shared/factor';
import { nextTask, waitFor } from '../shared/threads';
import { backwardPanel, forwardPanel } from './strips';

export { listPivots, renumberPanels } from './renumber';
export { residual } from './residual';

/** src/factor/triangular.ts fills it in. Each array named …Start has a range for each task. */
@unmanaged
class Factors {
  entry: usize;
  symmetry: i32;
  size: i32;
  lower: usize;
  upper: usize;
  /** The row and column of the matrix that each step eliminates, and their scales. */
  rowOrder: Ints;
  columnOrder: Ints;
  rowScale: Doubles;
  columnScale: Doubles;
  panelStart: Ints;
  /** Slot s is entry size + s of a vector, and stands for the row of step slotStep[s]. */
  slotStart: Ints;
  slotStep: Ints;
  collectStart: Ints;
  collect: Ints;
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

/** The steps that a thread moves at a time. */
const CHUNK: i32 = 8192;

/**
 * Copies `count` columns, `stride` bytes apart, into the vectors, `step` bytes apart, or back, with permutation and
 * scaling. A vector takes one column with entries of 16 `bytes`, or two with entries of 8. This is a pass of its own
 * because the columns are read out of order, and would be evicted from the cache while the factors stream through it.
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
): void {
  const factors = changetype<Factors>(factorsAt);
  const order = inward ? factors.rowOrder : factors.columnOrder;
  const scale = inward ? factors.rowScale : factors.columnScale;
  const conjugate = conjugator(factors.symmetry);
  for (let from = CHUNK * nextTask(); from < factors.size; from = CHUNK * nextTask()) {
    const to = min(from + CHUNK, factors.size);
    for (let c = 0, x = vectors; c < count; c += bytes === 16 ? 1 : 2, x += step) {
      const column = X + stride * c;
      const gap: usize = bytes === 16 ? 8 : c + 1 < count ? stride : 0;
      for (let j = from; j < to; j++) {
        const address = column + bytes * order[j];
        if (inward) {
          v128.store(x + 16 * j, times(v128.load64_lane(address + gap, v128.load64_zero(address), 1), scale[j]));
        } else {
          const value = times(v128.xor(v128.load(x + 16 * j), conjugate), scale[j]);
          v128.store64_lane(address + gap, value, 1);
          v128.store64_lane(address, value, 0);
        }
      }
    }
  }
}

function forwardTask(factors: Factors, task: i32, first: usize, end: usize, step: usize): void {
  const slotStart = factors.slotStart;
  for (let x = first; x !== end; x += step) {
    const slots = x + 16 * factors.size;
    memory.fill(slots + 16 * slotStart[task], 0, 16 * (slotStart[task + 1] - slotStart[task]));
    for (let k = factors.collectStart[task]; k < factors.collectStart[task + 1]; k++) {
      const slot = factors.collect[k];
      const target = x + 16 * factors.slotStep[slot];
      v128.store(target, f64x2.add(v128.load(target), v128.load(slots + 16 * slot)));
    }
  }
  // LDLᴴx = b is Lᵀ conj(x) = conj(D⁻¹L⁻¹b), so the way back is the same for every kind of factor.
  const conjugate = conjugator(factors.symmetry);
  for (let f = factors.panelStart[task], last = factors.panelStart[task + 1]; f < last; f++) {
    if (factors.entry === 16) forwardPanel<v128>(panelAt(factors.lower, f), first, end, step, conjugate);
    else forwardPanel<f64>(panelAt(factors.lower, f), first, end, step, f64x2.splat(0));
  }
}

function backwardTask(factors: Factors, task: i32, first: usize, end: usize, step: usize): void {
  for (let x = first; x !== end; x += step) {
    for (let slot = factors.slotStart[task]; slot < factors.slotStart[task + 1]; slot++) {
      v128.store(x + 16 * (factors.size + slot), v128.load(x + 16 * factors.slotStep[slot]));
    }
  }
  for (let f = factors.panelStart[task + 1] - 1, last = factors.panelStart[task]; f >= last; f--) {
    if (factors.entry === 16) backwardPanel<v128>(panelAt(factors.upper, f), first, end, step);
    else backwardPanel<f64>(panelAt(factors.upper, f), first, end, step);
  }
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
): void {
  const factors = changetype<Factors>(factorsAt);
  const forward = (sweep & 1) !== 0;
  const end = vectors + step * count;
  const start = forward ? factors.inputStart : factors.consumerStart;
  const before = forward ? factors.inputs : factors.consumers;
  for (let k = nextTask(); k < to - from; k = nextTask()) {
    const task = factors.sequence[forward ? from + k : to - 1 - k];
    for (let p = start[task]; p < start[task + 1]; p++) {
      waitFor(changetype<usize>(factors.finished.from(before[p])), sweep, thread);
    }
    if (forward) forwardTask(factors, task, vectors, end, step);
    else backwardTask(factors, task, vectors, end, step);
    atomic.store<i32>(changetype<usize>(factors.finished.from(task)), sweep);
  }
}
