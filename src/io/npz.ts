// NumPy's .npz: a zip archive of .npy files. They are either named arrays, or the parts of one SciPy sparse matrix.
import { zipSync } from 'fflate';
import { DenseMatrix } from '../matrix/dense-matrix.js';
import type { Matrix } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { describe } from '../run/error.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { expandPointers, matrixShape, type Shape, sparseFrom, transposeArray } from './arrays.js';
import { latin1, type Values } from './binary.js';
import type { Contents, Variable } from './contents.js';
import { checkFileSize, fileError, type InputFile } from './input-file.js';
import { entryCount, HEADER_REACH, type NpyArray, npyHeader, npyMatrix, npyValues, parseNpy, writeNpy } from './npy.js';
import { joinChunks, packNumbers } from './output.js';
import { isZip, type ZipMember, zipMembers } from './zip.js';

const SUFFIX = '.npy';

class Archive {
  constructor(
    readonly name: string,
    readonly members: Map<string, ZipMember>,
  ) {}

  /** With `isHeaderOnly`, its data is not there to be read. */
  *array(key: string, isHeaderOnly: boolean = false): Steps<NpyArray> {
    const member = this.members.get(key);
    if (!member) throw fileError(this.name, `The sparse matrix lacks its array ${describe(key)}: the file is damaged.`);
    const bytes = yield* isHeaderOnly ? member.head(HEADER_REACH) : member.read();
    return parseNpy({ name: `${this.name}, ${key}`, bytes });
  }

  *numbers(key: string): Steps<Float64Array> {
    return (yield* npyValues(yield* this.array(key))).re;
  }
}

/** The index along each axis of the entry at position p of an array. */
function unravel({ shape, order }: NpyArray, p: number): number[] {
  const index = shape.map(() => 0);
  for (let k = 0; k < shape.length; k++) {
    const axis = order === 'column' ? k : shape.length - 1 - k;
    index[axis] = p % shape[axis];
    p = Math.floor(p / shape[axis]);
  }
  return index;
}

/** For the formats that store whole blocks or diagonals, padded with zeros. `place` gives nothing for padding. */
function* scatter(
  name: string,
  shape: Shape,
  data: NpyArray,
  place: (index: number[]) => Shape | undefined,
): Steps<SparseMatrix> {
  const { re, im } = yield* npyValues(data);
  const [row, col] = [new Float64Array(re.length), new Float64Array(re.length)];
  let count = 0;
  yield* inSteps(re.length, (start, end) => {
    for (let p = start; p < end; p++) {
      const position = (re[p] !== 0 || (im && im[p] !== 0)) && place(unravel(data, p));
      if (!position) continue;
      [row[count], col[count]] = position;
      if (im) im[count] = im[p];
      re[count++] = re[p];
    }
  });
  return yield* sparseFrom(name, shape, count, { row, col, re, im });
}

/** The row and the column of each entry: two arrays, or the two rows of one. */
function* coordinates(archive: Archive): Steps<Float64Array[]> {
  if (!archive.members.has('coords')) return [yield* archive.numbers('row'), yield* archive.numbers('col')];
  const { rows, cols, re } = yield* npyMatrix(yield* archive.array('coords'));
  const byRows = yield* transposeArray([cols, rows], re);
  return [byRows.subarray(0, cols), byRows.subarray(cols, 2 * cols)];
}

