// Matrices for the factorisation tests, and a residual computed by plain loops.
import { withHeap } from '../../src/backend/cpu/heap.js';
import { analyze } from '../../src/factor/analysis.js';
import { factorize } from '../../src/factor/direct.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { linearCombination, sparseIdentity } from '../../src/matrix/sparse-algebra.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { finish } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';
import { sharedBytes } from '../support/shared.js';

/** Each symmetry, and whether the entries are complex. */
export const KINDS = [
  ['symmetric', false],
  ['symmetric', true],
  ['hermitian', true],
  ['general', false],
  ['general', true],
];

/** `fill` is handed put(i, j, re, im). */
export function build(n, fill) {
  const triplets = { row: [], col: [], re: [], im: [] };
  fill((i, j, re, im = 0) => {
    triplets.row.push(i);
    triplets.col.push(j);
    triplets.re.push(re);
    triplets.im.push(im);
  });
  return SparseMatrix.fromTriplets(n, n, triplets);
}

export function eachEntry(M, visit) {
  const { row, col, re, im } = M.toTriplets();
  for (let p = 0; p < row.length; p++) visit(row[p], col[p], re[p], im?.[p] ?? 0);
}

export const shifted = (A, re, im = 0, B = sparseIdentity(A.rows)) =>
  linearCombination({ re: 1, im: 0 }, A, { re: -re, im: -im }, B);

export const sharedMatrix = (name) => readMatrix(sharedBytes(`matrices/${name}.mtx.gz`));

/** The Dirichlet Laplacian on a grid with these sides. */
export function laplacian(...sides) {
  const n = sides.reduce((product, side) => product * side);
  return build(n, (put) => {
    for (let v = 0; v < n; v++) {
      put(v, v, 2 * sides.length);
      let step = 1;
      for (const side of sides) {
        if (Math.floor(v / step) % side > 0) {
          put(v, v - step, -1);
          put(v - step, v, -1);
        }
        step *= side;
      }
    }
  });
}

/** The Laplacian with free ends, whose null vector is constant. */
export const freeLaplacian = (...sides) =>
  build(
    sides.reduce((product, side) => product * side),
    (put) =>
      eachEntry(laplacian(...sides), (i, j, value) => {
        if (i === j) return;
        put(i, j, value);
        put(i, i, -value);
      }),
  );

/** Vertex 0 joined to all others, with an empty diagonal. Its rank is 2. */
export const star = (n) =>
  build(n, (put) => {
    for (let i = 1; i < n; i++) {
      put(0, i, 1);
      put(i, 0, 1);
    }
  });

export function shuffle(n, seed = 1) {
  const random = new Random(seed);
  const keys = Array.from({ length: n }, () => random.next());
  return keys.map((_, i) => i).sort((i, j) => keys[i] - keys[j]);
}

export function renumbered(M, rows = shuffle(M.rows), cols = rows) {
  return build(M.rows, (put) => eachEntry(M, (i, j, re, im) => put(rows[i], cols[j], re, im)));
}

/** About `perRow` entries a row. A share `diagonal` of the rows have a diagonal entry. */
export function randomMatrix({ n, perRow, symmetry, complex, diagonal = 1, seed = 0 }) {
  const random = new Random(seed);
  const index = () => Math.floor(((random.next() + 1) / 2) * n);
  return build(n, (put) => {
    for (let i = 0; i < n; i++) {
      if ((random.next() + 1) / 2 < diagonal) {
        put(i, i, random.next(), complex && symmetry !== 'hermitian' ? random.next() : 0);
      }
      for (let k = 0; k < perRow; k++) {
        const [j, re, im] = [k === 0 ? (i + 1) % n : index(), random.next(), complex ? random.next() : 0];
        if (j === i) continue;
        put(i, j, re, im);
        if (symmetry !== 'general') put(j, i, re, symmetry === 'hermitian' ? -im : im);
      }
    }
  });
}

/** Mx, for interleaved complex x (width 2) or real x (width 1). */
export function multiply(M, x, width) {
  const y = new Float64Array(x.length);
  eachEntry(M, (i, j, re, im) => {
    const [xRe, xIm] = [x[width * j], width === 2 ? x[2 * j + 1] : 0];
    y[width * i] += re * xRe - im * xIm;
    if (width === 2) y[2 * i + 1] += re * xIm + im * xRe;
  });
  return y;
}

export const largest = (values) => values.reduce((size, value) => Math.max(size, Math.abs(value)), 0);

/** ‖b − Mx‖∞ / (‖M‖∞ ‖x‖∞). */
export function backwardError(M, x, b) {
  const sums = new Float64Array(M.rows);
  eachEntry(M, (i, _j, re, im) => {
    sums[i] += Math.hypot(re, im);
  });
  const residual = multiply(M, x, x.length / M.rows).map((value, i) => value - b[i]);
  return largest(residual) / largest(x) / largest(sums);
}

export function randomVector(length, seed = 7) {
  const values = new Float64Array(length);
  new Random(seed).fill(values);
  return values;
}

export function solveWith(heap, factors, b, adjoint = false) {
  const x = heap.copyIn(b);
  finish(factors.solve(x, 1, factors.size, b.length === factors.size ? 'real' : 'complex', adjoint));
  const solution = heap.f64(x, b.length).slice();
  heap.free(x);
  return solution;
}

export const adjointOf = (M) => build(M.rows, (put) => eachEntry(M, (i, j, re, im) => put(j, i, re, -im)));

export const rescaled = (M, row, column) =>
  build(M.rows, (put) => eachEntry(M, (i, j, re, im) => put(i, j, re * row[i] * column[j], im * row[i] * column[j])));

/** What `use(factors, heap)` gives for the complete factors of M. */
export const withFactors = (M, symmetry, use) =>
  withHeap((heap) => use(finish(factorize(heap, M, finish(analyze(heap, M)), symmetry)), heap));

/** [kK Dᵀ; D 0] on a side × side grid, where D takes backward differences. */
export function stokes(side, k) {
  const n = side * side;
  return build(3 * n, (put) => {
    eachEntry(laplacian(side, side), (i, j, value) => {
      put(i, j, k * value);
      put(n + i, n + j, k * value);
    });
    const couple = (pressure, velocity, value) => {
      put(2 * n + pressure, velocity, value);
      put(velocity, 2 * n + pressure, value);
    };
    for (let v = 0; v < n; v++) {
      couple(v, v, 1);
      couple(v, n + v, 1);
      if (v % side > 0) couple(v, v - 1, -1);
      if (v >= side) couple(v, n + v - side, -1);
    }
  });
}

/** Factors M and solves one system. */
export function solveDirectly(M, symmetry, { ordering, b = randomVector(M.rows * (M.isComplex ? 2 : 1)) } = {}) {
  return withHeap((heap) => {
    const analysis = finish(analyze(heap, M, { ordering }));
    const factors = finish(factorize(heap, M, analysis, symmetry));
    const x = solveWith(heap, factors, b);
    factors.free();
    return { analysis, factors, x, error: backwardError(M, x, b), leaked: heap.allocated };
  });
}
