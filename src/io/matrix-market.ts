// Matrix Market (Boisvert, Pozo and Remington 1996): a banner, comments, a size line, and then one entry a line.
// The coordinate layout lists `row column value` with indices from 1; the array layout lists values column by column.
// A symmetric, skew-symmetric or Hermitian matrix stores one triangle.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Triplets } from '../matrix/entries.js';
import type { Matrix } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe, type EigenError } from '../run/error.js';
import { STEP, type Steps } from '../run/pacer.js';
import { assembleDense, assembleSparse, diagonalProblem, mirrorSigns, type Symmetry } from './assemble.js';
import type { Contents } from './contents.js';
import { CUT_IN_NUMBER, isCutInNumber } from './cut-number.js';
import type { InputFile, SpelledEntry } from './input-file.js';
import { findBanner, type Header, readHeader } from './matrix-market-header.js';
import { plainDecimal } from './notation.js';
import type { Scanner } from './scanner.js';

const MOST_COUNTED_WORDS = 1000;

class EntryReader {
  /** With the array layout, `row` and `col` are empty. */
  private readonly entries: Triplets;
  /** What one line holds. */
  private readonly parts: string[];
  private readonly dataStart: { at: number; line: number };
  private hasLower: boolean = false;
  private hasUpper: boolean = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
    private readonly onEntry: InputFile['onEntry'],
  ) {
    const { layout, field, count } = header;
    const valueParts = { pattern: [], real: ['value'], complex: ['real part', 'imaginary part'] }[field];
    this.parts = layout === 'coordinate' ? ['row', 'column', ...valueParts] : valueParts;
    this.dataStart = { at: scanner.at, line: scanner.line };
    // A number and the blank before it take two bytes, so the size line cannot claim more memory than the file backs.
    const room = Math.min(count, Math.ceil((scanner.bytes.length - scanner.at) / (2 * this.parts.length)));
    const indices = layout === 'coordinate' ? room : 0;
    this.entries = {
      row: new Int32Array(indices),
      col: new Int32Array(indices),
      re: new Float64Array(room),
      im: field === 'complex' ? new Float64Array(room) : undefined,
    };
  }

  *read(): Steps<Matrix> {
    const { scanner, header, entries } = this;
    const { layout, symmetry, rows, cols, count } = header;
    for (let p = 0; p < count; yield) p = this.readLines(p);
    if (scanner.atEnd && isCutInNumber(scanner.bytes, this.dataStart.at)) throw scanner.error(CUT_IN_NUMBER);
    if (yield* scanner.skipEmpty()) {
      const advice =
        layout === 'array' && symmetry !== 'general'
          ? `A ${symmetry} array lists only its lower triangle`
          : 'Correct the size line';
      throw scanner.error(
        `${describe(scanner.word())} follows the ${count} entries that the size line calls for: there are too many entries. ${advice}.`,
      );
    }
    if (this.onEntry) yield* this.spellEntries(this.onEntry);
    if (layout === 'array') {
      if (symmetry === 'general') return DenseMatrix.adopt(rows, cols, entries.re, entries.im);
      if (symmetry === 'hermitian') {
        for (let j = 0, p = 0; j < rows; p += rows - j++) {
          if (diagonalProblem(symmetry, entries, p)) yield* this.seek(p);
          this.checkDiagonal(p, j + 1);
        }
      }
      return yield* assembleDense(rows, symmetry, entries.re, entries.im);
    }
    if (this.hasLower && this.hasUpper) yield* this.checkMirrorImages();
    return yield* this.assemble(symmetry);
  }

  private assemble(symmetry: Symmetry): Steps<SparseMatrix> {
    const { rows, cols } = this.header;
    return assembleSparse([rows, cols], symmetry, this.entries, (problem) =>
      this.scanner.error(`By this last line, ${problem}`),
    );
  }

  /** Reads a step's worth of lines from entry `start` on, and returns the number of the next entry. */
  private readLines(start: number): number {
    const { scanner } = this;
    const { layout, field, symmetry, rows, cols, count } = this.header;
    const { row, col, re, im } = this.entries;
    const hasIndices = layout === 'coordinate';
    const hasValues = field !== 'pattern';
    const isTriangle = hasIndices && symmetry !== 'general';
    const pause = scanner.at + STEP;
    for (let p = start; p < count; p++) {
      for (; scanner.at < pause && scanner.atLineEnd(); scanner.nextLine()) if (scanner.atEnd) throw this.cutShort(p);
      if (scanner.at >= pause) return p;
      const lineStart = scanner.at;
      const i = hasIndices ? scanner.wholeNumber() : 1;
      const j = hasIndices ? scanner.wholeNumber() : 1;
      const real = hasValues ? scanner.number() : 1;
      const imaginary = im ? scanner.number() : 0;
      if (Number.isNaN(j + imaginary) || Number.isNaN(real) || !scanner.atLineEnd()) throw this.wrongLine(p, lineStart);
      re[p] = real;
      if (im) im[p] = imaginary;
      if (!hasIndices) continue;
      if (!(i >= 1 && i <= rows && j >= 1 && j <= cols && (i | 0) === i && (j | 0) === j)) throw this.wrongIndex(i, j);
      row[p] = i - 1;
      col[p] = j - 1;
      if (!isTriangle) continue;
      if (i > j) this.hasLower = true;
      else if (i < j) this.hasUpper = true;
      else this.checkDiagonal(p, i);
    }
    return count;
  }

  /** A second pass over lines that are known to be valid. */
  private *spellEntries(onEntry: (entry: SpelledEntry) => void): Steps {
    const { scanner, entries } = this;
    const { layout, field, symmetry, rows, count } = this.header;
    const firstRow = (col: number): number => (symmetry === 'general' ? 0 : col + +(symmetry === 'skew-symmetric'));
    const hasIndices = layout === 'coordinate';
    let [row, col] = [firstRow(0), 0];
    yield* this.seek(0);
    for (let p = 0; p < count; p++) {
      yield* scanner.skipEmpty();
      const [re, im = '0'] = this.parts.map(() => plainDecimal(scanner.word()) as string).slice(hasIndices ? 2 : 0);
      if (hasIndices) [row, col] = [entries.row[p], entries.col[p]];
      onEntry({ row, col, re: field === 'pattern' ? '1' : re, im, symmetry });
      if (++row === rows) row = firstRow(++col);
      yield;
    }
  }

  private cutShort(found: number): EigenError {
    return this.scanner.error(
      `The file ends after ${found} of the ${this.header.count} entries that its size line calls for. It is cut short, or the size line is wrong.`,
    );
  }

  private wrongLine(p: number, lineStart: number): EigenError {
    const { scanner, parts } = this;
    scanner.at = lineStart;
    let words = 0;
    for (; !scanner.atLineEnd() && words <= MOST_COUNTED_WORDS; words++) scanner.word();
    if (words < parts.length && scanner.atEnd) return this.cutShort(p);
    const { layout, field } = this.header;
    const found =
      words === parts.length
        ? 'a control character'
        : words > MOST_COUNTED_WORDS
          ? `over ${MOST_COUNTED_WORDS}`
          : words;
    return scanner.error(
      `The banner says ${layout} ${field}, so a line must hold ${parts.length === 1 ? 'one number' : `${parts.length} numbers`} (${parts.join(', ')}), but this one holds ${found}.`,
    );
  }

  private wrongIndex(i: number, j: number): EigenError {
    const { rows, cols } = this.header;
    let problem = `is outside the ${rows} × ${cols} matrix that the size line declares`;
    if (i === 0 || j === 0) problem = 'has an index of 0, but Matrix Market indices start at 1. Add 1 to every index';
    if (!(Number.isInteger(i) && Number.isInteger(j))) problem = 'has an index that is not a whole number';
    return this.scanner.error(`Entry (${i}, ${j}) ${problem}.`);
  }

  /** Moves the scanner to the start of the entry with this index. */
  private *seek(p: number): Steps {
    const { scanner } = this;
    scanner.at = this.dataStart.at;
    scanner.line = this.dataStart.line;
    for (let passed = 0, pause = 0; (yield* scanner.skipEmpty()) && passed < p; passed++) {
      scanner.skipLine();
      if (scanner.at < pause) continue;
      pause = scanner.at + STEP;
      yield;
    }
  }

  /** An error on the scanner's line. */
  private contradiction(problem: string): EigenError {
    return this.scanner.error(
      `The banner says ${this.header.symmetry}, but ${problem}. Correct the entry, or list every entry under a banner that says general.`,
    );
  }

  private checkDiagonal(p: number, index: number): void {
    const problem = diagonalProblem(this.header.symmetry, this.entries, p);
    if (problem) throw this.contradiction(`the diagonal entry (${index}, ${index}) ${problem}`);
  }

  /** Where a file that should hold one triangle has an entry on both sides, the two must agree. */
  private *checkMirrorImages(): Steps {
    const { row, col } = this.entries;
    const listed = yield* this.assemble('general');
    const [reSign, imSign] = mirrorSigns(this.header.symmetry);
    const disagrees = (p: number): boolean => {
      const [entry, image] = [listed.get(row[p], col[p]), listed.get(col[p], row[p])];
      const areBothGiven = (entry.re !== 0 || entry.im !== 0) && (image.re !== 0 || image.im !== 0);
      return areBothGiven && (reSign * entry.re !== image.re || imSign * entry.im !== image.im);
    };
    for (let p = 0; p < row.length; p++) {
      if (p % STEP === 0) yield;
      if (!disagrees(p)) continue;
      yield* this.seek(p);
      const [i, j] = [row[p] + 1, col[p] + 1];
      throw this.contradiction(`the entries (${i}, ${j}) and (${j}, ${i}) are both listed, and do not match`);
    }
  }
}

export function* openMatrixMarket(text: InputFile): Steps<Contents | undefined> {
  const scanner = yield* findBanner(text);
  if (!scanner) return undefined;
  return {
    format: 'Matrix Market',
    *read() {
      return yield* new EntryReader(scanner, yield* readHeader(scanner), text.onEntry).read();
    },
  };
}
