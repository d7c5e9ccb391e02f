// Included by small-steps.wgsl: the stack machine of src/backend/recurrence.ts, which supplies the OP_ constants and
// STACK_DEPTH.

fn binary(op: u32, z: Scalar, w: Scalar) -> Scalar {
  switch (op) {
    case OP_MULTIPLY: { return mulInRange(z, w); }
    case OP_DIVIDE: {
      let isTooLarge = magnitude(w) > -127 && magnitude(z) - magnitude(w) >= OVERFLOW_EXPONENT - 2;
      return select(divide(z, w), overflowed(), isTooLarge || max(magnitude(z), magnitude(w)) == BEYOND_RANGE);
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

// Runs the instructions between two words of the program, on the registers from entry `first` of a buffer.
fn evaluate(start: u32, end: u32, buffer: u32, first: u32) {
  var stack: array<Scalar, STACK_DEPTH>;
  var top = -1;
  for (var at = start; at < end; at += 2u) {
    let op = word(at);
    let operand = word(at + 1u);
    switch (op) {
      case OP_LOAD: {
        top++;
        stack[top] = load(buffer, first + operand);
      }
      case OP_CONSTANT: {
        top++;
        stack[top] = fromReal(realOf(f32(operand)));
      }
      case OP_STORE: {
        store(buffer, first + operand, stack[top]);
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
