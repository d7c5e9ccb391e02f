// Formulas in z. They are parsed into the operations of a stack machine, and never evaluated as code.
//
//   sum = product {(+ | −) product}      product = signed {(* | /) signed}      signed = (+ | −) signed | atom [^ signed]
//   atom = number | z | i | pi | (sum) | function(sum)
import { add, type Complex, complex, div, mul, sub, ZERO } from '../matrix/complex.js';
import { EigenError } from '../run/error.js';
import { ELEMENTARY, power } from './elementary.js';

export type ScalarFunction = (z: Complex) => Complex;

type Operation = (stack: Complex[], z: Complex) => void;

const MOST_CHARACTERS = 10_000;
/** Of brackets, signs and powers, each of which is a level of recursion. */
const MOST_NESTING = 100;
/** An error shows this many characters on each side of its place. */
const SHOWN = 30;

const BINARY: Record<string, (a: Complex, b: Complex) => Complex> = {
  '+': add,
  '-': sub,
  '*': mul,
  '/': div,
  '^': power,
};
const CONSTANTS: Record<string, Complex> = { i: { re: 0, im: 1 }, pi: { re: Math.PI, im: 0 } };
/** A number may end in i, as on the command line. */
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:i\b)?|[a-z_]\w*|\*\*|\S/giu;

class Parser {
  readonly operations: Operation[] = [];
  private readonly tokens: RegExpMatchArray[];
  private next: number = 0;
  private depth: number = 0;

  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {
    if (text.length > MOST_CHARACTERS) this.fail(`is longer than ${MOST_CHARACTERS} characters`, MOST_CHARACTERS);
    this.tokens = [...text.matchAll(TOKEN)];
    this.sum();
    if (this.token === ')') this.fail('closes a bracket that is not open');
    if (this.token !== undefined) this.expected('an operator');
  }

  private get token(): string | undefined {
    return this.tokens[this.next]?.[0];
  }

  private sum(): void {
    this.chain(['+', '-'], () => this.chain(['*', '/'], () => this.signed()));
  }

  private chain(operators: string[], operand: () => void): void {
    operand();
    for (let { token } = this; token && operators.includes(token); token = this.token) {
      this.next++;
      operand();
      this.binary(token);
    }
  }

  private signed(): void {
    if (++this.depth > MOST_NESTING) this.fail(`is nested more than ${MOST_NESTING} deep`);
    if (this.takes('+')) this.signed();
    else if (this.takes('-')) {
      this.signed();
      this.unary((a) => sub(ZERO, a));
    } else {
      this.atom();
      if (this.takes('^')) {
        this.signed();
        this.binary('^');
      }
    }
    this.depth--;
  }

  private atom(): void {
    const { token = '' } = this;
    if (token === '(') this.bracketed();
    else if (Object.hasOwn(ELEMENTARY, token)) {
      this.next++;
      this.bracketed();
      this.unary(ELEMENTARY[token]);
    } else {
      const value = token === 'z' ? undefined : this.constant(token);
      this.operations.push((stack, z) => stack.push(value ?? z));
      this.next++;
    }
  }

  private constant(token: string): Complex {
    if (Object.hasOwn(CONSTANTS, token)) return CONSTANTS[token];
    if (/^[a-z_]/i.test(token)) {
      const names = ['z', ...Object.keys(CONSTANTS), ...Object.keys(ELEMENTARY)].join(', ');
      this.fail(`has the unknown name "${token.slice(0, SHOWN)}"`, undefined, ` The names are ${names}.`);
    }
    if (!/^\.?\d/.test(token)) this.expected('a number, a name or a bracket');
    const size = Number.parseFloat(token);
    if (!Number.isFinite(size)) this.fail('has a number past the range of a double');
    return /i$/i.test(token) ? complex(0, size) : complex(size);
  }

  private bracketed(): void {
    const opening = this.tokens[this.next]?.index;
    if (!this.takes('(')) this.expected('an opening bracket');
    this.sum();
    if (this.token === undefined) this.fail('opens a bracket that is never closed', opening);
    if (!this.takes(')')) this.expected('an operator or a closing bracket');
  }

  private takes(token: string): boolean {
    if (this.token !== token) return false;
    this.next++;
    return true;
  }

  private unary(f: ScalarFunction): void {
    this.operations.push((stack) => stack.push(f(stack.pop() as Complex)));
  }

  private binary(operator: string): void {
    const f = BINARY[operator];
    this.operations.push((stack) => {
      const second = stack.pop() as Complex;
      stack.push(f(stack.pop() as Complex, second));
    });
  }

  private expected(what: string): never {
    const { token } = this;
    const isProduct = what.startsWith('an operator') && /^[\w(]/.test(token ?? '');
    const advice = token === '**' ? ' A power is written with ^.' : isProduct ? ' A product needs its *.' : '';
    const found = token === undefined ? 'ends' : `has "${token.slice(0, SHOWN)}"`;
    return this.fail(`${found} where it needs ${what}`, undefined, advice);
  }

  private fail(fault: string, at: number = this.tokens[this.next]?.index ?? this.text.length, advice = ''): never {
    const from = Math.max(0, at - SHOWN);
    const excerpt = this.text.slice(from, at + SHOWN).replace(/[\s\p{C}]/gu, ' ');
    const pointer = `${' '.repeat(at - from)}^`;
    throw new EigenError(
      'parse',
      `${this.name} ${fault}, at character ${at + 1}.${advice}\n  ${excerpt}\n  ${pointer}`,
    );
  }
}

/** `name` is what an error calls the formula. */
export function parseFormula(text: string, name: string): ScalarFunction {
  const { operations } = new Parser(text, name);
  return (z) => {
    const stack: Complex[] = [];
    for (const operation of operations) operation(stack, z);
    return stack[0];
  };
}
