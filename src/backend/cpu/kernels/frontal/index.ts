// Multifrontal LDLᵀ, LDLᴴ and LDU. src/factor/multifrontal.ts gives each thread runs of small fronts, and takes all the
// threads through a large front together. A thread's `scratch` holds the scratch of gemm, then a number a variable.
import { ints } from '../shared/arrays';
import { GENERAL } from '../shared/factor';
import { GEMM_SCRATCH_BYTES } from '../shared/gemm';
import { nextTask } from '../shared/threads';
import { assemble } from './assemble';
import { updateColumns } from './columns';
import { Front, frontBytes, frontSize, openFront, Problem } from './front';
import { eliminateBlock } from './pivot';
import { complementBytes, panelBytes, storeFront } from './store';

/** Consecutive fronts, and the room for what they leave. */
@unmanaged
class Run {
  /** The result: how many pivots were perturbed, or −1 if delayed pivots overflowed the room. */
  perturbed: i32;
  first: i32;
  end: i32;
  /** Room for the panels of L, and after it as much for those of U. */
  factor: usize;
  factorBytes: usize;
  /** Room for the complements whose parents lie outside the run. */
  output: usize;
  outputBytes: usize;
}

/** `room` holds a stack of complements from its start, and the current front at its end. */
function factorRun(problem: Problem, run: Run, scratch: usize, room: usize, roomBytes: usize): i32 {
  const local = ints(scratch + GEMM_SCRATCH_BYTES);
  let stackTop = room;
  let factorUsed: usize = 0;
  let outputUsed: usize = 0;
  let perturbed = 0;
  for (let f = run.first; f < run.end; f++) {
    const size = frontSize(problem, f);
    const bytes = frontBytes(size, problem.entry);
    if (bytes + 16 > <f64>(room + roomBytes - stackTop)) return -1;
    const address = (room + roomBytes - <usize>bytes) & ~15;
    const front = openFront(problem, f, size, address, local);
    assemble(front, local, ints(scratch), 0, 1);
    while (eliminateBlock(front) > 0) updateColumns(front, front.eliminated, size, scratch);
    perturbed += front.perturbed;

    for (let child = problem.firstChild[f]; child >= 0; child = problem.nextSibling[child]) {
      if (child >= run.first) stackTop = min(stackTop, <usize>problem.complement[child]);
    }
    let complement = stackTop;
    if (problem.parent[f] < run.end) stackTop += complementBytes(front);
    else {
      complement = run.output + outputUsed;
      outputUsed += complementBytes(front);
    }
    const lower = run.factor + factorUsed;
    factorUsed += panelBytes(front);
    if (stackTop > address || outputUsed > run.outputBytes || factorUsed > run.factorBytes) return -1;
    storeFront(front, lower, problem.symmetry === GENERAL ? lower + run.factorBytes : 0, complement, 0, 1);
  }
  return perturbed;
}

export function factorRuns(
  thread: i32,
  _threads: i32,
  problem: usize,
  runs: usize,
  count: i32,
  scratch: usize,
  scratchBytes: usize,
  room: usize,
  roomBytes: usize,
): void {
  scratch += scratchBytes * thread;
  for (let k = nextTask(); k < count; k = nextTask()) {
    const run = changetype<Run>(runs + offsetof<Run>() * k);
    run.perturbed = factorRun(changetype<Problem>(problem), run, scratch, room + roomBytes * thread, roomBytes);
  }
}

export function sizeOfFront(problem: usize, f: i32): i32 {
  return frontSize(changetype<Problem>(problem), f);
}

export function bytesOfFront(size: i32, entry: usize): f64 {
  return frontBytes(size, entry);
}

export function open(problem: usize, f: i32, size: i32, front: usize, scratch: usize): void {
  openFront(changetype<Problem>(problem), f, size, front, ints(scratch + GEMM_SCRATCH_BYTES));
}

/** The columns are dealt into `slices` slices for each of `passes` calls. */
export function assembleTogether(
  thread: i32,
  _threads: i32,
  front: usize,
  pass: i32,
  passes: i32,
  slices: i32,
  scratch: usize,
  scratchBytes: usize,
): void {
  const local = ints(scratch + GEMM_SCRATCH_BYTES);
  const offsets = ints(scratch + scratchBytes * thread);
  for (let k = nextTask(); k < slices; k = nextTask()) {
    assemble(changetype<Front>(front), local, offsets, pass * slices + k, passes * slices);
  }
}

export function eliminate(front: usize): i32 {
  return eliminateBlock(changetype<Front>(front));
}

/** Updates the shares from … to − 1 of the columns right of the block, each `width` wide. */
export function updateTogether(
  thread: i32,
  _threads: i32,
  frontAt: usize,
  width: i32,
  from: i32,
  to: i32,
  scratch: usize,
  scratchBytes: usize,
): void {
  const front = changetype<Front>(frontAt);
  for (let share = from + nextTask(); share < to; share = from + nextTask()) {
    const first = shareStart(front, width, share);
    const end = shareStart(front, width, share + 1);
    if (first < end) updateColumns(front, first, end, scratch + scratchBytes * thread);
  }
}

/** No share is left so thin that gemm would take another path, and round differently from a single thread. */
function shareStart(front: Front, width: i32, share: i32): i32 {
  const column = front.eliminated + width * share;
  return share > 0 && column + 8 > front.size ? front.size : column;
}

export function bytesOfPanel(front: usize): f64 {
  return <f64>panelBytes(changetype<Front>(front));
}

export function bytesOfComplement(front: usize): f64 {
  return <f64>complementBytes(changetype<Front>(front));
}

export function perturbedIn(front: usize): i32 {
  return changetype<Front>(front).perturbed;
}

export function storeTogether(
  _thread: i32,
  _threads: i32,
  front: usize,
  pass: i32,
  passes: i32,
  slices: i32,
  lower: usize,
  upper: usize,
  complement: usize,
): void {
  for (let k = nextTask(); k < slices; k = nextTask()) {
    storeFront(changetype<Front>(front), lower, upper, complement, pass * slices + k, passes * slices);
  }
}
