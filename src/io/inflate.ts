// Deflate streams (RFC 1951) whose inflated size is declared, as in zip archives and MATLAB files. fflate inflates.
import { Inflate } from 'fflate';
import type { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { checkFileSize, fileError } from './input-file.js';

/** Deflate cannot pack more bytes than this into one. */
export const MAX_RATIO = 1032;
/** Compressed bytes a step, which inflate to 8 MB at the worst. */
export const CHUNK_BYTES = 8192;

export const damagedStream = (name: string): EigenError =>
  fileError(name, 'The compressed data is cut short or damaged. Copy or download the file again.');

/** Fills `output` from the start of the stream, and returns the bytes that came, which may be more than it holds. */
function* inflateInto(name: string, data: Uint8Array, output: Uint8Array, chunkBytes: number): Steps<number> {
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
  return head.subarray(0, yield* inflateInto(name, data, head, CHUNK_BYTES / 16));
}

export function* inflate(name: string, data: Uint8Array, size: number): Steps<Uint8Array> {
  checkFileSize(name, size, 'inflates to more');
  if (size > MAX_RATIO * data.length) throw damagedStream(name);
  const output = new Uint8Array(size);
  if ((yield* inflateInto(name, data, output, CHUNK_BYTES)) !== size) throw damagedStream(name);
  return output;
}
