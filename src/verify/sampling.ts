// The lengths of all the left vectors from one short Arnoldi run, with no adjoint. For a random z with entries of
// variance 1, |yᴴz| is about ‖y‖ (Kenney and Laub 1994). And yᴴz is μ⁻¹ times the part of v = (A − σB)⁻¹z along x, in the
// basis of eigenvectors. With Q the invariant subspace that was found, and Op [Q V] = [Q V]·[T G; 0 H] from Arnoldi on
// what v has outside Q, that part is u(Qᴴv + βG(μ − H)⁻¹e₁), where u is the left eigenvector of T.

import { randomize } from '../backend/blocks.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { minus, scaled } from '../dense/packed-algebra.js';
import type { Eigenpairs } from '../dense/partial-schur.js';
import { solveLinear } from '../dense/projected.js';
import { abs, div, ONE, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { ShiftedInverse } from '../problem/factors.js';
import type { Task } from '../problem/task.js';
import type { LineWeights } from './errors.js';

/** The run ends when (μ − H)⁻¹e₁ leaves this residual for every value, or at this many steps. */
const SETTLED = 1e-2;
const MOST_STEPS = 32;
const STRIDE = 4;

/**
 * For each of the `wanted` pairs, a sample of ‖√w y‖ for its vector as `pairs` scales it, or nothing where the run did not
 * settle. `basis` is orthonormal, and `pairs` are all of its eigenpairs.
 */
export async function sampleLeftLengths(
  task: Task,
  inverse: ShiftedInverse,
  basis: Block,
  pairs: Eigenpairs,
  wanted: readonly number[],
  weights: LineWeights,
): Promise<(number | undefined)[]> {
  const { problem, workspace, monitor, random } = task;
  const k = basis.cols;
  const U = pairs.vectors.cols === k ? solveLinear(pairs.vectors, PackedMatrix.identity(k, 'real')) : undefined;
  const most = Math.min(MOST_STEPS, problem.size - k - 1);
  if (!U || most < STRIDE || (inverse.field === 'complex' && basis.field === 'real')) return [];
  const scope = new Scope(workspace, basis.field, 'wide');
  const [V, columns] = [scope.reserve(problem.size, k + most + 1), scope.allocate(k + most + 1, most + 1)];
  const orthonormalizer = new Orthonormalizer(scope, 32 * scope.roundoff);
  workspace.copy(basis, V.columns(0, k));
  randomize(workspace, V.columns(k), random);
  await monitor.pacer.run(weights.scale(V.columns(k)));

  let samples: (number | undefined)[] = [];
  for (let m = 0; m <= most && !(samples.length > 0 && samples.every((sample) => sample !== undefined)); m++) {
    const v = V.columns(k + m);
    if (m > 0) await problem.applyB(workspace, V.columns(k + m - 1), v);
    await inverse.apply(workspace, v, v);
    orthonormalizer.append(V, k + m, columns.part(0, m, k + m + 1, 1));
    if (m === 0 || m % STRIDE > 0) continue;
    const [read] = await workspace.read(columns);
    const [G, H, identity] = [read.part(0, 1, k, m), read.part(k, 1, m, m), PackedMatrix.identity(m, 'real')];
    samples = wanted.map((j) => {
      const mu = div(ONE, sub(pairs.values[j], inverse.shift));
      const f = solveLinear(minus(scaled(mu, identity), 1, H), identity.columns(0));
      if (!(f && abs(read.get(k + m, m)) * abs(f.get(m - 1)) <= SETTLED)) return undefined;
      const along = minus(read.part(0, 0, k, 1), -read.get(k, 0).re, product(G, f));
      // The entries of z are uniform from −1 to 1, with variance 1/3.
      return (Math.sqrt(3) * abs(product(U.part(j, 0, 1, k), along).get(0))) / abs(mu);
    });
  }
  scope.release();
  return samples;
}
