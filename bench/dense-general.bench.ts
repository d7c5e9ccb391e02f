// `eig` on matrices without complex symmetry, with vectors and on one thread, beside LAPACK and the JavaScript
// libraries. Every answer is checked here, by the same plain loop.
import eigen from 'eigen';
import { complex, eigs as mathjsEigs } from 'mathjs';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { PackedMatrix } from '../src/matrix/packed-matrix.js';
import { eig } from '../src/solve/eig/eig.js';
import { randomMatrix, structures, tabulate, worstBackwardError } from '../test/support/dense.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';
import { runPython } from './peers/python.js';

/** The two peers that take seconds get fewer. */
const RUNS = 5;

const rowsOf = (A, entry) =>
  Array.from({ length: A.rows }, (_, i) => Array.from({ length: A.cols }, (_, j) => entry(A.get(i, j))));

/** The best time of `solve`, and its last result. */
async function timed(solve, runs) {
  let result = null;
  const seconds = await bestSeconds(async () => {
    result = await solve();
  }, runs);
  return { seconds, result };
}

async function ritzkit(A, B) {
  const [dense, options] = [A.toDense(), { B: B?.toDense(), threads: 1 }];
  const { seconds, result } = await timed(() => eig(dense, options), RUNS);
  return { seconds, values: result.values, vectors: PackedMatrix.fromDense(result.vectors) };
}

const lapack = (call) => (A, B) => {
  const n = A.rows;
  const load = (name) => `${name} = ${name}${A.field === 'complex' ? '.view(complex)' : ''}.reshape(${n}, ${n}).T`;
  const script = `from scipy.linalg import eig, eigh
${load('A')}
${B ? load('B') : ''}
seconds, (values, vectors) = best_seconds(lambda: ${call}, ${RUNS})
report(seconds=seconds, values=values.astype(complex), vectors=vectors.T.astype(complex))`;
  const report = runPython(script, { threads: 1, arrays: { A: A.data, ...(B && { B: B.data }) } });
  if (!report) return undefined;
  const values = Array.from({ length: n }, (_, j) => ({ re: report.values[2 * j], im: report.values[2 * j + 1] }));
  const vectors = new PackedMatrix(n, n, 'complex', Float64Array.from(report.vectors));
  return { seconds: report.seconds, values, vectors };
};

async function mlMatrix(A) {
  const input = new Matrix(rowsOf(A, ({ re }) => re));
  const { seconds, result } = await timed(() => new EigenvalueDecomposition(input), 2);
  const values = result.realEigenvalues.map((re, j) => ({ re, im: result.imaginaryEigenvalues[j] }));
  // A conjugate pair shares two real columns.
  const V = result.eigenvectorMatrix;
  const vectors = tabulate(A.rows, A.rows, 'complex', (i, j) => {
    const sign = Math.sign(values[j].im);
    const first = sign < 0 ? j - 1 : j;
    return { re: V.get(i, first), im: sign && sign * V.get(i, first + 1) };
  });
  return { seconds, values, vectors };
}

async function eigenJs(A) {
  await eigen.ready;
  const input = new eigen.Matrix(rowsOf(A, ({ re }) => re));
  const { seconds, result } = await timed(() => eigen.Solvers.eigenSolve(input, true), RUNS);
  const entry = (M, i, j) => {
    const z = M.get(i, j);
    return { re: z.real(), im: z.imag() };
  };
  const { eigenvalues, eigenvectors } = result;
  const values = Array.from({ length: A.rows }, (_, j) => entry(eigenvalues, j, 0));
  return { seconds, values, vectors: tabulate(A.rows, A.rows, 'complex', (i, j) => entry(eigenvectors, i, j)) };
}

async function mathjs(A) {
  const input = rowsOf(A, ({ re, im }) => complex(re, im));
  const { seconds, result } = await timed(() => mathjsEigs(input), 2);
  const pairs = result.eigenvectors;
  const vectors = tabulate(A.rows, pairs.length, 'complex', (i, j) => complex(pairs[j].vector[i]));
  return { seconds, values: pairs.map(({ value }) => complex(value)), vectors };
}

const geev = ['LAPACK geev', lapack('eig(A, check_finite=False)')];
const heevd = ['LAPACK syevd, heevd', lapack("eigh(A, driver='evd', check_finite=False)")];
const ggev = ['LAPACK ggev', lapack('eig(A, B, check_finite=False)')];
const general = (n, field, seed = 1) => randomMatrix(n, n, field, seed);

// Each peer is a name, a solver, and the ratio to its time that is the target.
const problems = [
  ['complex general, n = 500', [general(500, 'complex')], [[...geev, 3]]],
  ['real general, n = 500', [general(500, 'real')], [['ml-matrix', mlMatrix, 0.2], ['eigen', eigenJs, 0.4], geev]],
  ['complex general, n = 40', [general(40, 'complex')], [['mathjs', mathjs, 0.002], geev]],
  ['real symmetric, n = 500', [structures.hermitian(500, 'real', 1)], [heevd]],
  ['Hermitian, n = 500', [structures.hermitian(500, 'complex', 1)], [heevd]],
  ['real pencil, n = 300', [general(300, 'real'), general(300, 'real', 2)], [ggev]],
  ['complex pencil, n = 300', [general(300, 'complex'), general(300, 'complex', 2)], [ggev]],
];

const rows = [];
for (const [title, [A, B], peers] of problems) {
  const summary = ({ seconds, values, vectors }) => [
    formatSeconds(seconds),
    worstBackwardError(A, B, values, vectors).toExponential(0) +
      (values.length < A.rows ? ` (${values.length} pairs)` : ''),
  ];
  const ours = await ritzkit(A, B);
  const ourSummary = summary(ours);
  for (const [name, solve, target] of peers) {
    const theirs = await solve(A, B);
    if (!theirs) continue;
    const ratio = (ours.seconds / theirs.seconds).toPrecision(2);
    rows.push([title, ...ourSummary, name, ...summary(theirs), ratio, target ?? '']);
  }
}
printTable(
  'Dense eigenproblems with vectors, one thread',
  ['problem', 'ritzkit', 'backward error', 'peer', 'its time', 'its backward error', 'ratio', 'target'],
  rows,
);
