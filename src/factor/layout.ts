// The stored form of factors. For solves, the pivots of a multifrontal factorisation are numbered in the order in which
// they were taken, and each task gets its slots.
import { triangularModule } from '../backend/cpu/generated/triangular.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { Analysis } from './analysis.js';
import { type FactorSymmetry, SYMMETRIES } from './factorization.js';
import type { Task } from './tasks.js';

/** The words in a kernel's `Panel`, which begins with its pivots and its size. */
export const PANEL_WORDS = 5;
/** The columns in a strip of a panel. */
export const STRIP = 4;
/** The panels of L and of Uᵀ: the same unless the matrix is general. */
export type Panels = { lower: Pointer; upper: Pointer };

/** The kind of a matrix, as the kernels are told it. */
export interface Format {
  field: Field;
  /** Bytes in an entry. */
  entry: number;
  symmetry: number;
  general: boolean;
  /** Real symmetric matrices are Hermitian too. */
  hermitian: boolean;
}

export function formatOf(M: SparseMatrix, symmetry: FactorSymmetry): Format {
  if (!SYMMETRIES.includes(symmetry)) {
    throw invalidInput(`symmetry must be one of ${SYMMETRIES.join(', ')}, but it is ${describe(symmetry)}.`);
  }
  const field = M.isComplex ? 'complex' : 'real';
  const code = SYMMETRIES.indexOf(symmetry === 'hermitian' && field === 'real' ? 'symmetric' : symmetry);
  const general = symmetry === 'general';
  const hermitian = symmetry === 'hermitian' || (field === 'real' && !general);
  return { field, entry: 8 * widthOf(field), symmetry: code, general, hermitian };
}

/** The places in the vector of a solve that the indices of L, or of Uᵀ, refer to. */
export interface Numbering {
  /** The row, or the column, of M that each step eliminates. */
  order: Int32Array;
  /** The steps and the slots of each task. */
  stepStart: Int32Array;
  slotStart: Int32Array;
  slotStep: Int32Array;
}

export interface Layout {
  panels: Panels;
  tasks: readonly Omit<Task, 'work'>[];
  lower: Numbering;
  upper: Numbering;
}

function* renumber(heap: Heap, analysis: Analysis, panels: Pointer, foreseen: Int32Array): Steps<Numbering> {
  const { size, tasks } = analysis;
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
      slotStart[t + 1] = renumberPanels(
        panels,
        first,
        end,
        stepOf,
        stepStart[t + 1],
        size,
        slotStart[t],
        slotOf,
        slots,
      );
      slotLists.push(heap.i32(slots, slotStart[t + 1] - slotStart[t]).slice());
      yield;
    }
    const slotStep = new Int32Array(slotStart[tasks.length]);
    for (const [t, list] of slotLists.entries()) slotStep.set(list, slotStart[t]);
    return { order: rowsByStep(foreseen, heap.i32(stepOf, size)), stepStart, slotStart, slotStep };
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
  const lower = yield* renumber(heap, analysis, panels.lower, analysis.rows.rowOrder);
  const upper =
    panels.upper === panels.lower ? lower : yield* renumber(heap, analysis, panels.upper, analysis.fronts.order);
  return { panels, tasks: analysis.tasks, lower, upper };
}
