// The smallest singular triplets of a sparse matrix that has more rows than columns, or is singular. Â = [A; δI] has full rank,
// A's right vectors, the values √(σ² + δ²), and left vectors along [σu; δv]. The upper part of K⁻¹[0; v], for K = [αI Â; Âᴴ 0], is
// the adjoint of its pseudoinverse times v, and the largest triplets of that map are the ones sought.
//
// The factors of K are sparse, but their errors are those of AᴴA. Refinement against K removes these (Björck 1967), provided that
// δ² is well above them. Where that fails, α and δ go down to the level of rounding and −αI takes the place of the zero block.
// The pivots are then stable blocks of order 2, but every row beyond the rank of A is delayed to the last front.

import { innerProducts, norm, randomize } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import { Orthonormalizer } from '../backend/orthonormalizer.js';
import { Scope } from '../backend/scope.js';
import type { Block } from '../backend/workspace.js';
import type { Run } from '../call/run.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import { inRowSteps, modulus } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';
import { augmented, damped } from './augmented.js';
import { type Found, findTriplets, type Request } from './iteration.js';
import { type LinearMap, sparseMap } from './linear-map.js';
import { withInverse } from './smallest.js';

/** δ and the blocks αI and −βI of K, over the typical entry. */
export type Regularization = Record<'alpha' | 'beta' | 'delta', number>;

/** Each refinement gains at least three digits. */
export const SPARSE_FACTORS: Regularization = { alpha: 1, beta: 0, delta: 2 ** -20 };
/** Just above the pivots that the factorisation takes for rounding errors. */
export const STABLE_FACTORS: Regularization = { alpha: 2 ** -46, beta: 2 ** -46, delta: 2 ** -46 };

const MOST_REFINEMENTS = 8;
/** Below this share of the typical entry a value is rounding error, and its left vector is any with Aᴴu = 0. */
const NULL_VALUE: number = 32 * Number.EPSILON;
/** A pass towards that vector damps the one of σ by δ²/(σ² + δ²). */
const MOST_NULL_PASSES = 20;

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

class Pseudoinverse {
  readonly map: LinearMap;
  /** On vectors of A's rows, a multiple of (AAᴴ + δ²)⁻¹. */
  private readonly projector: Operator['apply'];
  private readonly m: number;
  private readonly n: number;

  /** A is scaled, and K is made of it. */
  constructor(
    private readonly A: LinearMap,
    private readonly K: LinearMap,
    private readonly inverse: Operator,
    private readonly scope: Scope,
  ) {
    const { rows: m, cols: n, field } = A;
    const { workspace } = scope;
    [this.m, this.n] = [m, n];
    /** A block of K⁻¹, by its first column and its first row. */
    const blockOf =
      (column: number, row: number): Operator['apply'] =>
      async (_, X, Y) => {
        const whole = scope.allocate(K.rows, X.cols);
        workspace.copy(X, whole.part(column, 0, X.rows, X.cols));
        await this.solve(whole);
        workspace.copy(whole.part(row, 0, Y.rows, Y.cols), Y);
        scope.free(whole);
      };
    this.map = { rows: m + n, cols: n, field, apply: blockOf(m + n, 0), applyAdjoint: blockOf(0, m + n) };
    this.projector = blockOf(0, 0);
  }

