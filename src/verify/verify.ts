// The only way from what an iteration found to a result.

import { combineWith, innerProducts, norm, transfer } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { Monitor } from '../call/monitor.js';
import { LARGE_CONDITION, type Warning } from '../call/result.js';
import { scaled } from '../dense/packed-algebra.js';
import { abs, type Complex, complex, sub } from '../matrix/complex.js';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import { deinterleave, type PackedMatrix } from '../matrix/packed-matrix.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { clustersOf, isSelfAdjointAt, mirrorImages } from './conditions.js';
import { LeftVectors } from './left-vectors.js';
import { generalPairs, hermitianPairs } from './projection.js';
import type { Judgement, Tolerance } from './residual.js';
import { ResidualCheck } from './residual.js';

export interface Demands extends Tolerance {
  left: boolean;
}

/** The pairs that passed, best first and in the caller's terms, and what is known of the rest. */
export interface Verdict {
  values: Complex[];
  vectors: DenseMatrix;
  residuals: number[];
  leftVectors?: DenseMatrix;
  conditions?: number[];
  schur?: PartialSchur;
  warnings: Warning[];
  status: Status;
  /** The backward errors of the pairs that did not pass. */
  failures: number[];
  /** If any failed: the vectors to go on from. */
  basis: PackedMatrix | undefined;
}

/** A partial generalised Schur form: AQ = ZS and BQ = ZT to the tolerance, with orthonormal columns in Q and Z. */
export interface PartialSchur {
  Q: DenseMatrix;
  Z: DenseMatrix;
  /** Upper triangular; in a real form, with a 2 × 2 block for each conjugate pair. */
  S: DenseMatrix;
  /** Upper triangular. Without B it is the identity, and Z is Q. */
  T: DenseMatrix;
}

export async function verify(
  given: Task,
  outcome: Outcome,
  host: CpuWorkspace,
  demands: Demands & { wantsSchur?: boolean },
): Promise<Verdict> {
  const { problem, monitor, count } = given;
  const task = { ...given, workspace: host, innerWorkspace: host, selection: given.selection.within() };
  const { selection } = task;
  let { basis } = outcome;
  if (given.workspace !== host) {
    basis = host.allocate(basis.rows, basis.cols, basis.field, 'wide');
    await transfer(given.workspace, outcome.basis, host, basis);
  }
  const definite = problem.hasRealSpectrum && basis.cols > 0 ? await hermitianPairs(problem, host, basis) : undefined;
  const found = definite ?? outcome.pairs ?? (await generalPairs(problem, host, basis, task.accuracy));
  const chosen = [...found.values.entries()]
    .filter(([, value]) => Number.isFinite(selection.key(value)))
    .sort(([, a], [, b]) => selection.compare(a, b))
    .slice(0, count);

  const scope = new Scope(host, basis.field === 'complex' ? 'complex' : found.vectors.field, 'wide');
  const check = new ResidualCheck(problem, demands, scope);
  const X = scope.reserve(problem.size, chosen.length);
  const [passed, failures]: [Judgement[], number[]] = [[], []];
  for (const [j, own] of chosen) {
    const x = X.columns(passed.length);
    combineWith(host, basis, found.vectors.columns(j), x);
    const judged = await check.examine(
      x,
      own,
      !!definite,
      passed.map(({ value }) => value),
    );
    if (judged.passes) passed.push(judged);
    else failures.push(judged.residual);
  }
  const values = passed.map(({ value }) => value);
  const left = await leftSide(task, outcome, { X, values, check, scope }, demands.left);
  failures.push(...(left?.failures ?? []));

  const order = [...values.keys()].sort((i, j) => selection.compare(values[i], values[j]));
  const { unit } = problem.scaling;
  const verdict: Verdict = {
    values: order.map((j) => complex(values[j].re * unit + 0, values[j].im * unit + 0)),
    vectors: await gather(task, check, X, 'right', order),
    residuals: order.map((j) => passed[j].residual),
    ...(left && demands.left && { leftVectors: await gather(task, check, left.Y, 'left', order) }),
    ...(left && { conditions: order.map((j) => left.conditions[j]) }),
    ...(demands.wantsSchur && { schur: await schurOf(given, outcome) }),
    warnings: await defectWarnings(task, X, values, left?.conditions),
    // Running out of acceptable Ritz values does not show that a filter leaves no more eigenvalues.
    status: selection.filter && chosen.length < count && !outcome.isWhole ? 'incomplete' : outcome.status,
    failures,
    basis: failures.length > 0 ? (await host.read(basis))[0] : undefined,
  };
  scope.release();
  await monitor.pacer.breathe();
  return verdict;
}

interface Passed {
  X: Block;
  values: Complex[];
  check: ResidualCheck;
  scope: Scope;
}

