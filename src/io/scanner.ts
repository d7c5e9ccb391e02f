// A cursor over decoded text (see text.ts) that reads words, numbers and lines.
// Plain numbers are read straight from the bytes; the rare spellings go through a string.
import { describe, type EigenError, type EigenErrorCode } from '../run/error.js';
import { STEP, type Steps } from '../run/pacer.js';
import { EXACT_DIGITS, nearestDouble } from './decimal.js';
import { type InputFile, lineError } from './input-file.js';
import { MAX_NUMBER_LENGTH, plainDecimal, whyNoNumber } from './notation.js';
import { textOf } from './text.js';

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
/** Ends a DOS text file. */
const CONTROL_Z = 26;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LOWER_CASE = 32;
const LETTER_D = 100;
const LETTER_E = 101;

/** NaN if the word is no number. One too large for a double is infinite. */
const parseNumber = (word: string): number => Number(plainDecimal(word));

export class Scanner {
  readonly bytes: Uint8Array;
  /** The offset of the next byte to read. */
  at: number = 0;
  /** The line that holds it, from 1. */
  line: number = 1;

  /** `comment` is the character that makes the rest of a line a comment, and `separator` one that may end a plain number. */
  constructor(
    private readonly file: InputFile,
    private readonly comment: number,
    private readonly separator: number = SPACE,
  ) {
    this.bytes = file.bytes;
  }

  get atEnd(): boolean {
    return this.at >= this.bytes.length;
  }

  /** Moves past blanks, and says whether the line holds no more data. */
  atLineEnd(): boolean {
    const byte = this.skipBlanks();
    return byte === LINE_FEED || byte === RETURN || byte === this.comment;
  }

  /** Moves past blanks and a separator, and says whether there was one. */
  passSeparator(): boolean {
    const isThere = this.skipBlanks() === this.separator;
    if (isThere) this.at++;
    return isThere;
  }

  /** Moves past blanks and returns the next byte, or a line feed at the end of the text. */
  private skipBlanks(): number {
    const { bytes } = this;
    let at = this.at;
    while (at < bytes.length) {
      const byte = bytes[at];
      const isPlain = (byte > SPACE && byte < 128) || byte === LINE_FEED || byte === RETURN;
      const blank = byte === SPACE ? 1 : isPlain ? 0 : this.blankLength(at);
      if (blank === 0) {
        this.at = at;
        return byte;
      }
      at += blank;
    }
    this.at = at;
    return LINE_FEED;
  }

  /** The bytes of the blank at this offset, or 0. No-break and typographic spaces come with text copied from a page. */
  private blankLength(at: number): number {
    const { bytes } = this;
    const byte = bytes[at];
    if (byte === SPACE || byte === TAB || byte === 11 || byte === 12 || byte === CONTROL_Z) return 1;
    // Latin-1's no-break space, unless the byte continues a UTF-8 character.
    if (byte === 0xa0) return at > this.at && bytes[at - 1] >= 0x80 && bytes[at - 1] !== 0xa0 ? 0 : 1;
    if (byte === 0xc2) return bytes[at + 1] === 0xa0 ? 2 : 0;
    if (byte !== 0xe2 || bytes[at + 1] !== 0x80) return 0;
    return bytes[at + 2] <= 0x8b || bytes[at + 2] === 0xaf ? 3 : 0;
  }

  /** Moves to the end of this line. */
  skipLine(): void {
    const { bytes } = this;
    let at = this.at;
    while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
    this.at = at;
  }

  /** Moves to the start of the next line. */
  nextLine(): void {
    this.skipLine();
    if (!this.atEnd) this.passLineEnd();
  }

  /** Moves past blanks and line ends, and past comments unless told to stop at one. Says whether any text is left. */
  *skipEmpty(stopAtComment: boolean = false): Steps<boolean> {
    for (let pause = this.at + STEP; this.atLineEnd(); this.nextLine()) {
      if (this.atEnd) return false;
      if (stopAtComment && this.bytes[this.at] === this.comment) break;
      if (this.at < pause) continue;
      pause = this.at + STEP;
      yield;
    }
    return true;
  }

  private passLineEnd(): void {
    const { bytes } = this;
    this.at += bytes[this.at] === RETURN && bytes[this.at + 1] === LINE_FEED ? 2 : 1;
    if (this.at < bytes.length) this.line++;
  }

  /** The next run of characters on this line, or '' if there is none. */
  word(): string {
    const { bytes } = this;
    this.skipBlanks();
    const start = this.at;
    let at = start;
    while (at < bytes.length && bytes[at] === this.comment) at++;
    for (; at < bytes.length && at - start < MAX_NUMBER_LENGTH && this.blankLength(at) === 0; at++) {
      if (bytes[at] === LINE_FEED || bytes[at] === RETURN || bytes[at] === this.comment) break;
    }
    this.at = at;
    return textOf(bytes.subarray(start, Math.min(at, start + MAX_NUMBER_LENGTH)));
  }

