// Eight bytes of a PETSc file are one real number in double precision, or one complex number in single precision, and
// the file does not say which. Numbers that people use are simple: round, or alike in size, or multiples of each other.
// Read the wrong way they are not, so the reading that takes fewer bits to describe is the likelier (Rissanen 1978).
import { STEP, type Steps } from '../run/pacer.js';

/** The values that are judged. They differ in their first four bytes. */
const SAMPLE = 256;
/** The bits that single precision must save. The identity matrix in it saves 6. */
const MARGIN = 3;
/** The bits that say which way a number's digits are told. */
const CHOICE = 2;
const PLACES = { single: 23, double: 52 };
/** Doubles that differ only below so many places do so by rounding errors, which take about so many bits. */
const NOISE = { below: 28, bits: 12 };
/** People's multiples of a power of two have so few bits, or so few places after the point or zeros before it. */
const SHORT = { bits: 12, places: 2 };
/** Doubles past 2^±exponent are seldom all short in binary, as single precision makes them from 32 and 0.1 on. */
const OUTSIZED = { exponent: 32, bits: 12 };
const NEVER = Number.POSITIVE_INFINITY;

/** The bits of a whole number, in a code that favours small ones (Elias 1975). */
const countBits = (count: number): number => 1 + 2 * Math.log2(1 + Math.abs(count));

/** A positive number is significand · 2^exponent, and its significand has `places` binary places. */
function partsOf(size: number): { size: number; exponent: number; significand: number; places: number } {
  const exponent = Math.floor(Math.log2(size));
  const significand = size / 2 ** exponent;
  let places = 0;
  while (!Number.isInteger(significand * 2 ** places)) places++;
  return { size, exponent, significand, places };
}

type Parts = ReturnType<typeof partsOf>;

/** The bits of a number's digits: in binary, in decimal, as a reciprocal or in full, whichever are fewest. */
function digitBits({ size, places }: Parts, isSingle: boolean, full: number): number {
  const round = isSingle ? Math.fround : Number;
  let digits = 1;
  while (round(Number(size.toPrecision(digits))) !== size) digits++;
  const reciprocal = round(1 / Math.round(1 / size)) === size ? -Math.log2(size) : NEVER;
  const decimal = Math.log2(10) * digits + Math.log2(digits);
  return Math.min(places + countBits(places), CHOICE + Math.min(decimal, reciprocal, full));
}

/** Each number is told by its digits, and by its exponent against the median. */
function floatingBits(numbers: Parts[], isSingle: boolean): number {
  const median = numbers.map(({ exponent }) => exponent).sort((a, b) => a - b)[numbers.length >> 1];
  // Doubles may have come from single precision, or from a generator of fewer bits, which has to be said once.
  const longest = Math.max(PLACES.single + CHOICE, ...numbers.map(({ places }) => places));
  const full = isSingle ? PLACES.single : Math.min(PLACES.double, longest + Math.log2(PLACES.double) / numbers.length);
  const seen = new Map<number, number>();
  return numbers.reduce((bits, parts) => {
    const key = Math.round(parts.significand * 2 ** NOISE.below);
    const noise = !seen.has(key) ? NEVER : seen.get(key) === parts.significand ? 0 : NOISE.bits;
    const digits = Math.min(digitBits(parts, isSingle, full), CHOICE + Math.log2(seen.size || 1) + noise);
    seen.set(key, parts.significand);
    return bits + digits + countBits(parts.exponent - median);
  }, countBits(median));
}

/** Each number is told as a multiple of one power of two. */
function fixedBits(numbers: Parts[]): number {
  const unit = Math.min(...numbers.map(({ exponent, places }) => exponent - places));
  const width = Math.max(...numbers.map(({ exponent }) => exponent)) + 1 - unit;
  const isLikely = width <= SHORT.bits || Math.abs(unit) <= SHORT.places;
  return isLikely ? countBits(unit) + countBits(width) + numbers.length * width : NEVER;
}

function listBits(values: number[], isSingle: boolean): number {
  if (!values.every(Number.isFinite)) return NEVER;
  const numbers = values.filter(Boolean).map((value) => partsOf(Math.abs(value)));
  return numbers.length && values.length + Math.min(floatingBits(numbers, isSingle), fixedBits(numbers));
}

/** Whether these doubles are more likely the bytes of complex numbers in single precision. */
export function* looksSingle(doubles: Float64Array): Steps<boolean> {
  const view = new DataView(new ArrayBuffer(8));
  const sample = new Map<number, { double: number; re: number; im: number }>();
  for (let p = 0; p < doubles.length && sample.size < SAMPLE; p++) {
    if (p % STEP === 0) yield;
    view.setFloat64(0, doubles[p]);
    const leading = view.getInt32(0);
    if (doubles[p] === 0 || sample.has(leading)) continue;
    sample.set(leading, { double: doubles[p], re: view.getFloat32(0), im: view.getFloat32(4) });
  }
  const bitsOf = (part: 'double' | 're' | 'im'): number =>
    listBits(
      Array.from(sample.values(), (value) => value[part]),
      part !== 'double',
    );
  const values = [...sample.values()];
  const isOutsized =
    values.every(({ im }) => im === 0) &&
    values.some(({ double }) => Math.abs(Math.log2(Math.abs(double))) > OUTSIZED.exponent);
  return bitsOf('re') + bitsOf('im') + MARGIN < bitsOf('double') + (isOutsized ? OUTSIZED.bits : 0);
}
