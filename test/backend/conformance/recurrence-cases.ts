// The scalar recurrence machine, against the same formulas written out.
import { compileRecurrence } from '../../../src/backend/recurrence.js';
import { conjugate, minus, modulus, number, over, plus, times } from './reference.js';

/** Runs `formulas` so many times from the registers `start`, and checks those that `expected` names. */
async function check(rig, start, formulas, expected, runs = 1) {
  const names = Object.keys({ ...start, ...expected });
  const registers = rig.block(names.length, 1, { entry: (i) => start[names[i]] ?? number(Number.NaN) });
  const recurrence = compileRecurrence(names, formulas);
  for (let run = 0; run < runs; run++) rig.ws.evaluate(recurrence, registers);
  const [values] = await rig.ws.read(registers);
  for (const [i, name] of names.entries()) rig.expectClose(name, values.get(i), expected[name] ?? start[name]);
}

const inField = (rig, re, im) => number(re, rig.field === 'complex' ? im : 0);

export const recurrenceCases = {
  'evaluate has every operation'(rig) {
    const [a, b] = [inField(rig, 0.7, -0.4), inField(rig, -1.3, 0.9)];
    const formulas = `
      sum = a + b
      difference = a - b
      product = -a * conj(b)
      quotient = a / b
      size = abs(b)
      root = sqrt(a)
      chained = (sum * 3 - 2) / size`;
    return check(rig, { a, b }, formulas, {
      sum: plus(a, b),
      difference: minus(a, b),
      product: times(number(-1), times(a, conjugate(b))),
      quotient: over(a, b),
      size: number(modulus(b)),
      root: number(Math.sqrt(0.7)),
      chained: over(minus(times(plus(a, b), number(3)), number(2)), number(modulus(b))),
    });
  },

  'evaluate keeps its registers between runs, and fills its stack'(rig) {
    const start = { a: number(0), b: number(1) };
    const formulas = 'c = a + b \n a = b \n b = c \n deep = 1 + (2 + (3 + (4 + (5 + (6 + (7 + 8))))))';
    return check(rig, start, formulas, { a: number(6765), b: number(10946), c: number(10946), deep: number(36) }, 20);
  },

  'evaluate gives zero for a division by zero and for the root of a negative number'(rig) {
    const zero = number(0);
    const formulas = 'p = a / z \n q = z / z \n r = sqrt(a) \n s = sqrt(z) \n t = abs(z)';
    return check(rig, { a: inField(rig, -2, 1), z: zero }, formulas, { p: zero, q: zero, r: zero, s: zero, t: zero });
  },

  async 'evaluate divides and takes moduli where f32 could not hold the squares'(rig) {
    for (const size of [1e-23, 1e37]) {
      const [a, b] = [inField(rig, 3 * size, -size), inField(rig, -2 * size, 5 * size)];
      const expected = { q: over(a, b), size: number(modulus(b)), root: number(Math.sqrt(3 * size)) };
      await check(rig, { a, b }, 'q = a / b \n size = abs(b) \n root = sqrt(a)', expected);
    }
  },
};
