// Products of tall blocks, and Gram–Schmidt.
import { conjugate, number, plus, sum, times } from './reference.js';
import { FORMS } from './rig.js';

/** Rows, columns of V, columns of W. */
const SHAPES = [
  [0, 2, 2],
  [5, 0, 2],
  [5, 2, 0],
  [1, 1, 1],
  [67, 5, 1],
  [131, 7, 9],
  [4099, 6, 1],
  [3001, 3, 5],
  [9, 131, 2],
  [9, 2, 131],
];

/** Column j of the orthonormal cosine basis. */
const cosine = (rows, i, j) => Math.sqrt(2 / rows) * Math.cos((Math.PI * (i + 0.5) * (j + 1)) / rows);

/** The entries of V and of a dual with dual* V = I. With `weighted` the two differ, as V and BV do. */
function dualPair(rig, rows, form, weighted) {
  const weight = (i) => (weighted ? 1 + (i % 3) / 2 : 1);
  const phase = (i) => (rig.field === 'complex' ? number(Math.cos(i), Math.sin(i)) : number(1));
  const dualPhase = (i) => (form === 'bilinear' ? conjugate(phase(i)) : phase(i));
  return {
    basis: (i, j) => times(phase(i), number(cosine(rows, i, j) / weight(i))),
    dual: (i, j) => times(dualPhase(i), number(cosine(rows, i, j) * weight(i))),
  };
}

export const basisCases = {
  'inner gives V*W in both forms'(rig) {
    for (const form of FORMS) {
      for (const [rows, k, m] of SHAPES) {
        rig.ws.inner(rig.block(rows, k), rig.block(rows, m), rig.poison(k, m, { size: Math.sqrt(rows + 1) }), form);
      }
    }
  },

  'the fused steps, where there are any, equal the plain ones in turn'(rig) {
    const { ws } = rig;
    for (const [rows, k, form] of [
      [4099, 8, 'bilinear'],
      [9, 131, 'sesquilinear'],
    ]) {
      const less = { V: rig.block(rows, k), c: rig.block(k, 1, { size: 1 / k }) };
      const [z, p, x, r] = [0, 1, 2, 3].map(() => rig.block(rows, 1));
      const [factor, sums, norm] = [rig.block(1, 1), rig.poison(k + 1, 1, { size: 64 }), rig.poison(1, 1)];
      const [y, other, blended] = [rig.block(rows, 1), rig.block(rows, 1), rig.poison(1, 1)];
      if (ws.fused) {
        ws.fused.blend(factor, [z, x], less.c.part(0, 0, 1, 1), [y, other], blended);
        ws.fused.inner(less.V, x, z, sums, form);
        ws.fused.direct(z, less, factor, p);
        ws.fused.advance(factor, p, z, less, x, r, norm);
        continue;
      }
      ws.axpby(factor, z, less.c.part(0, 0, 1, 1), y);
      ws.axpby(factor, x, less.c.part(0, 0, 1, 1), other);
      ws.inner(y, y, blended, 'sesquilinear');
      ws.inner(less.V, z, sums.part(0, 0, k, 1), form);
      ws.inner(x, z, sums.part(k, 0, 1, 1), form);
      const rest = ws.allocate(rows, 1, z.field, z.precision);
      ws.copy(z, rest);
      ws.combine(-1, less.V, less.c, 1, rest);
      ws.axpby(1, rest, factor, p);
      ws.advance(factor, p, rest, x, r, norm);
    }
  },

  'inner sums long vectors, and takes one block twice'(rig) {
    const V = rig.block(70001, 2);
    rig.ws.inner(V, V.columns(1), rig.poison(2, 1, { size: 300 }), 'sesquilinear');
  },

  'inner and combine take all their operands from one allocation'(rig) {
    const all = rig.block(12, 8, { size: 1 });
    const [V, w, c] = [all.columns(0, 3), all.columns(3), all.part(2, 5, 3, 1)];
    rig.ws.inner(V, w, c, 'bilinear');
    rig.ws.combine(-0.25, V, c, 1, w);
  },

  'combine gives αVC + βW, and does not read W for β = 0'(rig) {
    for (const [rows, k, m] of SHAPES) {
      const [V, C] = [rig.block(rows, k), rig.block(k, m, { size: 1 / Math.sqrt(k + 1) })];
      rig.ws.combine(-0.7, V, C, 0.3, rig.block(rows, m));
      rig.ws.combine(1, V, C, 0, rig.poison(rows, m));
    }
  },

  'orthogonalize projects with a dual basis, in both forms'(rig) {
    for (const form of FORMS) {
      for (const [rows, k, m] of [
        [40, 0, 2],
        [40, 3, 0],
        [67, 5, 1],
        [2503, 6, 3],
      ]) {
        const { basis, dual } = dualPair(rig, rows, form, true);
        const [V, D] = [basis, dual].map((entry) => rig.block(rows, k, { entry }));
        rig.ws.orthogonalize(V, D, rig.block(rows, m), rig.poison(k, m), form);
      }
    }
  },

  async 'orthogonalize leaves a nearly dependent column orthogonal, which one pass would not'(rig) {
    const [rows, k] = [301, 4];
    const { basis } = dualPair(rig, rows, 'sesquilinear', false);
    const remainder = 1e-4;
    const nearlyDependent = (i) =>
      plus(
        sum(k, (j) => basis(i, j)),
        times(number(remainder), basis(i, k)),
      );
    const all = rig.block(rows, k + 1, { entry: (i, j) => (j < k ? basis(i, j) : nearlyDependent(i)) });
    const V = all.columns(0, k);
    rig.ws.orthogonalize(V, V, all.columns(k), rig.poison(k + 2, k).part(0, k - 1, k, 1), 'sesquilinear');
    const [Q] = await rig.ws.read(all);
    for (let j = 0; j < k; j++) {
      const overlap = sum(rows, (i) => times(conjugate(Q.get(i, j)), Q.get(i, k)));
      rig.expectClose(`The overlap with column ${j}`, overlap, number(0), remainder);
    }
  },

  'transform changes basis in place'(rig) {
    for (const [rows, k, m] of [
      [0, 3, 2],
      [9, 3, 0],
      [1, 1, 1],
      [67, 5, 1],
      [131, 19, 19],
      [3001, 11, 4],
    ]) {
      rig.ws.transform(rig.block(rows, k), rig.block(k, m, { size: 1 / Math.sqrt(k) }));
    }
  },
};
