// Are these the wanted ones? An independent count of the eigenvalues that beat the last value found.
import { abs, add, type Complex, complex, mul, scale, sub, ZERO } from '../matrix/complex.js';
import { factoringCost, solvingCost, stepCost } from '../problem/cost.js';
import { InertiaCounter } from '../problem/inertia.js';
import { FINITE_LIMIT, type Selection } from '../problem/selection.js';
import type { Task } from '../problem/task.js';
import { type Arc, windingNumber } from './winding.js';

/** Unasked, a count may cost this share of the solve, or so many seconds whatever the solve cost. */
const AFFORDABLE = { share: 0.2, seconds: 2e-3 };
/** Up to this many entries, the analysis that predicts the cost is itself no cost to speak of. */
const FEW_ENTRIES = 20_000;
/** The edge of the count lies inside the last value by this share of it, or by this many times its error. */
const MARGIN = { share: 1e-8, errors: 10 };
/** Where rounding leaves the count in doubt, the margin grows a hundredfold, this many times at most. */
const MOST_WIDENINGS = 2;

/** The path of a count keeps this share of its radius away from a pole of T. */
const DETOUR = 1e-6;

/** Whether to count without being asked. */
export async function isCountCheap(task: Task, values: readonly Complex[]): Promise<boolean> {
  const { problem, factors, monitor, selection, count } = task;
  if (!(problem.hasRealSpectrum && problem.hasEntries) || selection.filter) return false;
  if (monitor.factorizations === 0 && problem.form.coefficients[0].nnz > FEW_ENTRIES) return false;
  const prediction = await factors.predict(ZERO);
  const factoring = factoringCost(problem, prediction);
  const spent =
    monitor.factorizations * factoring +
    monitor.preconditionerCalls * solvingCost(problem, prediction) +
    monitor.matvecs * stepCost(problem, count);
  const { target, end } = selection;
  const isTwoSided = end === 'LM' || (target !== undefined && values.some(({ re }) => re < target.re));
  return (isTwoSided ? 2 : 1) * factoring <= Math.max(AFFORDABLE.seconds, AFFORDABLE.share * spent);
}

/** The stretches of the real line where the key is below `edge`. */
function intervalsOf({ target, end }: Selection, edge: number): [number, number][] {
  if (target) {
    const half = Math.sqrt(edge ** 2 - target.im ** 2);
    return edge > 0 && half > 0 ? [[target.re - half, target.re + half]] : [];
  }
  if (end === 'SR') return [[-Infinity, edge]];
  if (end === 'LR') return [[-edge, Infinity]];
  return end === 'LM'
    ? [
        [-Infinity, edge],
        [-edge, Infinity],
      ]
    : [];
}

const turn = (angle: number): Complex => complex(Math.cos(angle), Math.sin(angle));

/** It starts off the real axis, where eigenvalues are likeliest. */
const circle =
  (centre: Complex, radius: number, sense: number): Arc =>
  (t) =>
    add(centre, scale(turn(1 + 2 * Math.PI * sense * t), radius));

/** Clockwise circles round those poles of T whose key is below `edge`. They hold none of the values. */
function detoursOf({ key }: Selection, edge: number, poles: readonly Complex[], values: readonly Complex[]): Arc[] {
  const centres: Complex[] = [];
  for (const pole of poles) {
    if (key(pole) < edge && centres.every((centre) => abs(sub(centre, pole)) > DETOUR * edge)) centres.push(pole);
  }
  return centres.map((centre) =>
    circle(centre, Math.min(DETOUR * edge, ...values.map((value) => abs(sub(value, centre)) / 2)), -1),
  );
}

/** How many eigenvalues in a region are not among the values. The path runs in its margin, where all have been sought. */
async function missingInRegion(task: Task, values: readonly Complex[]): Promise<number | undefined> {
  const { area, margin } = task.selection.region as NonNullable<Selection['region']>;
  // A function may have a cut just outside.
  for (const share of task.problem.form.functions && !area.isReal ? [0, 0.01] : [0.5, 0.2]) {
    const path = area.widened(share * margin);
    const sides = [0, 1, 2, 3].map(
      (side): Arc =>
        (t) =>
          path.boundaryAt((side + t) / 4),
    );
    const missing = await windingNumber(
      task,
      path.disc ? [circle(path.disc.center, path.disc.radius, 1)] : sides,
      values,
    );
    if (missing !== undefined) return missing;
  }
  return undefined;
}

/** The boundary of the part of the plane where the key is below `edge`, as far out as `reach`. */
function boundaryOf(selection: Selection, edge: number, reach: number): Arc[] {
  if (selection.target) return edge > 0 ? [circle(selection.target, edge, 1)] : [];
  if (selection.end === 'LM') return [circle(ZERO, reach, 1), circle(ZERO, -edge, -1)];
  const outward = selection.outward(ZERO);
  const placed = (z: Complex): Complex => mul(outward, add(complex(-edge), z));
  const span = Math.asinh(1 / Number.EPSILON ** 0.75);
  return [
    (t) => placed(scale(turn(Math.PI * (t - 0.5)), reach)),
    (t) => placed(complex(0, (reach * Math.sinh(span * (1 - 2 * t))) / Math.sinh(span))),
  ];
}

/** How many eigenvalues with a key below `edge` are not among the values. */
async function missingWithin(
  task: Task,
  values: readonly Complex[],
  edge: number,
  poles: readonly Complex[],
): Promise<number | undefined> {
  const { problem, selection } = task;
  if (!problem.hasRealSpectrum) {
    const reach = problem.hasB ? FINITE_LIMIT * problem.typicalValue : 3 * problem.norms[0];
    return windingNumber(
      task,
      [...boundaryOf(selection, edge, reach), ...detoursOf(selection, edge, poles, values)],
      values,
    );
  }
  const counter = new InertiaCounter(task);
  let missing = 0;
  for (const [low, high] of intervalsOf(selection, edge)) {
    const found = values.filter(({ re }) => re > low && re < high).length;
    const counted = await counter.between(low, high, found);
    if (counted === undefined) return undefined;
    missing += counted - found;
  }
  return missing;
}

/**
 * How many more eigenvalues beat the last of the values than are among them. Those that tie with it are not counted, since
 * either would do. Nothing if rounding leaves the count in doubt.
 */
export async function countMissing(
  task: Task,
  values: readonly Complex[],
  errors: readonly number[],
  poles: readonly Complex[] = [],
): Promise<number | undefined> {
  const { selection, problem, factors } = task;
  const keys = values.map(selection.key);
  const order = [...keys.keys()].sort((i, j) => keys[j] - keys[i]);
  factors.freeAll();
  if (selection.region) return missingInRegion(task, values);
  for (let widening = 0; widening <= MOST_WIDENINGS; widening++) {
    let edge = keys[order[0]];
    for (const j of order) {
      const least = MARGIN.share * abs(values[j]) + 100 * Number.EPSILON * problem.typicalValue;
      const margin = 100 ** widening * Math.max(least, MARGIN.errors * errors[j]);
      if (keys[j] + margin > edge) edge = Math.min(edge, keys[j] - margin);
    }
    const missing = Number.isFinite(edge) ? await missingWithin(task, values, edge, poles) : undefined;
    if (missing !== undefined) return missing;
  }
  return undefined;
}
