// The numerical phase of a direct factorisation. The kernels cannot allocate, and delayed pivots make fronts larger
// than the analysis foresaw: so a run of small fronts is given room to spare and repeated if that was too little, and a
// large front is measured before each of its blocks is allocated.

import { GEMM_SCRATCH_BYTES } from '../backend/cpu/gemm.js';
import { frontalModule, type Kernels } from '../backend/cpu/generated/frontal.js';
import type { Heap, Pointer } from '../backend/cpu/heap.js';
import type { Steps } from '../run/pacer.js';
import { Allocations } from './allocations.js';
import type { Analysis } from './analysis.js';
import { footprint } from './footprint.js';
import { orderOfFront } from './fronts.js';
import { type Format, PANEL_WORDS, type Panels } from './layout.js';
import { TASK_WORK } from './tasks.js';

/** The equilibrated matrix in a heap. The fields are in the order of the kernels' `Problem`. */
export type ScaledMatrix = { rows: Pointer; columns: Pointer; rowScale: Pointer; columnScale: Pointer };

/** In the order of the kernels' codes. */
const PIVOTINGS = ['threshold', 'rook', 'static'] as const;
export type Pivoting = (typeof PIVOTINGS)[number];

/** Delayed pivots have swollen a front so far that only static pivoting can finish. */
export class SwollenFront extends Error {}

/** Consecutive fronts, and the blocks that hold the complements they leave. */
interface Run {
  first: number;
  end: number;
  outputs: Allocations;
}

/** One thread's work between two yields. */
const ROUND_WORK: number = 4 * TASK_WORK;
/** A front with more work than this is shared among the threads, and is done in steps. */
const LARGE_WORK: number = 3 * TASK_WORK;
/** The bytes of a large front that a thread assembles or stores between two yields. */
const PASS_BYTES: number = 2 ** 23;
/**
 * Each share of an update packs the block of L anew, so it is as wide as leaves every thread a few, up to the block of
 * gemm. At 96 columns, packing took 5% of the time on the steel block of 90,000 unknowns.
 */
const NARROWEST_SHARE = 64;
const WIDEST_SHARE = 256;
const SHARES_A_THREAD = 4;
/** The words in a `Run` of kernels/frontal/index.ts. */
const RUN_WORDS = 7;
/** A run that overflows even this multiple of its forecast is cut in two. */
const MAX_SLACK = 4;
/** The delayed pivots that a front may take in, or as many as its own order if that is more. */
const MAX_DELAYED = 3000;

export class Multifrontal {
  perturbedPivots: number = 0;
  readonly panels: Panels;
  private readonly heap: Heap;
  private readonly kernels: Kernels;
  private readonly general: boolean;
  private readonly problem: Pointer;
  private readonly scratch: Pointer;
  private readonly scratchBytes: number;
  private readonly threads: number;
  /** The multiple of their forecast that runs are first given for their panels. It rises when they overflow. */
  private slack: number = 1.02;
  /** Where fronts are worked on. It is kept between them, because the first touch of a page is slow. */
  private readonly room: { block: Allocations; start: Pointer; bytes: number };

  /** The factors go into `kept`. The caller frees that and `temporary`, however the work ends. */
  constructor(
    private readonly analysis: Analysis,
    private readonly format: Format,
    matrix: ScaledMatrix,
    pivoting: Pivoting,
    private readonly kept: Allocations,
    temporary: Allocations,
  ) {
    this.heap = kept.heap;
    this.threads = this.heap.threads;
    this.kernels = this.heap.kernels(frontalModule);
    this.general = format.general;
    const count = analysis.fronts.parent.length;
    const lower = kept.ints(PANEL_WORDS * count);
    this.panels = { lower, upper: this.general ? kept.ints(PANEL_WORDS * count) : lower };
    this.problem = temporary.record({
      entry: format.entry,
      symmetry: format.symmetry,
      pivoting: PIVOTINGS.indexOf(pivoting),
      ...matrix,
      ...analysis.rows,
      ...analysis.fronts,
      ...this.panels,
      complement: temporary.ints(count),
    });
    this.scratchBytes = GEMM_SCRATCH_BYTES + 64 * Math.ceil(analysis.size / 16);
    this.scratch = temporary.unset(this.threads * this.scratchBytes);
    this.room = { block: temporary.branch(), start: 0, bytes: 0 };
  }

  *factor(): Steps {
    const { tasks } = this.analysis;
    const runs = tasks.map(({ first, end }) => ({ first, end, outputs: new Allocations(this.heap) }));
    const done = new Uint8Array(tasks.length);
    try {
      for (let next = 0; next >= 0 && next < tasks.length; next = done.indexOf(0, next)) {
        const round = this.nextRound(next, done);
        const { first, end, work } = tasks[next];
        if (round.length === 1 && end === first + 1 && work > TASK_WORK / 8) yield* this.factorTogether(runs[next]);
        else {
          const ready = round.map((t) => runs[t]);
          const failed = this.factorRuns(ready, this.slack);
          if (failed.length > 0) this.slack = Math.min(2, 1.15 * this.slack);
          yield;
          for (const run of failed) yield* this.repeat(run);
        }
        for (const t of round) done[t] = 1;
        for (const input of round.flatMap((t) => tasks[t].inputs)) {
          if (tasks[input].consumers.every((t) => done[t])) runs[input].outputs.free();
        }
      }
    } finally {
      for (const run of runs) run.outputs.free();
    }
  }

