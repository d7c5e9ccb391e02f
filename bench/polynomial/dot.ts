// Timed solves of the quantum dot, the same in Node and in a page.
import { polyeigs } from '../../src/index.js';
import { quantumDot } from '../../src/models/index.js';
import type { Parity } from '../../src/models/quantum-dot-matrices.js';
import { levelError, PAPER_CLASSES } from '../../test/support/polynomials.js';

export interface Timing {
  seconds: number;
  values: number[];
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
  return { seconds, values: values.map(({ re }) => re), iterations, error };
}

/** The levels that one of `PAPER_CLASSES` has among the lowest six, or past the last of those the ground state alone. */
export async function timeClass(index: number, threads: number): Promise<Timing> {
  const [first] = PAPER_CLASSES;
  const { parity, levels } = PAPER_CLASSES[index] ?? { ...first, levels: first.levels.slice(0, 1) };
  const start = performance.now();
  const dot = quantumDot({ cells: 320, parity: parity as [Parity, Parity] });
  const { values } = await polyeigs(dot.coefficients, { ...dot.options, k: levels.length, threads, backend: 'cpu' });
  const seconds = (performance.now() - start) / 1000;
  const error = Math.max(...levels.map((level, j) => Math.hypot(values[j].re - level, values[j].im)));
  if (!(error <= 1e-10)) throw new Error(`The levels of the class ${parity} are off by ${error}.`);
  return { seconds, values: values.map(({ re }) => re), iterations: [], error };
}
