// gzip (RFC 1952): members one after another, each a header, a deflate stream, and its checksum and length. That length
// is modulo 2³² and may be false, so every member is measured before anything is allocated.
import type { EigenError } from '../run/error.js';
import { STEP, type Steps } from '../run/pacer.js';
import { crc32, wordAt } from './checksums.js';
import { deflateExtent } from './deflate-extent.js';
import { inflateInto } from './inflate.js';
import { checkFileSize, fileError, type InputFile, MAX_FILE_BYTES } from './input-file.js';

const HEADER_BYTES = 10;
const TRAILER_BYTES = 8;
const DEFLATED = 8;
const FLAG = { checksum: 2, extra: 4, name: 8, comment: 16 };
/** bgzip, whose members are the smallest in use, needs 33,000 for the largest file. */
const MAX_MEMBERS = 1_000_000;

interface Member {
  /** Where its deflate stream starts and ends. */
  start: number;
  end: number;
  size: number;
}

export const isGzip = (bytes: Uint8Array, at: number = 0): boolean => bytes[at] === 0x1f && bytes[at + 1] === 0x8b;

const broken = (name: string, problem: string): EigenError =>
  fileError(name, `The gzip data is ${problem}. Copy or download the file again.`);

/** Where the header at this offset ends. */
function headerEnd(bytes: Uint8Array, start: number): number {
  const flags = bytes[start + 3];
  let at = start + HEADER_BYTES;
  if (flags & FLAG.extra) at += 2 + (wordAt(bytes, at) & 0xffff);
  for (const text of [FLAG.name, FLAG.comment]) if (flags & text) at = bytes.indexOf(0, at) + 1 || bytes.length;
  return flags & FLAG.checksum ? at + 2 : at;
}

function* measure({ name, bytes }: InputFile): Steps<{ members: Member[]; size: number }> {
  const members: Member[] = [];
  let [at, size] = [0, 0];
  while (isGzip(bytes, at)) {
    if (members.length === MAX_MEMBERS) {
      throw fileError(
        name,
        `The file is past the limit of ${MAX_MEMBERS} gzip members. Decompress it first.`,
        'too-large',
      );
    }
    const start = headerEnd(bytes, at);
    const extent = yield* deflateExtent(bytes.subarray(start), MAX_FILE_BYTES - size);
    if (typeof extent === 'string') throw broken(name, extent);
    if (bytes[at + 2] !== DEFLATED) throw broken(name, 'damaged');
    size += extent.size;
    checkFileSize(name, size, 'inflates to more');
    const end = start + extent.length;
    at = end + TRAILER_BYTES;
    if (at > bytes.length) throw broken(name, 'cut short');
    if (wordAt(bytes, end + 4) !== extent.size) throw broken(name, 'damaged: its length is wrong');
    members.push({ start, end, size: extent.size });
  }
  // Archivers and transfers add zeros or line ends.
  for (; at < bytes.length; at++) {
    if (bytes[at] !== 0 && bytes[at] !== 10 && bytes[at] !== 13) throw broken(name, 'damaged: other data follows it');
    if (at % STEP === 0) yield;
  }
  return { members, size };
}

export function* gunzip(file: InputFile): Steps<Uint8Array> {
  const { name, bytes } = file;
  const { members, size: total } = yield* measure(file);
  const output = new Uint8Array(total);
  let filled = 0;
  for (const { start, end, size } of members) {
    const part = output.subarray(filled, filled + size);
    yield* inflateInto(name, bytes.subarray(start, end), part);
    if ((yield* crc32(part)) !== wordAt(bytes, end)) throw broken(name, 'damaged: its checksum is wrong');
    filled += size;
  }
  return output;
}
