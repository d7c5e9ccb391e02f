// What an algorithm needs of its numbers. Each algorithm is written once, against this.
//
// Numbers are complex and immutable. Magnitudes are handled as sizes, log₂|a|, since they pass the range of a double.
import type { Complex } from '../matrix/complex.js';
import type { Exact } from './exact.js';

export interface Field<T> {
  readonly zero: T;
  readonly one: T;
  add(a: T, b: T): T;
  sub(a: T, b: T): T;
  neg(a: T): T;
  mul(a: T, b: T): T;
  /** c + a·b. */
  addProduct(c: T, a: T, b: T): T;
  inverse(a: T): T;
  /** log₂|a|, which is −∞ for zero. */
  size(a: T): number;
  /** Counts one product, and says whether enough have been formed since the last pause to make another due. */
  isPauseDue(): boolean;
}

/** An `isPauseDue` that is true at every so many calls. */
export function everyNth(count: number): () => boolean {
  let left = count;
  return () => {
    if (--left > 0) return false;
    left = count;
    return true;
  };
}

export interface Arithmetic<T> extends Field<T> {
  readonly name: 'double-double' | 'bigint';
  /** An operation errs by about 2^−bits of the modulus of its operands. */
  readonly bits: number;
  /** One for the same numbers that has at least this many bits, or all of this one's, and may be quicker. */
  coarsened(bits: number): Arithmetic<T>;
  conj(a: T): T;
  /** a · 2^power. */
  scale(a: T, power: number): T;
  fromDoubles(re: number, im: number): T;
  toDoubles(a: T): Complex;
  /** value · 2^power, rounded. */
  fromExact(value: Exact, power: number): T;
  toExact(a: T): Exact;
}

export const ZERO_SIZE: number = Number.NEGATIVE_INFINITY;

/** Bits that a root taken in double precision is sure to have. */
const SEED_BITS = 49;
/** A step towards a root works with this many bits more than it can get right. */
const GUARD_BITS = 16;
/** The square of a number within 2^±this is a normal double. */
const SAFE_SIZE = 400;

/** 1/√a, on the principal branch. */
export function inverseSqrt<T>(f: Arithmetic<T>, a: T): T {
  const size = f.size(a);
  if (Math.abs(size) > SAFE_SIZE && Number.isFinite(size)) {
    const half = Math.round(size / 2);
    return f.scale(inverseSqrt(f, f.scale(a, -2 * half)), -half);
  }
  const { re, im } = f.toDoubles(a);
  const modulus = Math.sqrt(re * re + im * im);
  const major = Math.sqrt((modulus + Math.abs(re)) / 2);
  const minor = Math.abs(im) / (2 * major);
  let y = f.fromDoubles((re < 0 ? minor : major) / modulus, ((im < 0 ? 1 : -1) * (re < 0 ? major : minor)) / modulus);
  // With h = a·y² − 1, the root is y(1 + h)^−½ = y(1 − h/2 + 3h²/8 − …): a step triples the correct bits.
  for (let bits = SEED_BITS; bits < f.bits; bits *= 3) {
    const g = f.coarsened(3 * bits + GUARD_BITS);
    const h = g.addProduct(g.fromDoubles(-1, 0), a, g.mul(y, y));
    y = g.addProduct(y, g.mul(y, h), g.addProduct(g.fromDoubles(-0.5, 0), g.fromDoubles(0.375, 0), h));
  }
  return y;
}

export function sqrt<T>(f: Arithmetic<T>, a: T): T {
  return f.size(a) === ZERO_SIZE ? a : f.mul(a, inverseSqrt(f, a));
}

export function inverseByRoot<T>(f: Arithmetic<T>, a: T): T {
  const root = inverseSqrt(f, a);
  return f.mul(root, root);
}
