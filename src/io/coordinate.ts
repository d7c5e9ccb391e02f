// Text with no header that names its format: a list of entries, as finite-element programs write it, or else a table.

import type { Warning } from '../call/result.js';
import { EigenError } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { diagonalProblem } from './assemble.js';
import type { Contents } from './contents.js';
import { findNames, isSpelled, weigh } from './coordinate-evidence.js';
import { ABAQUS_WIDTH, HEAD_LINES, type Listing, ListReader } from './coordinate-lines.js';
import { assembleList, type Body, bodyOf, type ListedMatrix, type ListOptions } from './coordinate-matrix.js';
import { CUT_IN_NUMBER, isCutInNumber } from './cut-number.js';
import { openTable } from './delimited.js';
import { findLayout } from './delimited-layout.js';
import { type Dialect, findDialect } from './delimited-rows.js';
import { fileError, type InputFile, lineError } from './input-file.js';

export interface TextOptions extends ListOptions {
  /** How to read text that does not name its format. Default: as its content suggests. */
  format?: 'table' | 'coordinate' | 'abaqus';
}

/** A value as CalculiX prints it, which it does for the upper triangles of symmetric matrices. */
const CALCULIX_VALUE = /^-?\d\.\d{13}e[+-]\d{2,3}$/;

/** A square table of five columns fits, with any remarks. */
const SMALL_TABLE_BYTES = 65_536;

const formatOf = (width: number): TextOptions['format'] =>
  width === ABAQUS_WIDTH ? 'abaqus' : width === 3 || width === 4 ? 'coordinate' : undefined;

function ambiguity(name: string, problem: string, other: TextOptions['format']): Warning {
  return {
    code: 'ambiguous-format',
    message: `${name}: ${problem} Say which with the option format: 'table' or '${other}'.`,
  };
}

/** A list whose lines have all been read. */
class List {
  private assembled?: ListedMatrix;

  constructor(
    private readonly text: InputFile,
    private readonly options: TextOptions,
    private readonly reader: ListReader,
    readonly listing: Listing,
    readonly body: Body,
  ) {}

  *assemble(): Steps<ListedMatrix> {
    this.assembled ??= yield* assembleList(this.text.name, this.body, this.listing.keys, this.options);
    return this.assembled;
  }

  *contents(warnings: Warning[]): Steps<Contents> {
    const { text, listing, body, options } = this;
    if (options.indexBase === 1 && !listing.keys && body.pattern.least === 0) {
      const { row, col } = body.entries;
      yield* this.failAt(
        row.findIndex((i, p) => i === 0 || col[p] === 0),
        'This entry has an index of 0, but indices are said to start at 1.',
      );
    }
    if (isCutInNumber(text.bytes, 0)) yield* this.failAt(listing.entries.row.length - 1 - body.skipped, CUT_IN_NUMBER);
    if (options.mirror && options.mirror !== 'none') yield* this.checkDiagonal(options.mirror);
    const { matrix, symmetry, numbering } = yield* this.assemble();
    const isKnown =
      listing.keys || (body.pattern.lower === 0 && listing.head.every((row) => isSpelled(row, CALCULIX_VALUE)));
    if (symmetry !== 'general' && !options.mirror && !isKnown) {
      const others = matrix.isComplex ? "'hermitian' or 'none'" : "'symmetric' or 'none'";
      const message = `${text.name}: Only one triangle is listed, so the matrix is taken to be symmetric. It could be ${matrix.isComplex ? 'Hermitian or ' : ''}triangular. Say which with the option mirror: ${others}.`;
      warnings.push({ code: 'triangle-mirrored', message });
    }
    const { onEntry } = text;
    const { row, col } = body.entries;
    const { reader } = this;
    return {
      format: listing.keys ? 'Abaqus matrix input' : 'coordinate text',
      warnings,
      numbering,
      *read() {
        if (onEntry) {
          yield* reader.revisit((line, _, [re, im]) => {
            const p = line - body.skipped;
            if (p >= 0 && p < row.length) onEntry({ row: row[p], col: col[p], re, im, symmetry });
          });
        }
        return matrix;
      },
    };
  }

  private *checkDiagonal(symmetry: ListedMatrix['symmetry']): Steps {
    const { entries } = this.body;
    let fault: { p: number; problem: string } | undefined;
    yield* inSteps(entries.row.length, (start, end) => {
      for (let p = start; p < end && !fault; p++) {
        const problem = entries.row[p] === entries.col[p] && diagonalProblem(symmetry, entries, p);
        if (problem) fault = { p, problem };
      }
    });
    if (fault)
      yield* this.failAt(fault.p, `The matrix is said to be ${symmetry}, but this diagonal entry ${fault.problem}.`);
  }

