// Cuts the tree of fronts into the pieces that a thread factors, and later solves with, in one go. The cuts do not
// depend on the number of threads.
import { borderOfFront, type Fronts, orderOfFront } from './fronts.js';

/** The fronts from `first` to `end` − 1. */
export interface Task {
  first: number;
  end: number;
  /** In multiply-adds, with the moving of entries priced in. */
  work: number;
  /** The tasks that hold children of its fronts, and those that hold parents. */
  inputs: number[];
  consumers: number[];
}

/** About 2 ms of complex LDLᵀ. Only a task that is a single front has more. */
export const TASK_WORK = 6e6;
/** A subtree or front with this much work is not grouped with others, lest one wait for the other's inputs. */
const ALONE_WORK: number = TASK_WORK / 8;

function frontWork(fronts: Fronts, f: number): number {
  const border = borderOfFront(fronts, f);
  const size = orderOfFront(fronts, f);
  return (size * size * size - border * border * border) / 6 + 4 * size * size + 1000;
}

export function cutIntoTasks(fronts: Fronts): Task[] {
  const { parent } = fronts;
  const count = parent.length;
  const subtreeWork = new Float64Array(count + 1);
  for (let f = 0; f < count; f++) {
    subtreeWork[f] += frontWork(fronts, f);
    subtreeWork[parent[f]] += subtreeWork[f];
  }

  // A unit is a largest subtree that fits in a task, or a front above those.
  const tasks: Task[] = [];
  let open: Task | undefined;
  for (let f = 0; f < count; f++) {
    if (parent[f] < count && subtreeWork[parent[f]] <= TASK_WORK) continue;
    const work = subtreeWork[f] <= TASK_WORK ? subtreeWork[f] : frontWork(fronts, f);
    if (!open || work >= ALONE_WORK) {
      open = { first: tasks.at(-1)?.end ?? 0, end: 0, work: 0, inputs: [], consumers: [] };
      tasks.push(open);
    }
    open.end = f + 1;
    open.work += work;
    if (open.work >= ALONE_WORK) open = undefined;
  }

  const taskOf = new Int32Array(count);
  for (const [t, { first, end }] of tasks.entries()) taskOf.fill(t, first, end);
  for (let f = 0; f < count; f++) {
    const [t, above] = [taskOf[f], taskOf[parent[f] < count ? parent[f] : f]];
    if (above === t || tasks[above].inputs.at(-1) === t) continue;
    tasks[above].inputs.push(t);
    tasks[t].consumers.push(above);
  }
  return tasks;
}
