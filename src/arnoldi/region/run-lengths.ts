// How long an Arnoldi run with no restart should be. A short one spends most of its steps before anything converges; in a
// long one each step passes over a long basis.
import type { Prediction } from '../../factor/analysis.js';
import type { Field } from '../../matrix/packed-matrix.js';
import { factoringCost, MOST_BASIS_BYTES, passCost, schurCost, solvingCost, stepCost } from '../../problem/cost.js';
import type { Problem } from '../../problem/problem.js';

export interface RunLengths {
  /** The steps that yield nothing. After them, two eigenvalues converge in about every five. */
  idle: number;
  /** The length that costs least for each eigenvalue. */
  best: number;
  /** The most that is worth spending to save further poles. */
  most: number;
  /** The least steps between two Schur forms, at that length. */
  stride(steps: number): number;
}

export interface RunShape {
  field: Field;
  /** Of a compact basis. A pencil has none. */
  blocks: number;
  isSketched: boolean;
  /** Whether the part to cover is a slender one. */
  isSlender: boolean;
}

/** On the resonator a run's first value takes 12 steps. With the search for copies and the overlap, a disc wastes 40. */
const IDLE_STEPS = { run: 12, disc: 40 };
/** Past this length, the Schur form of a run holds a page up for a third of a second. */
export const LONGEST_RUN = 280;
/**
 * What covering a cell with several discs costs, over what their eigenvalues would in one. On the resonator, a disc took
 * 1,082 solves in twelve parts against 250 whole, and the five parts of a strip overlapped by a fifth.
 */
const OVERLAP = { slender: 1.15, plump: 3 };

export function runLengthsFor(problem: Problem, prediction: Prediction, shape: RunShape): RunLengths {
  const { field, blocks, isSketched, isSlender } = shape;
  const solve = stepCost(problem, 0) + solvingCost(problem, prediction);
  const passes = (isSketched ? 1 : 3) + Math.sign(blocks);
  const stepAt = (steps: number): number => solve + steps * passCost(passes * problem.size + 3 * blocks * steps, field);
  // The search for copies, and the Ritz vectors, add about half to the run's own cost.
  const shareOf = (steps: number): number =>
    (factoringCost(problem, prediction) + 1.5 * steps * stepAt(steps / 2) + schurCost(steps, field)) /
    (steps - IDLE_STEPS.disc);
  const fitting = Math.min(LONGEST_RUN, MOST_BASIS_BYTES / (16 * problem.size));
  let best = IDLE_STEPS.disc + 10;
  while (best < fitting && shareOf(best + 1) < shareOf(best)) best++;
  let most = best;
  while (most < fitting && shareOf(most) < OVERLAP[isSlender ? 'slender' : 'plump'] * shareOf(best)) most++;
  const stride = (steps: number): number => Math.max(3, Math.ceil(schurCost(steps, field) / 2 / stepAt(steps)));
  return { idle: IDLE_STEPS.run, best, most, stride };
}
