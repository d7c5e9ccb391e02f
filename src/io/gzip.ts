// gzip (RFC 1952). fflate inflates; the trailer of each member, which fflate skips, is checked here.
import { FlateErrorCode, Gunzip } from 'fflate';
import { EigenError } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { crc32, wordAt } from './checksums.js';
import { CHUNK_BYTES, MAX_RATIO } from './inflate.js';
import { checkFileSize, fileError, type InputFile, MAX_FILE_BYTES } from './input-file.js';

/** 256 MiB: the most that is allocated on a trailer's word. A larger file is measured first, and inflated again. */
const TRUSTED_BYTES = 268_435_456;
const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Where the data ends, without the zeros or line ends that archivers and transfers add. */
function unpaddedLength(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > 0 && (bytes[end - 1] === 0 || bytes[end - 1] === 10 || bytes[end - 1] === 13)) end--;
  return end;
}

/** Inflates the whole file, keeps as much as fits in `output`, and returns the inflated size. */
function* inflateInto({ name, bytes }: InputFile, output: Uint8Array, declaredSize: number): Steps<number> {
  const broken = (problem: string): EigenError => fileError(name, `${problem}. Copy or download the file again.`);
  let size = 0;
  let member = { size: 0, crc: 0 };
  const isTrailerAt = (at: number): boolean =>
    at + TRAILER_BYTES <= bytes.length && wordAt(bytes, at) === member.crc && wordAt(bytes, at + 4) === member.size;

  const gunzip = new Gunzip((chunk) => {
    if (size + chunk.length <= output.length) output.set(chunk, size);
    size += chunk.length;
    member = { size: member.size + chunk.length, crc: crc32(member.crc, chunk) };
  });
  gunzip.onmember = (offset) => {
    if (!isTrailerAt(offset - TRAILER_BYTES)) throw broken('The gzip data is damaged: a checksum is wrong');
    member = { size: 0, crc: 0 };
  };

  // The trailer's own last bytes may look like padding, so it starts at one of the 9 places up to this.
  const end = unpaddedLength(bytes);
  const isComplete = (): boolean =>
    Array.from({ length: TRAILER_BYTES + 1 }, (_, back) => end - back).some(
      (at) => at > HEADER_BYTES && isTrailerAt(at),
    );
  try {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      const next = Math.min(at + CHUNK_BYTES, bytes.length);
      gunzip.push(bytes.subarray(at, next), next === bytes.length);
      // The last bytes of a truncated file are no trailer, so they are believed only if the rate so far bears them out.
      const isPlausible = (size / next) * bytes.length > MAX_FILE_BYTES / 2;
      checkFileSize(name, Math.max(size, isPlausible ? declaredSize : 0), 'inflates to more');
      yield;
    }
  } catch (error) {
    if (error instanceof EigenError) throw error;
    const { code } = error as { code?: number };
    if (code === undefined) throw error;
    if (code === FlateErrorCode.UnexpectedEOF) throw broken('The gzip data is cut short');
    if (!(code === FlateErrorCode.InvalidHeader && isComplete())) throw broken('The gzip data is damaged');
  }
  if (isComplete()) return size;
  if (size > 0 && declaredSize === member.size) throw broken('The gzip data is damaged: its checksum is wrong');
  throw broken('The gzip data is cut short or damaged: it does not end with its checksum and length');
}

export function* gunzip(file: InputFile): Steps<Uint8Array> {
  const { bytes } = file;
  // The length of the last member alone, modulo 2³².
  const declaredSize = wordAt(bytes, bytes.length - 4) >>> 0;
  let output = new Uint8Array(Math.min(declaredSize, MAX_RATIO * bytes.length, TRUSTED_BYTES));
  const size = yield* inflateInto(file, output, declaredSize);
  if (size > output.length) {
    output = new Uint8Array(size);
    yield* inflateInto(file, output, size);
  }
  return output.subarray(0, size);
}
