import { expect, test } from 'vitest';
import { abs, add, complex, conj, div, mul, reciprocalPowerOfTwo, sub, toComplex } from '../../src/matrix/complex.js';
import { eigenError } from './support.js';

test('arithmetic follows i² = −1', () => {
  const [a, b] = [complex(1, 2), complex(3, -4)];
  expect([add(a, b), sub(a, b), mul(a, b), conj(a)]).toEqual([
    complex(4, -2),
    complex(-2, 6),
    complex(11, 2),
    complex(1, -2),
  ]);
  expect(abs(b)).toBe(5);
});

test.each([1, 1e300, 1e-300])('a quotient of numbers near %d neither overflows nor underflows', (size) => {
  const quotient = div(complex(11 * size, 2 * size), complex(3 * size, -4 * size));
  expect(abs(sub(quotient, complex(1, 2)))).toBeLessThan(1e-15);
});

test("a caller's scalar is copied, or refused under its name", () => {
  const target = { re: 1, im: 2, unit: 'Hz' };
  expect(toComplex(target, 'target')).toEqual({ re: 1, im: 2 });
  expect(toComplex(3, 'target')).toEqual({ re: 3, im: 0 });
  for (const value of ['3', null, Number.NaN, { re: 1 }]) {
    expect(() => toComplex(value, 'target')).toThrow(eigenError('invalid-input', /^target must be/));
  }
});

test('a scaling factor is a finite power of two near the reciprocal', () => {
  expect([0, 1, 1000, 0.3].map(reciprocalPowerOfTwo)).toEqual([1, 1, 1 / 1024, 4]);
  expect([Number.MIN_VALUE, Number.MAX_VALUE].map(reciprocalPowerOfTwo).map(Math.log2)).toEqual([1022, -1022]);
});
