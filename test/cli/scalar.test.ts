import { expect, test } from 'vitest';
import { parseComplex } from '../../src/cli/scalar.js';

test.each([
  ['100', 100, 0],
  ['-2.5e3', -2500, 0],
  ['-100-10i', -100, -10],
  ['1e-3+2E+2j', 0.001, 200],
  ['(1+2j)', 1, 2],
  [' 1 + 2im', 1, 2],
  ['1.5 - 2*I', 1.5, -2],
  ['1.5*^3 + 2.*I', 1500, 2],
  ['(1, -2)', 1, -2],
  ['(3)', 3, 0],
  ['−1D2−.5i', -100, -0.5],
  ['12i', 0, 12],
  ['1e-2i', 0, 0.01],
  ['-i', 0, -1],
  ['1+i', 1, 1],
])('%j is %d + %d i', (text, re, im) => {
  expect(parseComplex(text)).toEqual({ re, im });
});

test.each(['', '1,5', '1 2', '1+2', '1+-2i', '2i+3i', '1e', '0x10', 'inf', 'nan', '(1+2j', '*i', 'pi'])(
  '%j is no number',
  (text) => {
    expect(parseComplex(text)).toBeUndefined();
  },
);
