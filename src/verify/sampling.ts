// The lengths of all the left vectors from one short Arnoldi run, with no adjoint. For a random z with entries of
// variance 1, |yᴴz| is about ‖y‖ (Kenney and Laub 1994). And yᴴz is μ⁻¹ times the part of v = (A − σB)⁻¹z along x, in the
// basis of eigenvectors. With Q the invariant subspace that was found, and Op [Q V] = [Q V]·[T G; 0 H] from Arnoldi on
// what v has outside Q, that part is u(Qᴴv + βG(μ − H)⁻¹e₁), where u is the left eigenvector of T. For a
// polynomial all of this holds of the companion form, where x is the first block of an eigenvector.

import { continuationOf } from '../arnoldi/continuation.js';
import { Decomposition } from '../arnoldi/decomposition.js';
import { Transform } from '../arnoldi/transform.js';
import { randomize, transfer } from '../backend/blocks.js';
import type { Block } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { minus, scaled } from '../dense/packed-algebra.js';
import type { Eigenpairs } from '../dense/partial-schur.js';
import { solveLinear } from '../dense/projected.js';
import { abs, div, ONE, sub } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { ShiftedInverse } from '../problem/factors.js';
import type { Outcome, Task } from '../problem/task.js';
import type { LineWeights } from './errors.js';

/** The run ends when (μ − H)⁻¹e₁ leaves this residual for every value, or at this many steps. */
const SETTLED = 1e-2;
const MOST_STEPS = 32;
const STRIDE = 4;

/**
 * For each of the `wanted` pairs, a sample of ‖√w y‖ for its vector as `pairs` scales it, or nothing where the run did not
 * settle. The outcome's basis is orthonormal or has a continuation, and `pairs` are all of its eigenpairs.
 */
export async function sampleLeftLengths(
  task: Task,
  inverse: ShiftedInverse,
  { basis, continuation }: Outcome,
  pairs: Eigenpairs,
  wanted: readonly number[],
  weights: LineWeights,
): Promise<(number | undefined)[]> {
  const { problem, workspace, monitor, random } = task;
  const k = basis.cols;
  const U = pairs.vectors.cols === k ? solveLinear(pairs.vectors, PackedMatrix.identity(k, 'real')) : undefined;
  const most = Math.min(MOST_STEPS, problem.size * problem.degree - k - 1);
  if (!U || most < STRIDE || (inverse.field === 'complex' && basis.field === 'real')) return [];
  // The run goes to where the factors are.
  const there = { ...task, workspace: inverse.device ?? workspace };
  const moved = async (X: Block): Promise<Block> => {
    const copy = inverse.device?.allocate(X.rows, X.cols, X.field, 'wide');
    if (copy) await transfer(workspace, X, there.workspace, copy);
    return copy ?? X;
  };
  let krylov: Decomposition | undefined;
  if (!continuation) {
    krylov = new Decomposition(there, basis.field);
    await krylov.reserve(k + most);
    await krylov.adopt(await moved(basis));
    continuation = continuationOf(there, krylov, new Transform(task, inverse.shift, inverse));
  }
  const v = workspace.allocate(problem.size, 1, basis.field, 'wide');
  randomize(workspace, v, random);
  await monitor.pacer.run(weights.scale(v));
  const z = await moved(v);
  await inverse.apply(there.workspace, z, z);
  const start = await continuation.begin(z, most);
  workspace.free(v);

  let samples: (number | undefined)[] = wanted.map(() => undefined);
  for (let m = STRIDE; m <= most && samples.includes(undefined); m += STRIDE) {
    const images = await continuation.extendTo(m);
    if (images.cols < m) break;
    const [G, H, identity] = [images.part(0, 0, k, m), images.part(k, 0, m, m), PackedMatrix.identity(m, 'real')];
    samples = wanted.map((j) => {
      const mu = div(ONE, sub(pairs.values[j], inverse.shift));
      const f = solveLinear(minus(scaled(mu, identity), 1, H), identity.columns(0));
      if (!(f && abs(images.get(k + m, m - 1)) * abs(f.get(m - 1)) <= SETTLED)) return undefined;
      const along = minus(start.part(0, 0, k, 1), -start.get(k, 0).re, product(G, f));
      // The entries of z are uniform from −1 to 1, with variance 1/3.
      return (Math.sqrt(3) * abs(product(U.part(j, 0, 1, k), along).get(0))) / abs(mu);
    });
  }
  krylov?.release();
  return samples;
}
