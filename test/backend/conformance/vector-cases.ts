// Transfers, and the operations that go entry by entry.
import { number } from './reference.js';

const LENGTHS = [0, 1, 2, 63, 130, 2501];

export const vectorCases = {
  async 'a new block is zero, also where another was freed'(rig) {
    const { ws, field, precision } = rig;
    const used = ws.allocate(37, 3, field, precision);
    ws.write(used, rig.matrix(37, 3));
    ws.free(used);
    const [fresh] = await ws.read(ws.allocate(37, 3, field, precision));
    if (fresh.data.some((value) => value !== 0)) throw new Error('A new block holds something.');
  },

  async 'views, views of views and empty blocks read back what was written'(rig) {
    const { ws, field, precision } = rig;
    const values = rig.matrix(1500, 5);
    const X = rig.block(1500, 5, { entry: (i, j) => values.get(i, j) });
    const empty = [ws.allocate(0, 3, field, precision), ws.allocate(3, 0, field, precision), X.part(1500, 5, 0, 0)];
    const [part, ...rest] = await ws.read(X.columns(1, 4).part(7, 1, 1400, 2), ...empty);
    for (let i = 0; i < 1400; i++) rig.expectClose(`Row ${i}`, part.get(i, 1), values.get(i + 7, 3));
    const shapes = rest.map(({ rows, cols }) => `${rows}×${cols}`).join();
    if (shapes !== '0×3,3×0,0×0') throw new Error(`Empty blocks read as ${shapes}.`);
  },

  async 'writes, reads and frees keep their place among the queued operations'(rig) {
    const { ws } = rig;
    const Y = rig.block(9, 1, { size: 4 });
    const X = ws.allocate(9, 1, rig.field, rig.precision);
    const values = rig.matrix(9, 1);
    const reads = [1, 2, 3].map((round) => {
      values.set(0, 0, number(round));
      ws.write(X, values);
      ws.axpby(1, X, 1, Y);
      return ws.read(X);
    });
    for (const round of [4, 5]) {
      values.set(0, 0, number(round));
      ws.write(X, values);
      ws.axpby(1, X, 1, Y);
    }
    ws.free(X);
    for (const [k, [x]] of (await Promise.all(reads)).entries()) rig.expectClose('A read', x.get(0), number(k + 1));
  },

  'a thousand operations in a row all run'(rig) {
    const count = rig.block(3, 1, { entry: () => number(0) });
    const one = rig.block(3, 1, { entry: () => number(1) });
    for (let k = 0; k < 1000; k++) rig.ws.axpby(k, one, 1, count);
  },

  'copy scales, changes precision and makes real blocks complex'(rig) {
    for (const precision of ['narrow', 'wide']) {
      for (const field of new Set([rig.field, 'complex'])) {
        for (const rows of LENGTHS) rig.ws.copy(rig.block(rows, 2), rig.poison(rows, 2, { field, precision }), -0.3);
      }
    }
    const X = rig.block(70, 4);
    rig.ws.copy(X.columns(0, 2), X.columns(2, 2));
  },

  'copy takes a scale that f32 cannot hold'(rig) {
    rig.ws.copy(rig.block(9, 1, { size: 1e-22 }), rig.block(9, 1, { size: 1e23 }), 1e45);
    rig.ws.copy(rig.block(9, 1, { size: 1e30 }), rig.block(9, 1, { size: 1e-18 }), 1e-48);
  },

  'split gives the real and the imaginary part'(rig) {
    const precision = rig.field === 'real' ? 'narrow' : 'wide';
    for (const rows of LENGTHS) {
      const parts = rig.poison(rows, 4, { field: 'real', precision });
      rig.ws.split(rig.block(rows, 2, { field: 'complex' }), parts.columns(0, 2), parts.columns(2, 2));
    }
  },

  'axpby takes its coefficients from the host or from blocks'(rig) {
    const registers = rig.block(4, 1);
    const register = (k) => registers.part(k, 0, 1, 1);
    for (const rows of LENGTHS) {
      for (const [a, b] of [
        [0.7, rig.scalar()],
        [register(0), register(1)],
        [rig.scalar(), register(2)],
      ]) {
        rig.ws.axpby(a, rig.block(rows, 3), b, rig.block(rows, 3));
      }
    }
    rig.ws.axpby(register(0), register(1), register(2), register(3));
  },

  'axpby works in place, and between columns of one block'(rig) {
    const X = rig.block(131, 3);
    rig.ws.axpby(rig.scalar(), X, 0.5, X);
    rig.ws.axpby(rig.scalar(), X.columns(0), 1, X.columns(2));
    rig.ws.axpby(rig.scalar(), X.columns(1), 0, X.columns(1));
  },

  'axpby does not read what the host multiplies by zero'(rig) {
    rig.ws.axpby(0, rig.poison(67, 2), rig.scalar(), rig.block(67, 2));
    rig.ws.axpby(rig.scalar(), rig.block(67, 2), number(0), rig.poison(67, 2));
    rig.ws.axpby(0, rig.poison(67, 2), 0, rig.poison(67, 2));
  },

  'advance updates both vectors and gives the squared norm'(rig) {
    for (const rows of [...LENGTHS, 20011]) {
      const registers = rig.block(2, 1);
      const [p, q, x, r] = [0, 1, 2, 3].map(() => rig.block(rows, 1));
      rig.ws.advance(registers.part(0, 0, 1, 1), p, q, x, r, registers.part(1, 0, 1, 1));
    }
    const all = rig.block(333, 4);
    rig.ws.advance(rig.scalar(), ...[0, 1, 2, 3].map((j) => all.columns(j)), rig.poison(1, 1));
  },

  'advance does not read what the host multiplies by zero'(rig) {
    rig.ws.advance(0, rig.poison(9, 1), rig.poison(9, 1), rig.block(9, 1), rig.block(9, 1), rig.poison(1, 1));
  },

  'scaleRows multiplies by a diagonal, also in place'(rig) {
    for (const rows of LENGTHS) {
      const [d, X] = [rig.block(rows, 1), rig.block(rows, 3)];
      rig.ws.scaleRows(d, X, rig.poison(rows, 3));
      rig.ws.scaleRows(d, X, X);
    }
  },
};