/** The left vectors and the condition numbers, if they are asked for or free. */
async function leftSide(
  task: Task,
  outcome: Outcome,
  { X, values, check, scope }: Passed,
  isAsked: boolean,
): Promise<{ Y: Block; conditions: number[]; failures: number[] } | undefined> {
  const { problem, factors, monitor, accuracy } = task;
  if (!(isAsked || problem.symmetry.symmetric)) return undefined;
  const Y = scope.allocate(problem.size, values.length);
  const [conditions, failures]: number[][] = [[], []];
  let solver: LeftVectors | undefined;
  for (const cluster of clustersOf(values, task)) {
    const { value, first, count } = cluster;
    const [x, y] = [X.columns(first, count), Y.columns(first, count)];
    let isRegular = true;
    if (isSelfAdjointAt(problem, value)) isRegular = await mirrorImages(problem, value, x, y, scope);
    else {
      const mayFactor = async (at: Complex): Promise<boolean> =>
        problem.hasEntries && factors.canFactor(at, 3 * X.cols + 50);
      const settings = { inverse: outcome.inverse, mayFactor, maxSteps: Math.max(500, 4 * monitor.matvecs) };
      solver ??= new LeftVectors({ ...task, monitor: new Monitor({}, monitor.pacer) }, settings);
      await solver.solve(cluster, x, y, (length) => (length * accuracy.residual(value)) / 4);
    }
    for (let j = 0; j < count; j++) {
      const product = (await check.lengthOf(x.columns(j), 'right')) * (await check.lengthOf(y.columns(j), 'left'));
      conditions.push(isRegular ? product * problem.form.scales[0] * problem.scaling.unit : Number.POSITIVE_INFINITY);
      const judged = solver && (await check.examineLeft(y.columns(j), values[first + j]));
      if (judged?.passes === false) failures.push(judged.residual);
    }
  }
  solver?.release();
  return { Y, conditions, failures };
}

/** Two pairs this near each other, in value relatively and in the angle of their vectors, come from one Jordan chain. */
const SAME_PAIR = 1e-4;

async function defectWarnings(
  { problem, workspace }: Task,
  X: Block,
  values: Complex[],
  conditions: number[] = [],
): Promise<Warning[]> {
  const { scaling, form } = problem;
  if (problem.degree === 1) {
    // In the chordal metric, which does not hold a large eigenvalue's size against it.
    const [normA, normB] = scaling.givenNorms;
    const chordal = conditions.map(
      (condition, j) =>
        (condition * normB) / Math.abs(form.scales[1]) / Math.hypot(1, (abs(values[j]) * normB) / (normA || 1)),
    );
    const worst = Math.max(0, ...chordal);
    const message = `An eigenvalue is defective or nearly so: its error may be ${worst.toExponential(0)} times its backward error. See conditions.`;
    return worst > LARGE_CONDITION && !problem.hasRealSpectrum ? [{ code: 'near-defective', message }] : [];
  }
  const gram = await innerProducts(workspace, X, X, 'sesquilinear');
  const areOne = (i: number, j: number): boolean =>
    abs(sub(values[i], values[j])) <= SAME_PAIR * Math.max(abs(values[j]), 1) &&
    abs(gram.get(i, j)) ** 2 >= (1 - SAME_PAIR ** 2) * gram.get(i, i).re * gram.get(j, j).re;
  const message =
    'Two eigenvalues nearly coincide and share their vector, so they are defective or nearly so: their error may be the square root of their backward error.';
  return values.some((_, j) => values.some((_, i) => i < j && areOne(i, j)))
    ? [{ code: 'near-defective', message }]
    : [];
}

/** Those columns in the caller's coordinates, each of 2-norm 1. */
async function gather(
  { problem, monitor, workspace }: Task,
  check: ResidualCheck,
  X: Block,
  side: 'left' | 'right',
  order: number[],
): Promise<DenseMatrix> {
  const [{ rows }, { host }] = [X, problem.form];
  const re = new Float64Array(rows * order.length);
  const im = X.field === 'complex' ? new Float64Array(re.length) : undefined;
  for (const [j, column] of order.entries()) {
    await monitor.pacer.breathe();
    const x = check.unbalanced(X.columns(column), side);
    workspace.axpby(1 / ((await norm(host, x)) || 1), x, 0, x);
    if (im) deinterleave(host.view(x, 0), re.subarray(j * rows, (j + 1) * rows), im.subarray(j * rows));
    else re.set(host.view(x, 0), j * rows);
  }
  return DenseMatrix.adopt(rows, order.length, re, im);
}

async function schurOf({ problem, workspace }: Task, { basis, schur }: Outcome): Promise<PartialSchur | undefined> {
  if (!schur) return undefined;
  const [scaleA, scaleB] = problem.form.scales;
  const [Q, Z] = (await workspace.read(basis, schur.Z)).map((matrix) => matrix.toDense());
  return { Q, Z, S: scaled(1 / scaleA, schur.S).toDense(), T: scaled(-1 / scaleB, schur.T).toDense() };
}
