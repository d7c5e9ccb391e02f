// What the iterations that a device can keep are foreseen to take, with one and without. The CPU's side is cost.ts, and the
// device's is work for the model of backend/gpu/model.ts. The number of steps is a guess that both sides share, so it decides
// only whether a job is large enough. `npm run bench -- gpu-model` prints each forecast beside what it counts and measures.

import type { Forecast } from '../backend/choice.js';
import { LANES } from '../backend/gpu/dispatch.js';
import { entryBytes, type Format, productFlops } from '../backend/gpu/format.js';
import type { Work } from '../backend/gpu/model.js';
import type { Precision } from '../backend/workspace.js';
import { widthOf } from '../matrix/packed-matrix.js';
import { CORRECTIONS, correctionCost, MULTIGRID, productCost, stepCost } from './cost.js';
import type { Problem } from './problem.js';

/** How much faster the CPU's sparse kernels run on threads: 1.6 times on two. Memory ends that at about eight. */
export const speedupOn = (threads: number): number => Math.min(threads, 8) ** 0.7;

/** The host's seconds to lay out a stored entry, to queue a dispatch, and to convert a real number that is transferred. */
const HOST = { entry: 3e-8, dispatch: 2e-5, number: 4e-9 };
/** Either back end leaves to the host the set-up, for each stored entry, and the check, in products for each pair. */
const SHARED = { entry: 4e-8, products: 6 };
/** The columns that one reading of a matrix, or of a basis, serves. */
const TILE = 8;
/** A cycle makes this many passes over as many entries as the matrix has, in so many dispatches, and stores so many. */
const CYCLE = { passes: 9, dispatches: 60, stored: 2.5 };

/** Adds up a job's work. */
export class Tally {
  readbacks: number = 0;
  private readonly dispatches: Work[] = [];
  private transferred: number = 0;
  private hostSeconds: number = 0;
  private readonly entries: number;

  /** It starts with the matrices' way to the device, and with the way back of `count` vectors, which are read twice. */
  constructor(
    private readonly problem: Problem,
    private readonly count: number,
  ) {
    const stored = problem.form.coefficients.filter((_, i) => !problem.terms[i].isIdentity);
    this.entries = stored.reduce((sum, { nnz }) => sum + nnz, 0);
    this.store(1);
    this.transfer(2 * count);
  }

  /** So many times the matrices' entries go to the device. */
  store(times: number): void {
    this.hostSeconds += times * HOST.entry * this.entries;
    this.transferred += times * this.entries * (4 + entryBytes(this.formatIn('wide')));
  }

  /** So many long vectors go one way or the other. */
  transfer(vectors: number): void {
    this.hostSeconds += vectors * HOST.number * widthOf(this.problem.field) * this.problem.size;
    this.transferred += vectors * this.problem.size * entryBytes(this.formatIn('wide'));
  }

  /** Products of the matrices with a block. */
  products(times: number, cols: number, precision: Precision): void {
    const [format, { entries, problem }] = [this.formatIn(precision), this];
    const bytes =
      Math.ceil(cols / TILE) * entries * (4 + entryBytes(format)) + 3 * cols * problem.size * entryBytes(format);
    this.add({ times, bytes, flops: entries * cols * productFlops(format), workgroups: problem.size / LANES });
  }

  /** V*W or VC, for a V of `depth` columns and a result of `cols`. Sums over rows have a sixteenth of the workgroups. */
  passes(times: number, depth: number, cols: number, precision: Precision): void {
    const [format, { size }] = [this.formatIn(precision), this.problem];
    const bytes = (depth * Math.ceil(cols / TILE) + 2 * cols) * size * entryBytes(format);
    const work = { times: times / 2, bytes, flops: size * depth * cols * productFlops(format) };
    this.add({ ...work, workgroups: size / LANES });
    this.add({ ...work, workgroups: (Math.ceil((depth * cols) / TILE) * size) / (16 * LANES) });
  }

  /** Multigrid cycles on a block. */
  cycles(times: number, cols: number): void {
    this.products(CYCLE.passes * times, cols, 'narrow');
    this.short(CYCLE.dispatches * times * Math.ceil(cols / TILE));
  }

  /** Dispatches that take only their fixed cost. */
  short(times: number): void {
    this.add({ times, bytes: 0, flops: 0, workgroups: 1 });
  }

  /** Seconds that the host spends only because there is a device. */
  host(seconds: number): void {
    this.hostSeconds += seconds;
  }

  add(work: Work): void {
    this.dispatches.push(work);
    this.hostSeconds += HOST.dispatch * (work.times ?? 1);
  }

