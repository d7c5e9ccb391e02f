// Progress reports that carry the pairs which have converged, so that an abort need not lose them.

import { combineWith } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { frobenius, scaled } from '../dense/packed-algebra.js';
import { type Complex, complex, scale } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import type { Task } from './task.js';

/** Some eigenpairs, whose vectors are combinations of the columns of a block. */
export interface Converged {
  values: readonly Complex[];
  basis(): Block;
  /** Of the vector of `values[j]`. */
  coordinates(j: number): PackedMatrix;
}

/** `parts` is asked only if the caller looks at the pairs. */
export function reportProgress(
  task: Task,
  converged: number,
  residual: number,
  parts: () => Converged[],
): Promise<void> {
  const { monitor, selection, count, problem } = task;
  if (!monitor.options.onProgress) return monitor.iterate(converged, residual);
  let best: { value: Complex; part: Converged; j: number }[] | undefined;
  const chosen = (): NonNullable<typeof best> => {
    best ??= parts()
      .flatMap((part) => part.values.map((value, j) => ({ value, part, j })))
      .filter(({ value }) => Number.isFinite(selection.key(value)))
      .sort((a, b) => selection.compare(a.value, b.value))
      .slice(0, count);
    return best;
  };
  return monitor.iterate(converged, residual, {
    values: () => chosen().map(({ value }) => scale(value, problem.scaling.unit)),
    vectors: () => callerVectorsOf(task, chosen()),
  });
}

async function callerVectorsOf(
  { workspace, problem }: Task,
  pairs: { part: Converged; j: number }[],
): Promise<DenseMatrix> {
  const columns = pairs.map(({ part, j }) => part.coordinates(j));
  const bases = new Map([...new Set(pairs.map(({ part }) => part))].map((part) => [part, part.basis()]));
  const field = [...columns, ...bases.values()].some(({ field }) => field === 'complex') ? 'complex' : 'real';
  const X = workspace.allocate(problem.size, pairs.length, field, 'wide');
  for (const [place, { part }] of pairs.entries()) {
    combineWith(
      workspace,
      (bases.get(part) as Block).columns(0, columns[place].rows),
      columns[place],
      X.columns(place),
    );
  }
  const [vectors] = await workspace.read(X);
  workspace.free(X);
  const [R, width] = [problem.scaling.balance?.right, widthOf(field)];
  for (let j = 0; j < vectors.cols; j++) {
    const x = vectors.columns(j);
    for (let p = 0; R && p < x.data.length; p++) x.data[p] *= R[Math.floor(p / width)];
    x.data.set(scaled(1 / frobenius(x), x).data);
  }
  return vectors.toDense();
}

/** Pairs whose vectors are the columns themselves. */
export function asColumns(values: readonly number[], basis: () => Block): Converged {
  const coordinates = (j: number): PackedMatrix => {
    const unit = new PackedMatrix(j + 1, 1, 'real');
    unit.data[j] = 1;
    return unit;
  };
  return { values: values.map((value) => complex(value)), basis, coordinates };
}
