// Delimited text: one row of the matrix a line, as spreadsheets, MATLAB, NumPy, pandas, R and Julia write it.
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import { invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import type { Values } from './binary.js';
import type { Contents } from './contents.js';
import { CellReader } from './delimited-cells.js';
import { findLayout, type Layout } from './delimited-layout.js';
import { type Dialect, eachCell, eachRow } from './delimited-rows.js';
import { type InputFile, lineError, sizeProblem } from './input-file.js';
import { LABEL_HEADING } from './labels.js';
import { encodePieces, shortest } from './output.js';

function* readTable(text: InputFile, dialect: Dialect, { rows, width, firstLine, hasLabels }: Layout): Steps<Matrix> {
  const cols = width - (hasLabels ? 1 : 0);
  const problem = sizeProblem(rows, cols, rows * cols);
  if (problem) throw lineError(text.name, firstLine, problem, 'too-large');
  // An entry takes a byte at least. If the file is shorter than that, some row is, and that is reported below.
  const re = new Float64Array(rows * cols <= text.bytes.length ? rows * cols : 0);
  let im: Float64Array | undefined;
  const reader = new CellReader(text.name, dialect);
  let rowsRead = 0;
  yield* eachRow(text, dialect, function* (listed) {
    if (listed.line < firstLine) return;
    const row = rowsRead++;
    reader.checkWidth(listed, row === rows - 1);
    yield* eachCell(listed.cells, (_, k) => {
      const col = k - (width - cols);
      if (col < 0) return;
      const cell = reader.read(listed, k);
      re[row + col * rows] = cell.re;
      if (!Object.is(cell.im, 0)) im ??= new Float64Array(re.length);
      if (im) im[row + col * rows] = cell.im;
      text.onEntry?.({ row, col, re: cell.parts[0], im: cell.parts[1], symmetry: 'general' });
    });
  });
  reader.checkDecimalMarks();
  return DenseMatrix.adopt(rows, cols, re, im);
}

export function* openTable(text: InputFile, dialect: Dialect): Steps<Contents | undefined> {
  const layout = yield* findLayout(text, dialect);
  return layout && { format: 'delimited text', read: () => readTable(text, dialect, layout) };
}

/** The text of a table with commas between its cells. Labels get a first column, and then there is a header row. */
export function* csvPieces(
  [rows, cols]: [rows: number, cols: number],
  cell: (i: number, j: number) => string,
  labels?: readonly string[],
): Generator<string> {
  if (labels) yield `${[LABEL_HEADING, ...Array.from({ length: cols }, (_, j) => `v${j + 1}`)].join()}\n`;
  for (let i = 0; i < rows; i++) {
    if (labels) yield `${labels[i]},`;
    for (let j = 0; j < cols; j++) yield `${cell(i, j)}${j + 1 < cols ? ',' : '\n'}`;
  }
}

/** Complex numbers are written as 1+2j, which NumPy, pandas and MATLAB all read. */
export function writeCsv({ rows, cols }: Matrix, { re, im }: Values, labels?: readonly string[]): Uint8Array[] {
  if (rows * cols === 0) throw invalidInput(`CSV cannot hold a ${rows} × ${cols} matrix. Write it as mtx or npy.`);
  // A bare 0 in the corner could be taken for the start of a header or an index, and whole numbers beside decimals for
  // the indices of a list of entries.
  const resemblesList = (): boolean =>
    cols >= 3 && cols <= 5 && re.subarray(0, 2 * rows).every(Number.isInteger) && !re.every(Number.isSafeInteger);
  const isMarked = Object.is(re[0], 0) || (Number.isSafeInteger(re[0]) && resemblesList());
  const cell = (i: number, j: number): string => {
    const p = i + j * rows;
    const real = shortest(re[p]) + (p === 0 && isMarked ? '.0' : '');
    return im ? real + `+${shortest(im[p])}j`.replace('+-', '-') : real;
  };
  return encodePieces(csvPieces([rows, cols], cell, labels));
}
