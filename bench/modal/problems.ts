// The problems of the modal benchmark. With REDUCED=1 they are small enough to try the benchmark itself in a minute.
import type { SparseMatrix } from '../../src/index.js';
import { steelBlock } from '../../src/models/index.js';
import { laplacian } from '../../test/support/spectra.js';
import { spinChain } from '../../test/support/spin-chain.js';
import { resonatorNamed } from '../sparse/problems.js';

export interface ModalProblem {
  A: SparseMatrix;
  B?: SparseMatrix;
  k?: number;
  target?: number;
  which?: 'SR';
  region?: { re: [number, number] };
}

const sized = <T>(full: T, reduced: T): T => (process.env.REDUCED ? reduced : full);
const squaredAngular = (hertz: number): number => (2 * Math.PI * hertz) ** 2;

function steel(cells: number[], sides?: number[]): ModalProblem {
  const { A, B } = steelBlock({ cells: cells.map((count) => sized(count, count / 4)), sides });
  return { A, B };
}
const slender = (): ModalProblem => steel([80, 16, 8]);

export const PROBLEMS = {
  laplacian: () => ({ A: laplacian(sized(50, 35), 2).A, target: 0, k: sized(200, 50) }),
  'steel-20': () => ({ ...slender(), target: 0, k: 20 }),
  'steel-200': () => ({ ...slender(), target: 0, k: sized(200, 25) }),
  'steel-800': () => ({ ...slender(), target: 0, k: sized(800, 100) }),
  band: () => ({ ...slender(), region: { re: [squaredAngular(10_000), squaredAngular(20_000)] } }),
  'large-steel': () => ({ ...steel([48, 24, 24], [1, 0.55, 0.45]), target: 0, k: 20 }),
  spins: () => ({ A: spinChain(sized(20, 14)), which: 'SR', k: 6 }),
  resonator: () => resonatorNamed(sized('500x2', '60x2')),
} satisfies Record<string, () => ModalProblem>;

export type ProblemName = keyof typeof PROBLEMS;
