// How numbers lie in device buffers: as on the host, column by column with Re and Im side by side, but each double is
// one f32 (narrow) or a head and a tail (wide).
import { type Field, widthOf } from '../../matrix/packed-matrix.js';
import type { Precision } from '../workspace.js';

export interface Format {
  readonly field: Field;
  readonly precision: Precision;
}

/** The size of a wide complex entry. */
export const LARGEST_ENTRY_BYTES = 16;

export function entryBytes({ field, precision }: Format): number {
  return widthOf(field) * (precision === 'wide' ? 8 : 4);
}

/** The bytes of a block's entries. */
export function bytesIn(block: Format & { rows: number; cols: number }): number {
  return block.rows * block.cols * entryBytes(block);
}

/** The f32 operations of a multiply-add. In shaders/double-float.wgsl a product has 31 and a sum 19, with their guards. */
export function productFlops({ field, precision }: Format): number {
  return widthOf(field) ** 2 * (precision === 'wide' ? 50 : 2);
}

/** Writes `values` into `words`, from the place of double number `at`. */
export function encode(values: Float64Array, precision: Precision, words: Float32Array, at: number): void {
  if (precision === 'narrow') {
    words.set(values, at);
    return;
  }
  for (let p = 0, q = 2 * at; p < values.length; p++, q += 2) {
    words[q] = values[p];
    words[q + 1] = values[p] - words[q];
  }
}

/** From here on, a number from a device stands for an overflow: see shaders/overflow.wgsl. */
const OVERFLOW: number = 2 ** 126;

/** Fills `values` from `words`, starting at the place of double number `at`. */
export function decode(words: Float32Array, at: number, precision: Precision, values: Float64Array): void {
  const isWide = precision === 'wide';
  for (let p = 0, q = at; p < values.length; p++, q++) {
    const value = isWide ? words[2 * q] + words[2 * q + 1] : words[q];
    values[p] = Math.abs(value) >= OVERFLOW ? value * Number.POSITIVE_INFINITY : value;
  }
}
