// Harwell–Boeing (Duff, Grimes and Lewis 1992) and its successor Rutherford–Boeing (1997). Four lines give a title,
// counts of lines, the type and sizes, and Fortran formats. Then come the column pointers, the row indices and the
// values, in fields of fixed width. Right-hand sides may follow, and are ignored.
import type { Matrix } from '../matrix/matrix-like.js';
import { describe } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { expandPointers, sparseFrom } from './arrays.js';
import { diagonalProblem, type Symmetry } from './assemble.js';
import type { Contents } from './contents.js';
import { type InputFile, sizeProblem } from './input-file.js';
import { Lines } from './lines.js';
import { plainDecimal, whyNoNumber } from './notation.js';

/** Real, complex, pattern, integer or pattern with values elsewhere; a symmetry; assembled or elemental. */
const TYPE_LINE = /^\s*([rcpiq])([suhzr])([ae])\s+(\d+)\s+(\d+)\s+(\d+)(?:\s+\d+)?\s*$/i;
const COUNT_LINE = /^\s*\d+(?:\s+\d+){2,4}\s*$/;
const SYMMETRIES: Record<string, Symmetry> = { s: 'symmetric', h: 'hermitian', z: 'skew-symmetric' };
/** Such as (16I5), (1P,3D24.15) or (4(1X,E19.12)), without its blanks. */
const FORMAT = /^\((?:(-?\d+)P,?)?(\d*)\(?(?:(\d*)X,)?(?:(-?\d+)P,?)?(I|E[SN]?|D|F|G)(\d+)(?:\.(\d+))?(?:E\d)?\)?\)$/;
/** The header is sought in this many bytes. */
const HEADER_REACH = 4096;
/** The format's own limit is 80, which some writers pass. */
const MAX_LINE_LENGTH = 65_536;

interface Format {
  perLine: number;
  width: number;
  /** A value without an exponent has been multiplied by ten to this power. */
  scale: number;
  /** Whether Fortran would put a decimal point into a value that has none. */
  impliesPoint: boolean;
}

function* readFormats(lines: Lines, count: number): Steps<Format[]> {
  const line = ((yield* lines.next()) ?? '').slice(0, HEADER_REACH).replace(/\s/g, '').toUpperCase();
  const texts = line.match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  return Array.from({ length: count }, (_, k) => {
    const [, scale, repeat, gap, innerScale, letter, width, decimals] = FORMAT.exec(texts[k] ?? '') ?? [];
    if (!(Number(width) > 0) || Number(repeat || 1) === 0) {
      throw lines.error(
        `${count} Fortran formats such as (16I5) or (4E20.12) are expected, but the line is ${describe(line)}.`,
      );
    }
    return {
      perLine: Number(repeat || 1),
      width: Number(width) + (gap === undefined ? 0 : Number(gap || 1)),
      scale: Number(scale ?? innerScale ?? 0),
      impliesPoint: letter !== 'I' && Number(decimals) > 0,
    };
  });
}

/** Some writers, SciPy among them, keep to the count of a format but not to its width. So blanks are tried first. */
function splitFields(line: string, count: number, width: number): string[] {
  const words = line.trim().split(/\s+/);
  if (words.length === count || line.trimEnd().length <= (count - 1) * width) return words;
  // Old compilers write a blank for the plus sign of an exponent.
  const field = (k: number): string =>
    line
      .slice(k * width, (k + 1) * width)
      .trim()
      .replace(/(?<=[ed]) /i, '+');
  const fields = Array.from({ length: count }, (_, k) => field(k));
  // What follows column 72 may be the number of a punched card.
  return line.slice(count * width).trim() === '' || count * width >= 72 ? fields : words;
}

const afterPoint = (word: string): number => word.length - word.indexOf('.');

/** Reads `count` numbers, and hands each over as a double and as a plain decimal. */
function* readSection(
  lines: Lines,
  what: string,
  { perLine, width, scale, impliesPoint }: Format,
  count: number,
  take: (p: number, value: number, text: string) => void,
): Steps {
  for (let p = 0, previous = ''; p < count; yield) {
    const line = yield* lines.next();
    if (line && line.length > MAX_LINE_LENGTH)
      throw lines.error(`The line is past the limit of ${MAX_LINE_LENGTH} characters.`, 'too-large');
    const expected = Math.min(perLine, count - p);
    const words = line === undefined ? [] : splitFields(line, expected, width);
    if (words.length < expected && lines.atEnd) {
      throw lines.error(`The file ends after ${p + words.length} of its ${count} ${what}: it is cut short.`);
    }
    if (words.length !== expected) {
      throw lines.error(`By the header, this line holds ${expected} ${what}, but ${words.length} are found.`);
    }
    for (const word of words) {
      const plain = plainDecimal(word);
      const text = plain && scale !== 0 && !/e/i.test(plain) ? `${plain}e${-scale}` : plain;
      const value = Number(text);
      if (!text || !Number.isFinite(value)) throw lines.error(`${describe(word)} ${whyNoNumber(word, value)}.`);
      if (p === count - 1 && impliesPoint && lines.endsInMidLine && afterPoint(word) < afterPoint(previous)) {
        throw lines.error(
          'The last number is shorter than the one before and has no line end: the file seems cut short.',
        );
      }
      if (impliesPoint && value !== 0 && !word.includes('.')) {
        throw lines.error(
          `${describe(word)} is ambiguous, since Fortran would supply a decimal point. Write the point.`,
        );
      }
      take(p++, value, text);
      previous = word;
    }
  }
}

