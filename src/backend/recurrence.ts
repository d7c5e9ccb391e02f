// The scalar recurrences of a Krylov method have to run where its vectors are, or every step would cost a readback.
// A solver writes them once, as formulas; they are compiled here for a small stack machine that each back end has.
//
//   statement:   name = expression        (one a line)
//   expression:  names, numbers, + − * /, unary minus, parentheses, conj(z), abs(z), sqrt(z)
//
// sqrt takes the real part of its argument, and gives 0 for a negative one. Division by zero gives 0, so an iteration
// that has broken down, or runs on past an exact solution, stands still.

/** Each instruction is two words: one of these, and an operand (0 where it has none). */
export const Op = {
  /** Pushes the register that the operand names. */
  load: 0,
  /** Pushes the operand, a small whole number. */
  constant: 1,
  /** Pops into the register that the operand names. */
  store: 2,
  add: 3,
  subtract: 4,
  multiply: 5,
  divide: 6,
  negate: 7,
  conj: 8,
  abs: 9,
  sqrt: 10,
} as const;

export const MAX_STACK_DEPTH = 8;

export interface Recurrence {
  readonly code: Uint32Array;
}

/** Compiles formulas over the given register names. They are the library's own text, never a caller's. */
export function compileRecurrence(registers: readonly string[], formulas: string): Recurrence {
  const tokens = formulas.match(/\w+|\S/g) ?? [];
  const code: number[] = [];
  let at = 0;
  let depth = 0;

  const fail = (): never => {
    throw new SyntaxError(`Cannot compile the recurrence near "${tokens.slice(at - 1, at + 3).join(' ')}".`);
  };
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expect = (token: string): boolean => accept(token) || fail();
  const register = (name: string): number => (registers.includes(name) ? registers.indexOf(name) : fail());
  const emit = (op: number, operand: number, growth: number): void => {
    code.push(op, operand);
    depth += growth;
    if (depth > MAX_STACK_DEPTH) fail();
  };

  function factor(): void {
    const token = tokens[at++];
    if (token === '-') {
      factor();
      emit(Op.negate, 0, 0);
    } else if (token === '(') {
      sum();
      expect(')');
    } else if (token === 'conj' || token === 'abs' || token === 'sqrt') {
      factor();
      emit(Op[token], 0, 0);
    } else if (/^\d+$/.test(token)) {
      emit(Op.constant, Number(token), 1);
    } else {
      emit(Op.load, register(token), 1);
    }
  }
  function chain(operand: () => void, operators: Record<string, number>): void {
    operand();
    while (Object.hasOwn(operators, tokens[at])) {
      const op = operators[tokens[at++]];
      operand();
      emit(op, 0, -1);
    }
  }
  const product = (): void => chain(factor, { '*': Op.multiply, '/': Op.divide });
  const sum = (): void => chain(product, { '+': Op.add, '-': Op.subtract });

  while (at < tokens.length) {
    const target = register(tokens[at++]);
    expect('=');
    sum();
    emit(Op.store, target, -1);
  }
  return { code: Uint32Array.from(code) };
}
