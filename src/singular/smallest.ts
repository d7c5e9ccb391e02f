// The smallest singular triplets of a square sparse matrix, as the largest of A⁻ᴴ, which is applied through factors.
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import type { Run } from '../call/run.js';
import { Factorizer } from '../factor/factorizer.js';
import { inverseOf } from '../factor/inverse.js';
import { complex, ZERO } from '../matrix/complex.js';
import { combinationSteps, symmetrySteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { solvingCost } from '../problem/cost.js';
import { type Found, findTriplets, type Request } from './iteration.js';
import type { LinearMap } from './linear-map.js';

type Inverse = Required<Operator> & { productSeconds: number };

/** Lends `work` the inverse of M. */
export async function withInverse(
  M: SparseMatrix,
  host: CpuWorkspace,
  run: Run,
  work: (inverse: Inverse) => Promise<Found>,
): Promise<Found> {
  const { monitor } = run;
  const { hermitian, symmetric } = await monitor.pacer.run(symmetrySteps(M));
  const kind = symmetric ? 'symmetric' : hermitian ? 'hermitian' : 'general';
  const factors = await monitor.pacer.run(new Factorizer().factor(host.heap, M, kind));
  try {
    const inverse = inverseOf(factors, host, monitor.pacer) as Required<Operator>;
    const [apply, applyAdjoint] = [inverse.apply, inverse.applyAdjoint].map(
      (solve) => monitor.counted('direct', { ...inverse, apply: solve }).apply,
    );
    return await work({ ...inverse, apply, applyAdjoint, productSeconds: solvingCost(factors, factors) });
  } finally {
    factors.free();
  }
}

/** Of `scale` · A, which is square. */
export async function smallestByInverse(
  A: SparseMatrix,
  scale: number,
  request: Request,
  host: CpuWorkspace,
  run: Run,
): Promise<Found> {
  const M = await run.monitor.pacer.run(combinationSteps(complex(scale), A, ZERO, A));
  return withInverse(M, host, run, async ({ field, apply, applyAdjoint, productSeconds }) => {
    const map: LinearMap = { rows: A.rows, cols: A.cols, field, apply: applyAdjoint, applyAdjoint: apply };
    const found = await findTriplets(map, { ...request, end: 'inverse', productSeconds }, host, run);
    return { ...found, values: found.values.map((value) => 1 / value) };
  });
}
