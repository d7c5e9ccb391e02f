// Plane rotations, and the least-squares problem of GMRES.
import { conjugate, minus, modulus, number, sum, times } from './reference.js';
import { FORMS } from './rig.js';

/** Rotations that keep the form: c² + s² = 1, or |c|² + |s|² = 1. */
function rotations(rig, pairs, form, field = rig.field) {
  const columns = pairs.map(() => {
    const { re: t, im: u } = rig.scalar(3, field);
    const [cos, sin] = [Math.cos(t), Math.sin(t)];
    if (form === 'sesquilinear') {
      return [number(cos * Math.cos(u), cos * Math.sin(u)), number(sin * Math.cos(2 * u), sin * Math.sin(2 * u))];
    }
    const [cosh, sinh] = [Math.cosh(u / 20), Math.sinh(u / 20)];
    return [number(cos * cosh, -sin * sinh), number(sin * cosh, cos * sinh)];
  });
  return {
    planes: Int32Array.from(pairs.flat()),
    factors: rig.matrix(2, pairs.length, (i, k) => columns[k][i], field),
  };
}

/** Solves min ‖e₁ − Hy‖ column by column, as GMRES does. */
function leastSquares(rig, H, size = 1) {
  const m = H.cols;
  const R = rig.block(m + 1, m, { size, entry: (i, j) => H.get(i, j) });
  const givens = rig.poison(2, m);
  const g = rig.block(m + 1, 1, { entry: (i) => number(i === 0 ? 1 : Number.NaN) });
  const y = rig.poison(m, 1, { size: 1 / size });
  for (let j = 0; j < m; j++) rig.ws.leastSquaresStep(R.part(0, j, j + 2, 1), givens, g);
  rig.ws.backSubstitute(R.part(0, 0, m, m), g.part(0, 0, m, 1), y);
  return rig.ws.read(y, g);
}

function hessenberg(rig, m, size = 1) {
  const entry = (i, j) => (i === j ? number(2 * size) : rig.scalar(i > j + 1 ? 0 : size / (i > j ? 1 : 3)));
  return rig.matrix(m + 1, m, entry);
}

export const givensCases = {
  'rotate applies chains up and down, repeats and scattered planes, in both forms'(rig) {
    const pairs = [
      [0, 1],
      [1, 2],
      [2, 3],
      [3, 4],
      [2, 3],
      [1, 2],
      [1, 2],
      [2, 1],
      [6, 0],
      [4, 5],
      [0, 5],
      [0, 3],
    ];
    for (const form of FORMS) {
      for (const rows of [0, 1, 67, 2501]) rig.ws.rotate(rig.block(rows, 7), rotations(rig, pairs, form), form);
      rig.ws.rotate(rig.block(5, 7), rotations(rig, pairs, form, 'real'), form);
      rig.ws.rotate(rig.block(5, 7), rotations(rig, [], form), form);
    }
  },

  'rotate applies a sweep of thousands'(rig) {
    const pairs = Array.from({ length: 4500 }, (_, k) => [k % 499, (k % 499) + 1]);
    rig.ws.rotate(rig.block(2, 500), rotations(rig, pairs, 'sesquilinear'), 'sesquilinear');
  },

  async 'the least-squares steps satisfy the normal equations, and give the residual norm'(rig) {
    const m = 9;
    const H = hessenberg(rig, m);
    const [y, g] = await leastSquares(rig, H);
    const residual = (i) =>
      minus(
        number(i === 0 ? 1 : 0),
        sum(m, (j) => times(H.get(i, j), y.get(j))),
      );
    for (let j = 0; j < m; j++) {
      rig.expectClose(
        `Row ${j} of Hᴴr`,
        sum(m + 1, (i) => times(conjugate(H.get(i, j)), residual(i))),
        number(0),
        1,
      );
    }
    const norm = Math.sqrt(sum(m + 1, (i) => number(modulus(residual(i)) ** 2)).re);
    rig.expectClose('The last entry of g', number(modulus(g.get(m))), number(norm), 1);
  },

  async 'the least-squares steps neither overflow nor underflow by squaring'(rig) {
    for (const size of [1e-22, 1e21]) await leastSquares(rig, hessenberg(rig, 4, size), size);
  },

  async 'a column of zeros hands the residual on, and gets a zero in the solution'(rig) {
    const H = hessenberg(rig, 4);
    H.columns(2, 2).data.fill(0);
    const [[y, g], [, before]] = [await leastSquares(rig, H), await leastSquares(rig, H.part(0, 0, 3, 2))];
    for (const value of [y.get(2), y.get(3), g.get(2), g.get(3)]) rig.expectClose('An idle entry', value, number(0));
    rig.expectClose('The residual', g.get(4), before.get(2));
  },

  'backSubstitute reads only the upper triangle, and takes order zero'(rig) {
    for (const m of [0, 1, 23]) {
      const entry = (i, j) => (i > j ? number(Number.NaN, Number.NaN) : i === j ? number(2, 1) : rig.scalar(0.3));
      const vectors = rig.block(m, 2);
      rig.ws.backSubstitute(rig.block(m, m, { entry }), vectors.columns(0), vectors.columns(1));
    }
  },
};
