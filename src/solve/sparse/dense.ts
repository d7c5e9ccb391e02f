// The method for a problem that is small enough to solve whole.

import { upload } from '../../backend/blocks.js';
import { beside } from '../../dense/packed-algebra.js';
import { abs, type Complex, complex, ONE, ZERO } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { reportProgress } from '../../problem/progress.js';
import { FINITE_LIMIT } from '../../problem/selection.js';
import type { Outcome, Task } from '../../problem/task.js';
import { eigUnitary } from '../eig/unitary.js';
import { DensePolynomialSolve } from '../polyeig/companion.js';
import type { Method } from './method.js';

/** The entries of one term, times the weight. */
async function entriesOf({ problem }: Task, i: number, weight: Complex): Promise<DenseMatrix> {
  const {
    size,
    terms,
    form: { host },
  } = problem;
  const field = terms[i].source.isComplex === false ? 'real' : 'complex';
  const [identity, X] = [0, 1].map(() => host.allocate(size, size, field, 'wide'));
  host.write(identity, PackedMatrix.identity(size, field));
  await problem.apply(
    host,
    terms.map((_, j) => (j === i ? weight : ZERO)),
    identity,
    X,
  );
  const [entries] = await host.read(X);
  for (const block of [identity, X]) host.free(block);
  return entries.toDense();
}

async function allPairs(
  task: Task,
): Promise<{ values: Complex[]; vector(j: number): PackedMatrix; left?: PackedMatrix }> {
  const { problem, monitor, factors } = task;
  const options = { signal: monitor.options.signal, threads: factors.threads };
  if (problem.degree === 1) {
    const A = await entriesOf(task, 0, ONE);
    const B = problem.hasB ? await entriesOf(task, 1, complex(-1)) : undefined;
    const { values, vectors, leftVectors } = await eigUnitary(A, { B, ...options, left: true });
    const X = PackedMatrix.fromDense(vectors as DenseMatrix);
    return { values, vector: (j) => X.columns(j), left: leftVectors && PackedMatrix.fromDense(leftVectors) };
  }
  const coefficients: DenseMatrix[] = [];
  for (const i of problem.terms.keys()) coefficients.push(await entriesOf(task, i, ONE));
  const pairs = await new DensePolynomialSolve({ coefficients, norms: problem.norms }, options, monitor.pacer).pairs();
  return { values: pairs.map(({ value }) => value), vector: (j) => pairs[j].vector };
}

/** Where the wanted ones are among all the eigenvalues, best first. */
export function bestOfAll(task: Task, values: readonly Complex[]): number[] {
  // Only a singular last term can make large values out of infinite ones.
  const isSingular = values.some((value) => !Number.isFinite(abs(value)));
  const { target, horizon } = task.selection;
  const selection = task.selection.within(isSingular ? (target ? horizon : FINITE_LIMIT) : undefined);
  return [...values.keys()]
    .filter((j) => Number.isFinite(selection.key(values[j])))
    .sort((i, j) => selection.compare(values[i], values[j]))
    .slice(0, task.count);
}

async function iterate(task: Task): Promise<Outcome> {
  const { problem, workspace } = task;
  const { values, vector, left } = await allPairs(task);
  const best = bestOfAll(task, values);
  const field = best.some((j) => vector(j).field === 'complex') ? 'complex' : problem.field;
  const basis = workspace.allocate(problem.size, best.length, field, 'wide');
  for (const [column, j] of best.entries()) upload(workspace, basis.columns(column), vector(j));
  await reportProgress(task, best.length, 0, () => []);
  const pairs = { values: best.map((j) => values[j]), vectors: PackedMatrix.identity(best.length, field) };
  const chosen = left && best.length > 0 ? best.map((j) => left.columns(j)).reduce(beside) : undefined;
  return { basis, pairs, left: chosen, status: 'complete', isWhole: true };
}

export const DENSE: Method = {
  method: 'dense',
  takesPreconditioner: false,
  check: () => {},
  iterationsFor: () => 1,
  iterate,
};
