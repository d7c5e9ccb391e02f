// The problems of the sparse benchmark, and the timing of one `eigs` call. It runs in Node and in a page.
import { type Complex, type EigsOptions, eigs, SparseMatrix } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { Random } from '../../src/run/random.js';

export interface Pencil {
  A: SparseMatrix;
  B?: SparseMatrix;
  target: number;
  k: number;
}

export interface Timing {
  seconds: number;
  values: Complex[];
  error: number;
  solves: number;
}

/** By a name such as `500x2`, or `32x3-shuffled` for unknowns numbered at random. */
export function resonatorNamed(name: string): Pencil {
  const [points, dimensions] = name.split(/[x-]/).map(Number);
  const { A, B } = resonator({ points, dimensions: dimensions as 2 | 3 });
  if (!name.endsWith('shuffled')) return { A, B, target: 20, k: 6 };
  const random = new Random(1);
  const place = Int32Array.from({ length: A.rows }, (_, i) => i);
  for (let i = A.rows - 1; i > 0; i--) {
    const j = Math.floor(((random.next() + 1) / 2) * (i + 1));
    [place[i], place[j]] = [place[j], place[i]];
  }
  const shuffled = (M: SparseMatrix): SparseMatrix => {
    const { row, col, re, im } = M.toTriplets();
    return SparseMatrix.fromTriplets(M.rows, M.cols, {
      row: row.map((i) => place[i]),
      col: col.map((j) => place[j]),
      re,
      im,
    });
  };
  return { A: shuffled(A), B: shuffled(B), target: 20, k: 6 };
}

type Call = EigsOptions & { A: SparseMatrix };

/** The quickest of several whole calls with default options, ordering included. */
export async function timeEigs({ A, ...options }: Call, threads: number, runs: number): Promise<Timing> {
  let best: Timing | undefined;
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    const { values, residuals = [], stats } = await eigs(A, { ...options, threads });
    const seconds = (performance.now() - start) / 1000;
    if (!best || seconds < best.seconds) {
      best = { seconds, values, error: Math.max(...residuals), solves: stats.preconditionerCalls };
    }
  }
  return best as Timing;
}

export type NodeTiming = Timing & { peakBytes: number; firstSeconds: number };

/** For a fresh Node process: the timing, with the time of the first call and the peak memory after it. */
export async function timeWithMemory(call: Call, threads: number, runs: number): Promise<NodeTiming> {
  const first = await timeEigs(call, threads, 1);
  const peakBytes = 1024 * process.resourceUsage().maxRSS;
  const rest = runs > 1 ? await timeEigs(call, threads, runs - 1) : first;
  return { ...(rest.seconds < first.seconds ? rest : first), peakBytes, firstSeconds: first.seconds };
}

/** For a page: the timing, and the longest task that the main thread ran meanwhile, in milliseconds. */
export async function timeInPage(name: string, threads: number, runs: number): Promise<Timing & { longest: number }> {
  const pencil = resonatorNamed(name);
  const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 100));
  await pause();
  // The browser reports only tasks of 50 ms or more.
  let longest = 0;
  const observer = new PerformanceObserver((list) => {
    longest = Math.max(longest, ...list.getEntries().map(({ duration }) => duration));
  });
  observer.observe({ type: 'longtask' });
  const timing = await timeEigs(pencil, threads, runs);
  await pause();
  observer.disconnect();
  return { ...timing, longest };
}