function* read({ bytes, onEntry }: InputFile, lines: Lines, counts: string, type: string[]): Steps<Matrix> {
  const [field, shape, storage] = type.slice(1, 4).map((letter) => letter.toLowerCase());
  const [rows, cols, count] = type.slice(4, 7).map(Number);
  const symmetry = SYMMETRIES[shape] ?? 'general';
  if (storage === 'e')
    throw lines.error('The matrix is elemental, a list of unassembled elements. Assemble it first.', 'unsupported');
  if (field === 'q') throw lines.error('The values of this matrix are in another file.', 'unsupported');
  if (symmetry !== 'general' && rows !== cols)
    throw lines.error(`A ${symmetry} matrix must be square, but this one is ${rows} × ${cols}.`);
  const problem = sizeProblem(rows, cols, symmetry === 'general' ? count : 2 * count);
  if (problem) throw lines.error(problem, 'too-large');
  if (cols + count > bytes.length)
    throw lines.error(`The file is too short for ${cols} columns and ${count} entries: it is cut short.`);
  const parts = { p: 0, c: 2 }[field] ?? 1;
  const [pointerFormat, indexFormat, valueFormat] = yield* readFormats(lines, parts > 0 ? 3 : 2);
  if (Number(counts.trim().split(/\s+/)[4]) > 0) yield* lines.next();

  const pointers = new Float64Array(cols + 1);
  yield* readSection(lines, 'column pointers', pointerFormat, cols + 1, (j, value) => {
    pointers[j] = value - 1;
    const isInOrder = j === 0 ? value === 1 : pointers[j] >= pointers[j - 1];
    if (!isInOrder || !Number.isInteger(value) || value > count + 1 || (j === cols && value !== count + 1)) {
      throw lines.error(
        `Column pointer ${j + 1} is ${value}, but the pointers must start at 1 and rise to ${count + 1}.`,
      );
    }
  });
  const col = yield* expandPointers(lines.name, pointers, cols, count);
  const row = new Int32Array(count);
  let side = 0;
  yield* readSection(lines, 'row indices', indexFormat, count, (p, value) => {
    if (!(Number.isInteger(value) && value >= 1 && value <= rows)) {
      throw lines.error(`The row index ${value} is outside the matrix, whose rows start at 1 and end at ${rows}.`);
    }
    row[p] = value - 1;
    side ||= Math.sign(row[p] - col[p]);
    if (symmetry !== 'general' && side * (row[p] - col[p]) < 0) {
      throw lines.error(
        `The type says ${symmetry}, but both triangles are stored. To read them as they are, make the type ${field.toUpperCase()}UA.`,
      );
    }
  });

  const re = new Float64Array(count);
  let realText = '';
  const im = parts === 2 ? new Float64Array(count) : undefined;
  if (parts === 0) yield* inSteps(count, (start, end) => re.fill(1, start, end));
  else
    yield* readSection(lines, 'values', valueFormat, parts * count, (k, value, text) => {
      const p = Math.floor(k / parts);
      if (im && k % 2 === 1) im[p] = value;
      else [re[p], realText] = [value, text];
      if (im && k % 2 === 0) return;
      const wrong = row[p] === col[p] && diagonalProblem(symmetry, { re, im }, p);
      if (wrong) throw lines.error(`The type says ${symmetry}, but the diagonal entry ${row[p] + 1} ${wrong}.`);
      onEntry?.({ row: row[p], col: col[p], re: realText, im: im ? text : '0', symmetry });
    });
  return yield* sparseFrom(lines.name, [rows, cols], count, { row, col, re, im }, symmetry);
}

export function* openHarwellBoeing(text: InputFile): Steps<Contents | undefined> {
  const head = new Lines({ ...text, bytes: text.bytes.subarray(0, HEADER_REACH) });
  // The title may be blank or lost, so the header is known by its next two lines.
  for (
    let counts = '', line = yield* head.next(), seen = 0;
    line !== undefined && seen < 4;
    line = yield* head.next()
  ) {
    const type = COUNT_LINE.test(counts) && TYPE_LINE.exec(line);
    if (type) {
      const lines = new Lines(text);
      while (lines.line < head.line) yield* lines.next();
      return { format: 'Harwell–Boeing or Rutherford–Boeing', read: () => read(text, lines, counts, type) };
    }
    [counts, seen] = [line, seen + 1];
  }
  return undefined;
}
