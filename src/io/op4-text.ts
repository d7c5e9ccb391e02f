// OUTPUT4 (see op4.ts) as Fortran writes it formatted. Integers have 8 columns each, and values a format such as
// 1P,3E23.16, which the header ends with. Either may touch its neighbour. Only a value has a decimal point.
import { describe, type EigenError, type EigenErrorCode } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Contents } from './contents.js';
import type { InputFile } from './input-file.js';
import { Lines } from './lines.js';
import { plainDecimal, whyNoNumber } from './notation.js';
import { type Header, isHeader, Matrices, type Records } from './op4.js';

const INTEGER_COLUMNS = 8;
const INTEGERS = /^[\s\d-]+$/;
/** Four integers, a name that may touch them, and the format. The sizes have 16 columns each where 8 are too few. */
const HEADERS = [
  /^([ \d]{8})([ \d-]{8})([ \d]{8}) {7}(\d)([^\s.,].{0,7}| {8}|$)/,
  /^([ \d]{16})([ \d-]{16})([ \d]{8}) {7}(\d)([^\s.,].{0,7}| {8}|$)/,
  /^\s*(\d+)\s+(-?\d+)\s+(\d+)\s+(\d)\s*([a-z]\w{0,7})(?=\s*(?:\(?\d|$))/i,
];
/** Where one value ends and the next begins: at blanks, or after an exponent. */
const BETWEEN_VALUES = /\s+|(?<=(?:[ed][-+]\d{2,3}|\d[-+]\d{3}))(?=[-+]|\d\.)/i;

function parseHeader(line: string): Header | undefined {
  for (const pattern of HEADERS) {
    const [, ...fields] = pattern.exec(line) ?? [];
    const [cols, rows, form, type] = fields.map(Number);
    const header = { cols, rows, form, type, name: fields[4] };
    if (isHeader(header)) return header;
  }
  return undefined;
}

/** Gives nothing if the line is not so many integers. */
function parseIntegers(line: string, count: number): number[] | undefined {
  if (!INTEGERS.test(line)) return undefined;
  let words = line.trim().split(/\s+/);
  if (words.length < count && line.trimEnd().length === count * INTEGER_COLUMNS) {
    words = Array.from({ length: count }, (_, k) => line.slice(k * INTEGER_COLUMNS, (k + 1) * INTEGER_COLUMNS));
  }
  const integers = words.map(Number);
  return integers.length === count && integers.every(Number.isInteger) ? integers : undefined;
}

class TextRecords implements Records {
  /** A line that has been read, and not yet used. */
  private pending?: string;
  /** Writers count a number of double precision as one word or as two. The matrix's first string tells. */
  private wordsANumber?: number;

  constructor(
    private readonly lines: Lines,
    private readonly header: Header,
  ) {}

  *column(): Steps<[number, number, number]> {
    return (yield* this.integers(3)) as [number, number, number];
  }

  *integers(count: number): Steps<number[]> {
    const line = yield* this.next();
    const integers = parseIntegers(line, count);
    if (integers) return integers;
    const wanted = count === 3 ? 'A column, a row and a count of words' : 'The row and the length of a string';
    throw this.error(`${wanted} should follow, but the line is ${describe(line.trim())}.`);
  }

  *numbers(words: number): Steps<{ values: number[]; spelled: string[] }> {
    const spelled: string[] = [];
    const values: number[] = [];
    for (this.pending = yield* this.next(); !INTEGERS.test(this.pending); this.pending = yield* this.next()) {
      for (const word of this.pending.trim().split(BETWEEN_VALUES)) {
        const plain = plainDecimal(word);
        const value = Number(plain);
        if (!plain || !Number.isFinite(value)) throw this.error(`${describe(word)} ${whyNoNumber(word, value)}.`);
        spelled.push(plain);
        values.push(value);
      }
      if (values.length > words) break;
      this.pending = undefined;
    }
    if (words > 0) this.wordsANumber ??= this.header.type % 2 === 0 && 2 * values.length === words ? 2 : 1;
    if (values.length * (this.wordsANumber ?? 1) !== words) {
      throw this.error(`Up to here there are ${values.length} numbers in a string that should have ${words} words.`);
    }
    return { values, spelled };
  }

  /** The closing record has one value. */
  *close(): Steps {
    yield* this.next();
  }

  error(problem: string, code?: EigenErrorCode): EigenError {
    return this.lines.error(problem, code);
  }

  private *next(): Steps<string> {
    const line = this.pending ?? (yield* this.lines.next());
    this.pending = undefined;
    if (line === undefined) throw this.error('The file ends before the closing record of the matrix: it is cut short.');
    yield;
    return line;
  }
}

export function* openTextOp4(text: InputFile): Steps<Contents | undefined> {
  const start = new Lines(text);
  if (!parseHeader((yield* start.next()) ?? '') || !parseIntegers((yield* start.next()) ?? '', 3)) return undefined;
  const lines = new Lines(text);
  const matrices = new Matrices(text);
  for (let line = yield* lines.next(); line !== undefined; line = yield* lines.next()) {
    const header = parseHeader(line);
    yield;
    if (!header) continue;
    const position = { at: lines.at, line: lines.line };
    matrices.add(header, () => new TextRecords(Object.assign(new Lines(text), position), header));
  }
  return { format: 'Nastran OP4, text', variables: matrices.variables };
}
