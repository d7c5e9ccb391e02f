// readMatrix beside a reader that splits the text and calls Number(), on the same Matrix Market files; and on the same
// entries as a list with no header.
import { constants } from 'node:buffer';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import { readMatrix } from '../src/io/read-matrix.js';
import { writeMatrix } from '../src/io/write-matrix.js';
import { DenseMatrix } from '../src/matrix/dense-matrix.js';
import { SparseMatrix } from '../src/matrix/sparse-matrix.js';
import { Random } from '../src/run/random.js';
import { bestSeconds, formatSeconds, printTable } from './measure.js';

const MEGABYTE = 1e6;
const ENTRIES_A_COLUMN = 7;

/** A banded matrix, column by column, in a file of about the given size. */
function generate(megabytes: number, field: 'real' | 'complex', format: (value: number) => string): Buffer {
  const random = new Random();
  // Printing a number takes longer than reading it, so the values repeat.
  const pool = Array.from({ length: 100_000 }, () => format(random.next() * 10 ** (6 * random.next())));
  let drawn = 0;
  const value = (): string => pool[drawn++ % pool.length];
  const chunks: Buffer[] = [];
  let order = 0;
  for (let size = 0; size < megabytes * MEGABYTE; size += chunks[chunks.length - 1].length) {
    let text = '';
    for (const end = order + 1000; order < end; order++) {
      for (let i = 1; i <= ENTRIES_A_COLUMN; i++) {
        text += `${order + i} ${order + 1} ${value()}${field === 'complex' ? ` ${value()}` : ''}\n`;
      }
    }
    chunks.push(Buffer.from(text));
  }
  const side = order + ENTRIES_A_COLUMN;
  const header = `%%MatrixMarket matrix coordinate ${field} general\n${side} ${side} ${order * ENTRIES_A_COLUMN}\n`;
  return Buffer.concat([Buffer.from(header), ...chunks]);
}

