import { expect, test } from 'vitest';
import { Random } from '../../src/run/random.js';
import { windingNumber } from '../../src/verify/winding.js';

/** A problem whose determinant is exp(drift·z)·Π(z − root). */
function withRoots(roots, drift) {
  const determinantAt = ({ re, im }) => {
    const angle = roots.reduce((sum, [x, y]) => sum + Math.atan2(im - y, re - x), drift * im);
    const logarithm = roots.reduce((sum, [x, y]) => sum + Math.log(Math.hypot(re - x, im - y)), drift * re);
    return { logarithm, phase: { re: Math.cos(angle), im: Math.sin(angle) } };
  };
  const at = async (z) => ({ factorization: { determinant: () => determinantAt(z) }, free() {} });
  return { problem: { form: {} }, factors: { at } };
}
const circle = (t) => ({ re: Math.cos(2 * Math.PI * t), im: Math.sin(2 * Math.PI * t) });
const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];

test('no turn slips past multiple roots that all but touch the path, however fast the rest turns', async () => {
  const random = new Random(1);
  for (let trial = 0; trial < 150; trial++) {
    const roots = Array.from({ length: 1 + (trial % 5) }, () => {
      const root = polar(1 + Math.sign(random.next()) * 10 ** (-5 + 4 * random.next()), Math.PI * random.next());
      return Array(Math.ceil(2 + 2 * random.next())).fill(root);
    }).flat();
    const count = await windingNumber(withRoots(roots, [0, 30, 1000][trial % 3]), [circle], []);
    expect(count, `trial ${trial}`).toBe(roots.filter((root) => Math.hypot(...root) < 1).length);
  }
});

test('known values are taken off, so a missed one counts 1 and a false one −1', async () => {
  const task = withRoots([polar(0.5, 1), polar(0.5, 1), polar(2, 0)], 3);
  const [re, im] = polar(0.5, 1);
  for (const copies of [1, 2, 3]) {
    expect(await windingNumber(task, [circle], Array(copies).fill({ re, im }))).toBe(2 - copies);
  }
});

test('a root on the path gives no count', async () => {
  expect(await windingNumber(withRoots([polar(1, 2)], 0), [circle], [])).toBeUndefined();
});