  /** The triplets of A from those of the map. `least` is the value below which one is zero. */
  async tripletsFrom(found: Found, least: number, run: Run): Promise<Found> {
    const { scope, m, n } = this;
    const { workspace } = scope;
    const count = found.values.length;
    const [whole, image] = [scope.upload(found.left), scope.allocate(m)];
    const [U, V, coordinates] = [m, n, count].map((rows) => scope.allocate(rows, count));
    const orthonormalizer = new Orthonormalizer(scope, 0);
    const values: number[] = [];
    // The lower part of a left vector is v after one more step of inverse iteration, and so has a far smaller error in Av.
    for (let j = 0; j < count; j++) {
      workspace.copy(this.lower(whole.columns(j)), V.columns(j));
      orthonormalizer.append(V, j, coordinates.columns(0));
      await this.A.apply(workspace, V.columns(j), image);
      values.push(await norm(workspace, image));
    }
    // From the largest value down, since a left vector's errors lie along those of larger values.
    const left = found.left.part(0, 0, m, count);
    for (let j = count - 1, place = 0; j >= 0; j--, place++) {
      const [x, u] = [whole.columns(j), U.columns(place)];
      const isNull = values[j] < least;
      if (isNull) randomize(workspace, x, run.random);
      workspace.copy(x.part(0, 0, m, 1), u);
      orthonormalizer.append(U, place, coordinates.columns(0));
      for (let pass = 0; isNull && pass < MOST_NULL_PASSES; pass++) {
        await this.projector(workspace, u, u);
        orthonormalizer.append(U, place, coordinates.columns(0));
        await this.A.applyAdjoint(workspace, u, this.lower(x));
        if ((await norm(workspace, this.lower(x))) < least) break;
      }
      left.place(0, j, (await workspace.read(u))[0]);
      await run.monitor.pacer.breathe();
    }
    return { ...found, values, left, right: (await workspace.read(V))[0] };
  }

  private lower(X: Block): Block {
    return X.part(this.m, 0, this.n, X.cols);
  }

  /** X ← K⁻¹X, refined until the next correction would be rounding error, or this one was. */
  private async solve(X: Block): Promise<void> {
    const { scope, inverse, K } = this;
    const { workspace } = scope;
    const [B, R] = [0, 1].map(() => scope.reserve(X.rows, X.cols));
    const squaresOf = (Y: Block): Promise<PackedMatrix> => innerProducts(workspace, Y, Y, 'sesquilinear');
    workspace.copy(X, B);
    await inverse.apply(workspace, X, X);
    const sizes = await squaresOf(X);
    for (let step = 0, before = 1; step < MOST_REFINEMENTS; step++) {
      await K.apply(workspace, X, R);
      workspace.axpby(1, B, -1, R);
      await inverse.apply(workspace, R, R);
      workspace.axpby(1, R, 1, X);
      const squares = await squaresOf(R);
      let change = 0;
      for (let j = 0; j < X.cols; j++) change = Math.max(change, Math.sqrt(squares.get(j, j).re / sizes.get(j, j).re));
      if (!(change < before / 8 && change * (change / before) > Number.EPSILON)) break;
      before = change;
    }
    for (const block of [B, R]) scope.free(block);
  }
}

/** Of `scale` · A, which has no more columns than rows. */
export async function smallestByAugmenting(
  A: SparseMatrix,
  scale: number,
  relative: Regularization,
  request: Request,
  host: CpuWorkspace,
  run: Run,
): Promise<Found> {
  const { monitor } = run;
  const unit = scale * (await monitor.pacer.run(typicalEntry(A))) || 1;
  const stacked = await monitor.pacer.run(damped(A, scale, unit * relative.delta));
  const K = await monitor.pacer.run(augmented(stacked, 1, unit * relative.alpha, unit * relative.beta));
  return withInverse(K, host, run, async (inverse) => {
    const scope = new Scope(host, inverse.field, 'wide');
    try {
      const pseudoinverse = new Pseudoinverse(sparseMap(A, scale, monitor), sparseMap(K, 1, monitor), inverse, scope);
      // Values far below δ differ only in the last digits of the map's, so these must all be right.
      const asked: Request = { ...request, end: 'inverse', tol: 0, productSeconds: 2 * inverse.productSeconds };
      return await pseudoinverse.tripletsFrom(
        await findTriplets(pseudoinverse.map, asked, host, run),
        NULL_VALUE * unit,
        run,
      );
    } finally {
      scope.release();
    }
  });
}
