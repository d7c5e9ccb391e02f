// Formulas against mathjs, which has the same grammar and the same principal branches.
import { complex, evaluate } from 'mathjs';
import { expect, test } from 'vitest';
import { parseFormula } from '../../src/rational/formula.js';

const POINTS = [complex(0.7, 0.2), complex(-1.3, 2.1), complex(-0.4, -1.7), complex(2.5, 0), complex(-2, 0)];
const parse = (text) => parseFormula(text, 'f');

test.each([
  '1 - z - 2',
  '-z^2',
  '2^-z',
  '2^z^2',
  '6/z/2*3',
  '- - +z',
  '(z - 1)^-3',
  '1.5e-1*z + .5 - 2. + 1E2',
  '3i*z + i*pi',
  'z^0.675',
  'z^(1 + i)',
  ...['sqrt', 'exp', 'log', 'sin', 'cos', 'tan', 'sinh', 'cosh', 'tanh'].map((name) => `${name}(z)`),
])('%s has the value that mathjs gives it', (text) => {
  for (const z of POINTS) {
    const expected = complex(evaluate(text, { z }));
    const { re, im } = parse(text)({ re: z.re, im: z.im });
    expect(expected.sub(complex(re, im)).abs()).toBeLessThan(1e-14 * (1 + expected.abs()));
  }
});

test('a point of a cut takes the value from above, however its zero came about', () => {
  expect(parse('sqrt(-z)')({ re: 4, im: 0 })).toEqual({ re: 0, im: 2 });
  expect(parse('log(-1*z)')({ re: 1, im: -0 }).im).toBe(Math.PI);
});

test('tanh and tan do not overflow far out', () => {
  expect(parse('tanh(z)')({ re: 2000, im: 1 }).re).toBeCloseTo(1, 14);
  expect(parse('tan(z)')({ re: 1, im: -2000 }).im).toBeCloseTo(-1, 14);
});

test('a long sum needs no deep stack', () => {
  expect(parse(Array(4000).fill('z').join('+'))({ re: 1, im: 0 }).re).toBe(4000);
});

test.each([
  ['', /ends where it needs a number/, 1],
  ['z +', /ends where it needs a number/, 4],
  ['2z', /has "z" where it needs an operator.*needs its \*/, 2],
  ['z**2', /written with \^/, 2],
  ['1 + exp(-z', /never closed/, 8],
  ['z)', /not open/, 2],
  ['sqrt z', /opening bracket/, 6],
  ['exp(z, 2)', /has "," where/, 6],
  ['1 + lambda', /unknown name "lambda"/, 5],
  ['constructor(z)', /unknown name/, 1],
  ['z * 1e999', /past the range/, 5],
  [`${'('.repeat(200)}z${')'.repeat(200)}`, /nested more than 100/, 101],
  [`${'-'.repeat(200)}z`, /nested more than 100/, 101],
  ['z+'.repeat(6000), /longer than 10000/, 10_001],
])('malformed formula %# is refused with its place', (text, message, place) => {
  const error = expect.objectContaining({ code: 'parse', message: expect.stringMatching(message) });
  expect(() => parse(text)).toThrow(error);
  expect(() => parse(text)).toThrow(`at character ${place}.`);
});

test('an error points at its place', () => {
  expect(() => parse('1 + * z')).toThrow('\n  1 + * z\n      ^');
});
