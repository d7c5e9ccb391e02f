import { describe, expect, test } from 'vitest';
import { inverseSqrt } from '../../src/precise/arithmetic.js';
import { BigFloats } from '../../src/precise/big-float.js';
import { printValue } from '../../src/precise/digits.js';
import { DoubleDoubles } from '../../src/precise/double-double.js';
import { parseScalar } from '../../src/precise/exact.js';
import { Random } from '../../src/run/random.js';
import { Decimal } from './support.js';

const parse = (value) => parseScalar(value, () => 'x');
const product = ([a, b], [c, d]) => [a.times(c).minus(b.times(d)), a.times(d).plus(b.times(c))];

describe.each([new DoubleDoubles(), new BigFloats(200), new BigFloats(700)])('$name of $bits bits', (f) => {
  const decimals = (z) => Object.values(f.toExact(z)).map(({ num, den }) => Decimal.div(`${num}`, `${den}`));
  const expectNear = (z, [re, im], scale) => {
    const error = Decimal.hypot(z[0].minus(re), z[1].minus(im)).div(scale);
    expect(error.times(Decimal.pow(2, f.bits)).toNumber()).toBeLessThan(16);
  };

  test('errs by a few units in the last place, whatever the sizes', () => {
    const random = new Random();
    for (let trial = 0; trial < 30; trial++) {
      const part = () => new Decimal(random.next()).div(7).times(`1e${Math.round(30 * random.next())}`);
      const [x, y] = [0, 1].map(() => [part(), part()]);
      const [a, b] = [x, y].map(([re, im]) => f.fromExact(parse({ re: `${re}`, im: `${im}` }), 0));
      const [sizeOfX, sizeOfY] = [Decimal.hypot(...x), Decimal.hypot(...y)];
      expectNear(decimals(f.sub(a, b)), [x[0].minus(y[0]), x[1].minus(y[1])], sizeOfX.plus(sizeOfY));
      expectNear(decimals(f.mul(a, b)), product(x, y), sizeOfX.times(sizeOfY));
      expectNear(product(decimals(f.inverse(a)), x), [1, 0], 1);
      const root = decimals(inverseSqrt(f, a));
      expectNear(product(product(root, root), x), [1, 0], 1);
      expect(root[0].isPositive()).toBe(true);
    }
  });

  test('knows the size of what is left after cancellation', () => {
    const tiny = f.scale(f.one, 10 - f.bits);
    expect(f.size(f.sub(f.add(f.one, tiny), f.one))).toBeCloseTo(10 - f.bits, 9);
    expect(f.size(f.sub(tiny, tiny))).toBe(-Infinity);
  });
});

test.each([147, 148, 441, 4000, 33_000])('a root taken in rising precision has all of %d bits', (bits) => {
  const f = new BigFloats(bits);
  const { num, den } = f.toExact(inverseSqrt(f, f.fromExact(parse('7/3'), 0))).re;
  const excess = 7n * num ** 2n - 3n * den ** 2n;
  expect(((excess < 0n ? -excess : excess) << BigInt(bits)) / (3n * den ** 2n)).toBeLessThan(32n);
});

test.each([
  ['1/3', 5, '0.33333'],
  ['-2/-3', 5, '0.66667'],
  [' −1.5D+2 ', 4, '-150.0'],
  ['0.99996', 4, '1.000'],
  ['123456', 3, '1.23e5'],
  ['.1e-8', 2, '1.0e-9'],
  ['1e5000/4', 2, '2.5e4999'],
  [0.1, 20, '0.10000000000000000555'],
  [5e-324, 5, '4.9407e-324'],
  [10n ** 30n + 1n, 31, '1000000000000000000000000000001'],
])('%s to %d digits is %s', (value, digits, text) => {
  expect(printValue(parse(value), digits)).toEqual({ re: text, im: '0' });
});
