// The linearisations of a nonlinear problem: for one pole after another, from a rational approximation of its functions.

import type { Realization } from '../../arnoldi/linearization.js';
import type { LocalModel } from '../../arnoldi/region/cover.js';
import { scaled } from '../../dense/packed-algebra.js';
import { abs, type Complex, complex, div, scale, sub } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import { inRowSteps } from '../../matrix/sparse-algebra.js';
import type { Problem } from '../../problem/problem.js';
import type { Area } from '../../problem/region.js';
import type { Functions } from '../../problem/split-form.js';
import type { Barycentric } from '../../rational/aaa.js';
import { approximate } from '../../rational/approximation.js';
import type { Singularity } from '../../rational/functions.js';
import type { Steps } from '../../run/pacer.js';

/** A model reaches this many times as far as its cell. */
export const MODEL_REACH = 1.08;
/** Terms count as of low rank while all their columns are this few: about the rank that the Krylov vectors reach. */
const LOW_RANK = { columns: 200, share: 0.25 };
/** Where φ is this long, a value cannot be told from a pole of the approximant. On the boundary it is about 1. */
const AT_POLE = 1e9;

function realizationOf(approximant: Barycentric, terms: number[], unit: number): Realization {
  const { support, weights } = approximant;
  const [b, W] = [1, terms.length].map((cols) => new PackedMatrix(support.length, cols, 'complex'));
  for (const [j, { changes }] of support.entries()) {
    b.set(j, 0, scale(weights[j], 1 / unit));
    for (const k of terms.keys()) W.set(j, k, scale(changes[k], -1));
  }
  // A constant function has no part in a step.
  const used = [...terms.keys()].filter((k) => W.columns(k).data.some(Boolean));
  for (const [place, k] of used.entries()) W.place(0, place, W.columns(k));
  return { b, K: scaled(1 / unit, approximant.matrix), terms: used.map((k) => terms[k]), W: W.columns(0, used.length) };
}

export class Models {
  /** `groups` are the terms of full rank and, if there are any, those whose only columns are `rows`. */
  private constructor(
    private readonly problem: Problem,
    private readonly groups: number[][],
    private readonly rows: Int32Array,
  ) {}

  static *of(problem: Problem): Steps<Models> {
    const most = Math.min(LOW_RANK.columns, LOW_RANK.share * problem.size);
    const groups: number[][] = [[], []];
    let taken = new Set<number>();
    for (const [i, A] of [...problem.form.coefficients.entries()].sort(([, a], [, b]) => a.nnz - b.nnz)) {
      const columns = new Set(taken);
      yield* inRowSteps([A], (first, end) => {
        for (let p = A.rowPtr[first]; p < A.rowPtr[end] && columns.size <= most; p++) {
          if (A.re[p] || A.im?.[p]) columns.add(A.colIndex[p]);
        }
      });
      groups[Number(columns.size <= most)].push(i);
      if (columns.size <= most) taken = columns;
    }
    return new Models(problem, groups.slice(0, groups[1].length > 0 ? 2 : 1), Int32Array.from(taken));
  }

  /** A model that holds on `domain`, which is all that matters within `radius` of the pole. */
  *on(domain: Area, pole: Complex, radius: number): Steps<(LocalModel & { poles: Singularity[] }) | Singularity> {
    const { problem, groups, rows } = this;
    const found = yield* approximate(problem.form.functions as Functions, problem.norms, groups, domain, pole);
    if ('term' in found) return found;
    const { approximants, unit, error, poles } = found;
    const [whole, part] = approximants.map((approximant, g) => realizationOf(approximant, groups[g], unit));
    const lengthAt = (approximant: Barycentric, z: Complex): number =>
      Math.hypot(...approximant.basisAt(div(complex(unit), sub(z, pole))).map(abs));
    return {
      ...{ ...whole, radius, error, poles },
      lowRank: part?.terms.length > 0 && rows.length > 0 ? { ...part, rows } : undefined,
      gain: (z) => lengthAt(approximants[0], z),
      isSpurious: (z) => approximants.some((approximant) => !(lengthAt(approximant, z) < AT_POLE)),
    };
  }
}
