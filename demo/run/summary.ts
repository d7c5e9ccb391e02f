// Puts a finished solve into words: how long it took, where it ran, and why there.
import type { EigenErrorCode, Stats, Warning } from 'ritzkit';
import { counted, formatSeconds } from '../ui/format.js';
import { findAdapter } from './adapter.js';

export type BackendName = 'auto' | 'cpu' | 'webgpu';

/** It has a code if it is the library's. */
export interface Message {
  code?: EigenErrorCode | Warning['code'];
  message: string;
}

export interface Summary {
  headline: string;
  detail: string;
  warnings: Message[];
}

interface Run {
  stats: Pick<Stats, 'method' | 'backend' | 'seconds'>;
  warnings: Message[];
}

const PLACES = { cpu: 'the CPU (WebAssembly SIMD)', webgpu: 'WebGPU' };

/** Any other goes by the name that `stats.method` gives it. */
const METHODS: Record<string, string> = {
  'krylov-schur': 'Krylov–Schur',
  jdcs: 'complex symmetric Jacobi–Davidson',
  jdcg: 'Hermitian Jacobi–Davidson',
  jdqz: 'JDQZ',
  rjdqz: 'real JDQZ',
  'polynomial-jd': 'polynomial Jacobi–Davidson',
  'inverse-iteration': 'inverse iteration',
  rqi: 'Rayleigh quotient iteration',
  'lyapunov-inverse-iteration': 'Lyapunov inverse iteration',
  dense: 'a dense solver',
  hermitian: 'the Hermitian solver',
  htdqls: 'HTDQLS',
  qr: 'the QR algorithm',
  qz: 'the QZ algorithm',
  lobpcg: 'LOBPCG',
  'arnoldi-discs': 'Arnoldi’s method on discs',
  'rational-krylov': 'a rational Krylov method',
  'recycled-davidson': 'Davidson’s method on a recycled space',
  bidiagonal: 'bidiagonalisation',
  'golub-kahan': 'Golub–Kahan',
  'inverse-golub-kahan': 'Golub–Kahan on the inverse',
  'augmented-golub-kahan': 'Golub–Kahan on the pseudoinverse',
  'augmented-eigs': 'the eigenvalues of [0 A; Aᴴ 0]',
};

async function whyThere({ stats }: Run, asked: BackendName): Promise<string> {
  if (asked === 'cpu') return 'The CPU was asked for.';
  const adapter = await findAdapter();
  if (!adapter) return 'This browser offers no WebGPU adapter.';
  if (stats.backend === 'webgpu') {
    const named = `${adapter.isSoftware ? 'software adapter' : 'adapter'} (${adapter.name})`;
    return asked === 'auto' ? `There is enough work to repay the ${named}.` : `The ${named} was asked for.`;
  }
  if (asked === 'webgpu') return 'WebGPU was asked for, but this solve could not stay on it.';
  return adapter.isSoftware
    ? `The only WebGPU adapter (${adapter.name}) is software, and slower than the CPU.`
    : `Too little of this work could stay on the GPU (${adapter.name}) to repay the round trips.`;
}

export async function summarise(run: Run, work: string, asked: BackendName = 'auto'): Promise<Summary> {
  const { seconds, backend, method } = run.stats;
  const threads = backend === 'cpu' && !crossOriginIsolated ? ' This host does not allow threads.' : '';
  return {
    headline: `Solved in ${formatSeconds(seconds)} on ${PLACES[backend]}.`,
    detail: `${work}, by ${METHODS[method] ?? method}. ${await whyThere(run, asked)}${threads}`,
    warnings: run.warnings,
  };
}

export function describeWork(
  unknowns: number,
  { outerIterations }: Pick<Stats, 'outerIterations'>,
  isWarm = false,
): string {
  const iterations = outerIterations > 0 ? `, ${counted(outerIterations, 'iteration')}` : '';
  return `${counted(unknowns, 'unknown')}${iterations}${isWarm ? ' from a warm start' : ''}`;
}
