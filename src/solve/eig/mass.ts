// `normalize: 'mass'` for the vectors of a dense problem.
import { gemm } from '../../backend/cpu/gemm.js';
import type { Heap } from '../../backend/cpu/heap.js';
import { LARGE_CONDITION } from '../../call/result.js';
import { DETECTED_ASYMMETRY, massNormalizationError } from '../../call/structure.js';
import type { Estimate } from '../../dense/estimates.js';
import { inArena } from '../../dense/heap-matrix.js';
import { inPass } from '../../dense/passes.js';
import type { Pencil } from '../../dense/residual.js';
import { asymmetry, type Mirror } from '../../dense/symmetry.js';
import { abs, type Complex, complex } from '../../matrix/complex.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { unlessZero } from '../../matrix/entries.js';
import type { Steps } from '../../run/pacer.js';

/** xᴴBx and xᵀBx. */
interface Masses {
  sesquilinear: number;
  bilinear: Complex;
}

function massesOf(heap: Heap, B: DenseMatrix | undefined, vectors: DenseMatrix): Steps<Masses[]> {
  const field = B?.isComplex || vectors.isComplex ? 'complex' : 'real';
  return inArena({ heap, field }, function* (arena) {
    const { rows: n, cols } = vectors;
    const X = yield* arena.loadDense(vectors);
    const BX = B ? arena.zeros(n, cols) : X;
    if (B) yield* gemm(heap, { field, m: n, n: cols, k: n, A: (yield* arena.loadDense(B)).at, B: X.at, C: BX.at });
    const [x, b, width] = [X.data, BX.data, X.bytes / 8];
    const masses: Masses[] = [];
    yield* inPass(cols, n, (from, to) => {
      for (let j = from; j < to; j++) {
        let [reals, imaginaries, mixed] = [0, 0, 0];
        for (let p = j * n * width; p < (j + 1) * n * width; p += width) {
          reals += x[p] * b[p];
          if (width === 1) continue;
          imaginaries += x[p + 1] * b[p + 1];
          mixed += x[p] * b[p + 1] + x[p + 1] * b[p];
        }
        masses.push({ sesquilinear: reals + imaginaries, bilinear: complex(reals - imaginaries, mixed) });
      }
    });
    return masses;
  });
}

/** 1/√z, or 1 for a vector that has no mass. */
function inverseRoot(z: Complex): Complex {
  if (abs(z) === 0) return complex(1);
  const [size, angle] = [abs(z) ** -0.5, -Math.atan2(z.im, z.re) / 2];
  return z.im === 0 && z.re < 0 ? complex(0, size) : complex(size * Math.cos(angle), size * Math.sin(angle));
}

/**
 * The vectors with xᵀBx = 1 for a complex symmetric pencil, unless it is also Hermitian with positive masses, and else
 * with xᴴBx = 1. A vector of an eigenvalue that is or may be infinite has no mass, and stays as it is.
 */
export function* normalizeByMass(
  heap: Heap,
  { A, B }: Pencil,
  vectors: DenseMatrix,
  estimates: Estimate[],
): Steps<DenseMatrix> {
  const has = function* (M: DenseMatrix | undefined, sign: Mirror): Steps<boolean> {
    return (yield* asymmetry(M, sign, DETECTED_ASYMMETRY)) <= DETECTED_ASYMMETRY;
  };
  const masses = yield* massesOf(heap, B, vectors);
  const isMassless = ({ error, balancedCondition }: Estimate): boolean =>
    error === Infinity && balancedCondition <= LARGE_CONDITION;
  const isPositive =
    (yield* has(B, -1)) && masses.every(({ sesquilinear }, j) => sesquilinear > 0 || isMassless(estimates[j]));
  const isHermitian = isPositive && estimates.every(({ value }) => value.im === 0) && (yield* has(A, -1));
  const isBilinear = !isHermitian && (yield* has(A, 1)) && (yield* has(B, 1));
  if (!isBilinear && !isPositive) throw massNormalizationError();

  const { rows: n, cols } = vectors;
  const [re, im] = [new Float64Array(n * cols), new Float64Array(n * cols)];
  yield* inPass(cols, n, (from, to) => {
    for (let j = from; j < to; j++) {
      const mass = isBilinear ? masses[j].bilinear : complex(masses[j].sesquilinear);
      const factor = isMassless(estimates[j]) ? complex(1) : inverseRoot(mass);
      for (let p = j * n; p < (j + 1) * n; p++) {
        const [a, b] = [vectors.re[p], vectors.im?.[p] ?? 0];
        re[p] = factor.re * a - factor.im * b + 0;
        im[p] = factor.re * b + factor.im * a + 0;
      }
    }
  });
  return DenseMatrix.adopt(n, cols, re, unlessZero(im));
}
