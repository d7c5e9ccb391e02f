import { expect, test } from 'vitest';
import { compileRecurrence, MAX_STACK_DEPTH, Op } from '../../src/backend/recurrence.js';

const REGISTERS = ['a', 'b', 'c'];

/** The program in postfix notation. */
function postfix(formulas) {
  const { code } = compileRecurrence(REGISTERS, formulas);
  const words = [];
  for (let at = 0; at < code.length; at += 2) {
    const name = Object.keys(Op).find((key) => Op[key] === code[at]);
    const register = REGISTERS[code[at + 1]];
    words.push({ load: register, store: `→${register}`, constant: code[at + 1] }[name] ?? name);
  }
  return words.join(' ');
}

const nested = (depth) => `a = ${'a + ('.repeat(depth - 1)}a${')'.repeat(depth - 1)}`;

test.each([
  ['a = a + b * c', 'a b c multiply add →a'],
  ['a = a - b - c', 'a b subtract c subtract →a'],
  ['a = a / b * c', 'a b divide c multiply →a'],
  ['a = -(a + 2) * conj(b)', 'a 2 add negate b conj multiply →a'],
  ['b = sqrt(abs(a))\n c = b', 'a abs sqrt →b b →c'],
])('%j keeps the usual precedence', (formulas, program) => {
  expect(postfix(formulas)).toBe(program);
});

test.each([
  'd = a',
  'a = d',
  'a b',
  'a =',
  'a = b +',
  'a = (b',
  'a = b)',
  'a = 0.5',
  'a = b ^ 2',
  'a = exp(b)',
  'a = b c',
])('%j does not compile', (formulas) => {
  expect(() => compileRecurrence(REGISTERS, formulas)).toThrow(/Cannot compile the recurrence near/);
});

test('a formula may fill the stack, but not overflow it', () => {
  expect(postfix(nested(MAX_STACK_DEPTH))).toMatch(/add →a$/);
  expect(() => postfix(nested(MAX_STACK_DEPTH + 1))).toThrow(SyntaxError);
});