/** The layouts of scipy.sparse.save_npz. */
function* readSparse(archive: Archive): Steps<SparseMatrix> {
  const { name } = archive;
  let size = 0;
  for (const [key, member] of archive.members) {
    entryCount(yield* archive.array(key, true));
    size += member.size;
    yield;
  }
  checkFileSize(name, size, 'inflates to more');
  const { data: formatText } = yield* archive.array('format');
  const format = latin1(formatText.take(formatText.remaining)).replaceAll('\0', '');
  const sides = yield* archive.numbers('shape');
  if (sides.length !== 2)
    throw fileError(name, `This is a sparse array of ${sides.length} dimensions, not a matrix.`, 'unsupported');
  const shape = matrixShape(name, [...sides], 0);
  const data = yield* archive.array('data');
  const [stored] = data.shape;
  const axes = { csr: 1, csc: 1, coo: 1, dia: 2, bsr: 3 }[format];
  if (axes !== data.shape.length) {
    throw fileError(
      name,
      `The sparse format ${describe(format)} is unknown, or does not fit its data. Save it as CSR.`,
    );
  }

  if (format === 'coo') {
    const [row, col] = yield* coordinates(archive);
    return yield* sparseFrom(name, shape, Math.max(stored, row.length), { row, col, ...(yield* npyValues(data)) });
  }
  if (format === 'dia') {
    const offsets = yield* archive.numbers('offsets');
    const isPadding = (i: number, j: number): boolean => i < 0 || i >= shape[0] || j >= shape[1];
    return yield* scatter(name, shape, data, ([k, j]) =>
      isPadding(j - offsets[k], j) ? undefined : [j - offsets[k], j],
    );
  }
  const [, height = 1, width = 1] = data.shape;
  const lineCount = format === 'csc' ? shape[1] : shape[0] / height;
  const indices = yield* archive.numbers('indices');
  const lines = yield* expandPointers(
    name,
    yield* archive.numbers('indptr'),
    lineCount,
    Math.min(stored, indices.length),
  );
  if (format === 'bsr') {
    return yield* scatter(name, shape, data, ([k, i, j]) =>
      k < lines.length ? [lines[k] * height + i, indices[k] * width + j] : undefined,
    );
  }
  const [row, col] = format === 'csr' ? [lines, indices] : [indices, lines];
  return yield* sparseFrom(name, shape, lines.length, { row, col, ...(yield* npyValues(data)) });
}

export function* openNpz(file: InputFile): Steps<Contents | undefined> {
  if (!isZip(file.bytes)) return undefined;
  const members = yield* zipMembers(file);
  const arrays = members.filter(({ path }) => path.endsWith(SUFFIX) && !path.startsWith('__MACOSX/'));
  if (arrays.length === 0) {
    const isWorkbook = members.some(({ path }) => path.startsWith('xl/') || path === 'content.xml');
    const problem = isWorkbook
      ? 'This is a workbook. Save the sheet as CSV.'
      : 'This is a zip archive with no NumPy arrays. Unpack it, and read the file inside.';
    throw fileError(file.name, problem, 'unsupported');
  }
  const archive = new Archive(
    file.name,
    new Map(arrays.map((member) => [member.path.slice(0, -SUFFIX.length), member])),
  );
  if (archive.members.has('format') && archive.members.has('shape')) {
    return { format: 'SciPy sparse archive', read: () => readSparse(archive) };
  }
  const variables: Variable[] = [];
  for (const name of archive.members.keys()) {
    const { dtype, shape } = yield* archive.array(name, true);
    function* read(): Steps<Matrix> {
      matrixShape(`${file.name}, ${name}`, shape);
      return yield* npyMatrix(yield* archive.array(name));
    }
    if (!/^[SU]/.test(dtype)) variables.push({ name, shape, read });
    yield;
  }
  return { format: 'NumPy archive', variables };
}

/** As numpy.savez writes a dense matrix, and scipy.sparse.save_npz a sparse one, without compression. */
export function writeNpz(matrix: Matrix, values: Values): Uint8Array[] {
  const integers = (array: Int32Array): Uint8Array[] => [npyHeader('<i4', [array.length]), packNumbers([array], true)];
  const arrays =
    matrix instanceof DenseMatrix
      ? { arr_0: writeNpy([matrix.rows, matrix.cols], values) }
      : {
          format: [npyHeader('|S3', []), new TextEncoder().encode('csr')],
          shape: integers(Int32Array.of(matrix.rows, matrix.cols)),
          indptr: integers(matrix.rowPtr),
          indices: integers(matrix.colIndex),
          data: writeNpy([matrix.nnz], values),
        };
  const files = Object.entries(arrays).map(([key, chunks]) => [key + SUFFIX, joinChunks(chunks)]);
  // A fixed date, so that the same matrix gives the same bytes.
  return [zipSync(Object.fromEntries(files), { level: 0, mtime: new Date(2000, 0) })];
}
