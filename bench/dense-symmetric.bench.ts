// Random complex symmetric matrices: `eig` against LAPACK's zgeev through SciPy, and `eigBatch` against NumPy.
import { DenseMatrix } from '../src/matrix/dense-matrix.js';
import { interleave } from '../src/matrix/packed-matrix.js';
import { Random } from '../src/run/random.js';
import { eig } from '../src/solve/eig/eig.js';
import { eigBatch, type MatrixBatch } from '../src/solve/eig-batch/eig-batch.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import { runPython } from './peers/python.js';

const ORDER = 1000;
const THREADS = 2;
const RUNS = 5;

/** `gap` is the largest distance from an eigenvalue of either solver to the other's nearest, over ‖A‖₁. */
interface PeerReport {
  seconds: number;
  gap: number;
  ourError?: number;
  peerError?: number;
}

const CHECKS = `
def norm(A): return np.abs(A).sum(-2).max(-1)
def gap(A, ours, theirs):
    distances = np.abs(ours[..., :, None] - theirs[..., None, :])
    return (np.maximum(distances.min(-1).max(-1), distances.min(-2).max(-1)) / norm(A)).max()
def error(A, w, X): return (np.linalg.norm(A @ X - X * w, axis=0) / (norm(A) + abs(w)) / np.linalg.norm(X, axis=0)).max()
`;

function randomBatch(count: number, size: number): MatrixBatch & { re: Float64Array; im: Float64Array } {
  const random = new Random(1);
  const [re, im] = [0, 1].map(() => {
    const parts = new Float64Array(count * size * size);
    for (let start = 0; start < parts.length; start += size * size) {
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++) parts[start + i * size + j] = parts[start + j * size + i] = random.next();
      }
    }
    return parts;
  });
  return { count, size, re, im };
}

function row(problem: string, seconds: number, target: number, mostGap: number, peer?: PeerReport): string[] {
  if (!peer) return [problem, formatSeconds(seconds), '', '', `${target}`, '', ''];
  const { gap, ourError = 0, peerError } = peer;
  if (!(gap < mostGap && ourError < 1e-13)) throw new Error(`${problem}: the answers differ: ${JSON.stringify(peer)}`);
  const errors = peerError ? `${ourError.toExponential(0)}, ${peerError.toExponential(0)}` : '';
  const ratio = (seconds / peer.seconds).toFixed(2);
  return [
    problem,
    formatSeconds(seconds),
    formatSeconds(peer.seconds),
    ratio,
    `${target}`,
    gap.toExponential(0),
    errors,
  ];
}

async function denseRow(A: DenseMatrix, vectors: boolean, target: number): Promise<string[]> {
  const solve = (): ReturnType<typeof eig> => eig(A, { vectors, threads: THREADS, backend: 'cpu' });
  const seconds = await bestSeconds(solve, RUNS);
  const result = await solve();
  const arrays = {
    A: interleave(A.re, A.im),
    ours: Float64Array.from(result.values.flatMap(({ re, im }) => [re, im])),
    X: result.vectors ? interleave(result.vectors.re, result.vectors.im) : new Float64Array(),
  };
  const script = `${CHECKS}
from scipy.linalg import eig
A, ours = A.view(complex).reshape(${ORDER}, -1).T, ours.view(complex)
seconds, theirs = best_seconds(lambda: eig(A, right=X.size > 0, check_finite=False), ${RUNS})
if X.size == 0: report(seconds=seconds, gap=gap(A, ours, theirs))
else:
    X = X.view(complex).reshape(${ORDER}, -1).T
    report(seconds=seconds, gap=gap(A, ours, theirs[0]), ourError=error(A, ours, X), peerError=error(A, *theirs))`;
  const peer = runPython<PeerReport>(script, { threads: THREADS, arrays });
  return row(`n = ${ORDER}, ${vectors ? 'with vectors' : 'values'}, ${THREADS} threads`, seconds, target, 1e-13, peer);
}

async function batchRow(count: number, size: number, target: number): Promise<string[]> {
  const batch = randomBatch(count, size);
  const solve = (): ReturnType<typeof eigBatch> => eigBatch(batch, { threads: 1, backend: 'cpu' });
  const seconds = await bestSeconds(solve, RUNS);
  const { values } = await solve();
  const script = `${CHECKS}
A = A.view(complex).reshape(-1, ${size}, ${size})
seconds, theirs = best_seconds(lambda: np.linalg.eigvals(A), ${RUNS})
report(seconds=seconds, gap=gap(A, ours.view(complex).reshape(-1, ${size}), theirs))`;
  const arrays = { A: interleave(batch.re, batch.im), ours: interleave(values.re, values.im) };
  const peer = runPython<PeerReport>(script, { threads: 1, arrays, modules: ['numpy'] });
  return row(`${count} of order ${size}, values, 1 thread`, seconds, target, 1e-10, peer);
}

/** How far the first large solve raises the process's peak memory, in complex matrices. The result is included. */
async function peakMatrices(A: DenseMatrix): Promise<number> {
  await eig(DenseMatrix.fromArrays(200, 200, randomBatch(1, 200)), { threads: THREADS });
  const before = process.memoryUsage.rss();
  await eig(A, { threads: THREADS });
  return (1024 * process.resourceUsage().maxRSS - before) / (16 * A.rows * A.cols);
}

const A = DenseMatrix.fromArrays(ORDER, ORDER, randomBatch(1, ORDER));
const matrices = await peakMatrices(A);
printTable(
  'Complex symmetric matrices',
  ['problem', 'ritzkit', 'LAPACK', 'ratio', 'at most', 'eigenvalue gap', 'backward error (ritzkit, LAPACK)'],
  [await denseRow(A, false, 0.8), await denseRow(A, true, 1), await batchRow(10_000, 8, 0.6)],
);
console.log(`\nPeak memory with vectors: ${matrices.toFixed(1)} complex ${ORDER} × ${ORDER} matrices (at most 8).`);
