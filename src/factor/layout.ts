// Prepares the panels of a multifrontal factorisation for solves: pivots are numbered in the order in which they were
// taken, and each task gets its slots.
import { triangularModule } from '../backend/cpu/generated/triangular.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { Analysis } from './analysis.js';
import type { Layout, Panels } from './triangular.js';

interface Numbering extends Pick<Layout, 'stepStart' | 'slotStart' | 'slotStep'> {
  order: Int32Array;
}

function* renumber(heap: Heap, analysis: Analysis, panels: Pointer, withSlots: boolean): Steps<Numbering> {
  const { size, tasks, fronts } = analysis;
  const { listPivots, renumberPanels } = heap.kernels(triangularModule);
  const scratch = new Allocations(heap);
  try {
    const [stepOf, slotOf, slots] = scratch.arrays(3, size);
    const stepStart = new Int32Array(tasks.length + 1);
    for (const [t, { first, end }] of tasks.entries()) {
      stepStart[t + 1] = listPivots(panels, first, end, stepStart[t], stepOf);
    }
    const slotStart = new Int32Array(tasks.length + 1);
    const slotLists: Int32Array[] = [];
    for (const [t, { first, end }] of tasks.entries()) {
      const endStep = withSlots ? stepStart[t + 1] : size;
      slotStart[t + 1] = renumberPanels(panels, first, end, stepOf, endStep, size, slotStart[t], slotOf, slots);
      slotLists.push(heap.i32(slots, slotStart[t + 1] - slotStart[t]).slice());
      yield;
    }
    const slotStep = new Int32Array(slotStart[tasks.length]);
    for (const [t, list] of slotLists.entries()) slotStep.set(list, slotStart[t]);
    return { order: rowsByStep(fronts.order, heap.i32(stepOf, size)), stepStart, slotStart, slotStep };
  } finally {
    scratch.free();
  }
}

function rowsByStep(foreseen: Int32Array, stepOf: Int32Array): Int32Array {
  const order = new Int32Array(foreseen.length);
  for (let j = 0; j < order.length; j++) order[stepOf[j]] = foreseen[j];
  return order;
}

export function* layOut(heap: Heap, analysis: Analysis, panels: Panels): Steps<Layout> {
  const { order: rowOrder, ...ranges } = yield* renumber(heap, analysis, panels.lower, true);
  // The way back only reads the entries of other tasks, so U needs no slots.
  const columns = panels.upper === panels.lower ? undefined : yield* renumber(heap, analysis, panels.upper, false);
  return { panels, tasks: analysis.tasks, rowOrder, columnOrder: columns?.order ?? rowOrder, ...ranges };
}
