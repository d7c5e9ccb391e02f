// The least singular value of M = zT − S at many points z, for a Schur form (S, T), by Lanczos's method on M⁻¹M⁻ᴴ (Lui 1997;
// Trefethen 1999). Four points go through the triangular solves together, one in each lane. A lane whose point is done
// takes the next, so no value depends on the lane or the thread that finds it.

import { nextPart } from '../dense/parts';
import { addProduct } from '../shared/complex';
import { Job, LANES, ROW } from './job';
import { invertBlocks, setFactors, solve } from './solve';
import { leastSingularValue } from './stopping';

export { leastSingularValue } from './stopping';

// A batch opens with one row for each of these. The first two hold a whole number for each lane.
/** The number of the lane's point, counted from 1, or 0 if the lane is idle. */
const POINT: usize = 0;
const STEPS: usize = ROW;
/** α and then β, for each lane. */
const COEFFICIENTS: usize = 2 * ROW;
/** The largest Ritz value. */
const RITZ: usize = 3 * ROW;
/** Four rows for the solve and four for its adjoint. */
const FACTORS: usize = 4 * ROW;
const HEADER: usize = 12 * ROW;

// Then come the vectors q, the q before it, M⁻ᴴq and w, the inverses of the diagonal blocks, and each lane's α and β so far.
// @inline
function vector(job: Job, batch: usize, index: usize): usize {
  return batch + HEADER + index * 2 * job.blocks * ROW;
}

export function batchBytes(blocks: usize, maxSteps: usize): usize {
  return HEADER + 12 * blocks * ROW + LANES * 16 * maxSteps;
}

/** Gives an idle lane the next point, if there is one. */
function refill(job: Job, batch: usize, lane: usize): void {
  const counter = changetype<usize>(job) + offsetof<Job>('next');
  if (atomic.load<u32>(counter) >= job.count) return;
  const point = atomic.add<u32>(counter, 1);
  if (point >= job.count) return;
  const own = batch + 8 * lane;
  const z = v128.load(job.points + 16 * point);
  store<u32>(own + POINT, point + 1);
  store<u32>(own + STEPS, 0);
  store<f64>(own + COEFFICIENTS, 0, 32);
  store<f64>(own + RITZ, 0);
  setFactors(job, z, own + FACTORS);
  invertBlocks(job, z, vector(job, own, 4));
  for (let i: usize = 0, q = vector(job, own, 0), before = vector(job, own, 1); i < 4 * job.blocks; i++) {
    store<f64>(q + 32 * i, load<f64>(job.start + 8 * i));
    store<f64>(before + 32 * i, 0);
  }
}

/** One step of all four lanes: βq′ = M⁻¹M⁻ᴴq − αq − β₋q₋. */
function step(job: Job, batch: usize): void {
  const q = vector(job, batch, 0);
  const before = vector(job, batch, 1);
  const y = vector(job, batch, 2);
  const w = vector(job, batch, 3);
  const length = before - q;
  solve(job, true, batch + FACTORS + 4 * ROW, vector(job, batch, 4), q, y);
  for (let half: usize = 0; half < 32; half += 16) {
    let sum = f64x2(0, 0);
    for (let p = half; p < length; p += 32) sum = addProduct(sum, v128.load(y + p), v128.load(y + p));
    v128.store(batch + COEFFICIENTS + half, sum);
  }
  solve(job, false, batch + FACTORS, vector(job, batch, 4), y, w);
  for (let half: usize = 0; half < 32; half += 16) {
    const alpha = v128.load(batch + COEFFICIENTS + half);
    const beta = v128.load(batch + COEFFICIENTS + half, 32);
    let sum = f64x2(0, 0);
    for (let p = half; p < length; p += 32) {
      const known = addProduct(f64x2.mul(alpha, v128.load(q + p)), beta, v128.load(before + p));
      const rest = f64x2.sub(v128.load(w + p), known);
      v128.store(w + p, rest);
      sum = addProduct(sum, rest, rest);
    }
    v128.store(batch + COEFFICIENTS + half, f64x2.sqrt(sum), 32);
    const inverse = f64x2.div(f64x2(1, 1), f64x2.sqrt(sum));
    for (let p = half; p < length; p += 32) {
      v128.store(before + p, v128.load(q + p));
      v128.store(q + p, f64x2.mul(inverse, v128.load(w + p)));
    }
  }
}

/** Records a lane's step, and its value if that was the last. */
function judge(job: Job, batch: usize, lane: usize): void {
  const own = batch + 8 * lane;
  const steps = load<u32>(own + STEPS) + 1;
  const history = vector(job, batch, 6) + 16 * job.maxSteps * lane;
  store<u32>(own + STEPS, steps);
  store<f64>(history + 16 * (steps - 1), load<f64>(own + COEFFICIENTS));
  store<f64>(history + 16 * (steps - 1), load<f64>(own + COEFFICIENTS, 32), 8);
  const value = leastSingularValue(history, steps, own + RITZ, 2 * job.blocks, load<f64>(job.tolerance));
  if (value < 0 && steps < job.maxSteps) return;
  store<f64>(job.values + 8 * (load<u32>(own + POINT) - 1), value);
  store<u32>(own + POINT, 0);
  atomic.add<u32>(changetype<usize>(job) + offsetof<Job>('steps'), steps);
}

/** Takes each of `parts` batches through at most so many steps. */
export function advance(_thread: i32, threads: i32, record: usize, batches: usize, parts: i32, steps: i32): void {
  const job = changetype<Job>(record);
  for (let part = nextPart(-1, threads); part < parts; part = nextPart(part, threads)) {
    const batch = batches + part * batchBytes(job.blocks, job.maxSteps);
    for (let taken = 0; taken < steps; taken++) {
      let busy: u32 = 0;
      for (let lane: usize = 0; lane < LANES; lane++) {
        if (!load<u32>(batch + POINT + 8 * lane)) refill(job, batch, lane);
        busy |= load<u32>(batch + POINT + 8 * lane);
      }
      if (!busy) break;
      step(job, batch);
      for (let lane: usize = 0; lane < LANES; lane++) if (load<u32>(batch + POINT + 8 * lane)) judge(job, batch, lane);
    }
  }
}
