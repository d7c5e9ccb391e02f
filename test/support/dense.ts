// Test matrices for the dense solvers, and plain reference loops to judge their answers by.
import { PackedMatrix } from '../../src/matrix/packed-matrix.js';
import { Random } from '../../src/run/random.js';

/** `entry(i, j)` gives a number or { re, im }. */
export function tabulate(rows, cols, field, entry) {
  const M = new PackedMatrix(rows, cols, field);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      const value = entry(i, j);
      M.set(i, j, typeof value === 'number' ? { re: value, im: 0 } : value);
    }
  }
  return M;
}

export function randomMatrix(rows, cols, field, seed) {
  const M = new PackedMatrix(rows, cols, field);
  new Random(seed).fill(M.data);
  return M;
}

export const scaled = (M, factor) =>
  new PackedMatrix(
    M.rows,
    M.cols,
    M.field,
    M.data.map((x) => x * factor),
  );

export const adjoint = (M) =>
  tabulate(M.cols, M.rows, M.field, (i, j) => ({ re: M.get(j, i).re, im: -M.get(j, i).im }));

export function hermitianPart(M) {
  const mirror = adjoint(M).data;
  return new PackedMatrix(
    M.rows,
    M.cols,
    M.field,
    M.data.map((x, p) => (x + mirror[p]) / 2),
  );
}

export function multiply(A, B) {
  const [a, b] = [A.toComplex().data, B.toComplex().data];
  const C = new PackedMatrix(A.rows, B.cols, 'complex');
  for (let j = 0; j < B.cols; j++) {
    for (let k = 0; k < A.cols; k++) {
      const [re, im] = [b[2 * (k + j * B.rows)], b[2 * (k + j * B.rows) + 1]];
      for (let i = 0, p = 2 * k * A.rows, q = 2 * j * A.rows; i < A.rows; i++, p += 2, q += 2) {
        C.data[q] += a[p] * re - a[p + 1] * im;
        C.data[q + 1] += a[p] * im + a[p + 1] * re;
      }
    }
  }
  return A.field === 'real' && B.field === 'real' ? tabulate(C.rows, C.cols, 'real', (i, j) => C.get(i, j)) : C;
}

export const largestEntry = (M) => M.data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

export function distance(A, B) {
  const b = B.toComplex().data;
  return A.toComplex().data.reduce((most, x, p) => Math.max(most, Math.abs(x - b[p])), 0);
}

export const orthogonalityLoss = (Q) => distance(multiply(adjoint(Q), Q), PackedMatrix.identity(Q.cols, 'real'));

export function oneNorm(M) {
  let norm = 0;
  for (let j = 0; j < M.cols; j++) {
    let sum = 0;
    for (let i = 0; i < M.rows; i++) sum += Math.hypot(M.get(i, j).re, M.get(i, j).im);
    norm = Math.max(norm, sum);
  }
  return norm;
}

/** The largest ‖Ax − λBx‖₂ / ((‖A‖₁ + |λ|‖B‖₁)‖x‖₂), which for an infinite λ is ‖Bx‖₂ / (‖B‖₁‖x‖₂). */
export function worstBackwardError(A, B, values, X, [normA, normB] = [oneNorm(A), B ? oneNorm(B) : 1]) {
  const [AX, BX] = [multiply(A, X).toComplex(), (B ? multiply(B, X) : X).toComplex()];
  const errors = values.map((value, j) => {
    const [beta, re, im] = value.re === Infinity ? [0, 1, 0] : [1, value.re, value.im];
    const [a, b] = [AX.columns(j).data, BX.columns(j).data];
    const r = a.map((x, p) => beta * x - re * b[p] - im * (p % 2 ? b[p - 1] : -b[p + 1]));
    const norm = Math.hypot(...r) / Math.hypot(...X.columns(j).data);
    return norm === 0 ? 0 : norm / (beta * normA + Math.hypot(re, im) * normB);
  });
  return Math.max(0, ...errors);
}

