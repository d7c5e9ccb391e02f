import { singularPencilError } from '../call/doubts.js';
import { frobenius } from '../dense/packed-algebra.js';
import { complex } from '../matrix/complex.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Context } from './context.js';
import { randomMatrix } from './small-matrices.js';
import { pencilAt } from './weights.js';

/** A matrix is singular but for rounding if a random right-hand side gives a solution this large, or such a residual. */
const SINGULAR_SOLUTION = 1e12;
const SINGULAR_RESIDUAL = 1e-3;

/** A null vector of A − μM, if with its rows scaled to size 1 it is singular but for rounding. */
async function nullVectorAt({ family, random }: Context, rate: number): Promise<PackedMatrix | undefined> {
  const weights = pencilAt(0, complex(rate));
  const sizes = family.rowSizesAt(rate).map((size) => size || 1);
  const b = randomMatrix(family.size, 1, random);
  for (const [i, size] of sizes.entries()) b.data[i] *= size;
  const x = await family.over(weights, b);
  const { data } = await family.times(weights, x);
  const isSolved = data.every((value, i) => Math.abs(value - b.data[i]) < SINGULAR_RESIDUAL * sizes[i]);
  return isSolved && frobenius(x) < SINGULAR_SOLUTION ? undefined : x;
}

/** Refuses a pencil that is singular at μ = 0 and at an arbitrary μ. It would pass for a steady crossing. */
export async function checkRegular(context: Context): Promise<void> {
  const x = (await nullVectorAt(context, 0)) && (await nullVectorAt(context, Math.LOG2E));
  if (x) throw singularPencilError(x.data.map(Math.abs), 'A − μM is singular for every μ');
}
