// The members of a zip archive (PKWARE's APPNOTE), with the 64-bit extensions.
// fflate's own reader inflates a member in one piece and skips its checksum, so the directory is read here.
import type { Steps } from '../run/pacer.js';
import { ByteReader } from './binary.js';
import { crc32 } from './checksums.js';
import { damagedStream, inflate, inflateHead } from './inflate.js';
import { checkVariableCount, fileError, type InputFile } from './input-file.js';
import { textOf } from './text.js';

const SIGNATURES = { member: 0x04034b50, entry: 0x02014b50, end: 0x06054b50, end64: 0x06064b50, locator64: 0x07064b50 };
const END_BYTES = 22;
const LOCATOR_BYTES = 20;
const MAX_COMMENT_BYTES = 65_535;
/** Stands for a value that is in the 64-bit extra field. */
const ESCAPE = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;

export interface ZipMember {
  path: string;
  /** As the directory declares it. */
  size: number;
  /** The first `length` bytes, unchecked. */
  head(length: number): Steps<Uint8Array>;
  read(): Steps<Uint8Array>;
}

export const isZip = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x50 && bytes[1] === 0x4b && (bytes[2] === 3 || bytes[2] === 5) && bytes[3] === bytes[2] + 1;

function expectSignature(reader: ByteReader, signature: number): ByteReader {
  if (reader.number('u4') !== signature) throw reader.error("The zip archive's directory is damaged.");
  return reader;
}

function findDirectory({ name, bytes }: InputFile): { count: number; start: number } {
  const from = (at: number): ByteReader => new ByteReader(name, bytes, true, at);
  let end = bytes.length - END_BYTES;
  const earliest = Math.max(0, end - MAX_COMMENT_BYTES);
  while (end >= earliest && !(bytes[end] === 0x50 && from(end).number('u4') === SIGNATURES.end)) end--;
  if (end < earliest) throw fileError(name, 'The zip archive has no directory at its end: the file is cut short.');
  if (end < LOCATOR_BYTES || from(end - LOCATOR_BYTES).number('u4') !== SIGNATURES.locator64) {
    return { count: from(end + 10).number('u2'), start: from(end + 16).number('u4') };
  }
  const end64 = from(end - 12).number('u8');
  expectSignature(from(end64), SIGNATURES.end64);
  return { count: from(end64 + 32).number('u8'), start: from(end64 + 48).number('u8') };
}

/** The values, with each that is an escape replaced from the extra fields. */
function widen(values: number[], extra: ByteReader): number[] {
  while (values.includes(ESCAPE)) {
    const [id, length] = [extra.number('u2'), extra.number('u2')];
    if (id === 1) return values.map((value) => (value === ESCAPE ? extra.number('u8') : value));
    extra.skip(length);
  }
  return values;
}

function readEntry(directory: ByteReader): ZipMember {
  expectSignature(directory, SIGNATURES.entry).skip(4);
  const [flags, method] = [directory.number('u2'), directory.number('u2')];
  directory.skip(4);
  const [crc, shortPacked, shortSize] = [directory.number('i4'), directory.number('u4'), directory.number('u4')];
  const [pathLength, extraLength, commentLength] = [0, 1, 2].map(() => directory.number('u2'));
  directory.skip(8);
  const shortOffset = directory.number('u4');
  const path = textOf(directory.take(pathLength));
  const name = `${directory.name}, ${path}`;
  const extra = new ByteReader(name, directory.take(extraLength), true);
  const [size, packed, offset] = widen([shortSize, shortPacked, shortOffset], extra);
  directory.skip(commentLength);

  const data = (): Uint8Array => {
    if (flags & 1 || (method !== STORED && method !== DEFLATED)) {
      throw fileError(name, 'It is encrypted, or compressed other than by deflate. Unpack it first.', 'unsupported');
    }
    const member = expectSignature(new ByteReader(name, directory.bytes, true, offset), SIGNATURES.member);
    member.skip(22);
    member.skip(member.number('u2') + member.number('u2'));
    return member.take(packed);
  };
  return {
    path,
    size,
    *head(length) {
      return method === STORED ? data().subarray(0, length) : yield* inflateHead(name, data(), length);
    },
    *read() {
      const bytes = method === STORED ? data() : yield* inflate(name, data(), size);
      if ((yield* crc32(bytes)) !== crc) throw damagedStream(name);
      return bytes;
    },
  };
}

export function* zipMembers(file: InputFile): Steps<ZipMember[]> {
  const { count, start } = findDirectory(file);
  checkVariableCount(file.name, count);
  const directory = new ByteReader(file.name, file.bytes, true, start);
  const members: ZipMember[] = [];
  while (members.length < count) {
    members.push(readEntry(directory));
    yield;
  }
  return members;
}
