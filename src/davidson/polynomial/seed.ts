// A fresh start where exact factors of P(σ) are at hand: a Krylov sequence of shift-and-invert, from a random vector.
// It costs a solve a vector and no projected problem, and brings in what lies near σ in order of nearness, which is
// what the search for a missed eigenvalue relies on. With P(σ + ρz) = Σ zʲTⱼ the recurrence is
//
//   (x₁, …, x_d) ← (−T₀⁻¹ Σ Tⱼxⱼ, x₁, …, x_{d−1}),
//
// and every xⱼ lies in the space, so the sequence is held as coordinates (Lu, Su and Bai 2016), and no vector of the
// linearised problem is ever formed.

import { randomize } from '../../backend/blocks.js';
import { product } from '../../dense/gemm.js';
import { beside, frobenius, padded, projectOut } from '../../dense/packed-algebra.js';
import { type Complex, complex, scale, sub } from '../../matrix/complex.js';
import { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { Preconditioner } from '../../precond/preconditioner.js';
import { powersOf, weightColumns } from '../../problem/split-form.js';
import type { Task } from '../../problem/task.js';
import { spanOf } from './locking.js';
import { type RitzPair, taylorWeights, unit } from './ritz.js';
import type { PolynomialSpace } from './space.js';

export interface Seed {
  /** P(σ)⁻¹, and σ. */
  inverse: Preconditioner;
  pole: Complex;
  /** ρ: about how far from σ the wanted eigenvalues reach. */
  radius: number;
  /** Their directions are taken out of the sequence. */
  locked: readonly RitzPair[];
  /** How many vectors to add. */
  count: number;
}

/** Less than this of a step outside the earlier ones means that the sequence has run out. */
const EXHAUSTED = 1e-13;

export async function seedByKrylov(task: Task, space: PolynomialSpace, seed: Seed): Promise<void> {
  const { problem, workspace, random, monitor } = task;
  const { degree } = problem;
  const { inverse, pole, radius, count } = seed;
  const { field } = space;
  const rows = space.size + count + 1;
  /** The coordinates of x₁, …, x_d, one under another. */
  const stacked = (X: PackedMatrix): PackedMatrix =>
    new PackedMatrix(rows * degree, 1, X.field, padded(X, rows, degree).data);
  const lifted = seed.locked.map(({ value, vector }) => {
    const powers = weightColumns(powersOf(scale(sub(value, pole), 1 / radius), degree - 1));
    return { value, vector: stacked(product(vector, powers, 'none', 'transpose')) };
  });
  const weights = weightColumns(...taylorWeights(pole, radius, degree).slice(1));
  let earlier = spanOf(lifted, rows * degree, field);
  let next = stacked(await space.expand((v) => randomize(workspace, v, random)));

  for (let step = 0; step < degree * count && space.size < rows - 1; step++) {
    const fresh = projectOut(earlier, next);
    if (!(frobenius(fresh) > EXHAUSTED * frobenius(next))) return;
    const state = unit(fresh);
    earlier = beside(earlier, state);
    const X = new PackedMatrix(rows, degree, field, state.data);
    const arguments_ = product(X.part(0, 0, space.size, degree), weights, 'none', 'transpose');
    const first = await space.expand(async (v) => {
      const [inputs, sum] = [space.images.columns(0, degree), space.images.columns(degree)];
      space.formVectors(arguments_.columns(1, degree), inputs);
      monitor.countMatvecs(problem.field, sum);
      for (let i = 1; i <= degree; i++)
        problem.form.applyTerm(workspace, i, complex(-1), inputs.columns(i - 1), i === 1 ? 0 : 1, sum);
      await inverse.apply(workspace, sum, v);
    });
    next = stacked(beside(padded(first, rows), X.columns(0, degree - 1)));
  }
}
