// Decimal digits to the nearest double, without a string.
//
// Up to 15 digits times a power of ten up to 22 is one rounding of exact operands (Clinger 1990). Anything else is formed
// in double-double, whose error is so small that it changes the rounding only next to a tie. That case is detected, as in
// Ziv's strategy, and left to the caller.

/** A whole number of this many digits is exact in a double. */
export const EXACT_DIGITS = 15;
const EXACT_POWER = 22;
/** Within 10^±this, no part of a product of up to 30 digits overflows or is subnormal. */
const MAX_POWER = 270;
/** 2⁻⁹⁶: a generous bound on the relative error of the product, which is a few times 2⁻¹⁰⁶. */
const ERROR_BOUND = 1.262177448353619e-29;
/** 2²⁷ + 1, which splits a double into two halves whose products are exact (Dekker 1971). */
const SPLITTER = 134_217_729;

/** 10^e as the sum of the entries 2(e + MAX_POWER) and the next. Each pair is filled at its first use. */
const powers: Float64Array = /* @__PURE__ */ new Float64Array(1082);

function fillPower(exponent: number, at: number): void {
  const magnitude = 10n ** BigInt(Math.abs(exponent));
  // 10^e ≈ scaled / 2^shift, with 128 bits or more in `scaled`.
  const shift = exponent < 0 ? 128 + Math.ceil(-exponent * Math.log2(10)) : 0;
  const scaled = exponent < 0 ? (1n << BigInt(shift)) / magnitude : magnitude;
  const high = Number(scaled);
  const unscale = (value: number): number =>
    value / Number(1n << BigInt(shift >> 1)) / Number(1n << BigInt(shift - (shift >> 1)));
  powers[at] = unscale(high);
  powers[at + 1] = unscale(Number(scaled - BigInt(high)));
}

function powerIndex(exponent: number): number {
  const at = 2 * (exponent + MAX_POWER);
  if (powers[at] === 0) fillPower(exponent, at);
  return at;
}

/** a·b − product exactly, where `product` is a·b rounded. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The double nearest to (head·10^tailDigits + tail)·10^exponent, or NaN if it cannot be told quickly.
 * `head` and `tail` are whole numbers of at most EXACT_DIGITS digits.
 */
export function nearestDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (head === 0) return 0;
  if (tailDigits === 0 && Math.abs(exponent) <= EXACT_POWER) {
    const power = powers[powerIndex(Math.abs(exponent))];
    return exponent < 0 ? head / power : head * power;
  }
  if (Math.abs(exponent) > MAX_POWER) return Number.NaN;

  // All the digits, exactly, as digits + digitsLow.
  const shift = powers[powerIndex(tailDigits)];
  const shifted = head * shift;
  const digits = shifted + tail;
  const digitsLow = productError(head, shift, shifted) + (tail - (digits - shifted));

  const at = powerIndex(exponent);
  const high = digits * powers[at];
  const low = productError(digits, powers[at], high) + (digits * powers[at + 1] + digitsLow * powers[at]);
  const margin = ERROR_BOUND * high;
  const rounded = high + (low + margin);
  return rounded === high + (low - margin) ? rounded : Number.NaN;
}
