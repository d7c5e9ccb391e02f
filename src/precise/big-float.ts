// Complex floating point of any precision and range, on BigInt. The two parts share an exponent.
import type { Complex } from '../matrix/complex.js';
import { type Arithmetic, everyNth, inverseByRoot, ZERO_SIZE } from './arithmetic.js';
import { type Exact, exactSize, isZero, log2, timesPowerOfTwo, wholePart } from './exact.js';

/** (re + i·im) · 2^exponent. */
export interface BigFloat {
  readonly re: bigint;
  readonly im: bigint;
  readonly exponent: number;
  /** log₂ of the modulus. A BigInt is slow to tell its length, and a product gets this from its factors. */
  readonly size: number;
}

/** The bits of a mantissa that are converted to measure it: their square fits a double. */
const MEASURED_BITS = 480;
/** Products times bits in one step: one product at the highest precision, which takes some milliseconds. */
const STEP_BITS: number = 2 ** 16;

const shifted = (value: bigint, power: number): bigint => (power === 0 ? value : value << BigInt(power));

export class BigFloats implements Arithmetic<BigFloat> {
  readonly name = 'bigint' as const;
  readonly zero: BigFloat = { re: 0n, im: 0n, exponent: 0, size: ZERO_SIZE };
  readonly one: BigFloat = { re: 1n, im: 0n, exponent: 0, size: 0 };

  readonly isPauseDue: () => boolean;

  constructor(readonly bits: number) {
    this.isPauseDue = everyNth(Math.ceil(STEP_BITS / bits));
  }

  coarsened(bits: number): BigFloats {
    return bits < this.bits ? new BigFloats(bits) : this;
  }

  /** From mantissas of at most about `bits` bits. */
  private measured(re: bigint, im: bigint, exponent: number): BigFloat {
    const dropped = Math.max(0, this.bits - MEASURED_BITS);
    const x = Number(shifted(re, -dropped));
    const y = Number(shifted(im, -dropped));
    let length = dropped + 0.5 * Math.LOG2E * Math.log(x * x + y * y);
    if (dropped > 0 && length < dropped + 60) length = 0.5 * log2(re * re + im * im);
    return length === ZERO_SIZE ? this.zero : { re, im, exponent, size: exponent + length };
  }

  /** c + (re + i·im) · 2^exponent, where the second term has the given size. */
  private accumulate(c: BigFloat, re: bigint, im: bigint, exponent: number, size: number): BigFloat {
    if (size < c.size - this.bits) return c;
    const unit = Math.ceil(Math.max(size, c.size)) - this.bits;
    const x = shifted(re, exponent - unit);
    const y = shifted(im, exponent - unit);
    if (c.size < unit) return { re: x, im: y, exponent: unit, size };
    return this.measured(x + shifted(c.re, c.exponent - unit), y + shifted(c.im, c.exponent - unit), unit);
  }

  add(a: BigFloat, b: BigFloat): BigFloat {
    return b.size === ZERO_SIZE ? a : this.accumulate(a, b.re, b.im, b.exponent, b.size);
  }

  sub(a: BigFloat, b: BigFloat): BigFloat {
    return this.add(a, this.neg(b));
  }

  neg({ re, im, exponent, size }: BigFloat): BigFloat {
    return { re: -re, im: -im, exponent, size };
  }

  conj({ re, im, exponent, size }: BigFloat): BigFloat {
    return { re, im: -im, exponent, size };
  }

  mul(a: BigFloat, b: BigFloat): BigFloat {
    return this.addProduct(this.zero, a, b);
  }

  addProduct(c: BigFloat, a: BigFloat, b: BigFloat): BigFloat {
    const size = a.size + b.size;
    if (size <= c.size - this.bits) return c;
    return this.accumulate(c, a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re, a.exponent + b.exponent, size);
  }

  inverse(a: BigFloat): BigFloat {
    return inverseByRoot(this, a);
  }

  scale({ re, im, exponent, size }: BigFloat, power: number): BigFloat {
    return { re, im, exponent: exponent + power, size: size + power };
  }

  size(a: BigFloat): number {
    return a.size;
  }

  fromDoubles(re: number, im: number): BigFloat {
    const size = 0.5 * Math.log2(re * re + im * im);
    if (size === ZERO_SIZE) return this.zero;
    const exponent = Math.ceil(size) - 60;
    const factor = 2 ** -exponent;
    return { re: BigInt(Math.round(re * factor)), im: BigInt(Math.round(im * factor)), exponent, size };
  }

  toDoubles({ re, im, exponent, size }: BigFloat): Complex {
    if (size === ZERO_SIZE) return { re: 0, im: 0 };
    const unit = Math.ceil(size) - 62;
    const factor = 2 ** unit;
    return { re: Number(shifted(re, exponent - unit)) * factor, im: Number(shifted(im, exponent - unit)) * factor };
  }

  fromExact(value: Exact, power: number): BigFloat {
    if (isZero(value)) return this.zero;
    const shift = this.bits - Math.ceil(exactSize(value));
    return this.measured(wholePart(value.re, shift), wholePart(value.im, shift), power - shift);
  }

  toExact({ re, im, exponent }: BigFloat): Exact {
    return { re: timesPowerOfTwo({ num: re, den: 1n }, exponent), im: timesPowerOfTwo({ num: im, den: 1n }, exponent) };
  }
}
