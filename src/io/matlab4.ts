// MATLAB's level 4 format: for each variable, five integers (type, rows, columns, whether complex, length of the name),
// the name, and the real and then the imaginary parts, column by column. The type's decimal digits are the byte order,
// a zero, the type of the numbers, and the kind of matrix.
import type { Matrix } from '../matrix/matrix-like.js';
import { inSteps, type Steps } from '../run/pacer.js';
import { denseFrom, matrixShape, sparseFrom } from './arrays.js';
import { ByteReader, latin1, type NumberType, widthOf } from './binary.js';
import type { Contents, Variable } from './contents.js';
import { checkVariableCount, type InputFile } from './input-file.js';

const TYPES: NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const KINDS = ['dense', 'text', 'sparse'] as const;
const HEADER_BYTES = 20;
const MAX_NAME_BYTES = 256;

interface Header {
  type: NumberType;
  kind: (typeof KINDS)[number];
  rows: number;
  cols: number;
  isComplex: boolean;
  nameLength: number;
}

/** Gives nothing if the integers are no header. */
function readHeader(reader: ByteReader): Header | undefined {
  const [code, rows, cols, complex, nameLength] = [0, 1, 2, 3, 4].map(() => reader.number('i4'));
  const digits = code - (reader.littleEndian ? 0 : 1000);
  const [type, kind] = [TYPES[Math.floor(digits / 10)], KINDS[digits % 10]];
  const isValid = type && kind && rows >= 0 && cols >= 0 && complex >>> 1 === 0;
  if (!isValid || nameLength < 1 || nameLength > MAX_NAME_BYTES) return undefined;
  return { type, kind, rows, cols, isComplex: complex === 1, nameLength };
}

function denseVariable(name: string, { type, rows, cols, isComplex }: Header, data: ByteReader): Variable {
  function* read(): Steps<Matrix> {
    const shape = matrixShape(data.name, [rows, cols]);
    const re = yield* data.numbers(type, rows * cols);
    const im = isComplex ? yield* data.numbers(type, rows * cols) : undefined;
    return yield* denseFrom(data.name, shape, { re, im }, 'column');
  }
  return { name, shape: [rows, cols], read };
}

/** A table with the columns row, column, real part and perhaps imaginary part. Its last row holds the sizes. */
function sparseVariable(name: string, { type, rows, cols }: Header, data: ByteReader): Variable {
  if (rows < 1 || cols < 3 || cols > 4) throw data.error('The table of a sparse matrix is damaged.');
  const sides = [1, 2].map((column) => {
    data.at = (column * rows - 1) * widthOf(type);
    return data.number(type);
  });
  function* read(): Steps<Matrix> {
    const shape = matrixShape(data.name, sides, rows - 1);
    const columns: Float64Array[] = [];
    for (data.at = 0; columns.length < cols; ) columns.push(yield* data.numbers(type, rows));
    const [row, col] = columns;
    for (const indices of [row, col]) {
      yield* inSteps(rows, (start, end) => {
        for (let p = start; p < end; p++) indices[p]--;
      });
    }
    return yield* sparseFrom(data.name, shape, rows - 1, { row, col, re: columns[2], im: columns[3] });
  }
  return { name, shape: sides, read };
}

export function* openMatlab4({ name: file, bytes }: InputFile): Steps<Contents | undefined> {
  const littleEndian = [true, false].find(
    (order) => bytes.length >= HEADER_BYTES && readHeader(new ByteReader(file, bytes, order)),
  );
  if (littleEndian === undefined) return undefined;
  const reader = new ByteReader(file, bytes, littleEndian);
  const variables: Variable[] = [];
  for (let count = 1; reader.remaining > 0; count++) {
    checkVariableCount(file, count);
    const header = readHeader(reader);
    if (!header) throw reader.error(`The header of variable ${count} is damaged.`);
    const { type, kind, rows, cols, isComplex, nameLength } = header;
    const [name] = latin1(reader.take(nameLength)).split('\0');
    const body = reader.take(rows * cols * widthOf(type) * (isComplex && kind !== 'sparse' ? 2 : 1));
    const data = new ByteReader(`${file}, variable ${name}`, body, littleEndian);
    if (kind !== 'text') variables.push((kind === 'dense' ? denseVariable : sparseVariable)(name, header, data));
    yield;
  }
  return { format: 'MATLAB v4', variables };
}