/** At its fastest: it takes one space between numbers and no comments, and fills typed arrays. */
function splitAndNumber(bytes: Buffer): SparseMatrix {
  const lines = (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString('latin1').split('\n');
  const [rows, cols, count] = lines[1].split(' ').map(Number);
  const [row, col, re] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  const im = lines[0].includes('complex') ? new Float64Array(count) : undefined;
  for (let p = 0; p < count; p++) {
    const words = lines[p + 2].split(' ');
    row[p] = Number(words[0]) - 1;
    col[p] = Number(words[1]) - 1;
    re[p] = Number(words[2]);
    if (im) im[p] = Number(words[3]);
  }
  return SparseMatrix.fromTriplets(rows, cols, { row, col, re, im });
}

function haveSameBits(a: SparseMatrix, b: SparseMatrix): boolean {
  const bytesOf = (array: ArrayBufferView = new Uint8Array()): Buffer =>
    Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  return (['rowPtr', 'colIndex', 're', 'im'] as const).every((key) => bytesOf(a[key]).equals(bytesOf(b[key])));
}

/** The best time of two runs, and the matrix that was read. */
async function timed(read: () => unknown): Promise<[seconds: number, matrix: SparseMatrix]> {
  let matrix: unknown;
  const seconds = await bestSeconds(async () => {
    matrix = await read();
  }, 2);
  return [seconds, matrix as SparseMatrix];
}

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

/** The most memory that a read holds beyond the file itself, sampled whenever it lets timers run. */
async function peakBytes(bytes: Uint8Array): Promise<number> {
  const used = (): number => process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
  // The second collection waits until the first has freed its buffers.
  collectGarbage();
  collectGarbage();
  const before = used();
  let peak = before;
  const sample = (): void => {
    peak = Math.max(peak, used());
  };
  const timer = setInterval(sample, 1);
  await readMatrix(bytes).then(sample);
  clearInterval(timer);
  return peak - before;
}

async function compare(label: string, bytes: Buffer, textLength: number = bytes.length): Promise<string[]> {
  const peak = await peakBytes(bytes);
  const [ours, matrix] = await timed(() => readMatrix(bytes));
  const row = [
    label,
    (textLength / MEGABYTE).toFixed(0),
    formatSeconds(ours),
    (textLength / MEGABYTE / ours).toFixed(0),
    (peak / textLength).toFixed(2),
  ];
  if (textLength > constants.MAX_STRING_LENGTH) return [...row, 'string too long', '', ''];
  const [peer, expected] = await timed(() => splitAndNumber(bytes));
  const same = haveSameBits(matrix, expected);
  if (!same) process.exitCode = 1;
  return [...row, formatSeconds(peer), (peer / ours).toFixed(1), same ? 'yes' : 'NO'];
}

const seventeen = (value: number): string => value.toExponential(16);
const large = generate(100, 'real', seventeen);
printTable(
  'Reading Matrix Market',
  ['file', 'MB of text', 'readMatrix', 'MB/s', 'memory / text', 'split and Number()', 'speed-up', 'same bits'],
  [
    await compare('real, 17 digits', generate(10, 'real', seventeen)),
    await compare('real, 17 digits', large),
    await compare('real, 17 digits, gzipped', gzipSync(large, { level: 1 }), large.length),
    await compare(
      'real, 7 digits',
      generate(30, 'real', (value) => value.toPrecision(7)),
    ),
    await compare('complex, shortest digits', generate(30, 'complex', String)),
    await compare('real, 17 digits', generate(550, 'real', seventeen)),
  ],
);

/** The entries of a Matrix Market file, with its header left out and each line rewritten. */
function relist(file: Buffer, line: (row: number, col: number, value: string) => string): Buffer {
  const lines = file.toString('latin1').trimEnd().split('\n').slice(2);
  const words = lines.map((text) => text.split(' '));
  return Buffer.from(words.map(([row, col, value]) => line(Number(row), Number(col), value)).join(''), 'latin1');
}

const label = (index: number): string => `${10 * Math.ceil(index / 3)},${((index - 1) % 3) + 1}`;
const lists: [string, Buffer][] = [
  ['Matrix Market', large],
  ['row col value', relist(large, (row, col, value) => `${row} ${col} ${value}\n`)],
  ['row,col,value from 0, CR LF', relist(large, (row, col, value) => `${row - 1},${col - 1},${value}\r\n`)],
  ['node,dof, node,dof, value', relist(large, (row, col, value) => `${label(row)}, ${label(col)}, ${value}\n`)],
];
const listSeconds = lists.map(() => Number.POSITIVE_INFINITY);
// In turns, so that a change in the machine's load meets them all.
for (let round = 0; round < 5; round++) {
  for (const [k, [, bytes]] of lists.entries()) {
    collectGarbage();
    listSeconds[k] = Math.min(listSeconds[k], await bestSeconds(() => readMatrix(bytes, { mirror: 'none' }), 1));
  }
}
printTable(
  'The same entries as a list with no header',
  ['file', 'MB of text', 'readMatrix', 'time / that of Matrix Market'],
  lists.map(([name, bytes], k) => [
    name,
    (bytes.length / MEGABYTE).toFixed(0),
    formatSeconds(listSeconds[k]),
    (listSeconds[k] / listSeconds[0]).toFixed(2),
  ]),
);

const ORDER = 1000;
const entries = new Float64Array(ORDER * ORDER);
new Random().fill(entries);
const dense = DenseMatrix.fromArrays(ORDER, ORDER, { re: entries });
const formats: string[][] = [];
for (const format of ['mtx', 'csv', 'npy', 'npz', 'petsc'] as const) {
  const bytes = writeMatrix(dense, format);
  const seconds = [
    await bestSeconds(() => writeMatrix(dense, format), 1),
    await bestSeconds(() => readMatrix(bytes), 1),
  ];
  formats.push([format, (bytes.length / MEGABYTE).toFixed(0), ...seconds.map(formatSeconds)]);
}
printTable(`A dense real matrix of order ${ORDER}`, ['format', 'MB', 'writeMatrix', 'readMatrix'], formats);