  /** `saved` is the time of the same work on the CPU, and `kept` that of the work which stays with the host. */
  against(saved: number, kept: number): Forecast {
    const { problem, count, entries, dispatches, readbacks, transferred } = this;
    const shared = kept + SHARED.entry * entries + SHARED.products * count * productCost(problem);
    return {
      cpuSeconds: shared + saved,
      hostSeconds: shared + this.hostSeconds,
      load: { dispatches, readbacks, transferred },
    };
  }

  private formatIn(precision: Precision): Format {
    return { field: this.problem.field, precision };
  }
}

/**
 * Krylov–Schur at an end takes about so many bases of steps. With a filter it takes fewer, of so many products each: these are
 * the spin chain's. A more crowded end has a higher degree, and gains more from a device.
 */
const END = { plain: { bases: 8, degree: 1 }, filtered: { bases: 3.5, degree: 2.7 } };

export function forecastEnd(problem: Problem, count: number, basis: number, threads: number): Forecast {
  const { bases, degree } = END[problem.hasRealSpectrum ? 'filtered' : 'plain'];
  const [tally, steps] = [new Tally(problem, count), bases * basis];
  tally.products(steps * degree, 1, 'wide');
  tally.passes((problem.hasRealSpectrum ? 2.4 : 4) * steps, 0.7 * basis, 1, 'wide');
  tally.passes(2 * bases, basis, basis / 2, 'wide');
  tally.short(6 * steps);
  tally.readbacks = 2 * bases + 10;
  return tally.against(
    (steps * (stepCost(problem, count) + (degree - 1) * productCost(problem))) / speedupOn(threads),
    0,
  );
}

/** Without a cycle, an iteration takes about this many times the products. */
const WITHOUT_CYCLE = 8;

/** LOBPCG's block narrows as vectors converge, to this share of its width on average: 181 corrections in 29 steps of 8. */
const OPEN_SHARE = 0.75;

const cycleCost = ({ field, form }: Problem): number => MULTIGRID.cycle * widthOf(field) * form.coefficients[0].nnz;
const cycleSetUp = ({ form }: Problem): number => MULTIGRID.setUp * form.coefficients[0].nnz;

export function forecastLobpcg(
  problem: Problem,
  count: number,
  width: number,
  hasCycle: boolean,
  threads: number,
): Forecast {
  const [tally, steps] = [new Tally(problem, count), CORRECTIONS * (hasCycle ? 1 : WITHOUT_CYCLE)];
  tally.transfer(width);
  tally.products(2 * steps, width, 'wide');
  tally.passes((problem.hasB ? 8 : 6) * steps, 2.5 * width, width, 'wide');
  tally.short(20 * steps);
  tally.readbacks = 3 * steps;
  if (hasCycle) {
    tally.store(CYCLE.stored);
    tally.cycles(steps, width);
  }
  const correction = correctionCost(problem, width) - (hasCycle ? 0 : cycleCost(problem));
  return tally.against(
    (steps * OPEN_SHARE * width * correction) / speedupOn(threads),
    hasCycle ? cycleSetUp(problem) : 0,
  );
}

/** Jacobi–Davidson's outer steps for each pair, its inner steps with a cycle, and an outer step's readbacks and seconds on the host. */
const DAVIDSON = { outer: 12, inner: 5, readbacks: 5, host: 2e-3 };
/** An inner step moves about so many vectors, and three for each column of its projectors. */
const INNER_VECTORS = 16;

export function forecastDavidson(problem: Problem, count: number, hasCycle: boolean, threads: number): Forecast {
  const [tally, outer] = [new Tally(problem, count), DAVIDSON.outer * (count + 1)];
  const inner = outer * DAVIDSON.inner * (hasCycle ? 1 : WITHOUT_CYCLE);
  tally.products(outer, 1, 'wide');
  tally.passes(12 * outer, 15 + count, 1, 'wide');
  tally.products(inner, 1, 'narrow');
  tally.passes(4 * inner, (INNER_VECTORS + 1.5 * count) / 4, 1, 'narrow');
  tally.short(3 * inner + 30 * outer);
  tally.readbacks = DAVIDSON.readbacks * outer + inner / 8;
  if (hasCycle) {
    tally.store(CYCLE.stored);
    tally.cycles(inner, 1);
  }
  // A cycle on one column takes as long as on two or three of a block.
  const step = stepCost(problem, 0) / 2 + productCost(problem) / 2 + (hasCycle ? 2 * cycleCost(problem) : 0);
  const saved = (2 * outer * stepCost(problem, count) + inner * step) / speedupOn(threads);
  return tally.against(saved, DAVIDSON.host * outer + (hasCycle ? cycleSetUp(problem) : 0));
}
