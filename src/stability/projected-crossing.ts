// The rank reduction: the real λ of least modulus with S Z + Z Sᵀ + λ(S Z Tᵀ + T Z Sᵀ) = 0 for small S and T and a
// symmetric Z (Elman et al. 2012, eqs. 2.9 and 4.3). Complex λ may lie nearer to zero, where inverse iteration would
// stall, so this runs Arnoldi on the same operator, whose eigenvalues are 1/λ.
import type { CpuBlock } from '../backend/cpu/block.js';
import { hostOperator } from '../backend/operator.js';
import { BartelsStewart, heapProduct } from '../dense/bartels-stewart.js';
import { product } from '../dense/gemm.js';
import { Arena, HeapMatrix, inArena } from '../dense/heap-matrix.js';
import { frobenius, minus, realParts } from '../dense/packed-algebra.js';
import { generalizedSchur, schurValues, schurVectors } from '../dense/projected.js';
import { abs, complex } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import { type Context, withBasis } from './context.js';
import { KrylovSpace } from './krylov-space.js';
import type { Crossing } from './newton.js';
import { dominantPairs, type LowRank, type RitzPair, ritzPairs } from './ritz.js';
import { randomMatrix, symmetricProduct } from './small-matrices.js';

/** Arnoldi steps before the first look at the Ritz values, between two looks, and in all. */
const STEPS_PER_LOOK = 20;
const MOST_STEPS = 120;
/** Symmetric matrices of order up to 24 span no more than this, and are searched completely. */
const COMPLETE_STEPS = 300;
const CONVERGED = 1e-5;
/** Rounding may split a multiple real eigenvalue into a pair this far from the real axis, relatively. */
const NEARLY_REAL = 1e-4;
/** Z has rank 1 or 2, or a few times that under a symmetry. Eigenvalues below this share of the largest are noise. */
const MOST_RANK = 8;
const NOISE = 1e-7;
/** With a larger residual than this share of ‖λTx‖ there is no imaginary pair: μ and −μ are merely both eigenvalues. */
const IMAGINARY = 0.05;
/** Eigenvalues of S below this share of its norm stand for infinite ones of the pencil. */
const SINGULAR = 1e-12;

/** Z ← −L⁻¹(S Z Tᵀ + T Z Sᵀ), where L is the Lyapunov operator of S. All is in S's Schur basis. */
function inverseStep(lyapunov: BartelsStewart, T: HeapMatrix, Z: HeapMatrix): Steps {
  return inArena(Z, function* (arena) {
    const half = yield* heapProduct(arena, yield* heapProduct(arena, lyapunov.form.S, Z), T, 'none', 'transpose');
    const [k, source, target] = [Z.rows, half.data, Z.data];
    for (let j = 0; j < k; j++) for (let i = 0; i <= j; i++) target[i + j * k] = -source[i + j * k] - source[j + i * k];
    yield* lyapunov.solveTriangular(Z, SINGULAR);
  });
}

/** The eigenpair of (I + λT)x = μSx in the range of Z that is nearest to having an imaginary μ (eq. 2.3), if one does. */
function imaginaryPair(S: PackedMatrix, T: PackedMatrix, parameter: number, Z: LowRank): Crossing | undefined {
  const rank = Z.values.filter((value) => Math.abs(value) > NOISE * Math.abs(Z.values[0])).length;
  const U = Z.U.columns(0, Math.min(rank, MOST_RANK));
  const [SU, TU] = [product(S, U), product(T, U)];
  const left = minus(U, -parameter, TU);
  const form = generalizedSchur(product(U, left, 'transpose'), product(U, SU, 'transpose'));
  const vectors = schurVectors(form);
  let [best, least]: [Crossing | undefined, number] = [undefined, IMAGINARY];
  for (const [j, { re, im }] of schurValues(form).entries()) {
    if (im < 0 || !Number.isFinite(re)) continue;
    const y = vectors.columns(j);
    const residual = frobenius(minus(product(left, y), complex(0, im), product(SU, y)));
    const share = residual / (Math.abs(parameter) * frobenius(product(TU, y)));
    if (share < least) [best, least] = [{ parameter, value: complex(0, im), vector: product(U, y) }, share];
  }
  return best;
}

/** Offers the crossings, nearest first and with vectors in the coordinates of S and T, until `take` wants no more. */
export async function projectedCrossings(
  { family, random }: Context,
  S: PackedMatrix,
  T: PackedMatrix,
  take: (crossing: Crossing) => Promise<'more' | 'enough'>,
): Promise<void> {
  const { host } = family;
  const { heap } = host;
  const { pacer } = family.monitor;
  const k = S.rows;
  const dimension = (k * (k + 1)) / 2;
  const isComplete = dimension <= COMPLETE_STEPS;
  const arena = new Arena(heap, 'real');
  try {
    const lyapunov = await pacer.run(BartelsStewart.of(arena, S));
    const rotatedT = await pacer.run(lyapunov.toSchurBasis(arena, T));
    const Q = lyapunov.form.Q.read();
    const operator = hostOperator(host, 'real', (block) =>
      pacer.run(inverseStep(lyapunov, rotatedT, new HeapMatrix(heap, (block as CpuBlock).pointer, k, k, 'real'))),
    );
    const start = symmetricProduct(randomMatrix(k, k, random), PackedMatrix.identity(k, 'real'));

    await withBasis({ family, workspace: host }, new PackedMatrix(k * k, 1, 'real', start.data), async (basis) => {
      const crossingOf = async ({ value, coordinates }: RitzPair): Promise<Crossing | undefined> => {
        const parts = realParts(coordinates);
        const larger = frobenius(parts.columns(0)) >= frobenius(parts.columns(1)) ? 0 : 1;
        const Z = new PackedMatrix(k, k, 'real', (await basis.combine(parts.columns(larger))).data);
        const { U, values } = await pacer.run(dominantPairs(heap, Z));
        return imaginaryPair(S, T, 1 / value.re, { U: product(Q, U.columns(0, Math.min(k, MOST_RANK))), values });
      };
      const space = new KrylovSpace(basis, () => operator);
      const most = isComplete ? dimension : MOST_STEPS;
      const offered: number[] = [];
      for (let isLast = false; !isLast; ) {
        await space.grow(0, isComplete ? most : STEPS_PER_LOOK, most);
        if (space.order === 0) break;
        isLast = !space.canGrow || space.order >= most;
        const real = (await pacer.run(ritzPairs(heap, space)))
          .filter(({ value }) => value.im >= 0 && value.im < NEARLY_REAL * Math.abs(value.re))
          .sort((a, b) => abs(b.value) - abs(a.value));
        for (const pair of real) {
          if (!isLast && pair.residual > CONVERGED * abs(pair.value)) break;
          const { re } = pair.value;
          if (offered.some((value) => Math.abs(value / re - 1) < NEARLY_REAL)) continue;
          const crossing = await crossingOf(pair);
          if (!crossing) continue;
          if ((await take(crossing)) === 'enough') return;
          offered.push(re);
        }
      }
    });
  } finally {
    arena.release();
  }
}
