// The stack machine of src/backend/recurrence.ts, whose instruction numbers these are.
import { cmul, conj, pack, real } from '../shared/complex';
import { get, modulus, put, quotient } from './scalar';

const LOAD = 0;
const CONSTANT = 1;
const STORE = 2;
const ADD = 3;
const SUBTRACT = 4;
const MULTIPLY = 5;
const DIVIDE = 6;
const NEGATE = 7;
const CONJ = 8;
const ABS = 9;

function binary(op: i32, a: v128, b: v128): v128 {
  if (op === ADD) return f64x2.add(a, b);
  if (op === SUBTRACT) return f64x2.sub(a, b);
  return op === MULTIPLY ? cmul(a, b) : quotient(a, b);
}

function unary(op: i32, a: v128): v128 {
  if (op === NEGATE) return f64x2.neg(a);
  if (op === CONJ) return conj(a);
  return pack(op === ABS ? modulus(a) : sqrt(max(real(a), 0)), 0);
}

export function evaluate(isComplex: bool, code: usize, count: usize, registers: usize, stack: usize): void {
  let top = stack - 16;
  for (let k: usize = 0; k < count; k++) {
    const op = load<i32>(code + 8 * k);
    const operand = load<u32>(code + 8 * k, 4);
    const register = registers + <usize>operand * (isComplex ? 16 : 8);
    if (op <= CONSTANT) {
      top += 16;
      v128.store(top, op === LOAD ? get(register, isComplex) : pack(<f64>operand, 0));
    } else if (op === STORE) {
      put(register, v128.load(top), isComplex);
      top -= 16;
    } else if (op <= DIVIDE) {
      top -= 16;
      v128.store(top, binary(op, v128.load(top), v128.load(top, 16)));
    } else {
      v128.store(top, unary(op, v128.load(top)));
    }
  }
}
