// Whether det(A − zB) vanishes for every z. The diagonal of a computed Schur form cannot tell: rounding makes a
// singular pencil regular, with eigenvalues that look like any others. The rank of A − zB at a few points can.
import { abs, div, mul, ONE, sub, ZERO } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import type { Form } from './form.js';
import { product } from './gemm.js';
import { type HeapMatrix, inArena } from './heap-matrix.js';
import { factorQr, truncateRank } from './householder.js';
import { inPass } from './passes.js';

/** Unremarkable numbers of several sizes, since a regular pencil far from normal is nearly singular on whole discs. */
const PROBES = [0.98371, -0.031273, 29.417, 1.1743e-5, -8.6129e4];
/** If the last pivot of B is above this share of its norm, B is regular and so is the pencil. */
const CLEARLY_REGULAR = 1e-10;

/** The finding that a pencil is singular. `moduli` are those of a null vector, in balanced units. */
export class SingularPencil extends Error {
  constructor(
    readonly rank: number,
    readonly moduli: Float64Array,
  ) {
    super('The pencil is singular.');
  }
}

/** The moduli of P w, for a w with R w = 0 from a pivoted triangular factor R of deficient rank. */
function* nullModuli(R: HeapMatrix, P: HeapMatrix, rank: number): Steps<Float64Array> {
  const w = new PackedMatrix(R.rows, 1, R.field);
  w.set(rank, 0, ONE);
  for (let i = rank - 1; i >= 0; i--) {
    const { packed } = R;
    let sum = ZERO;
    for (let j = i + 1; j <= rank; j++) sum = sub(sum, mul(packed.get(i, j), w.get(j, 0)));
    w.set(i, 0, div(sum, packed.get(i, i)));
    yield;
  }
  const x = product(P.read(), w);
  return Float64Array.from({ length: x.rows }, (_, i) => abs(x.get(i, 0)));
}

/** Nothing if S − zT has full rank. */
function deficiencyAt(form: Form, T: HeapMatrix, z: number): Steps<SingularPencil | undefined> {
  return inArena(T, function* (arena) {
    const [M, P] = [yield* arena.clone(form.S), yield* arena.clone(form.Q)];
    const [m, t] = [M.data, T.data];
    yield* inPass(m.length, 1, (from, to) => {
      for (let p = from; p < to; p++) m[p] -= z * t[p];
    });
    yield* factorQr(M, undefined, [P]);
    // The rounding errors of M are those of its two terms, also where they cancel.
    const rank = truncateRank(M, 8 * Math.sqrt(M.rows) * Number.EPSILON * (form.S.norm + Math.abs(z) * T.norm));
    return rank < M.rows ? new SingularPencil(rank, yield* nullModuli(M, P, rank)) : undefined;
  });
}

/** Throws a `SingularPencil` if the pencil of a form from `triangularForm` is singular to working precision. */
export function* checkRegular(form: Form): Steps {
  const { S, T, normT } = form;
  const n = S.rows;
  if (!T || n === 0 || abs(T.packed.get(n - 1, n - 1)) > CLEARLY_REGULAR * normT) return;
  let mildest: SingularPencil | undefined;
  for (const z of PROBES) {
    const found = yield* deficiencyAt(form, T, z);
    if (!found) return;
    if (!mildest || found.rank > mildest.rank) mildest = found;
  }
  throw mildest;
}