  private roomOf(bytes: number): Pointer {
    const { room } = this;
    if (bytes > room.bytes) {
      room.block.free();
      room.start = room.block.unset(bytes);
      room.bytes = bytes;
    }
    return room.start;
  }

  /** The first task that is not done, and unless it is large, the next that are ready too; the longest first. */
  private nextRound(first: number, done: Uint8Array): number[] {
    const { tasks } = this.analysis;
    const round = [first];
    if (tasks[first].work > LARGE_WORK || this.threads === 1) return round;
    let total = tasks[first].work;
    for (let t = first + 1; t < tasks.length && total < this.threads * ROUND_WORK; t++) {
      if (done[t] || tasks[t].work > LARGE_WORK || !tasks[t].inputs.every((input) => done[input])) continue;
      round.push(t);
      total += tasks[t].work;
    }
    return round.sort((s, t) => tasks[t].work - tasks[s].work);
  }

  /** Gives each run to one thread. Returns those that overflowed. */
  private factorRuns(runs: Run[], slack: number): Run[] {
    const { heap, general } = this;
    const temporary = new Allocations(heap);
    const factors = runs.map(() => new Allocations(heap));
    const grown = (bytes: number, factor: number): number => 64 * Math.ceil((bytes * factor) / 64 + 16);
    try {
      let roomBytes = 0;
      const records = runs.flatMap(({ first, end, outputs }, k) => {
        const forecast = footprint(this.analysis.fronts, first, end, this.format.entry, general);
        const factorBytes = grown(forecast.factor, slack);
        const outputBytes = grown(forecast.output, 1.1 * slack);
        roomBytes = Math.max(roomBytes, grown(forecast.room, 1.25 * slack));
        const factor = factors[k].unset((general ? 2 : 1) * factorBytes);
        return [0, first, end, factor, factorBytes, outputs.unset(outputBytes), outputBytes];
      });
      const table = temporary.copy(Int32Array.from(records));
      const room = this.roomOf(this.threads * roomBytes);
      const { problem, scratch, scratchBytes } = this;
      heap.share(frontalModule, 'factorRuns', problem, table, runs.length, scratch, scratchBytes, room, roomBytes);
      const results = heap.i32(table, records.length);
      return runs.filter((run, k) => {
        const perturbed = results[RUN_WORDS * k];
        if (perturbed < 0) {
          run.outputs.free();
          return true;
        }
        this.perturbedPivots += perturbed;
        factors[k].handTo(this.kept);
        return false;
      });
    } finally {
      for (const allocations of [temporary, ...factors]) allocations.free();
    }
  }

  private *repeat(run: Run): Steps {
    const { first, end, outputs } = run;
    if (end === first + 1) return yield* this.factorTogether(run);
    for (let slack = 1.3 * this.slack; slack <= MAX_SLACK; slack *= 1.6) {
      if (this.factorRuns([run], slack).length === 0) return;
      yield;
    }
    const middle = Math.floor((first + end) / 2);
    for (const range of [
      { first, end: middle },
      { first: middle, end },
    ]) {
      const half = { ...range, outputs: new Allocations(this.heap) };
      try {
        yield* this.repeat(half);
      } finally {
        half.outputs.handTo(outputs);
      }
    }
  }

  /** Takes all threads through one front. */
  private *factorTogether({ first, outputs }: Run): Steps {
    const { heap, kernels, problem, scratch, scratchBytes } = this;
    const size = kernels.sizeOfFront(problem, first);
    const foreseen = orderOfFront(this.analysis.fronts, first);
    if (size - foreseen > Math.max(MAX_DELAYED, foreseen)) throw new SwollenFront();
    const front = this.roomOf(kernels.bytesOfFront(size, this.format.entry));
    kernels.open(problem, first, size, front, scratch);
    // Each pass takes one slice of the columns, so that even a huge front yields in time.
    const passes = Math.ceil((size * size * this.format.entry) / (this.threads * PASS_BYTES));
    for (let pass = 0; pass < passes; pass++) {
      heap.share(frontalModule, 'assembleTogether', front, pass, passes, this.threads, scratch, scratchBytes);
      yield;
    }
    for (let rest = size, pivots = kernels.eliminate(front); pivots > 0; pivots = kernels.eliminate(front)) {
      rest -= pivots;
      const even = this.threads === 1 ? rest : 16 * Math.ceil(rest / (16 * SHARES_A_THREAD * this.threads));
      const width = Math.max(NARROWEST_SHARE, Math.min(WIDEST_SHARE, even));
      const shares = Math.ceil(rest / width);
      const atOnce = this.threads * Math.ceil(ROUND_WORK / (rest * pivots * width));
      for (let from = 0; from < shares; from += atOnce) {
        heap.share(
          frontalModule,
          'updateTogether',
          front,
          width,
          from,
          Math.min(shares, from + atOnce),
          scratch,
          scratchBytes,
        );
        yield;
      }
    }
    const lower = this.kept.unset(kernels.bytesOfPanel(front));
    const upper = this.general ? this.kept.unset(kernels.bytesOfPanel(front)) : lower;
    const complement = outputs.unset(kernels.bytesOfComplement(front));
    for (let pass = 0; pass < passes; pass++) {
      yield;
      heap.share(frontalModule, 'storeTogether', front, pass, passes, this.threads, lower, upper, complement);
    }
    this.perturbedPivots += kernels.perturbedIn(front);
    yield;
  }
}
