// The only way from what an iteration found to a result.

import { combineWith, innerProducts, transfer, upload } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { illConditioned, onBoundary } from '../call/doubts.js';
import { LARGE_CONDITION, type Warning } from '../call/result.js';
import type { Normalization } from '../call/structure.js';
import { abs, type Complex, complex, sub } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import { isShiftedInverse } from '../problem/factors.js';
import type { Problem } from '../problem/problem.js';
import type { Area } from '../problem/region.js';
import type { Outcome, Status, Task } from '../problem/task.js';
import { EigenError } from '../run/error.js';
import { compareParts, placesIn } from './boundary.js';
import { countMissing, isCountCheap } from './completeness.js';
import { doubtfulOf, LineWeights } from './errors.js';
import type { PartialSchur } from './export.js';
import { callerSchur, callerVectors } from './export.js';
import { generalPairs, hermitianPairs } from './projection.js';
import type { Judgement, Tolerance } from './residual.js';
import { ResidualCheck } from './residual.js';
import { sampleLeftLengths } from './sampling.js';
import type { Pairs, Sensitivity } from './sensitivity.js';
import { SensitivityAnalysis } from './sensitivity.js';

export interface Demands extends Tolerance {
  left: boolean;
  certify: boolean;
  normalize: Normalization;
  /** The region, in the caller's unit. */
  area?: Area;
}

export type Completeness = 'counted' | 'searched' | 'unconfirmed';

/** The pairs that passed, best first and in the caller's terms. */
export interface Verified {
  values: Complex[];
  vectors: DenseMatrix;
  residuals: number[];
  errors: number[];
  completeness: Completeness;
  leftVectors?: DenseMatrix;
  conditions?: number[];
  schur?: PartialSchur;
}

export interface Verdict {
  pairs: Verified;
  warnings: Warning[];
  status: Status;
  /** The backward errors of the pairs that did not pass. */
  failures: number[];
  /** How many wanted eigenvalues a count has shown to be missing. */
  missing: number;
  doubt?: string;
  /** If any failed or are missing: the vectors to go on from. */
  basis: PackedMatrix | undefined;
}

/** Two pairs this near each other, in value relatively and in the angle of their vectors, come from one Jordan chain. */
const SAME_PAIR = 1e-4;

const areTwins = (a: Complex, b: Complex, { degree, form }: Problem): boolean =>
  abs(sub(a, b)) <=
  SAME_PAIR * Math.max(abs(b), form.functions ? abs(form.functions.reference) : degree > 1 ? 1 : SAME_PAIR);

