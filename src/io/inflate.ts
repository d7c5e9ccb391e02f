// Deflate streams (RFC 1951), as in gzip, zip and MATLAB files. fflate inflates.
import { Inflate } from 'fflate';
import type { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { deflateExtent } from './deflate-extent.js';
import { checkFileSize, fileError } from './input-file.js';

/** Compressed bytes a step, which inflate to 4 MB at the worst. */
const CHUNK_BYTES = 4096;

export const damagedStream = (name: string): EigenError =>
  fileError(name, 'The compressed data is cut short or damaged. Copy or download the file again.');

/** Fills `output` from the start of the stream, and returns the bytes that came, which may be more than it holds. */
export function* inflateInto(
  name: string,
  data: Uint8Array,
  output: Uint8Array,
  chunkBytes: number = CHUNK_BYTES,
): Steps<number> {
  let size = 0;
  const stream = new Inflate((chunk) => {
    if (size < output.length) output.set(chunk.subarray(0, output.length - size), size);
    size += chunk.length;
  });
  for (let at = 0; at < data.length && size <= output.length; at += chunkBytes) {
    try {
      stream.push(data.subarray(at, at + chunkBytes), at + chunkBytes >= data.length);
    } catch (error) {
      throw typeof (error as { code?: unknown }).code === 'number' ? damagedStream(name) : error;
    }
    yield;
  }
  return size;
}

/** The first `length` bytes, or all if there are fewer. */
export function* inflateHead(name: string, data: Uint8Array, length: number): Steps<Uint8Array> {
  const head = new Uint8Array(length);
  return head.subarray(0, yield* inflateInto(name, data, head, CHUNK_BYTES / 8));
}

/** A stream that is declared to hold `size` bytes. They are allocated only once it is known that it does. */
export function* inflate(name: string, data: Uint8Array, size: number): Steps<Uint8Array> {
  checkFileSize(name, size, 'inflates to more');
  const extent = yield* deflateExtent(data, size);
  if (typeof extent === 'string' || extent.size !== size) throw damagedStream(name);
  const output = new Uint8Array(size);
  if ((yield* inflateInto(name, data.subarray(0, extent.length), output)) !== size) throw damagedStream(name);
  return output;
}
