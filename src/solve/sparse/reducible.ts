// The method for a pencil that is block triangular with small blocks, as an acyclic graph or a cascade of decays is. Its
// eigenvalues are those of the blocks, however far from normal their coupling makes the whole. A vector is that of its
// block, and follows in the later blocks by substitution.

import { upload } from '../../backend/blocks.js';
import { frobenius, minus, scaled } from '../../dense/packed-algebra.js';
import { solveLinear } from '../../dense/projected.js';
import { abs, type Complex, complex, div, mul, ONE, scale, sub } from '../../matrix/complex.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { strongComponents } from '../../problem/components.js';
import type { Problem } from '../../problem/problem.js';
import { reportProgress } from '../../problem/progress.js';
import type { Outcome, Task } from '../../problem/task.js';
import type { Steps } from '../../run/pacer.js';
import type { EigResult } from '../eig/input.js';
import { eigUnitarySync } from '../eig/unitary.js';
import { bestOfAll, DENSE } from './dense.js';
import type { Method } from './method.js';
import type { Setting } from './setting.js';

/** Up to this order a block is solved in one step of some milliseconds. */
const LARGEST_BLOCK = 100;
/** A vector is scaled back when an entry passes this, as those of a Jordan chain do. */
const HUGE = 1e100;

interface BlockPair {
  value: Complex;
  /** The component, and the value's place among its own. */
  block: number;
  place: number;
}

function blockOf(M: SparseMatrix, unknowns: Int32Array, factor: number): PackedMatrix {
  const block = new PackedMatrix(unknowns.length, unknowns.length, M.isComplex ? 'complex' : 'real');
  for (const [i, row] of unknowns.entries())
    for (const [j, column] of unknowns.entries()) block.set(i, j, scale(M.get(row, column), factor));
  return block;
}

function solveBlock(
  { form, hasB }: Problem,
  unknowns: Int32Array,
  vectors: boolean,
): Pick<EigResult, 'values' | 'vectors' | 'leftVectors'> {
  const [A, B] = form.coefficients.map((M, i) => blockOf(M, unknowns, (i === 0 ? 1 : -1) * form.scales[i]));
  if (unknowns.length === 1 && !vectors && abs(B.get(0)) > 0) return { values: [div(A.get(0), B.get(0))] };
  return eigUnitarySync(A.toDense(), { B: hasB ? B.toDense() : undefined, vectors, left: vectors });
}

/** Completes x, which is set in the component `first`, to a null vector of T. */
function* substitute(T: SparseMatrix, components: Int32Array[], first: number, x: PackedMatrix, least: number): Steps {
  const { rowPtr, colIndex, re, im } = T;
  for (let c = first + 1; c < components.length; c++) {
    const unknowns = components[c];
    const b = new PackedMatrix(unknowns.length, 1, x.field);
    for (const [at, i] of unknowns.entries()) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
        b.set(at, 0, sub(b.get(at), mul(complex(re[p], im?.[p]), x.get(colIndex[p]))));
    }
    if (c % 256 === 0 || unknowns.length > 10) yield;
    if (frobenius(b) === 0) continue;
    // Where the value is this block's too, a change at the level of rounding makes the block regular.
    const block = minus(blockOf(T, unknowns, 1), -least, PackedMatrix.identity(b.rows, 'real'));
    const solution = b.rows === 1 ? scaled(div(ONE, block.get(0)), b) : (solveLinear(block, b) ?? b);
    for (const [at, i] of unknowns.entries()) x.set(i, 0, solution.get(at));
    if (frobenius(solution) > HUGE) x.data.set(scaled(1 / frobenius(solution), x).data);
  }
}

async function iterate(task: Task, components: Int32Array[], wantsLeft: boolean): Promise<Outcome> {
  const { problem, workspace, monitor, factors } = task;
  const all: BlockPair[] = [];
  // Of equal values that of the latest block comes first, since its vector meets no other block that has the value.
  for (let block = components.length - 1; block >= 0; block--) {
    await monitor.pacer.breathe();
    for (const [place, value] of solveBlock(problem, components[block], false).values.entries())
      all.push({ value, block, place });
  }
  const best = bestOfAll(
    task,
    all.map(({ value }) => value),
  ).map((j) => all[j]);
  const field = best.some(({ value }) => value.im !== 0) ? 'complex' : problem.field;
  const basis = workspace.allocate(problem.size, best.length, field, 'wide');
  const left = new PackedMatrix(problem.size, best.length, field);
  for (const [j, { value, block, place }] of best.entries()) {
    const own = solveBlock(problem, components[block], true);
    const x = new PackedMatrix(problem.size, 1, field);
    for (const [at, i] of components[block].entries()) {
      x.set(i, 0, (own.vectors as DenseMatrix).get(at, place));
      left.set(i, j, (own.leftVectors as DenseMatrix).get(at, place));
    }
    const least = Number.EPSILON * (problem.magnitude(value) || 1);
    await monitor.pacer.run(substitute(await factors.entriesAt(value), components, block, x, least));
    upload(workspace, basis.columns(j), scaled(1 / frobenius(x), x));
  }
  await reportProgress(task, best.length, 0, () => []);
  const pairs = { values: best.map(({ value }) => value), vectors: PackedMatrix.identity(best.length, field) };
  // The block's own left vector is not that of the whole, but it is what the value's error depends on.
  return { basis, pairs, left: wantsLeft ? undefined : left, status: 'complete', isWhole: true };
}

/** The method, if the problem is such a pencil. */
export async function byComponents({ problem, factors, run, input }: Setting): Promise<Method | undefined> {
  if (problem.degree > 1 || !problem.hasEntries || problem.hasRealSpectrum) return undefined;
  const [A] = problem.form.coefficients;
  // No entry of one matrix cancels that of the other at this point.
  const pattern = problem.hasB ? await factors.entriesAt(complex(Math.SQRT2, Math.LN2)) : A;
  const components = await run.monitor.pacer.run(strongComponents(pattern, LARGEST_BLOCK));
  return components && { ...DENSE, iterate: (task) => iterate(task, components, input.left) };
}
