// The three matrices of a stability problem, and the weights of their sums.
import { type Complex, complex, ONE, scale, ZERO } from '../matrix/complex.js';

/** Something for each of A, B and M. */
export type Triple<T> = readonly [A: T, B: T, M: T];
export type Weights = Triple<Complex>;

/** A + pB − μM. */
export const pencilAt = (p: number, value: Complex = ZERO): Weights => [ONE, complex(p), scale(value, -1)];
export const ONLY_A: Weights = [ONE, ZERO, ZERO];
export const ONLY_B: Weights = [ZERO, ONE, ZERO];
export const ONLY_M: Weights = [ZERO, ZERO, ONE];
