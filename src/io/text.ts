// Text decoding, for every text format. Readers work on bytes in which ASCII is itself, never on a string, whose length
// the engine limits. UTF-8 and the legacy code pages are such bytes already; UTF-16 and UTF-32 are turned into UTF-8.
import type { Steps } from '../run/pacer.js';
import { checkFileSize, concatenate, fileError, type InputFile } from './input-file.js';

/** Characters a step. */
const CHUNK = 1_048_576;

interface WideEncoding {
  /** Bytes in a code unit. */
  width: 2 | 4;
  littleEndian: boolean;
}

/** By the byte-order mark or, without one, by the zeros in two leading ASCII characters. */
function wideEncodingOf(bytes: Uint8Array): WideEncoding | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isAscii = (unit: number): boolean => unit >= 9 && unit < 127;
  for (const width of [4, 2] as const) {
    if (bytes.length < 2 * width) continue;
    for (const littleEndian of [true, false]) {
      const first = unitAt(view, 0, { width, littleEndian });
      const second = unitAt(view, 1, { width, littleEndian });
      if (first === 0xfeff || (isAscii(first) && isAscii(second))) return { width, littleEndian };
    }
  }
  return undefined;
}

function unitAt(view: DataView, index: number, { width, littleEndian }: WideEncoding): number {
  return width === 2 ? view.getUint16(2 * index, littleEndian) : view.getUint32(4 * index, littleEndian);
}

/** Encodes the text that `slice` gives piece by piece. A surrogate pair cut in two is lost; no number holds one. */
function* encode(name: string, length: number, slice: (start: number, end: number) => string): Steps<Uint8Array> {
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  for (let start = 0, size = 0; start < length; start += CHUNK) {
    const chunk = encoder.encode(slice(start, Math.min(start + CHUNK, length)));
    size += chunk.length;
    checkFileSize(name, size);
    chunks.push(chunk);
    yield;
  }
  return yield* concatenate(chunks);
}

export function encodeString(name: string, text: string): Steps<Uint8Array> {
  return encode(name, text.length, (start, end) => text.slice(start, end));
}

function* narrow({ name, bytes }: InputFile, encoding: WideEncoding): Steps<Uint8Array> {
  const { width } = encoding;
  if (bytes.length % width !== 0) {
    throw fileError(
      name,
      `The text is UTF-${8 * width}, and ends inside a character: the file is cut short or damaged.`,
    );
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const decoder = new TextDecoder('utf-16le');
  return yield* encode(name, bytes.length / width, (start, end) => {
    const units = new DataView(new ArrayBuffer(2 * (end - start)));
    for (let i = start; i < end; i++) {
      units.setUint16(2 * (i - start), Math.min(unitAt(view, i, encoding), 0xfffd), true);
    }
    return decoder.decode(units);
  });
}

/** The file as text in which ASCII is itself, without a byte-order mark. */
export function* decodeText(file: InputFile): Steps<InputFile> {
  const encoding = wideEncodingOf(file.bytes);
  let bytes = encoding ? yield* narrow(file, encoding) : file.bytes;
  while (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) bytes = bytes.subarray(3);
  return { ...file, bytes };
}

let decoders: { utf8: TextDecoder; legacy: TextDecoder } | undefined;

/** A piece of decoded text as a string: UTF-8 if it is valid as such, else the Western code page of Windows. */
export function textOf(bytes: Uint8Array): string {
  decoders ??= { utf8: new TextDecoder('utf-8', { fatal: true }), legacy: new TextDecoder('windows-1252') };
  // A decoder may refuse shared memory, so it gets a copy.
  const copy = bytes.slice();
  try {
    return decoders.utf8.decode(copy);
  } catch {
    return decoders.legacy.decode(copy);
  }
}
