// What only a device has, against the plain operations that it stands for; and operations that a device reorders.
import { sumOnDevice } from '../../../src/backend/gpu/matrix-sum.js';
import { SparseMatrix } from '../../../src/matrix/sparse-matrix.js';
import { number } from './reference.js';
import { FORMS } from './rig.js';

/** The matrix with only those of its entries that `keeps` takes, and with `value` applied to their parts. */
function thinned(matrix, keeps, value = (part) => part) {
  const triplets = Object.entries(matrix.toTriplets()).filter(([, list]) => list);
  const kept = triplets.map(([name, list]) => [name, [...list].filter(keeps).map(name.length === 2 ? value : Number)]);
  return SparseMatrix.fromTriplets(matrix.rows, matrix.cols, Object.fromEntries(kept));
}

export const fusedCases = {
  'a fused inner product takes a column more, a probe and a diagonal'(rig) {
    const { ws } = rig;
    for (const [rows, cols] of [
      [5, 1],
      [2501, 7],
      [300, 130],
    ]) {
      for (const form of FORMS) {
        const size = rows ** -0.5;
        const [V, u, probe, diagonal] = [
          rig.block(rows, cols, { size }),
          ...[size, size, 1].map((of) => rig.block(rows, 1, { size: of })),
        ];
        const [w, c] = [rig.poison(rows, 1), rig.poison(cols + 2, 1)];
        if (ws.fused) {
          ws.fused.inner(V, u, w, c, form, { probe, diagonal });
          continue;
        }
        ws.scaleRows(diagonal, u, w);
        ws.inner(V, w, c.part(0, 0, cols, 1), form);
        ws.inner(u, w, c.part(cols, 0, 1, 1), form);
        ws.inner(probe, w, c.part(cols + 1, 0, 1, 1), 'sesquilinear');
      }
    }
  },

  'a step of a three-term recurrence adds a multiple of its vector, also where the entries are exact in f32'(rig) {
    const { ws } = rig;
    // With bindings of 16 KiB, the larger matrix has two panels, and the smaller one panel of several tiles.
    for (const [n, value] of [
      [1201, undefined],
      [1001, undefined],
      [1001, (part) => Math.round(8 * part) / 8],
    ]) {
      const matrix = rig.sparse(n, n, (i) => (i === 70 ? 700 : i % 7));
      const M = ws.store(
        thinned(matrix, () => true, value),
        1,
      );
      const [X, Y] = [rig.block(n, 2, { size: 2 }), rig.block(n, 2, { size: 2 })];
      const B = value ? Y : rig.block(n, 2, { size: 2 });
      if (ws.fused) ws.fused.recur(0.3, M, -0.7, X, -1, B, Y);
      else {
        if (B !== Y) ws.copy(B, Y);
        ws.multiply(number(0.3), M, X, -1, Y);
        ws.axpby(-0.7, X, 1, Y);
      }
    }
  },

  'a sum of matrices is their products added, at one set of weights after another'(rig) {
    const { ws } = rig;
    const whole = rig.sparse(70, 70, (i) => i % 9, { field: 'real' });
    const matrices = [thinned(whole, (_, p) => p % 3 === 1, Math.sign), whole, thinned(whole, (_, p) => p % 2 === 0)];
    const terms = matrices.map((A) => ws.store(A, 0.5));
    const sets = [0, 1, 2].map(() => matrices.map(() => rig.scalar()));
    for (const weights of [0, 1, 0, 2, 1].map((k) => sets[k])) {
      const [X, Y] = [rig.block(70, 2), rig.poison(70, 2)];
      if (ws.fused) ws.multiply(number(1), sumOnDevice(ws, matrices, terms, weights), X, 0, Y);
      else for (const [i, M] of terms.entries()) ws.multiply(weights[i], M, X, Math.sign(i), Y);
    }
    const strangers = [whole, SparseMatrix.identity(70)];
    if (
      ws.fused &&
      sumOnDevice(
        ws,
        strangers,
        strangers.map((A) => ws.store(A, 1)),
        sets[0],
      )
    ) {
      throw new Error('A sum was made on a pattern that lacks some of its places.');
    }
  },

  'long and short operations in a random order keep their dependences'(rig) {
    const { ws } = rig;
    const pick = (list) => list[Math.floor(((rig.random.next() + 1) / 2) * list.length)];
    const vectors = Array.from({ length: 4 }, () => rig.block(2100, 1));
    const weights = rig.block(2100, 1, { size: 1e-3 });
    const scalars = Array.from({ length: 10 }, () => rig.block(1, 1));
    const two = (list, first = pick(list)) => [first, pick(list.filter((block) => block !== first))];
    const operations = [
      (x, _, a) => ws.inner(weights, x, a, 'bilinear'),
      (x, y, a) => ws.axpby(a, x, 0.3, y),
      (x, y) => ws.axpby(0.5, x, 0.5, y),
      (_x, _y, a, b) => ws.axpby(0.5, a, 0.4, b),
      (_x, _y, a, b) => ws.copy(a, b),
      (_x, _y, a) => ws.write(a, rig.matrix(1, 1)),
    ];
    for (let step = 0; step < 150; step++)
      pick(step % 50 ? operations.slice(0, -1) : operations.slice(-1))(...two(vectors), ...two(scalars));
  },
};
