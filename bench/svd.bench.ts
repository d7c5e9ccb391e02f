// `svd`, `svds` and `pseudospectrum` on one thread, beside LAPACK, SciPy and ml-matrix. Every answer is compared with the
// peer's. PARTS=svd,svds,pseudospectrum chooses among them.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { pseudospectrum, svd, svds } from '../src/index.js';
import { PackedMatrix } from '../src/matrix/packed-matrix.js';
import { randomMatrix } from '../test/support/dense.js';
import { BENCH_GRIDS, largestGap, randomSparse, sparseOf } from '../test/support/singular.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import { runPython } from './peers/python.js';

/** The loop of LAPACK is timed at every point of so many, since each takes the same time. */
const SAMPLE = 37;

async function timed(solve, runs) {
  let result = null;
  const seconds = await bestSeconds(async () => {
    result = await solve();
  }, runs);
  return { seconds, result };
}

const rows = [];
function compare(title, ours, peer, theirs, gap, target = '') {
  const ratio = (ours.seconds / theirs.seconds).toPrecision(2);
  rows.push([
    title,
    formatSeconds(ours.seconds),
    peer,
    formatSeconds(theirs.seconds),
    ratio,
    target,
    gap.toExponential(0),
  ]);
}

/** Runs a script that finds the dense matrix in A. */
function withDense(A, script, arrays = {}) {
  const load = `A = A${A.isComplex ? '.view(complex)' : ''}.reshape(${A.cols}, ${A.rows}).T\n`;
  return runPython(load + script, { threads: 1, arrays: { A: PackedMatrix.fromDense(A).data, ...arrays } });
}

async function dense() {
  for (const [m, n, field, target] of [
    [500, 500, 'real', 3],
    [500, 500, 'complex', 3],
    [5000, 200, 'real'],
  ]) {
    const [A, title] = [randomMatrix(m, n, field, 1).toDense(), `svd, ${field} ${m} × ${n}`];
    const ours = await timed(() => svd(A, { threads: 1 }), 5);
    const gapTo = (values) => largestGap(ours.result.values, values) / values[0];
    const lapack = withDense(
      A,
      `from scipy.linalg import svd
seconds, (_, values, _) = best_seconds(lambda: svd(A, full_matrices=False, check_finite=False, lapack_driver='gesdd'), 5)
report(seconds=seconds, values=values)`,
    );
    if (lapack) compare(title, ours, 'LAPACK gesdd', lapack, gapTo(lapack.values), target);
    if (field === 'complex' || m > n) continue;
    const input = new Matrix(Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => A.get(i, j).re)));
    const theirs = await timed(() => new SingularValueDecomposition(input), 2);
    compare(title, ours, 'ml-matrix', theirs, gapTo(theirs.result.diagonal), 0.1);
  }
}

async function sparse() {
  const random = randomSparse(100_000, 20_000, 10);
  const { row, col, re } = random.toTriplets();
  // As in a table of documents and words: positive entries, and columns whose frequency falls with their number.
  const skewed = sparseOf(100_000, 20_000, (put) => {
    for (let p = 0; p < row.length; p++) put(row[p], Math.floor(col[p] ** 2 / 20_000), Math.abs(re[p]));
  });
  for (const [name, A] of Object.entries({ random, skewed })) {
    const ours = await timed(() => svds(A, { k: 20, threads: 1 }), 3);
    const script = `from scipy.sparse import csr_matrix
from scipy.sparse.linalg import svds
A = csr_matrix((re, colIndex, rowPtr), shape=(${A.rows}, ${A.cols}))
seconds, (_, values, _) = best_seconds(lambda: svds(A, k=20, random_state=1), 3)
report(seconds=seconds, values=np.sort(values)[::-1])`;
    const scipy = runPython(script, { threads: 1, arrays: { re: A.re, colIndex: A.colIndex, rowPtr: A.rowPtr } });
    if (!scipy) continue;
    const gap = largestGap(ours.result.values, scipy.values) / scipy.values[0];
    compare(`svds, 20 of ${name} 100,000 × 20,000`, ours, 'SciPy svds', scipy, gap, 1);
  }
}

async function grids() {
  for (const [name, make] of Object.entries(BENCH_GRIDS)) {
    const [A, grid] = make();
    const ours = await timed(() => pseudospectrum(A, { ...grid, threads: 1, backend: 'cpu' }), 3);
    const { sigmaMin, floor, ...axes } = ours.result;
    const script = `from scipy.linalg import svdvals
points, I = (re[None, :] + 1j * im[:, None]).ravel(), np.eye(len(A))
sample = points[::${SAMPLE}]
seconds, values = best_seconds(lambda: [svdvals(z * I - A, overwrite_a=True, check_finite=False)[-1] for z in sample], 1)
report(seconds=seconds * len(points) / len(sample), values=values)`;
    const lapack = withDense(A, script, { re: axes.re, im: axes.im });
    if (!lapack) continue;
    const gaps = lapack.values.map((value, p) => Math.max(0, Math.abs(sigmaMin[SAMPLE * p] - value) - floor) / value);
    compare(`pseudospectrum, ${name} 200, 100 × 100`, ours, 'LAPACK at each point', lapack, Math.max(...gaps), 0.03);
  }
}

const PARTS = { svd: dense, svds: sparse, pseudospectrum: grids };
for (const name of process.env.PARTS?.split(',') ?? Object.keys(PARTS)) await PARTS[name]();
printTable(
  'Singular values, one thread',
  ['problem', 'ritzkit', 'peer', 'its time', 'ratio', 'target', 'difference'],
  rows,
);
