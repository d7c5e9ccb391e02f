// OUTPUT4 (see op4.ts) as Fortran writes it unformatted: each record stands between two copies of its length in bytes.
// A word has 4 bytes, or 8 in a build with long integers, where single precision is double too.
import type { EigenError, EigenErrorCode } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { ByteReader, latin1, type NumberType, widthOf } from './binary.js';
import type { Contents } from './contents.js';
import type { InputFile } from './input-file.js';
import { type Header, isHeader, Matrices, type Records } from './op4.js';

const HEADER_WORDS = 6;
const MARKER_BYTES = 4;

type Word = 'i4' | 'i8';

function nextRecord(file: ByteReader): ByteReader {
  const length = file.number('u4');
  const record = new ByteReader(file.name, file.take(length), file.littleEndian);
  if (file.number('u4') === length) return record;
  throw file.error(`The record that ends at byte ${file.at} has two different lengths: the file is damaged.`);
}

/** Gives nothing if the record is no header. */
function readHeader(record: ByteReader, word: Word): Header | undefined {
  if (record.remaining !== HEADER_WORDS * widthOf(word)) return undefined;
  const [cols, rows, form, type] = [0, 1, 2, 3].map(() => record.number(word));
  const header = { cols, rows, form, type, name: latin1(record.take(record.remaining)) };
  return isHeader(header) ? header : undefined;
}

class BinaryRecords implements Records {
  private record?: ByteReader;

  constructor(
    private readonly file: ByteReader,
    private readonly word: Word,
    private readonly type: NumberType,
  ) {}

  *column(): Steps<[number, number, number]> {
    if (this.record?.remaining) throw this.error('A record is longer than its count of words: the file is damaged.');
    this.record = nextRecord(this.file);
    return (yield* this.integers(3)) as [number, number, number];
  }

  *integers(count: number): Steps<number[]> {
    // The one word of a string uses its sign bit for a length of 32768 or more.
    const type = count === 1 && this.word === 'i4' ? 'u4' : this.word;
    return [...(yield* this.take(count * widthOf(type)).numbers(type, count))];
  }

  *numbers(words: number): Steps<{ values: Float64Array }> {
    const bytes = words * widthOf(this.word);
    const count = bytes / widthOf(this.type);
    if (!Number.isInteger(count)) throw this.error('A string ends in mid-number: the file is damaged.');
    return { values: yield* this.take(bytes).numbers(this.type, count) };
  }

  *close(): Steps {
    yield;
  }

  error(problem: string, code?: EigenErrorCode): EigenError {
    return this.file.error(problem, code);
  }

  /** The current record, which must have so many bytes left. */
  private take(bytes: number): ByteReader {
    if (this.record && bytes <= this.record.remaining) return this.record;
    throw this.error('A record is shorter than its count of words: the file is damaged.');
  }
}

/** The size of a word, if the file starts with a header in this byte order. */
function wordOf({ name, bytes }: InputFile, littleEndian: boolean): Word | undefined {
  return (['i4', 'i8'] as const).find((word) => {
    const length = HEADER_WORDS * widthOf(word);
    const start = new ByteReader(name, bytes.subarray(0, MARKER_BYTES + length), littleEndian);
    return start.remaining === MARKER_BYTES + length && start.number('u4') === length && readHeader(start, word);
  });
}

export function* openBinaryOp4(file: InputFile): Steps<Contents | undefined> {
  const littleEndian = wordOf(file, true) !== undefined;
  const word = wordOf(file, littleEndian);
  if (!word) return undefined;
  const reader = new ByteReader(file.name, file.bytes, littleEndian);
  const matrices = new Matrices(file);
  while (reader.remaining > 0) {
    const header = readHeader(nextRecord(reader), word);
    if (!header) throw reader.error(`The header of matrix ${matrices.variables.length + 1} is damaged.`);
    const { at } = reader;
    const type = word === 'i4' && header.type % 2 ? 'f4' : 'f8';
    matrices.add(header, (label) => new BinaryRecords(new ByteReader(label, file.bytes, littleEndian, at), word, type));
    do yield;
    while (nextRecord(reader).number(word) <= header.cols);
  }
  return { format: 'Nastran OP4, binary', variables: matrices.variables };
}