/** `count` is the number of pairs to return, which may be fewer than the task looked for. */
export async function verify(
  found: Task,
  outcome: Outcome,
  host: CpuWorkspace,
  demands: Demands & { count: number; wantsSchur?: boolean },
): Promise<Verdict> {
  const task = {
    ...found,
    workspace: host,
    innerWorkspace: host,
    selection: found.selection.within(),
    count: found.selection.region ? outcome.basis.cols : demands.count,
  };
  const { problem, selection, count } = task;
  let { basis } = outcome;
  if (found.workspace !== host) {
    basis = host.allocate(basis.rows, basis.cols, basis.field, 'wide');
    await transfer(found.workspace, outcome.basis, host, basis);
  }
  const { failures, given, isDefinite, ...pairs } = await checkedPairs(task, { ...outcome, basis }, demands);
  const { X, judgements, check } = pairs;
  const values = judgements.map(({ value }) => value);
  const sensitivity = await task.monitor.uncounted(() =>
    new SensitivityAnalysis(task, outcome, pairs, demands.left).run(given),
  );
  failures.push(...sensitivity.failures);

  // Running out of acceptable Ritz values does not show that a filter leaves no more eigenvalues.
  let status =
    selection.filter && values.length + failures.length < count && !outcome.isWhole ? 'incomplete' : outcome.status;
  const isCounted = outcome.isWhole || outcome.isCounted;
  const mayCount =
    status !== 'incomplete' &&
    failures.length === 0 &&
    (values.length > 0 || selection.region) &&
    !isCounted &&
    !outcome.doubt;
  if (demands.certify && !(problem.hasEntries || outcome.isWhole)) {
    throw new EigenError(
      'unsupported',
      'certify needs the entries of the matrices, and this operator has too many to probe or a method of its own. Pass a SparseMatrix.',
    );
  }
  const counts = mayCount && (demands.certify || (isDefinite && (await isCountCheap(task, values))));
  const missing = isCounted
    ? 0
    : counts
      ? await countMissing(task, values, sensitivity.errors, outcome.poles)
      : undefined;
  if (counts && (missing !== undefined || demands.certify)) status = missing === 0 ? 'complete' : 'unconfirmed';
  const isSearched = status === 'complete' && !outcome.isUnchecked;

  const { unit } = problem.scaling;
  const places = placesIn(demands.area?.times(1 / unit), !selection.region, values, sensitivity.errors);
  const compare = selection.region ? compareParts : selection.compare;
  const order = [...values.keys()].filter((j) => places[j] !== 'outside').sort((i, j) => compare(values[i], values[j]));
  const inOrder = <T>(list: readonly T[]): T[] => order.map((j) => list[j]);
  const doubtful = doubtfulOf(
    pairs.weights.typicalValue,
    inOrder(values),
    inOrder(sensitivity.errors),
    demands.tol ?? Math.max(0, ...judgements.map(({ residual }) => residual)),
  );
  const warnings = await defectWarnings(task, X.columns(0, values.length), values, sensitivity);
  const verified: Verified = {
    values: inOrder(values).map(({ re, im }) => complex(re * unit + 0, im * unit + 0)),
    vectors: await callerVectors(task, check, X, 'right', order, demands.normalize),
    residuals: inOrder(judgements).map(({ residual }) => residual),
    errors: inOrder(sensitivity.errors).map((error) => error * unit),
    completeness: missing === 0 && status === 'complete' ? 'counted' : isSearched ? 'searched' : 'unconfirmed',
    ...(sensitivity.Y && { leftVectors: await callerVectors(task, check, sensitivity.Y, 'left', order, 'unit') }),
    ...((demands.left || problem.symmetry.symmetric) && { conditions: inOrder(sensitivity.conditions) }),
    ...(demands.wantsSchur && { schur: await callerSchur(found, outcome) }),
  };
  // A warning of a Jordan chain already says what digits its values lose.
  const isOfChain = (j: number): boolean =>
    warnings.length > 0 && order.some((i) => i !== order[j] && areTwins(values[i], values[order[j]], problem));
  if (!doubtful.every(isOfChain)) warnings.push(illConditioned(verified.values, doubtful));
  const bordering = [...order.keys()].filter((j) => places[order[j]] === 'boundary');
  if (bordering.length > 0) warnings.push(onBoundary(verified.values, bordering));
  const goesOn = failures.length > 0 || (missing ?? 0) > 0;
  return {
    pairs: verified,
    warnings,
    status,
    failures,
    missing: missing ?? 0,
    doubt: outcome.doubt,
    basis: goesOn ? (await host.read(basis))[0] : undefined,
  };
}

