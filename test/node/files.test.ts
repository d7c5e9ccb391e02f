import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { readMatrixFile, writeMatrixFile } from '../../src/node/index.js';
import { A } from '../io/support.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { useFolder } from '../support/temporary.js';

const folder = useFolder();

test.each([
  ['A.MTX', undefined, '%%'],
  ['A.npy.gz', undefined, '\x1f\x8b'],
  ['A.dat', 'npz', 'PK'],
])('%s is written in its format, and read by path or URL', async (name, format, start) => {
  const path = join(folder, name);
  await writeMatrixFile(path, A, { format });
  expect(readFileSync(path, 'latin1').slice(0, 2)).toBe(start);
  expect(rowsOf(await readMatrixFile(path))).toEqual(A);
  expect(rowsOf(await readMatrixFile(pathToFileURL(path)))).toEqual(A);
});

test('failures are EigenErrors that name the path', async () => {
  const path = join(folder, 'bad.csv');
  await expect(readMatrixFile(path)).rejects.toEqual(eigenError('invalid-input', /bad.csv: There is no such file/));
  await expect(readMatrixFile(folder)).rejects.toEqual(eigenError('invalid-input', /is a folder/));
  await expect(readMatrixFile(3)).rejects.toEqual(eigenError('invalid-input', /must be a string/));
  await expect(writeMatrixFile(join(folder, 'A.xls'), A)).rejects.toEqual(eigenError('invalid-input', /must end in/));
  writeFileSync(path, '1,2\n3,x\n');
  await expect(writeMatrixFile(path, [[Number.NaN]])).rejects.toEqual(eigenError('invalid-input', /finite/));
  await expect(readMatrixFile(path)).rejects.toEqual(eigenError('parse', /bad.csv, line 2/));
  await expect(readMatrixFile(path, { signal: AbortSignal.abort('enough') })).rejects.toBe('enough');
  truncateSync(path, 3e9);
  await expect(readMatrixFile(path)).rejects.toEqual(eigenError('too-large', /limit/));
});
