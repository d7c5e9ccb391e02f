// B = RᴴR for a Hermitian positive definite matrix, and solves with R.
import type { Steps } from '../run/pacer.js';
import type { Arena, HeapMatrix } from './heap-matrix.js';

/** The bytes of operands that a thread reads in one step of a triangular solve: about 10 ms. */
const STEP_BYTES: number = 2 ** 28;

/** Overwrites the upper triangle of B with R. False if B is not positive definite. */
export function* cholesky(arena: Arena, B: HeapMatrix): Steps<boolean> {
  for (let j = 0; j < B.rows; j++) {
    if (!arena.kernels.choleskyColumn(B.bytes, B.rows, B.at, j)) return false;
    yield;
  }
  return true;
}

/** X ← R⁻¹X or R⁻ᴴX, for a square X. */
export function* solveTriangular(arena: Arena, R: HeapMatrix, adjoint: boolean, X: HeapMatrix): Steps {
  const { rows: n, bytes } = R;
  const count = 8 * arena.heap.threads * Math.ceil(STEP_BYTES / (8 * n * n * bytes));
  for (let from = 0; from < n; from += count) {
    const to = Math.min(n, from + count);
    arena.spread((to - from) * n * n * bytes, 'solveTriangular', bytes, n, R.at, Number(adjoint), X.at, from, to);
    yield;
  }
}
