// The lines of decoded text (see text.ts) as strings, for the formats that need more than words and numbers.
import type { EigenError, EigenErrorCode } from '../run/error.js';
import { STEP, type Steps } from '../run/pacer.js';
import { type InputFile, lineError } from './input-file.js';
import { textOf } from './text.js';

const LINE_FEED = 10;
const RETURN = 13;
/** 16 MiB, which is some 700,000 numbers. */
const MAX_LINE_BYTES = 16_777_216;
/** Control-Z, which ends a DOS file; zero-width characters; and the byte-order marks of files that were joined. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: control-Z is meant
const INVISIBLE = /[\x1a\u200b\u200e\u200f\u2060\ufeff]/g;

/** East Asian keyboards type these for ASCII, from which they differ by a fixed offset. */
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const narrow = (character: string): string => String.fromCharCode(character.charCodeAt(0) - 0xfee0);

export class Lines {
  readonly name: string;
  /** The number of the line that was read last, from 1. */
  line: number = 0;
  /** The offset of the next line. */
  at: number = 0;
  private readonly bytes: Uint8Array;

  constructor({ name, bytes }: InputFile) {
    this.name = name;
    this.bytes = bytes;
  }

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Whether the line that was read last ends the file without a line end. */
  get endsInMidLine(): boolean {
    return this.at > this.bytes.length;
  }

  /** The next line that is not blank, if there is one. */
  *next(): Steps<string | undefined> {
    const { bytes } = this;
    for (; !this.atEnd; yield) {
      const start = this.at;
      let end = this.endBefore(start, start + STEP);
      for (let reach = start + STEP; end === reach && end - start < MAX_LINE_BYTES; yield) {
        reach += STEP;
        end = this.endBefore(end, reach);
      }
      this.line++;
      if (end - start >= MAX_LINE_BYTES) throw this.error('The line is past the limit of 16 MiB.', 'too-large');
      this.at = end + (bytes[end] === RETURN && bytes[end + 1] === LINE_FEED ? 2 : 1);
      if (end === start) continue;
      const text = textOf(bytes.subarray(start, end));
      if (text.length > STEP) yield;
      const visible = text.replace(INVISIBLE, '').replace(FULL_WIDTH, narrow);
      if (/\S/.test(visible)) return visible;
    }
    return undefined;
  }

  /** The first line end from `start` on, or else `limit` or the end of the text. */
  private endBefore(start: number, limit: number): number {
    const { bytes } = this;
    let end = start;
    while (end < limit && end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
    return end;
  }

  error(problem: string, code?: EigenErrorCode): EigenError {
    return lineError(this.name, this.line, problem, code);
  }
}
