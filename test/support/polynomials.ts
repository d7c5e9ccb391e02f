// Matrix polynomials with known eigenvalues, and a plain loop for their backward errors.
import { assemble } from './spectra.js';

/** The six lowest levels of the quantum dot by its cells, from the symmetric form on a quarter of the box. */
export const DOT_LEVELS = {
  8: [0.467024578354, 0.633163547043, 0.663983038882, 0.663983038882, 0.752033726288, 0.753538385224],
  12: [0.440804668369, 0.61699711217, 0.61699711217, 0.709948480888, 0.747864833302, 0.785591580776],
  16: [0.431424962602, 0.610090040792, 0.610090040792, 0.711951490536, 0.739560710462, 0.788615548114],
  24: [0.423490131765, 0.604381549955, 0.604381549955, 0.715627533254, 0.734301478547, 0.791047588619],
  32: [0.420416464183, 0.602155134248, 0.602155134248, 0.716745194816, 0.732300058805, 0.791767498002],
  48: [0.41811237249, 0.60047399563, 0.60047399563, 0.717461924752, 0.730788329287, 0.792219073894],
  64: [0.417282797694, 0.599865533081, 0.599865533081, 0.717694132087, 0.73023976584, 0.792362443894],
  96: [0.416682408295, 0.599423974448, 0.599423974448, 0.717853344766, 0.729840904088, 0.79245955763],
  128: [0.416470647284, 0.599267979636, 0.599267979636, 0.717907643894, 0.729699797947, 0.792492416777],
};

/** The same on the paper's mesh of 320 cells, by symmetry class. */
export const PAPER_CLASSES = [
  { parity: ['even', 'even'], levels: [0.41624090370300726, 0.7179653490649837, 0.7925271797673078] },
  { parity: ['even', 'odd'], levels: [0.5990985865303343] },
  { parity: ['odd', 'even'], levels: [0.5990985865303343] },
  { parity: ['odd', 'odd'], levels: [0.7295464275833221] },
];

/** The largest distance of the values, in their order, from the dot's levels. */
export const levelError = (values, cells) =>
  Math.max(...values.map(({ re, im }, j) => Math.hypot(re - DOT_LEVELS[cells][j], im)));

/** `fill(put, i)` puts the entries (j, re, im) of row i. Those outside the matrix are left out. */
export const byRows = (n, fill) =>
  assemble(n, (put) => {
    for (let i = 0; i < n; i++) fill((j, re, im) => j >= 0 && j < n && put(i, j, re, im), i);
  });

/** a·L + b·I for the five-point L on an m × m grid, whose edges are fixed or free. a and b are numbers or [re, im]. */
export function membrane(m, a, b = 0, isFree = false) {
  const [[ar, ai = 0], [br, bi = 0]] = [[a].flat(), [b].flat()];
  return byRows(m * m, (put, i) => {
    const [x, y] = [i % m, Math.floor(i / m)];
    const neighbours = [x > 0 && i - 1, x < m - 1 && i + 1, y > 0 && i - m, y < m - 1 && i + m].filter(
      (j) => j !== false,
    );
    const degree = isFree ? neighbours.length : 4;
    if (ar !== 0 || ai !== 0) for (const j of neighbours) put(j, -ar, -ai);
    put(i, ar * degree + br, ai * degree + bi);
  });
}

/** The eigenvalues of L. Most are double. */
export function membraneModes(m, isFree = false) {
  const line = Array.from({ length: m }, (_, j) => 2 - 2 * Math.cos(Math.PI * (isFree ? j / m : (j + 1) / (m + 1))));
  return line.flatMap((x) => line.map((y) => x + y));
}

/** The roots of λ² + cλ + k, as [re, im]. */
export function quadraticRoots(c, k) {
  const root = Math.sqrt(Math.abs(c * c - 4 * k));
  if (c * c < 4 * k) return [1, -1].map((sign) => [-c / 2, (sign * root) / 2]);
  const large = -(c + root) / 2;
  return [large, k && k / large].map((re) => [re, 0]);
}

/** The k of the [re, im] nearest the target. */
export function nearest(values, { re, im = 0 }, k) {
  const distance = ([x, y]) => Math.hypot(x - re, y - im);
  return values.toSorted((a, b) => distance(a) - distance(b)).slice(0, k);
}

/** ‖P(λ)x‖₂ / (Σ |λ|ⁱ‖Aᵢ‖₁ · ‖x‖₂) for each pair of a result. */
export function polynomialErrors(coefficients, { values, vectors }) {
  const terms = coefficients.map((A) => {
    const triplets = A.toTriplets();
    const sums = new Array(A.cols).fill(0);
    for (const [p, j] of triplets.col.entries()) sums[j] += Math.hypot(triplets.re[p], triplets.im?.[p] ?? 0);
    return { ...triplets, norm: sums.reduce((most, sum) => Math.max(most, sum), 0) };
  });
  const length = (parts) => Math.sqrt(parts.flatMap((part) => [...part]).reduce((sum, x) => sum + x * x, 0));
  return values.map((value, j) => {
    const x = vectors.column(j);
    const r = [0, 1].map(() => new Float64Array(x.re.length));
    let [wr, wi, magnitude] = [1, 0, 0];
    for (const { row, col, re, im, norm } of Number.isFinite(value.re) ? terms : terms.slice(-1)) {
      for (let p = 0; p < row.length; p++) {
        const [ar, ai] = [wr * re[p] - wi * (im?.[p] ?? 0), wi * re[p] + wr * (im?.[p] ?? 0)];
        r[0][row[p]] += ar * x.re[col[p]] - ai * x.im[col[p]];
        r[1][row[p]] += ar * x.im[col[p]] + ai * x.re[col[p]];
      }
      magnitude += Math.hypot(wr, wi) * norm;
      [wr, wi] = [wr * value.re - wi * value.im, wr * value.im + wi * value.re];
    }
    return length(r) && length(r) / (magnitude * length([x.re, x.im]));
  });
}
