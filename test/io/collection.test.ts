import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { eig } from '../../src/solve/eig/eig.js';
import { hasShared, sharedBytes, sharedJson } from '../support/shared.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

describe.skipIf(!hasShared)('public files', () => {
  const samples = hasShared ? Object.entries(sharedJson('formats/EXPECTED.json')) : [];

  const cases = samples.flatMap(([name, expected]) =>
    expected.variables
      ? Object.entries(expected.variables).map(([variable, one]) => [name, variable, one])
      : [[name, undefined, (name.endsWith('.mat') && expected.orRead) || expected]],
  );

  test.each(cases)('%s (%s) is read as SciPy reads it, or refused', async (name, variable, expected) => {
    const reading = readMatrix(sharedBytes(`formats/${name}`), { name, variable });
    if (expected.refuse) {
      const message = `${name}, line `;
      await expect(reading).rejects.toMatchObject({ name: 'EigenError', message: expect.stringContaining(message) });
      return;
    }
    const matrix = await reading;
    const { re, im = re.map(() => 0) } = matrix.toTriplets();
    const frobenius = Math.hypot(...re, ...im);
    expect([matrix.rows, matrix.cols]).toEqual(expected.shape);
    expect(re.filter((value, p) => value !== 0 || im[p] !== 0)).toHaveLength(expected.nnz);
    const errors = [frobenius - expected.frobenius, sum(re) - expected.sum[0], sum(im) - expected.sum[1]];
    expect(Math.hypot(...errors)).toBeLessThanOrEqual(1e-13 * (expected.frobenius + sum(re.map(Math.abs))));
    if (expected.storage && name.endsWith('.mat')) expect('nnz' in matrix).toBe(expected.storage === 'sparse');
  });

  const exported = Object.entries(hasShared ? sharedJson('exports/EXPECTED.json').files : {}).flatMap(
    ([name, { tolerance = 1e-9, variables, ...only }]) =>
      (variables ? Object.entries(variables) : [[undefined, only]]).map(([variable, one]) => [
        name,
        variable,
        one,
        tolerance,
      ]),
  );

  test.each(exported)('the export %s (%s) has its shape, sum and norm', async (name, variable, expected, tolerance) => {
    const matrix = await readMatrix(sharedBytes(`exports/${name}`), { variable, onWarning: expect.unreachable });
    const { re, im = re.map(() => 0) } = matrix.toTriplets();
    expect([matrix.rows, matrix.cols]).toEqual(expected.shape);
    expect(Math.abs(Math.hypot(...re, ...im) / expected.frobenius - 1)).toBeLessThan(tolerance);
    const error = Math.hypot(sum(re) - expected.sum[0], sum(im) - expected.sum[1]);
    expect(error).toBeLessThan(tolerance * Math.hypot(...expected.sum));
  });

  test('Harwell–Boeing and Matrix Market copies of west0067 have the same entries', async () => {
    const [a, b] = await Promise.all(
      ['rua', 'mtx'].map((ending) => readMatrix(sharedBytes(`formats/west0067.${ending}`))),
    );
    expect(a.toTriplets()).toEqual(b.toTriplets());
  });

  test('the hard cases that start from a file are solved or refused', async () => {
    const files = sharedJson('reference/hard-cases.json').cases.filter(({ file }) => file);
    expect(files.length).toBeGreaterThan(0);
    for (const { file, expected, tolerance, error } of files) {
      if (error) {
        await expect(readMatrix(file)).rejects.toMatchObject({ code: error });
        continue;
      }
      const { values } = await eig(await readMatrix(file));
      for (const [j, [re, im]] of expected.entries()) {
        expect(Math.hypot(values[j].re - re, values[j].im - im)).toBeLessThan(tolerance);
      }
    }
  });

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
