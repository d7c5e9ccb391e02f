// Sums and recurrences whose true results lie beyond f32's range.
import { compileRecurrence } from '../../../src/backend/recurrence.js';
import { PackedMatrix } from '../../../src/matrix/packed-matrix.js';

/** For each, whether the host reads infinity while the device holds a finite number, as it must under WGSL's rules. */
export async function overflowingResults(ws) {
  const results = {};
  for (const precision of ['narrow', 'wide']) {
    const column = (values) => {
      const x = ws.allocate(values.length, 1, 'complex', precision);
      ws.write(x, new PackedMatrix(values.length, 1, 'real', Float64Array.from(values)));
      return x;
    };
    const long = (entry) => column(Array.from({ length: 3000 }, (_, i) => (i === 2345 ? entry : 1)));
    const formula = (text) => (s) => {
      const registers = column([1e30, 1e-30, 0]);
      ws.evaluate(compileRecurrence(['large', 'small', 'result'], `result = ${text}`), registers);
      ws.copy(registers.part(2, 0, 1, 1), s);
    };
    const cases = {
      inner: (s) => ws.inner(long(1e25), long(-1e25), s, 'bilinear'),
      advance: (s) => ws.advance(1e20, long(1), long(1e10), long(1), long(1), s),
      blend: (s) => ws.fused.blend(column([1e20]), [long(1e10), long(1)], column([1]), [long(1), long(1)], s),
      product: formula('large * large'),
      quotient: formula('large / small'),
      reciprocal: formula('1 / sqrt(large * large)'),
      difference: formula('large * large - large * large'),
    };
    for (const [name, compute] of Object.entries(cases)) {
      const s = column([0]);
      compute(s);
      const [read] = await ws.read(s);
      let isHeldFinite = false;
      await ws.memory.queue.read([s.region], (words) => {
        isHeldFinite = words.every(Number.isFinite);
      });
      results[`${name}, ${precision}`] = isHeldFinite && read.get(0).re === Number.POSITIVE_INFINITY;
    }
  }
  ws.release();
  return results;
}
