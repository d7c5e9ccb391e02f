// The smallest singular triplets of a sparse matrix, as the largest of an inverse that is applied through factors.
//
// For a square A that is A⁻ᴴ. Any other, and one that is too far singular for that, goes through K = [δI A; Aᴴ −δI], where δ
// is at the level of A's rounding errors. As K² = diag(AAᴴ + δ², AᴴA + δ²), the map v ↦ K⁻¹[0; v] has A's right vectors, the
// values 1/√(σ² + δ²), and left vectors along [σu; −δv]. Pivoting takes blocks [δ a; ā −δ], so AᴴA is never formed.

import { randomize } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Run } from '../call/run.js';
import { Factorizer } from '../factor/factorizer.js';
import { inverseOf } from '../factor/inverse.js';
import { complex, ZERO } from '../matrix/complex.js';
import { combinationSteps, inRowSteps, modulus, symmetrySteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { solvingCost } from '../problem/cost.js';
import type { Steps } from '../run/pacer.js';
import { augmented } from './augmented.js';
import { type Found, findTriplets, type Request } from './iteration.js';
import type { LinearMap } from './linear-map.js';

/** δ over the typical entry: just above the pivots that the factorisation takes for rounding errors. */
const REGULARIZATION: number = 2 ** -46;
/** Below this many δ, σu is lost beside δv. */
const NULL_VALUE = 2;

type Inverse = Required<Operator> & { productSeconds: number };

async function withInverse(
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

/** The median of the largest entries of the rows that have any, which a few penalties do not move. */
function* typicalEntry(A: SparseMatrix): Steps<number> {
  const largest = new Float64Array(A.rows);
  yield* inRowSteps([A], (first, end) => {
    for (let i = first; i < end; i++) {
      for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++)
        largest[i] = Math.max(largest[i], modulus(A.re[p], A.im?.[p] ?? 0));
    }
  });
  const sample = largest.filter((size, i) => size > 0 && i % Math.ceil(A.rows / 2 ** 16) === 0).sort();
  return sample[sample.length >> 1] ?? largest.reduce((most, size) => Math.max(most, size), 0);
}

/** Of `scale` · A, which has no more columns than rows. */
export async function smallestByAugmenting(
  A: SparseMatrix,
  scale: number,
  request: Request,
  host: CpuWorkspace,
  run: Run,
): Promise<Found> {
  const { pacer } = run.monitor;
  const { rows: m, cols: n } = A;
  const delta = REGULARIZATION * (scale * (await pacer.run(typicalEntry(A))) || 1);
  const K = await pacer.run(augmented(A, scale, delta));
  return withInverse(K, host, run, async ({ field, apply: solve, productSeconds }) => {
    const scope = new Scope(host, field, 'wide');
    const { workspace } = scope;
    const map: LinearMap = {
      ...{ rows: m + n, cols: n, field },
      async apply(_, X, Y) {
        workspace.axpby(0, Y, 0, Y);
        workspace.copy(X, Y.part(m, 0, n, X.cols));
        await solve(host, Y, Y);
      },
      async applyAdjoint(_, X, Y) {
        const whole = scope.reserve(m + n, X.cols);
        await solve(host, X, whole);
        workspace.copy(whole.part(m, 0, n, X.cols), Y);
        scope.free(whole);
      },
    };
    try {
      const found = await findTriplets(map, { ...request, end: 'inverse', productSeconds }, host, run);
      const values = found.values.map((value) => Math.sqrt(Math.max(0, (1 / value - delta) * (1 / value + delta))));
      const whole = scope.upload(found.left);
      const U = whole.part(0, 0, m, whole.cols);
      // The upper left block of K⁻¹ is δ(AAᴴ + δ²)⁻¹, which leads to the left null space.
      for (let j = 0; j < values.length && values[j] < NULL_VALUE * delta; j++) {
        const x = whole.columns(j);
        randomize(host, x, run.random);
        for (let pass = 0; pass < 2; pass++) {
          workspace.axpby(0, x.part(m, 0, n, 1), 0, x.part(m, 0, n, 1));
          workspace.axpby(delta, x, 0, x);
          await solve(host, x, x);
        }
      }
      // From the largest value down, since a vector's errors lie along those of larger values.
      const basis = scope.allocate(m, U.cols);
      const orthonormalizer = new Orthonormalizer(scope, 0);
      const coordinates = scope.allocate(U.cols);
      const left = found.left.part(0, 0, m, U.cols);
      for (let j = 0; j < U.cols; j++) {
        workspace.copy(U.columns(U.cols - 1 - j), basis.columns(j));
        orthonormalizer.append(basis, j, coordinates);
        left.columns(U.cols - 1 - j).data.set(host.view(basis, j));
        await pacer.breathe();
      }
      return { ...found, values, left };
    } finally {
      scope.release();
    }
  });
}
