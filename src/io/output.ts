// The pieces from which files are written.
import { finish } from '../run/pacer.js';
import { checkFileSize, concatenate } from './input-file.js';

/** Characters that are encoded at a time, so that no string nears the engine's limit. */
const CHUNK = 65_536;

const checkOutputSize = (bytes: number): void => checkFileSize('writeMatrix', bytes, 'would be larger');

export function joinChunks(chunks: Uint8Array[]): Uint8Array {
  checkOutputSize(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  return finish(concatenate([...chunks]));
}

/** The entries of one array, or of several of one type and length in turn. */
export function packNumbers(arrays: Float64Array[] | Int32Array[], littleEndian: boolean): Uint8Array {
  const { length, BYTES_PER_ELEMENT: width } = arrays[0];
  checkOutputSize(arrays.length * length * width);
  const view = new DataView(new ArrayBuffer(arrays.length * length * width));
  for (const [k, array] of arrays.entries()) {
    for (let p = 0, at = k * width; p < length; p++, at += arrays.length * width) {
      if (width === 4) view.setInt32(at, array[p], littleEndian);
      else view.setFloat64(at, array[p], littleEndian);
    }
  }
  return new Uint8Array(view.buffer);
}

export function encodePieces(pieces: Iterable<string>): Uint8Array[] {
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  let text = '';
  let size = 0;
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHUNK) continue;
    size += text.length;
    checkOutputSize(size);
    chunks.push(encoder.encode(text));
    text = '';
  }
  return [...chunks, encoder.encode(text)];
}

/** The shortest decimal that reads back to the same bits. */
export const shortest = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));
