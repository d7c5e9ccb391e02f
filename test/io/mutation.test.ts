// Whatever happens to a file, the result is a valid matrix or an EigenError.
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { DenseMatrix } from '../../src/matrix/dense-matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse-matrix.js';
import { EigenError } from '../../src/run/error.js';
import { Random } from '../../src/run/random.js';
import { binaryOp4, textOp4 } from './op4-writer.js';
import { boeing, fixture, fixtureNames, Z } from './support.js';

const TRIALS = Number(process.env.RITZKIT_MUTATIONS ?? 200);
const TEXTS = {
  'hermitian.cha': boeing('CHA', '(3I2) (3I1) (4F4.1)', ' 1 3 4', '122', ' 1.0 0.0 2.0-1.0', ' 3.0 0.0'),
  'pandas.csv': 'A title\n,0,1\n0,(1+2j),-1j\n1,"3",(-4.5-1e-3j)\n',
  'german.csv': 'a;b\r\n1,5;1/3\r\n;\r\n30;4 # note\r\n',
  'blanks.txt': '1 + 2im (3,4)\n5D0 6*I\n',
  'calculix.sti': '1 1  2.5e+00\n1 2 -1.0e+00\n2 2  2.0e+00\n2 3 -1.0e+00\n3 3  1.0e+00\n',
  'complex.sti': '% from 0\n0,0,1.5,2\n1,0,-1,0.5\n0,1,3,4\n1,1,2,0\n2,2,1,1\n',
  'abaqus.sti': '5,1, 5,1, 2.\n9,1, 5,1, -1.5\n9,1, 9,1, 3.\n-1,1, -1,1, 4.\n',
  // Past its first 200 lines, a list is read by other code.
  'long.sti': Array.from({ length: 400 }, (_, i) => `${i + 1},${i + 1},${i}.5\n`).join(''),
  'dense-text.op4': textOp4([{ name: 'Z', rows: Z }], { layout: 'dense', type: 4 }),
  'sparse-text.op4': textOp4([{ name: 'Z', rows: Z }], { layout: 'sparse', type: 3 }),
  'sparse.op4': binaryOp4([{ name: 'Z', rows: Z }], { layout: 'sparse', type: 4 }),
  'bigmat.op4': binaryOp4([{ name: 'Z', rows: Z }], { layout: 'bigmat', type: 3, littleEndian: false, wordBytes: 8 }),
};
const FILES = [
  ...fixtureNames.map((name) => [name, fixture(name)]),
  ...Object.entries(TEXTS).map(([name, text]) => [name, Buffer.from(text)]),
];
const VARIABLES = {
  'several.mat': ['K', 'C{2}', 'mask'],
  'several73.mat': ['A', 'Z', 'tiles', 'mask', 'runs(2).K'],
  'arrays.npz': ['Z'],
  'real.petsc': ['1', '3'],
  'complex.petsc': ['1', '2'],
};
const TOKENS = Buffer.from('0123456789-+.,;e()"ij \n\t\0\xff\x80', 'latin1');

function mutate(original, random) {
  const below = (limit) => Math.floor(Math.abs(random.next()) * limit);
  const bytes = [...original];
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const at = below(bytes.length);
    const kind = below(6);
    if (kind < 2) bytes[at] = TOKENS[below(TOKENS.length)];
    else if (kind < 4) bytes[at] ^= 1 << below(8);
    else if (kind < 5) bytes.splice(at, 1 + below(8));
    else bytes.splice(at, 0, ...bytes.slice(at, at + 1 + below(8)));
  }
  return Uint8Array.from(bytes);
}

/** The matrix, or nothing if the bytes are refused. */
async function attempt(bytes, variable) {
  const result = await readMatrix(bytes, { variable, onWarning() {} }).catch((error) => error);
  if (result instanceof EigenError) return undefined;
  if (result instanceof Error) throw result;
  // These check every index and entry.
  if (result instanceof DenseMatrix) DenseMatrix.fromArrays(result.rows, result.cols, result);
  else if (result.rows < 1000) expect(SparseMatrix.fromCSR(result.rows, result.cols, result).nnz).toBe(result.nnz);
  return result;
}

describe.each(FILES)('%s', (name, bytes) => {
  const variables = VARIABLES[name] ?? [undefined];

  test('mutated, gives a matrix or an EigenError', async () => {
    const random = new Random(bytes.length);
    // An archive's checksums would stop nearly every change, so every second one is made before the packing.
    const members = name.endsWith('.npz') ? Object.entries(unzipSync(bytes)) : [];
    const repacked = (k) =>
      zipSync(Object.fromEntries(members.map(([path, data], j) => [path, j === k ? mutate(data, random) : data])), {
        level: 0,
      });
    let refused = 0;
    for (let trial = 0; trial < TRIALS; trial++) {
      const changed = members.length > 0 && trial % 2 ? repacked((trial >> 1) % members.length) : mutate(bytes, random);
      if (!(await attempt(changed, variables[trial % variables.length]))) refused++;
    }
    expect(refused).toBeGreaterThan(0);
  });

  test('cut anywhere, gives an EigenError, the whole matrix, or the rows of a table that are left', async () => {
    const whole = await attempt(bytes, variables[0]);
    let misread = 0;
    for (let length = 0; length < bytes.length; length += 1 + (bytes.length >> (name.startsWith('long') ? 5 : 9))) {
      const part = await attempt(bytes.subarray(0, length), variables[0]);
      // Neither a list of entries nor the start of a header says how much is to come.
      if (part && (name.endsWith('.sti') || (name.endsWith('text.op4') && length <= 32)))
        expect(part.rows).toBeLessThanOrEqual(bytes.toString().trim().split('\n').length);
      else if (part instanceof DenseMatrix && /\.(csv|txt|rua|cha)$/.test(name))
        expect(part.rows).toBeLessThanOrEqual(2);
      else if (part && part.isComplex !== whole.isComplex) misread++;
      else if (part) expect(part, `cut at ${length}`).toEqual(whole);
    }
    // At one length, a PETSc file is byte for byte a valid file of the other build.
    expect(misread).toBeLessThanOrEqual(name.endsWith('.petsc') ? 1 : 0);
  });
});
