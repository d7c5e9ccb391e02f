import { File } from 'node:buffer';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { EigenError } from '../../src/run/error.js';
import { Random } from '../../src/run/random.js';
import { eigenError, rowsOf } from '../matrix/support.js';

const TEXT = '%%MatrixMarket matrix coordinate real general\n% Größe in µm\n2 2 3\n1 1 -1.5e-3\n2 1 4\n2 2 0.25\n';
const ROWS = [
  [-0.0015, 0],
  [4, 0.25],
];
const BYTES = new Uint8Array(Buffer.from(TEXT));
const GZIPPED = gzipSync(TEXT);

const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const longFile = (count) =>
  Buffer.from(`%%MatrixMarket matrix array real general\n${count} 1\n${'0.125\n'.repeat(count)}`);

function changed(bytes, at, change) {
  const copy = Buffer.from(bytes);
  copy[(at + copy.length) % copy.length] ^= change;
  return copy;
}

test.each([
  ['a string', () => TEXT],
  ['bytes', () => BYTES],
  ['a view into a larger buffer', () => Buffer.from(`123${TEXT}456`).subarray(3, -3)],
  ['an ArrayBuffer', () => BYTES.buffer],
  ["another realm's ArrayBuffer", () => runInNewContext('new Uint8Array(bytes).buffer', { bytes: BYTES })],
  ['a Blob in pieces', () => new Blob([BYTES.subarray(0, 70), BYTES.subarray(70)])],
  ['a Response', () => new Response(GZIPPED)],
  ['gzip', () => GZIPPED],
  ['gzip without compression', () => gzipSync(TEXT, { level: 0 })],
  ['gzip in two members', () => Buffer.concat([gzipSync(TEXT.slice(0, 70)), gzipSync(TEXT.slice(70))])],
  ['gzip with an empty last member, as bgzip writes', () => Buffer.concat([GZIPPED, gzipSync('')])],
  ['gzip padded with zeros', () => Buffer.concat([GZIPPED, Buffer.alloc(20_000)])],
  ['gzip and a line end', () => Buffer.concat([GZIPPED, Buffer.from('\r\n')])],
  ['gzip twice', () => gzipSync(GZIPPED)],
  ['a byte-order mark', () => Buffer.from(`\ufeff${TEXT}`)],
  ['a string with a byte-order mark', () => `\ufeff${TEXT}`],
  ['UTF-16', () => utf16(`\ufeff${TEXT.replaceAll('-', '−')}`)],
  ['UTF-16, big-endian', () => utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16 without a mark', () => utf16(TEXT)],
  ['UTF-16, big-endian, without a mark, gzipped', () => gzipSync(utf16(TEXT).swap16())],
  ['UTF-32', () => utf32(`\ufeff${TEXT}`)],
  ['UTF-32, big-endian', () => utf32(TEXT).swap32()],
  ['Latin-1, with no-break spaces', () => Buffer.from(TEXT.replaceAll(' ', '\xa0'), 'latin1')],
  ['no-break spaces', () => TEXT.replaceAll(' ', '\xa0')],
  ['thin spaces', () => TEXT.replaceAll(' ', '\u2009')],
  ['CR LF and Control-Z', () => `${TEXT.replaceAll('\n', '\r\n')}\x1a`],
  ['CR', () => TEXT.replaceAll('\n', '\r')],
  ['no last line end', () => TEXT.trimEnd()],
  ['tabs, indents and blank lines', () => `\n${TEXT.replaceAll(' ', '\t ').replaceAll('\n', ' \n\t\n  ')}`],
  ['a remark after the banner', () => TEXT.replace('general', 'general (Лору)')],
  ['capitals', () => TEXT.toUpperCase()],
  ['small letters', () => TEXT.toLowerCase()],
  ['comments everywhere', () => `% title\n${TEXT.replaceAll('\n', '% note\n%\n')}`],
  ['indices written as reals', () => TEXT.replace('2 1 4', '2.000e+00 1.0 4')],
])('%s gives the same matrix', async (_, source) => {
  expect(rowsOf(await readMatrix(source()))).toEqual(ROWS);
});

test("the caller's bytes are left as they were", async () => {
  const bytes = utf16(TEXT).swap16();
  await readMatrix(bytes);
  expect(bytes).toEqual(utf16(TEXT).swap16());
});

describe('refusals', () => {
  const failing = () => new ReadableStream({ pull: (stream) => stream.error(new Error('connection reset')) });
  const used = () => {
    const response = new Response(TEXT);
    response.body.getReader();
    return response;
  };
  test.each([
    ['parse', 'empty', () => ' \n'],
    ['parse', 'empty', () => gzipSync('')],
    ['parse', 'format is unknown.* starts with "Dear Sir"', () => 'Dear Sir\n'],
    ['parse', 'not text', () => Uint8Array.of(1, 0, 0, 200, 7)],
    ['parse', 'looks like its name', () => 'data/A.mtx.gz'],
    ['parse', 'web page', () => '<!DOCTYPE html><title>Not found</title>'],
    ['parse', '^B.mtx: ', () => new File(['?'], 'B.mtx')],
    ['parse', 'ends inside a character', () => utf16(TEXT).subarray(0, -1)],
    ['parse', 'checksum is wrong', () => changed(GZIPPED, -6, 1)],
    ['parse', 'checksum is wrong', () => changed(gzipSync(TEXT, { level: 0 }), -10, 1)],
    ['parse', 'checksum is wrong', () => Buffer.concat([changed(GZIPPED, -6, 1), gzipSync('')])],
    ['parse', 'damaged', () => changed(GZIPPED, -1, 0xf0)],
    ['unsupported', 'tar archive', () => gzipSync(`${'A.mtx'.padEnd(257, '\0')}ustar`)],
    ['parse', 'zip archive .* cut short', () => 'PK\x03\x04'],
    ['unsupported', 'zip archive with no NumPy', () => zipSync({ 'A.mtx': GZIPPED })],
    ['unsupported', 'Save the sheet as CSV', () => zipSync({ 'xl/workbook.xml': GZIPPED })],
    ['unsupported', 'save -v7', () => '# Created by Octave 8\n# name: A\n# type: sparse matrix\n1 1 2\n'],
    ['parse', 'banner is damaged', () => '%%MatrixMarkt matrix coordinate real general\n1 1 1\n1 1 2\n'],
    ['unsupported', 'array in brackets', () => '[[1.5, -2], [3, 4]]'],
    ['unsupported', 'array in brackets', () => 'A = [1 2+1i\n3 4];'],
    ['unsupported', "PETSc's printout", () => 'Mat Object: 1 MPI process\n  type: seqaij\nrow 0: (0, 1.)\n'],
    ['parse', 'line 4: This row is labelled as a total', () => ',x,y\na,1,2\nb,3,4\nTotal,4,6\n'],
    ['parse', 'line 1: The last column is labelled as a total', () => 'x,y,Sum\n1,2,3\n3,4,7\n'],
    ['unsupported', 'not with gzip', () => 'BZh91AY'],
    ['unsupported', 'vector', () => '%%MatrixMarket vector array real general\n1\n1\n'],
    ['too-large', 'more than 2 times', () => gzipSync(gzipSync(GZIPPED))],
    ['too-large', 'limit', () => new Response(TEXT, { headers: { 'content-length': '3000000000' } })],
    ['invalid-input', 'status 404', () => new Response('', { status: 404 })],
    ['invalid-input', 'read already', used],
    ['invalid-input', 'connection reset', () => new Response(failing())],
    ['invalid-input', 'await it', () => Promise.resolve(TEXT)],
    ['invalid-input', 'got undefined', () => undefined],
    ['invalid-input', 'got an array', () => ROWS],
  ])('%s: %s', async (code, message, source) => {
    await expect(readMatrix(source())).rejects.toEqual(eigenError(code, message));
  });

  test('an option that is misspelt or of the wrong type is named', async () => {
    await expect(readMatrix(TEXT, { nmae: 'A' })).rejects.toEqual(eigenError('invalid-input', /"nmae"/));
    await expect(readMatrix(TEXT, { variable: 1 })).rejects.toEqual(eigenError('invalid-input', /variable/));
  });

  test('gzip is said to be cut short, wherever it is cut', async () => {
    for (let length = 2; length < GZIPPED.length; length++) {
      await expect(readMatrix(GZIPPED.subarray(0, length)), `${length}`).rejects.toEqual(
        eigenError('parse', /cut short/),
      );
    }
  });
});

describe('sharing the thread', () => {
  test('an abort in mid-read rejects with its reason', async () => {
    const controller = new AbortController();
    const reading = readMatrix(longFile(8e6), { signal: controller.signal });
    setImmediate(() => controller.abort('enough'));
    await expect(reading).rejects.toBe('enough');
  });

  test('an abort ends a stalled download', async () => {
    const controller = new AbortController();
    const reading = readMatrix(new Response(new ReadableStream()), { signal: controller.signal });
    setTimeout(() => controller.abort('enough'), 10);
    await expect(reading).rejects.toBe('enough');
  });

  test.each([
    ['a string', (bytes) => bytes.toString()],
    ['UTF-16', (bytes) => utf16(bytes.toString())],
    ['gzip', (bytes) => gzipSync(bytes)],
  ])('%s of many steps is read whole', async (_, pack) => {
    const { re } = (await readMatrix(pack(longFile(400_000)))).column(0);
    expect(re.reduce((sum, value) => sum + value)).toBe(50_000);
  });
});

describe('seeded mutations', () => {
  const random = new Random(7);
  const below = (limit) => Math.floor(limit * Math.abs(random.next()));
  const SPLICES = ['\n', ' ', '%', '-', '.', 'e', '0', '9', '99999', '1e400', '\0', '\xe2\x80', '\xff\xfe'];

  function mutate(original) {
    let text = Buffer.from(original).toString('latin1');
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const at = below(text.length);
      const splice = [SPLICES[below(SPLICES.length)], String.fromCharCode(below(256)), text.slice(below(at), at), ''];
      text = text.slice(0, at) + splice[below(4)] + (below(10) ? text.slice(at + below(3)) : '');
    }
    return Buffer.from(text, 'latin1');
  }

  test.each([
    ['coordinate', TEXT],
    [
      'Hermitian',
      '%%MatrixMarket matrix coordinate complex hermitian\n3 3 4\n1 1 1 0\n3 1 2 -1\n2 3 .5 1e1\n3 3 4 0\n',
    ],
    ['array', '%%MatrixMarket matrix array real skew-symmetric\n4 4\n1.5\n2\n-3D0\n4\n5\n6e-7\n'],
    ['UTF-16', utf16(`\ufeff${TEXT}`)],
  ])('a damaged %s file gives a matrix of finite entries or an EigenError', async (_, original) => {
    let refused = 0;
    for (let trial = 0; trial < 2500; trial++) {
      const bytes = mutate(original);
      const outcome = await readMatrix(bytes, { onWarning() {} }).catch((error) => error);
      if (outcome instanceof EigenError) {
        refused++;
        continue;
      }
      if (outcome instanceof Error) throw new Error(bytes.toString('hex'), { cause: outcome });
      const { row, col, re, im = [] } = outcome.toTriplets();
      const isInside = row.every((i, p) => i >= 0 && i < outcome.rows && col[p] >= 0 && col[p] < outcome.cols);
      expect(isInside && [...re, ...im].every(Number.isFinite), bytes.toString('hex')).toBe(true);
    }
    expect(refused).toBeGreaterThan(1000);
    expect(refused).toBeLessThan(2500);
  });

  test('a damaged gzip file gives the right matrix or an EigenError', async () => {
    for (let trial = 0; trial < 2500; trial++) {
      const bytes = mutate(GZIPPED);
      const outcome = await readMatrix(bytes, { onWarning() {} }).then(rowsOf, (error) => error);
      if (!(outcome instanceof EigenError)) expect(outcome, bytes.toString('hex')).toEqual(ROWS);
    }
  });
});
