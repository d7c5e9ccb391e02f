// Complex double-double: each part is the unevaluated sum of two doubles (Dekker 1971), which carries 31 digits.
// The range is a double's, so callers scale their matrices to 1; an overflow shows as NaN.
import type { Complex } from '../matrix/complex.js';
import { type Arithmetic, everyNth, inverseByRoot } from './arithmetic.js';
import { type Exact, exactDouble, type Rational, sizeOf, sum, wholePart } from './exact.js';

/** An array, since the engine would box each double of an object on its own. */
export type DoubleDouble = readonly [re: number, reLow: number, im: number, imLow: number];

/** 2²⁷ + 1, which splits a double into two halves whose products are exact. */
const SPLITTER = 134_217_729;
/** Well under a millisecond. */
const STEP_PRODUCTS = 4096;

const upperHalf = (a: number): number => SPLITTER * a - (SPLITTER * a - a);

/** a + b − total exactly, where `total` is a + b rounded. */
function sumError(a: number, b: number, total: number): number {
  const share = total - a;
  return a - (total - share) + (b - share);
}

function normalized(re: number, reLow: number, im: number, imLow: number): DoubleDouble {
  const x = re + reLow;
  const y = im + imLow;
  return [x, reLow - (x - re), y, imLow - (y - im)];
}

/** a + sign·b. */
function combine(a: DoubleDouble, sign: number, b: DoubleDouble): DoubleDouble {
  const re = a[0] + sign * b[0];
  const im = a[2] + sign * b[2];
  const reLow = sumError(a[0], sign * b[0], re) + (a[1] + sign * b[1]);
  return normalized(re, reLow, im, sumError(a[2], sign * b[2], im) + (a[3] + sign * b[3]));
}

/** c + (p + qi)(r + si), in one piece: the four splittings are shared, and nothing is normalised before the end. */
function addProduct(c: DoubleDouble, a: DoubleDouble, b: DoubleDouble): DoubleDouble {
  const p = a[0];
  const q = a[2];
  const r = b[0];
  const s = b[2];
  const p1 = upperHalf(p);
  const q1 = upperHalf(q);
  const r1 = upperHalf(r);
  const s1 = upperHalf(s);
  const p2 = p - p1;
  const q2 = q - q1;
  const r2 = r - r1;
  const s2 = s - s1;
  const pr = p * r;
  const qs = q * s;
  const ps = p * s;
  const qr = q * r;
  const prLow = p1 * r1 - pr + p1 * r2 + p2 * r1 + p2 * r2 + (p * b[1] + a[1] * r);
  const qsLow = q1 * s1 - qs + q1 * s2 + q2 * s1 + q2 * s2 + (q * b[3] + a[3] * s);
  const psLow = p1 * s1 - ps + p1 * s2 + p2 * s1 + p2 * s2 + (p * b[3] + a[1] * s);
  const qrLow = q1 * r1 - qr + q1 * r2 + q2 * r1 + q2 * r2 + (q * b[1] + a[3] * r);
  const x = pr - qs;
  const y = ps + qr;
  const re = c[0] + x;
  const im = c[2] + y;
  const reLow = sumError(pr, -qs, x) + sumError(c[0], x, re) + (prLow - qsLow + c[1]);
  const imLow = sumError(ps, qr, y) + sumError(c[2], y, im) + (psLow + qrLow + c[3]);
  return normalized(re, reLow, im, imLow);
}

function split(value: Rational, power: number): [number, number] {
  if (value.num === 0n) return [0, 0];
  const shift = 120 - Math.round(sizeOf(value));
  const whole = wholePart(value, shift);
  const high = Number(whole);
  const unit = 2 ** (power - shift);
  return [high * unit, Number(whole - BigInt(high)) * unit];
}

export class DoubleDoubles implements Arithmetic<DoubleDouble> {
  readonly name = 'double-double' as const;
  readonly bits: number = 104;
  readonly zero: DoubleDouble = this.fromDoubles(0, 0);
  readonly one: DoubleDouble = this.fromDoubles(1, 0);
  readonly isPauseDue: () => boolean = everyNth(STEP_PRODUCTS);

  coarsened(): this {
    return this;
  }

  add(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
    return combine(a, 1, b);
  }

  sub(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
    return combine(a, -1, b);
  }

  neg(a: DoubleDouble): DoubleDouble {
    return [-a[0], -a[1], -a[2], -a[3]];
  }

  conj(a: DoubleDouble): DoubleDouble {
    return [a[0], a[1], -a[2], -a[3]];
  }

  mul(a: DoubleDouble, b: DoubleDouble): DoubleDouble {
    return addProduct(this.zero, a, b);
  }

  addProduct(c: DoubleDouble, a: DoubleDouble, b: DoubleDouble): DoubleDouble {
    return addProduct(c, a, b);
  }

  inverse(a: DoubleDouble): DoubleDouble {
    return inverseByRoot(this, a);
  }

  scale(a: DoubleDouble, power: number): DoubleDouble {
    const factor = 2 ** power;
    return [a[0] * factor, a[1] * factor, a[2] * factor, a[3] * factor];
  }

  /** Below 2⁻⁵³⁷ a number counts as zero, and above 2⁵¹² as infinite. */
  size(a: DoubleDouble): number {
    return 0.5 * Math.LOG2E * Math.log(a[0] * a[0] + a[2] * a[2]);
  }

  /** The −0 makes it an array of doubles like all the others, even when the parts are integers. */
  fromDoubles(re: number, im: number): DoubleDouble {
    return [re, -0, im, -0];
  }

  toDoubles(a: DoubleDouble): Complex {
    return { re: a[0], im: a[2] };
  }

  fromExact(value: Exact, power: number): DoubleDouble {
    const re = split(value.re, power);
    const im = split(value.im, power);
    return normalized(re[0], re[1], im[0], im[1]);
  }

  toExact(a: DoubleDouble): Exact {
    return { re: sum(exactDouble(a[0]), exactDouble(a[1])), im: sum(exactDouble(a[2]), exactDouble(a[3])) };
  }
}