/** The largest distance in a greedy matching of two multisets of { re, im }. */
export function matchingDistance(actual, expected) {
  if (actual.length !== expected.length) return Infinity;
  const left = [...actual];
  let worst = 0;
  for (const value of expected) {
    const gaps = left.map(({ re, im }) =>
      re === value.re && im === value.im ? 0 : Math.hypot(re - value.re, im - value.im),
    );
    const nearest = Math.min(...gaps);
    left.splice(gaps.indexOf(nearest), 1);
    worst = Math.max(worst, nearest);
  }
  return worst;
}

const masked = (keep) => (n, field, seed) => {
  const M = randomMatrix(n, n, field, seed);
  return tabulate(n, n, field, (i, j) => (keep(i, j, M.get(i, j).re) ? M.get(i, j) : 0));
};
const mirrored = (reSign, imSign) => (n, field, seed) => {
  const M = randomMatrix(n, n, field, seed);
  return tabulate(n, n, field, (i, j) => ({
    re: M.get(i, j).re + reSign * M.get(j, i).re,
    im: M.get(i, j).im + imSign * M.get(j, i).im,
  }));
};
const weighted = (weight) => (n, field, seed) => {
  const M = randomMatrix(n, n, field, seed);
  return tabulate(n, n, field, (i, j) => ({
    re: M.get(i, j).re * weight(i, j, n),
    im: M.get(i, j).im * weight(i, j, n),
  }));
};

/** H M H for a random reflector H, which keeps the eigenvalues and hides the structure. */
export function disguise(M, seed) {
  const v = randomMatrix(M.rows, 1, M.field, seed);
  const outer = scaled(multiply(v, adjoint(v)), -2 / v.data.reduce((sum, x) => sum + x * x, 0));
  const H = tabulate(M.rows, M.rows, M.field, (i, j) => ({
    re: outer.get(i, j).re + +(i === j),
    im: outer.get(i, j).im,
  }));
  return multiply(H, multiply(M, H));
}

/** Square matrices by kind: (n, field, seed) => PackedMatrix. */
export const structures = {
  general: masked(() => true),
  hermitian: mirrored(1, -1),
  symmetric: mirrored(1, 1),
  skew: mirrored(-1, 1),
  upper: masked((i, j) => i <= j),
  lower: masked((i, j) => i >= j),
  hessenberg: masked((i, j) => i <= j + 1),
  hollowTridiagonal: masked((i, j) => Math.abs(i - j) === 1),
  sparse: masked((_i, _j, x) => Math.abs(x) < 0.08),
  zero: masked(() => false),
  graded: weighted((i, j, n) => 10 ** ((-12 * (i + j)) / n)),
  gradedUpwards: weighted((i, j, n) => 10 ** ((12 * (i + j)) / n - 24)),
  unbalanced: weighted((i, j, n) => 10 ** ((10 * (i - j)) / n)),
  companion: (n, field, seed) => {
    const M = randomMatrix(n, n, field, seed);
    return tabulate(n, n, field, (i, j) => (i === 0 ? M.get(i, j) : +(i === j + 1)));
  },
  cyclic: (n, field) => tabulate(n, n, field, (i, j) => +(i === (j + 1) % n)),
  signs: (n, field, seed) => {
    const M = randomMatrix(n, n, field, seed);
    return new PackedMatrix(n, n, field, M.data.map(Math.round));
  },
  lowRank: (n, field, seed) => multiply(randomMatrix(n, n >> 1, field, seed), randomMatrix(n >> 1, n, field, seed + 1)),
  repeated: (n, field, seed) =>
    disguise(
      tabulate(n, n, field, (i, j) => (i === j ? (i % 3) - 1 : 0)),
      seed,
    ),
  repeatedPairs: (n, field, seed) =>
    disguise(
      tabulate(n, n, field, (i, j) => (i >> 1 === j >> 1 ? i - j : 0)),
      seed,
    ),
  jordan: (n, field, seed) =>
    disguise(
      tabulate(n, n, field, (i, j) => +(i === j || (j === i + 1 && j % 4 > 0))),
      seed,
    ),
};
