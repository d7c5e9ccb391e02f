// findHopf on the two flows, beside the 300 eigenvalues that SciPy must compute to see the deciding pair at a single
// parameter value; and the linear solves of both Lyapunov solvers beside those of Elman, Meerbergen, Spence and Wu.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { SparseMatrix } from '../src/matrix/sparse-matrix.js';
import { cavityFlow, obstacleFlow } from '../src/models/flow.js';
import {
  findHopf,
  LyapunovInverseIteration,
  type LyapunovInverseIterationOptions,
} from '../src/solve/hopf/find-hopf.js';
import type { HopfProblem, HopfResult } from '../src/solve/hopf/problem.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import { runPython } from './peers/python.js';

const FLOWS = [
  { name: 'obstacle', model: obstacleFlow, viscosity: 2 / 320, paper: 684, target: 0.3 },
  { name: 'cavity', model: cavityFlow, viscosity: 1 / 7700, paper: 1954, target: 1 },
];
const RUNS = 2;
const CHILD = '--child';

/** SciPy's own shift-invert mode needs a definite M, so it is handed the operator A⁻¹M, with the sparsest factors. */
const PEER = `
import scipy.sparse as sp, scipy.sparse.linalg as sl
A = sp.csr_matrix((valuesA, columnsA, rowsA)).tocsc()
M = sp.csr_matrix((valuesM, columnsM, rowsM))
for matrix in (A, M):
    matrix.data[abs(matrix.data) < 1e-14] = 0
    matrix.eliminate_zeros()
settings = [dict(permc_spec=order, diag_pivot_thresh=threshold) for order in ('COLAMD', 'MMD_ATA') for threshold in (1, 0.01)]
best = min(settings, key=lambda chosen: sl.splu(A, **chosen).nnz)
def nearest_zero():
    lu = sl.splu(A, **best)
    S = sl.LinearOperator(A.shape, lambda x: lu.solve(M @ x), dtype=float)
    return 1 / sl.eigs(S, k=300, tol=1e-12, return_eigenvectors=False)
seconds, values = best_seconds(nearest_zero, ${RUNS}, 0)
pairs = values[values.imag > 1e-6]
report(seconds=seconds, frequency=pairs[np.argmax(pairs.real)].imag)
`;

interface Timing extends Pick<HopfResult, 'frequency' | 'stats'> {
  seconds: number;
  megabytes: number;
}

/** Runs in a process of its own, so that the peak memory is that of findHopf, its matrices and Node. */
async function timeInChild(): Promise<void> {
  const [A, B, M] = deserialize(readFileSync(0)).map((csr: SparseMatrix) =>
    SparseMatrix.adopt(csr.rows, csr.cols, csr),
  );
  const { frequency, stats } = await findHopf({ A, B, M }, { threads: 1 });
  const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
  const again = await bestSeconds(() => findHopf({ A, B, M }, { threads: 1 }), RUNS - 1, 0);
  console.log(JSON.stringify({ frequency, stats, megabytes, seconds: Math.min(stats.seconds, again) }));
}

function timeOurs(matrices: SparseMatrix[]): Timing {
  const args = [...process.execArgv, process.argv[1], CHILD];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, {
    input: serialize(matrices),
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`findHopf failed: ${stderr}`);
  return JSON.parse(stdout);
}

function timePeer(A: SparseMatrix, M: SparseMatrix): { seconds: number; frequency: number } | undefined {
  const arrays = {
    valuesA: A.re,
    columnsA: A.colIndex,
    rowsA: A.rowPtr,
    valuesM: M.re,
    columnsM: M.colIndex,
    rowsM: M.rowPtr,
  };
  return runPython(PEER, { threads: 1, arrays });
}

/** The counts of one run, which says so if it found another crossing than the one of this frequency. */
async function work(
  problem: HopfProblem,
  frequency: number,
  options: LyapunovInverseIterationOptions,
): Promise<string> {
  const result = await new LyapunovInverseIteration(options).solve(problem, { threads: 1 });
  return formatWork(result.stats) + (Math.abs(result.frequency / frequency - 1) < 1e-9 ? '' : ', not the nearest');
}

const formatWork = ({ linearSolves, factorizations }: HopfResult['stats']): string =>
  `${linearSolves} (${factorizations})`;

async function main(): Promise<void> {
  const [times, counts]: (string | number)[][][] = [[], []];
  for (const { name, model, viscosity, paper, target } of FLOWS) {
    const problem = await model({ parameter: 'viscosity', massShift: -0.01 }).linearize(viscosity);
    const { A, B, M } = problem;
    const ours = timeOurs([A, B, M]);
    const peer = timePeer(A, M);
    // The frequency moves by under 1% between the start and the crossing.
    if (peer && Math.abs(peer.frequency / ours.frequency - 1) > 0.01) throw new Error('SciPy found another pair.');
    const comparison = peer ? [formatSeconds(peer.seconds), (ours.seconds / peer.seconds).toFixed(2)] : ['', ''];
    times.push([name, A.rows, formatSeconds(ours.seconds), ...comparison, target, `${Math.round(ours.megabytes)} MB`]);
    counts.push([
      ...[name, paper, formatWork(ours.stats)],
      await work(problem, ours.frequency, { lyapunovMethod: 'rational-krylov' }),
      await work(problem, ours.frequency, { confirm: false }),
      await work(problem, ours.frequency, { lyapunovMethod: 'rational-krylov', confirm: false }),
    ]);
  }
  printTable(
    'Hopf points, one thread',
    ['flow', 'n', 'findHopf', 'SciPy, 300 eigenvalues', 'ratio', 'target', 'peak memory'],
    times,
  );
  const header = ['flow', 'paper', 'block Krylov', 'rational Krylov', 'block, unconfirmed', 'rational, unconfirmed'];
  printTable('Linear solves (factorisations)', header, counts);
}

await (process.argv.includes(CHILD) ? timeInChild() : main());
