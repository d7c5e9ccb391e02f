// A cursor over binary data that never reads past its end, and arrays of numbers of any machine type.
import type { EigenError, EigenErrorCode } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { fileError } from './input-file.js';

/** Signed, unsigned or floating-point, and the width in bytes, as NumPy names them. */
export type NumberType = `${'i' | 'u'}${1 | 2 | 4 | 8}` | `f${2 | 4 | 8}`;

export const widthOf = (type: NumberType): number => Number(type[1]);

function halfPrecision(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? 1 + fraction : 2 * fraction) * 2 ** (exponent - 15);
}

const GETTERS: Record<NumberType, (view: DataView, at: number, littleEndian: boolean) => number> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, littleEndian) => view.getInt16(at, littleEndian),
  u2: (view, at, littleEndian) => view.getUint16(at, littleEndian),
  i4: (view, at, littleEndian) => view.getInt32(at, littleEndian),
  u4: (view, at, littleEndian) => view.getUint32(at, littleEndian),
  i8: (view, at, littleEndian) => Number(view.getBigInt64(at, littleEndian)),
  u8: (view, at, littleEndian) => Number(view.getBigUint64(at, littleEndian)),
  f2: (view, at, littleEndian) => halfPrecision(view.getUint16(at, littleEndian)),
  f4: (view, at, littleEndian) => view.getFloat32(at, littleEndian),
  f8: (view, at, littleEndian) => view.getFloat64(at, littleEndian),
};

export const isNumberType = (name: string): name is NumberType => Object.hasOwn(GETTERS, name);

/** A few bytes as text, one character each. */
export const latin1 = (bytes: Uint8Array, limit: number = 4096): string =>
  String.fromCharCode(...bytes.subarray(0, limit));

export interface Values {
  re: Float64Array;
  im?: Float64Array;
}

export class ByteReader {
  private readonly view: DataView;

  /** `name` is what errors call the data. */
  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    public at: number = 0,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  error(problem: string, code?: EigenErrorCode): EigenError {
    return fileError(this.name, problem, code);
  }

  /** Moves past `length` bytes, and returns where they start. */
  skip(length: number): number {
    if (!(length >= 0 && length <= this.remaining)) {
      throw this.error(
        `${length} bytes are called for at byte ${this.at}, but ${Math.max(0, this.remaining)} are left: the file is cut short or damaged.`,
      );
    }
    this.at += length;
    return this.at - length;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  number(type: NumberType): number {
    return GETTERS[type](this.view, this.skip(widthOf(type)), this.littleEndian);
  }

  /** `count` real numbers, or complex ones whose parts alternate. Nothing is allocated unless they are all there. */
  *values(type: NumberType, count: number, isComplex: boolean = false): Steps<Values> {
    const { view, littleEndian } = this;
    const [get, width] = [GETTERS[type], widthOf(type)];
    const stride = isComplex ? 2 * width : width;
    const first = this.skip(count * stride);
    const re = new Float64Array(count);
    const im = isComplex ? new Float64Array(count) : undefined;
    yield* inSteps(count, (start, end) => {
      for (let p = start; p < end; p++) {
        re[p] = get(view, first + p * stride, littleEndian);
        if (im) im[p] = get(view, first + p * stride + width, littleEndian);
      }
    });
    return { re, im };
  }

  *numbers(type: NumberType, count: number): Steps<Float64Array> {
    return (yield* this.values(type, count)).re;
  }
}
