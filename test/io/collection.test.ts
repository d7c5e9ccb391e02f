import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

describe.skipIf(!hasShared)('public files', () => {
  const samples = hasShared ? Object.entries(sharedJson('formats/EXPECTED.json')) : [];

  test.each(samples.filter(([name]) => /\.mtx(\.gz)?$/.test(name)))(
    '%s is read as SciPy reads it, or refused',
    async (name, expected) => {
      const reading = readMatrix(sharedBytes(`formats/${name}`), { name });
      if (expected.refuse) {
        await expect(reading).rejects.toMatchObject({
          name: 'EigenError',
          message: expect.stringContaining(`${name}, line `),
        });
        return;
      }
      const matrix = await reading;
      const { re, im = re.map(() => 0) } = matrix.toTriplets();
      const frobenius = Math.hypot(...re, ...im);
      expect([matrix.rows, matrix.cols]).toEqual(expected.shape);
      expect(re.filter((value, p) => value !== 0 || im[p] !== 0)).toHaveLength(expected.nnz);
      const errors = [frobenius - expected.frobenius, sum(re) - expected.sum[0], sum(im) - expected.sum[1]];
      expect(Math.hypot(...errors)).toBeLessThanOrEqual(1e-13 * expected.frobenius);
    },
  );

  test.each(samples.filter(([name]) => !name.includes('.mtx')))(
    '%s, in another format, is refused by name',
    async (name) => {
      await expect(readMatrix(sharedBytes(`formats/${name}`), { name })).rejects.toMatchObject({
        name: 'EigenError',
        message: expect.stringContaining(name),
      });
    },
  );

  test.each(['dwg961b', 'qc324', 'bcsstk13', 'cry10000', 'mhd416a', 'obstacle_M'])(
    'every entry of %s has the bits that Number() gives',
    async (name) => {
      const bytes = sharedBytes(`matrices/${name}.mtx.gz`);
      const matrix = await readMatrix(bytes);
      const lines = gunzipSync(bytes).toString().trim().split('\n');
      const entries = lines.filter((line) => line[0] !== '%').slice(1);
      const wrong = entries.filter((line) => {
        const [i, j, re, im = 0] = line.trim().split(/\s+/).map(Number);
        const entry = matrix.get(i - 1, j - 1);
        return entry.re !== re || entry.im !== im;
      });
      expect(entries.length).toBeGreaterThan(1000);
      expect(wrong).toEqual([]);
    },
  );
});
