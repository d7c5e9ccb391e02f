// Whether det(A − zB) vanishes for every z. The diagonal of a computed Schur form cannot tell: rounding makes a
// singular pencil regular, with eigenvalues that look like any others. The rank of A − zB at a few points can.
import { abs } from '../matrix/complex.js';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Form } from './form.js';
import { type HeapMatrix, inArena } from './heap-matrix.js';
import { factorQr, truncateRank } from './householder.js';
import { inPass } from './passes.js';

/** Unremarkable numbers of several sizes, since a regular pencil far from normal is nearly singular on whole discs. */
const PROBES = [0.98371, -0.031273, 29.417, 1.1743e-5, -8.6129e4];
/** If the last pivot of B is above this share of its norm, B is regular and so is the pencil. */
const CLEARLY_REGULAR = 1e-10;

function rankAt(S: HeapMatrix, T: HeapMatrix, z: number): Steps<number> {
  return inArena(S, function* (arena) {
    const M = yield* arena.clone(S);
    const [m, t] = [M.data, T.data];
    yield* inPass(m.length, 1, (from, to) => {
      for (let p = from; p < to; p++) m[p] -= z * t[p];
    });
    yield* factorQr(M, undefined, []);
    // The rounding errors of M are those of its two terms, also where they cancel.
    return truncateRank(M, 8 * Math.sqrt(M.rows) * Number.EPSILON * (S.norm + Math.abs(z) * T.norm));
  });
}

/** Throws if the pencil of a form from `triangularForm` is singular to working precision. */
export function* checkRegular({ S, T, normT }: Form): Steps {
  const n = S.rows;
  if (!T || n === 0 || abs(T.packed.get(n - 1, n - 1)) > CLEARLY_REGULAR * normT) return;
  let rank = 0;
  for (const z of PROBES) {
    rank = Math.max(rank, yield* rankAt(S, T, z));
    if (rank === n) return;
  }
  throw new EigenError(
    'singular-pencil',
    `The pencil is singular: A − λB has rank ${rank} or less, of ${n}, for every λ, so its eigenvalues are not determined. Look for a redundant equation, or an unknown that appears in neither matrix, and remove it.`,
  );
}
