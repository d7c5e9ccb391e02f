// `eigs` on a problem that is small enough to solve whole.
import { callerOperator } from '../../backend/operator.js';
import type { Workspace } from '../../backend/workspace.js';
import { abs, type Complex, scale } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { Goal } from '../../problem/goal.js';
import { eig } from '../eig/eig.js';
import type { Attempt } from './conclusion.js';
import type { Source } from './input.js';
import { finiteGoal } from './posing.js';
import type { SparseRun } from './run.js';

async function entriesOf(source: Source, name: string, host: Workspace): Promise<SparseMatrix | DenseMatrix> {
  if (source instanceof SparseMatrix) return source;
  const operator = callerOperator(source, name, 1);
  const X = host.allocate(source.size, source.size, operator.field, 'wide');
  host.write(X, PackedMatrix.identity(source.size, operator.field));
  await operator.apply(host, X, X);
  const [entries] = await host.read(X);
  host.free(X);
  return entries.toDense();
}

function pickColumns({ rows, re, im }: DenseMatrix, columns: number[]): DenseMatrix {
  const pick = (values: Float64Array): Float64Array => {
    const picked = new Float64Array(rows * columns.length);
    for (const [j, column] of columns.entries())
      picked.set(values.subarray(column * rows, (column + 1) * rows), j * rows);
    return picked;
  };
  return DenseMatrix.adopt(rows, columns.length, pick(re), im && pick(im));
}

export async function solveWhole({ posed, host, monitor }: SparseRun): Promise<Attempt> {
  const { input, norms } = posed;
  const { signal, threads } = input.options;
  const A = await entriesOf(input.A, 'A', host);
  const B = input.B && (await entriesOf(input.B, 'B', host));
  if (A !== input.A) monitor.countMatvecs(posed.pencil.field, { cols: input.size, field: posed.pencil.field });
  const all = await eig(A, { B, signal, threads, backend: 'cpu', conditions: true });
  const { values, vectors, residuals = [], conditions = [] } = all;

  const isSingular = values.some((value) => !Number.isFinite(value.re));
  const unit = norms.A / norms.B || 1;
  const aim = typeof input.aim === 'string' ? input.aim : scale(input.aim, 1 / unit);
  const goal = isSingular ? finiteGoal(aim) : new Goal(aim);
  const scaled = (j: number): Complex => scale(values[j], 1 / unit);
  const best = [...values.keys()]
    .filter((j) => Number.isFinite(goal.key(scaled(j))))
    .sort((i, j) => goal.compare(scaled(i), scaled(j)))
    .slice(0, input.count);
  const passes = (j: number): boolean =>
    residuals[j] <= (input.tol ?? (input.absTol as number) / (norms.A + abs(values[j]) * norms.B));
  const passed = best.filter(passes);
  await monitor.iterate(passed.length, Math.max(0, ...best.map((j) => residuals[j])));
  return {
    method: 'dense',
    status: 'complete',
    failures: best.filter((j) => !passes(j)).map((j) => residuals[j]),
    pairs: {
      values: passed.map((j) => values[j]),
      vectors: pickColumns(vectors as DenseMatrix, passed),
      residuals: passed.map((j) => residuals[j]),
      conditions: passed.map((j) => conditions[j]),
    },
  };
}