/** The best pairs of the outcome that pass their residual check, and the backward errors of those that do not. */
async function checkedPairs(
  task: Task,
  outcome: Outcome,
  tolerance: Demands,
): Promise<Pairs & { failures: number[]; given: Block | undefined; isDefinite: boolean }> {
  const { problem, selection, workspace: host, monitor } = task;
  const { basis } = outcome;
  const { realValues, columns } = outcome;
  const definite =
    problem.hasRealSpectrum && basis.cols > 0 && !realValues ? await hermitianPairs(problem, host, basis) : undefined;
  const isDefinite = Boolean(definite ?? realValues);
  const found =
    realValues || columns
      ? undefined
      : (definite ?? outcome.pairs ?? (await generalPairs(problem, host, basis, task.accuracy)));
  const chosen = [...(found?.values ?? columns?.values ?? realValues?.map((value) => complex(value)) ?? []).entries()]
    .filter(([, value]) => Number.isFinite(selection.key(value)))
    .sort(([, a], [, b]) => (realValues ? 0 : selection.compare(a, b)))
    .slice(0, task.count);
  const scope = new Scope(host, found?.vectors.field === 'complex' ? 'complex' : basis.field, 'wide');
  const weights = await monitor.pacer.run(
    LineWeights.of(problem, Math.max(...chosen.map(([, value]) => abs(value)), 0) || 1),
  );
  const check = new ResidualCheck(problem, tolerance, scope, weights, monitor.pacer);
  const X = realValues ? basis : scope.reserve(problem.size, chosen.length);
  const given = outcome.left && !definite ? scope.reserve(problem.size, chosen.length) : undefined;
  const [judgements, failures]: [Judgement[], number[]] = [[], []];
  const { inverse } = outcome;
  const isSampled =
    found &&
    found === outcome.pairs &&
    (problem.degree === 1 || outcome.continuation) &&
    !tolerance.left &&
    !problem.symmetry.symmetric &&
    isShiftedInverse(inverse);
  const sampled = isSampled
    ? await monitor.uncounted(() =>
        sampleLeftLengths(
          task,
          inverse,
          outcome,
          found,
          chosen.map(([j]) => j),
          weights,
        ),
      )
    : chosen.map(([j, value]) => {
        const sample = tolerance.left ? undefined : columns?.samples[j];
        return sample && sample * Math.sqrt(problem.magnitude(value));
      });
  const samples: (number | undefined)[] = [];
  for (const [place, [j, own]] of chosen.entries()) {
    const x = X.columns(judgements.length);
    if (found) combineWith(host, basis, found.vectors.columns(j), x);
    else if (columns || j > judgements.length) host.copy(basis.columns(j), x);
    if (given && outcome.left) upload(host, given.columns(judgements.length), outcome.left.columns(j));
    const judged = await check.examine(
      x,
      own,
      isDefinite,
      judgements.map(({ value }) => value),
    );
    if (judged.passes) samples[judgements.push(judged) - 1] = sampled[place];
    else failures.push(Math.max(judged.residual, judged.balanced));
  }
  return { X, judgements, samples, check, weights, scope, failures, given, isDefinite };
}

async function defectWarnings(
  { problem, workspace }: Task,
  X: Block,
  values: Complex[],
  { balancedConditions: conditions, errors }: Sensitivity,
): Promise<Warning[]> {
  if (problem.hasRealSpectrum) return [];
  if (problem.degree === 1) {
    // In the chordal metric, which does not hold a large eigenvalue's size against it.
    const chordal = conditions.map(
      (condition, j) => (condition * problem.norms[1]) / Math.hypot(1, abs(values[j]) / problem.typicalValue),
    );
    const worst = Math.max(0, ...chordal);
    const message = `An eigenvalue is defective or nearly so: its error may be ${worst.toExponential(0)} times its backward error. See errors.`;
    return worst > LARGE_CONDITION ? [{ code: 'near-defective', message }] : [];
  }
  const gram = await innerProducts(workspace, X, X, 'sesquilinear');
  const areOne = (i: number, j: number): boolean =>
    areTwins(values[i], values[j], problem) &&
    // Other functions than powers have no scale by which to call two values near, but for their own errors.
    !(problem.form.functions && errors[i] + errors[j] < SAME_PAIR ** 2 * abs(sub(values[i], values[j]))) &&
    abs(gram.get(i, j)) ** 2 >= (1 - SAME_PAIR ** 2) * gram.get(i, i).re * gram.get(j, j).re;
  const message =
    'Two eigenvalues nearly coincide and share their vector, so they are defective or nearly so: their error may be the square root of their backward error.';
  return values.some((_, j) => values.some((_, i) => i < j && areOne(i, j)))
    ? [{ code: 'near-defective', message }]
    : [];
}
