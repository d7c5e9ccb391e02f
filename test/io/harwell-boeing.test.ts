import { expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { readExact } from '../../src/precise/read-exact.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { A, boeing, fixture } from './support.js';

const lower = (type, format, ...values) => boeing(type, `(3I2) (3I1) ${format}`, ' 1 3 4', '122', ...values);

test("SciPy's fields, which are narrower than their format, are read", async () => {
  expect(rowsOf(await readMatrix(fixture('real.rua')))).toEqual(A);
});

// biome-ignore format: a table
test.each([
  ['fields that touch', lower('RSA', '(3D8.1)', ' 1.0D+00-2.0D-01-3.0D 01'), [[1, -0.2], [-0.2, -30]]],
  ['an exponent without its letter', lower('rua', '(2E8.1)', ' 1.0-100-2.0+100', '  3.0'), [[1e-100, 0], [-2e100, 3]]],
  ['a scale factor', lower('RUA', '(1P,3F7.1)', '   10.0  2.0E0   30.0'), [[1, 0], [2, 3]]],
  ['a group with blanks', lower('RZA', '(3(1X,F3.0))', '  0.  2.  0.'), [[0, -2], [2, 0]]],
  ['Hermitian entries', lower('CHA', '(4F4.1)', ' 1.0 0.0 2.0-1.0', ' 3.0 0.0'), [[1, [2, 1]], [[2, -1], 3]]],
  ['integers', lower('isa', '(3I2)', '11-233'), [[11, -2], [-2, 33]]],
  ['a pattern', lower('PSA', ''), [[1, 1], [1, 1]]],
  ['a blank title and CR LF', lower('PUA', '').replace('A title', '').replaceAll('\n', '\r\n'), [[1, 0], [1, 1]]],
])('%s', async (_, text, rows) => {
  expect(rowsOf(await readMatrix(text))).toEqual(rows);
});

test('decimals are kept exact', async () => {
  expect((await readExact(lower('RSA', '(3F4.1)', ' 0.1 0.2 0.3')))[0][1]).toEqual({ re: '0.2', im: '0' });
});

test.each([
  [/line 7: The file ends after 2 of its 3 values/, lower('RUA', '(2F4.1)', ' 1.0 2.0')],
  [/line 7: .* cut short/, lower('RUA', '(3E8.1)', ' 1.0E+00 2.0E+00 3.0E+1').trimEnd()],
  [/line 7: "NaN" is not finite/, lower('RUA', '(3F4.1)', ' 1.0 NaN 3.0')],
  [/line 7: "20" is ambiguous/, lower('RUA', '(3F4.1)', ' 1.0  20 3.0')],
  [/line 7: .* diagonal entry 1 is not zero/, lower('RZA', '(3F4.1)', ' 1.0 2.0 3.0')],
  [/line 4: 3 Fortran formats/, lower('RUA', '(3A4)')],
  [/line 5: .* must start at 1/, boeing('PUA', '(3I2) (3I2)', ' 0 2 3', ' 0 1 1')],
  [/line 6: The row index 3 is outside/, boeing('PUA', '(3I2) (3I2)', ' 1 3 4', ' 1 3 2')],
  [/line 6: .* both triangles/, boeing('PSA', '(3I2) (3I2)', ' 1 3 4', ' 1 2 1')],
  [/line 3: .* too short/, lower('PUA', '').replace('2 2 3 0', '2 2 200000000 0')],
])('%s', async (message, text) => {
  await expect(readMatrix(text)).rejects.toEqual(eigenError('parse', message));
});
