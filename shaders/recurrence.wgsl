// The stack machine of src/backend/recurrence.ts, which supplies the OP_ constants and STACK_DEPTH.
// Operands: Code (2 × depth: operation and operand); Registers (one column). Dispatch: one thread.

fn binary(op: u32, z: Scalar, w: Scalar) -> Scalar {
  if (max(magnitude(z), magnitude(w)) == BEYOND_RANGE) { return overflowed(); }
  switch (op) {
    case OP_MULTIPLY: { return select(mul(z, w), overflowed(), magnitude(z) + magnitude(w) >= OVERFLOW_EXPONENT - 2); }
    case OP_DIVIDE: {
      let isTooLarge = magnitude(w) > -127 && magnitude(z) - magnitude(w) >= OVERFLOW_EXPONENT - 2;
      return select(divide(z, w), overflowed(), isTooLarge);
    }
    default: { return addInRange(z, select(w, -w, op == OP_SUBTRACT)); }
  }
}

fn unary(op: u32, z: Scalar) -> Scalar {
  if (magnitude(z) == BEYOND_RANGE) { return overflowed(); }
  switch (op) {
    case OP_NEGATE: { return -z; }
    case OP_CONJ: { return conj(z); }
    case OP_ABS: { return fromReal(hypotenuse(z, Scalar())); }
    default: { return fromReal(squareRoot(re(z))); }
  }
}

@compute @workgroup_size(1)
fn main() {
  var stack: array<Scalar, STACK_DEPTH>;
  var top = -1;
  for (var k = 0u; k < params.depth; k++) {
    let op = getCode(0u, k);
    let operand = getCode(1u, k);
    switch (op) {
      case OP_LOAD: {
        top++;
        stack[top] = getRegisters(operand, 0u);
      }
      case OP_CONSTANT: {
        top++;
        stack[top] = fromReal(realOf(f32(operand)));
      }
      case OP_STORE: {
        setRegisters(operand, 0u, stack[top]);
        top--;
      }
      case OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE: {
        top--;
        stack[top] = binary(op, stack[top], stack[top + 1]);
      }
      default: { stack[top] = unary(op, stack[top]); }
    }
  }
}