  /**
   * Reads up to `count` short runs of digits, each perhaps after spaces and a minus and each followed by the separator.
   * Returns how many it found. It is faster than a call for each.
   */
  wholeNumbers(into: Float64Array, count: number): number {
    const { bytes, separator } = this;
    const length = bytes.length | 0;
    for (let k = 0, at = this.at; k < count; k++) {
      let byte = SPACE;
      while (byte === SPACE && at < length) byte = bytes[at++];
      const isNegative = byte === MINUS;
      if (isNegative && at < length) byte = bytes[at++];
      let value = 0;
      let digits = 0;
      for (; (byte - ZERO) >>> 0 <= 9 && at < length; byte = bytes[at++], digits++)
        value = (10 * value + byte - ZERO) | 0;
      if (digits === 0 || digits > 9 || byte !== separator) return k;
      into[k] = isNegative ? -value : value;
      this.at = at;
    }
    return count;
  }

  /** The next number on this line, which is most likely a short run of digits; NaN if the line has no more. */
  wholeNumber(): number {
    const { bytes } = this;
    this.skipBlanks();
    const start = this.at;
    const end = Math.min(bytes.length, start + 9);
    let value = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 > 9) {
        if (at === start || digit > SPACE - ZERO || digit < TAB - ZERO) break;
        this.at = at;
        return value;
      }
      value = 10 * value + digit;
    }
    return this.number();
  }

  /** The next number on this line, rounded as `Number` rounds it; NaN if the line has no more. It is finite. */
  number(): number {
    const value = this.plainNumber();
    return Number.isNaN(value) ? this.spelledNumber() : value;
  }

  /** As `number`, but a rare spelling or a fault gives NaN too, and is not passed. */
  plainNumber(): number {
    const { bytes } = this;
    const { length } = bytes;
    const first = this.skipBlanks();
    let at = first === MINUS || first === PLUS ? this.at + 1 : this.at;

    // The value is (head·10^tailDigits + tail)·10^exponent.
    const digitsStart = at;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    let byte = 0;
    for (; at < length; at++) {
      byte = bytes[at];
      const digit = byte - ZERO;
      if (digit >>> 0 > 9) {
        if (byte !== POINT || point >= 0) break;
        point = at;
      } else if (head < 1e14) {
        head = 10 * head + digit;
      } else {
        tail = 10 * tail + digit;
        tailDigits++;
      }
    }
    let exponent = point < 0 ? 0 : point + 1 - at;
    let isPlain = at - digitsStart > (point < 0 ? 0 : 1) && tailDigits <= EXACT_DIGITS;

    if (((byte | LOWER_CASE) === LETTER_E || (byte | LOWER_CASE) === LETTER_D) && at + 1 < length) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      const powerStart = at;
      let power = 0;
      for (; at < length && at - powerStart < 5; at++) {
        const digit = bytes[at] - ZERO;
        if (digit >>> 0 > 9) break;
        power = 10 * power + digit;
      }
      exponent += sign === MINUS ? -power : power;
      isPlain &&= at > powerStart;
    }

    if (isPlain && (at === length || bytes[at] <= SPACE || bytes[at] === this.separator)) {
      const value = nearestDouble(head, tail, tailDigits, exponent);
      if (!Number.isNaN(value)) {
        this.at = at;
        return first === MINUS ? -value : value;
      }
    }
    return Number.NaN;
  }

  private spelledNumber(): number {
    if (this.atLineEnd()) return Number.NaN;
    const start = this.at;
    const word = this.word();
    const value = this.at - start < MAX_NUMBER_LENGTH ? parseNumber(word) : Number.NaN;
    if (Number.isFinite(value)) return value;
    throw this.error(`${describe(word)} ${this.whyNoNumber(word, value)}.`);
  }

  private whyNoNumber(word: string, value: number): string {
    const isCut = this.atEnd && Number.isNaN(value) && !Number.isNaN(parseNumber(`${word}0`));
    if (isCut) return 'ends in mid-number: the file is cut short';
    if (/^\W?\d*,\d+(e\W?\d+)?$/i.test(word))
      return 'has a comma: write a decimal point, and put blanks between numbers';
    if (/\d[,;]/.test(word)) return 'is not a number: put blanks, and nothing else, between numbers';
    return whyNoNumber(word, value);
  }

  /** An error on the current line. */
  error(problem: string, code: EigenErrorCode = 'parse'): EigenError {
    return lineError(this.file.name, this.line, problem, code);
  }
}