  /** Throws an error on the line of the body's entry p. */
  private failAt(p: number, problem: string): Steps {
    return this.reader.revisit((listed, line) => {
      if (listed === p + this.body.skipped) throw lineError(this.text.name, line, problem);
    });
  }
}

/** Gives nothing if there are no lines of numbers. */
function* readList(text: InputFile, reader: ListReader, options: TextOptions): Steps<List | undefined> {
  const listing = yield* reader.read();
  return listing.head.length > 0 ? new List(text, options, reader, listing, yield* bodyOf(listing)) : undefined;
}

/** The order of the text as a table without its labels, if that is square. */
function* squareOrder(text: InputFile, dialect: Dialect): Steps<number | undefined> {
  if (text.bytes.length > SMALL_TABLE_BYTES) return undefined;
  try {
    const layout = yield* findLayout(text, dialect);
    return layout && layout.rows === layout.width - Number(layout.hasLabels) ? layout.rows : undefined;
  } catch (error) {
    if (error instanceof EigenError) return undefined;
    throw error;
  }
}

function* openList(text: InputFile, dialect: Dialect, options: TextOptions): Steps<Contents | undefined> {
  const names = yield* findNames(text, dialect);
  if (names?.kind === 'shuffled') {
    throw lineError(
      text.name,
      names.line,
      'This is a list of entries, whose columns must be the row, the column and the value, in that order.',
    );
  }
  const list = yield* readList(text, new ListReader(text, dialect), options);
  return list && (yield* list.contents([]));
}

function* openEither(text: InputFile, dialect: Dialect, options: TextOptions): Steps<Contents | undefined> {
  const width = dialect.width - dialect.margin;
  const format = formatOf(width);
  function* table(doubt?: string): Steps<Contents | undefined> {
    const contents = yield* openTable(text, dialect);
    return contents && doubt ? { ...contents, warnings: [ambiguity(text.name, doubt, format)] } : contents;
  }
  if (!format) return yield* table();
  const names = yield* findNames(text, dialect);
  const order = yield* squareOrder(text, dialect);
  if (names && names.kind !== 'other' && order !== width) return yield* openList(text, dialect, options);
  const reader = new ListReader(text, dialect);
  let list: List | undefined;
  try {
    list = yield* readList(text, reader, options);
  } catch (error) {
    // A faulty cell is a fault of the table too. In a long file, that is not worth a second pass.
    if (!(error instanceof EigenError) || (reader.count > HEAD_LINES && !reader.hasWrongIndex)) throw error;
    const fault = error.message.slice(text.name.length + 2);
    return yield* table(
      reader.count > HEAD_LINES
        ? `This starts as a list of entries, but is read as a table because of ${fault}`
        : undefined,
    );
  }
  if (!list) return yield* table();
  const { listing, body } = list;
  const assemble = list.assemble.bind(list);
  const asRead = { isSquareTable: order !== undefined, hasNames: names !== undefined };
  const { isList, isDoubtful } = yield* weigh(listing, body.pattern, asRead, function* () {
    return (yield* assemble()).hasRepeats;
  });
  const asTable = `a table of ${width} columns`;
  if (!isList)
    return yield* table(isDoubtful ? `This is read as ${asTable}, but could be a list of entries.` : undefined);
  const doubt = ambiguity(text.name, `This is read as a list of entries, but could be ${asTable}.`, format);
  return yield* list.contents(isDoubtful ? [doubt] : []);
}

/** Gives nothing if the text holds no rows of numbers. */
export function* openHeaderless(text: InputFile, options: TextOptions): Steps<Contents | undefined> {
  const { format } = options;
  const dialect = yield* findDialect(text);
  if (!dialect) return undefined;
  if (format === undefined) return yield* openEither(text, dialect, options);
  if (format === 'table') return yield* openTable(text, dialect);
  const width = dialect.width - dialect.margin;
  if (format !== formatOf(width)) {
    const wanted =
      format === 'abaqus' ? '5 (node, dof, node, dof, value)' : '3 (row, column, value) or 4, if it is complex';
    throw fileError(text.name, `The lines hold ${width} numbers, but in the format '${format}' they hold ${wanted}.`);
  }
  return yield* openList(text, dialect, options);
}
