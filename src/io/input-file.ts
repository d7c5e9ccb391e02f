// A file's bytes, from whatever a caller holds them in, and the errors and limits that all formats share.
import { MAX_ENTRIES } from '../matrix/entries.js';
import { describe, EigenError, type EigenErrorCode, invalidInput } from '../run/error.js';
import { inSteps, Pacer, type Steps } from '../run/pacer.js';
import type { Symmetry } from './assemble.js';

export type MatrixSource = Uint8Array | ArrayBuffer | Blob | Response | string;

/** 2046 MiB, both as stored and inflated: the largest byte array that every engine allows. */
export const MAX_FILE_BYTES: number = 2_145_386_496;
/** 2²⁶, the most rows or columns that a file may declare. One complex vector of this length takes 1 GiB. */
export const MAX_FILE_SIDE = 67_108_864;
/** The most arrays in one file, counting those inside structs and cells. */
const MAX_VARIABLES = 1_000_000;
const MAX_DEPTH = 32;
/** The bytes that a step copies. */
const COPIED_BYTES = 1_048_576;

/** An entry of a text file, with its parts as plain decimal strings. With a symmetry it stands for its image too. */
export interface SpelledEntry {
  row: number;
  col: number;
  re: string;
  im: string;
  symmetry: Symmetry;
}

export interface InputFile {
  /** What errors call it. */
  name: string;
  bytes: Uint8Array;
  /** If it is given, a text format tells it each entry. */
  onEntry?: (entry: SpelledEntry) => void;
}

export function fileError(name: string, problem: string, code: EigenErrorCode = 'parse'): EigenError {
  return new EigenError(code, `${name}: ${problem}`);
}

export function lineError(name: string, line: number, problem: string, code?: EigenErrorCode): EigenError {
  return fileError(`${name}, line ${line}`, problem, code);
}

export function checkFileSize(name: string, bytes: number, verb: string = 'is larger'): void {
  if (bytes > MAX_FILE_BYTES) {
    throw fileError(name, `The file ${verb} than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB.`, 'too-large');
  }
}

/** What limit a matrix of these sizes is past, if any. */
export function sizeProblem(rows: number, cols: number, entries: number): string | undefined {
  if (Math.max(rows, cols) > MAX_FILE_SIDE)
    return `A ${rows} × ${cols} matrix is past the limit of ${MAX_FILE_SIDE} a side.`;
  return entries > MAX_ENTRIES ? `A matrix of ${entries} entries is past the limit of ${MAX_ENTRIES}.` : undefined;
}

export function checkVariableCount(name: string, count: number): void {
  if (count > MAX_VARIABLES) {
    throw fileError(name, `The file is past the limit of ${MAX_VARIABLES} arrays. Save the matrix alone.`, 'too-large');
  }
}

export function checkDepth(name: string, depth: number): void {
  if (depth > MAX_DEPTH)
    throw fileError(name, `Structs and cells are nested past the limit of ${MAX_DEPTH}.`, 'too-large');
}

/** Works across realms (frames, workers, test sandboxes), where `instanceof` does not. */
const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
const isBlob = (value: unknown): value is Blob => ['Blob', 'File'].includes(tagOf(value));
const isResponse = (value: unknown): value is Response => tagOf(value) === 'Response';

/** The name that a `File` or a `Response` carries. */
export function nameOf(source: unknown): string | undefined {
  if (isResponse(source)) return /^https?:[^?#]*\/([^/?#]+)(?:[?#]|$)/.exec(source.url)?.[1];
  return isBlob(source) ? (source as File).name || undefined : undefined;
}

/** Joins the chunks, and lets go of each as it does so. */
export function* concatenate(chunks: Uint8Array[]): Steps<Uint8Array> {
  if (chunks.length === 1) return chunks[0];
  let end = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const bytes = new Uint8Array(end);
  for (let chunk = chunks.pop(); chunk; chunk = chunks.pop()) {
    end -= chunk.length;
    const [source, offset] = [chunk, end];
    yield* inSteps(source.length, (from, to) => bytes.set(source.subarray(from, to), offset + from), COPIED_BYTES);
  }
  return bytes;
}

async function loadStream(name: string, stream: ReadableStream<Uint8Array>, signal?: AbortSignal): Promise<Uint8Array> {
  const unreadable = (cause: unknown): never => {
    const reason = cause instanceof Error ? cause.message : describe(cause);
    throw new EigenError('invalid-input', `${name}: The file cannot be read to its end (${reason}).`, { cause });
  };
  const reader = stream.getReader();
  const cancel = (): Promise<void> => reader.cancel().catch(() => {});
  // Cancelling ends a read that waits on a stalled download.
  signal?.addEventListener('abort', cancel);
  const pacer = new Pacer(signal);
  const chunks: Uint8Array[] = [];
  try {
    for (let length = 0; ; ) {
      await pacer.breathe();
      const { done, value } = await reader.read().catch(unreadable);
      if (done) return await pacer.run(concatenate(chunks));
      length += value.length;
      checkFileSize(name, length);
      chunks.push(value);
    }
  } finally {
    signal?.removeEventListener('abort', cancel);
    void cancel();
  }
}

/** The bytes of any source but a string. They may be the caller's own, so they are never written to. */
export async function loadBytes(name: string, source: unknown, signal?: AbortSignal): Promise<Uint8Array> {
  if (ArrayBuffer.isView(source) || tagOf(source).endsWith('ArrayBuffer')) {
    checkFileSize(name, (source as ArrayBuffer).byteLength);
    if (!ArrayBuffer.isView(source)) return new Uint8Array(source as ArrayBuffer);
    return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  }
  if (isBlob(source)) {
    checkFileSize(name, source.size);
    return loadStream(name, source.stream(), signal);
  }
  if (isResponse(source)) {
    const { ok, status, body, bodyUsed, headers } = source;
    if (!ok) throw fileError(name, `The server answered with status ${status}. Check the address.`, 'invalid-input');
    if (bodyUsed || body?.locked) {
      throw fileError(name, 'The response has been read already. Pass a fresh one, or a clone().', 'invalid-input');
    }
    checkFileSize(name, Number(headers.get('content-length')));
    return body ? loadStream(name, body, signal) : new Uint8Array(0);
  }
  const got = tagOf(source) === 'Promise' ? 'a promise: await it first' : describe(source);
  throw invalidInput(`readMatrix takes a Uint8Array, an ArrayBuffer, a Blob, a Response or a string, but got ${got}.`);
}
