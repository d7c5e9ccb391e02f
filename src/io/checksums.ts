// The checksums of gzip and zip (CRC-32) and of zlib (Adler-32), which fflate does not check.
import { inSteps, type Steps } from '../run/pacer.js';

let crcTables: Int32Array | undefined;

/** Entry 256k + b is the remainder of the byte b followed by k zero bytes, so that four bytes go at a time. */
function makeCrcTables(): Int32Array {
  const tables = new Int32Array(1024);
  for (let entry = 0; entry < tables.length; entry++) {
    let remainder = entry < 256 ? entry : tables[entry - 256];
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    tables[entry] = remainder;
  }
  return tables;
}

/** The CRC-32 of the bytes so far, whose CRC was `previous`, followed by these. */
function extendCrc(previous: number, bytes: Uint8Array): number {
  crcTables ??= makeCrcTables();
  const table = crcTables;
  let crc = ~previous;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= wordAt(bytes, at);
    crc =
      table[768 + (crc & 255)] ^
      table[512 + ((crc >>> 8) & 255)] ^
      table[256 + ((crc >>> 16) & 255)] ^
      table[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}

/** The little-endian 32-bit integer at this offset. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

const ADLER_MODULUS = 65_521;

/** The checksum of the bytes so far, which was `previous`, followed by up to 2²² more. */
function extendAdler(previous: number, bytes: Uint8Array): number {
  let sum = previous & 0xffff;
  let sumOfSums = previous >>> 16;
  for (let at = 0; at < bytes.length; at++) {
    sum += bytes[at];
    sumOfSums += sum;
  }
  return ((sumOfSums % ADLER_MODULUS) << 16) | (sum % ADLER_MODULUS);
}

function* checksum(bytes: Uint8Array, extend: typeof extendCrc, initial: number): Steps<number> {
  let sum = initial;
  yield* inSteps(bytes.length, (start, end) => {
    sum = extend(sum, bytes.subarray(start, end));
  });
  return sum;
}

export const crc32 = (bytes: Uint8Array): Steps<number> => checksum(bytes, extendCrc, 0);
export const adler32 = (bytes: Uint8Array): Steps<number> => checksum(bytes, extendAdler, 1);
