import { frobenius } from '../dense/packed-algebra.js';
import { complex } from '../matrix/complex.js';
import { EigenError } from '../run/error.js';
import type { Context } from './context.js';
import { randomMatrix } from './small-matrices.js';
import { pencilAt } from './weights.js';

/** A matrix is singular but for rounding if a random right-hand side gives a solution this large, or such a residual. */
const SINGULAR_SOLUTION = 1e12;
const SINGULAR_RESIDUAL = 1e-3;

/** Whether A − μM, with its rows scaled to size 1, is singular but for rounding. */
async function isSingularAt({ family, random }: Context, rate: number): Promise<boolean> {
  const weights = pencilAt(0, complex(rate));
  const sizes = family.rowSizesAt(rate).map((size) => size || 1);
  const b = randomMatrix(family.size, 1, random);
  for (const [i, size] of sizes.entries()) b.data[i] *= size;
  const x = await family.over(weights, b);
  const { data } = await family.times(weights, x);
  const isSolved = data.every((value, i) => Math.abs(value - b.data[i]) < SINGULAR_RESIDUAL * sizes[i]);
  return !(isSolved && frobenius(x) < SINGULAR_SOLUTION);
}

/** Refuses a pencil that is singular at μ = 0 and at an arbitrary μ. It would pass for a steady crossing. */
export async function checkRegular(context: Context): Promise<void> {
  if ((await isSingularAt(context, 0)) && (await isSingularAt(context, Math.LOG2E))) {
    throw new EigenError(
      'singular-pencil',
      'A − μM is singular for every μ, so every number is an eigenvalue. Fix the unknown that A and M both leave free, such as the level of the pressure.',
    );
  }
}
