// One timed solve of the quantum dot's six lowest levels, the same in Node and in a page.
import { polyeigs } from '../../src/index.js';
import { quantumDot } from '../../src/models/index.js';
import { levelError } from '../../test/support/polynomials.js';

export interface Timing {
  seconds: number;
  /** The outer iterations while 0, 1, …, 6 levels had converged. */
  iterations: number[];
  /** Against the reference levels. */
  error: number;
}

/** The matrices are built before the clock starts, as they are for the peer. */
export async function timeDot(cells: number, threads: number): Promise<Timing> {
  const dot = quantumDot({ cells });
  const iterations: number[] = Array(7).fill(0);
  const start = performance.now();
  const { values } = await polyeigs(dot.coefficients, {
    ...dot.options,
    k: 6,
    threads,
    backend: 'cpu',
    onProgress: ({ converged }) => iterations[converged]++,
  });
  const seconds = (performance.now() - start) / 1000;
  const error = levelError(values, cells);
  if (!(values.length === 6 && error <= 1e-9)) throw new Error(`The levels on ${cells} cells are off by ${error}.`);
  return { seconds, iterations, error };
}
