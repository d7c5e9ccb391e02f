// The banner and the size line of a Matrix Market file.
import { describe } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Symmetry } from './assemble.js';
import { type InputFile, sizeProblem } from './input-file.js';
import { Scanner } from './scanner.js';

export interface Header {
  layout: 'coordinate' | 'array';
  field: 'real' | 'complex' | 'pattern';
  symmetry: Symmetry;
  rows: number;
  cols: number;
  /** The entries that the file stores, one a line. */
  count: number;
}

const PERCENT = 37;
/** The banner is sought in this many bytes. */
const BANNER_REACH = 65_536;
const LAYOUTS: Record<string, Header['layout']> = { coordinate: 'coordinate', array: 'array' };
const FIELDS: Record<string, Header['field']> = {
  real: 'real',
  double: 'real',
  integer: 'real',
  'unsigned-integer': 'real',
  complex: 'complex',
  pattern: 'pattern',
};
const SYMMETRIES: Record<string, Symmetry> = {
  general: 'general',
  symmetric: 'symmetric',
  'skew-symmetric': 'skew-symmetric',
  hermitian: 'hermitian',
};

/** A scanner just past the word that opens the banner, if the text is Matrix Market. Only comments may come before it. */
export function* findBanner(text: InputFile): Steps<Scanner | undefined> {
  const scanner = new Scanner(text, PERCENT);
  while ((yield* scanner.skipEmpty(true)) && text.bytes[scanner.at] === PERCENT && scanner.at < BANNER_REACH) {
    let word = scanner.word();
    if (word === '%%') word += scanner.word();
    if (/^%+MatrixMarket$/i.test(word)) return scanner;
    scanner.skipLine();
  }
  return undefined;
}

function keyword<T>(scanner: Scanner, role: string, meanings: Record<string, T>): T {
  const word = scanner.word();
  if (Object.hasOwn(meanings, word.toLowerCase())) return meanings[word.toLowerCase()];
  const found = word ? `gives ${describe(word)} as its ${role}` : `ends before its ${role}`;
  throw scanner.error(`The banner ${found}, which must be one of: ${Object.keys(meanings).join(', ')}.`);
}

function* readSizes(scanner: Scanner, layout: Header['layout']): Steps<number[]> {
  const names = layout === 'array' ? ['rows', 'columns'] : ['rows', 'columns', 'entries'];
  if (!(yield* scanner.skipEmpty())) throw scanner.error('The file ends before its size line: it is cut short.');
  const sizes = names.map(() => scanner.wholeNumber());
  if (!(sizes.every((size) => Number.isInteger(size) && size >= 0) && scanner.atLineEnd())) {
    throw scanner.error(
      `With the ${layout} layout, the size line must hold ${names.length} whole numbers: ${names.join(', ')}.`,
    );
  }
  return sizes.map(Math.abs);
}

/** Reads on from `findBanner`, and refuses sizes that are past the limits. */
export function* readHeader(scanner: Scanner): Steps<Header> {
  if (!keyword(scanner, 'object', { matrix: true, vector: false })) {
    throw scanner.error('The file holds a vector, not a matrix. Save it as a matrix of one column.', 'unsupported');
  }
  const layout = keyword(scanner, 'layout', LAYOUTS);
  const field = keyword(scanner, 'field', FIELDS);
  const symmetry = keyword(scanner, 'symmetry', SYMMETRIES);
  // NIST's own reader ignores whatever follows, so files have remarks there.
  scanner.skipLine();
  if (field === 'pattern' && layout === 'array') throw scanner.error('A pattern must have the coordinate layout.');

  const [rows, cols, listed] = yield* readSizes(scanner, layout);
  if (symmetry !== 'general' && rows !== cols) {
    throw scanner.error(`A ${symmetry} matrix must be square, but this one is ${rows} × ${cols}.`);
  }
  const entries = layout === 'array' ? rows * cols : symmetry === 'general' ? listed : 2 * listed;
  const problem = sizeProblem(rows, cols, entries);
  if (problem) throw scanner.error(problem, 'too-large');
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const count = layout === 'coordinate' ? listed : symmetry === 'general' ? entries : Math.abs(triangle);
  return { layout, field, symmetry, rows, cols, count };
}
