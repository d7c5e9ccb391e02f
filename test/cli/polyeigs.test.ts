// The built `polyeigs` command, on λ² + 2λ + diag(5, 10), whose roots are −1 ± 2i and −1 ± 3i.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'ritzkit-polyeigs-'));
for (const [name, entries] of Object.entries({ K: [5, 0, 0, 10], C: [2, 0, 0, 2], M: [1, 0, 0, 1], small: [1] })) {
  const order = Math.sqrt(entries.length);
  const header = `%%MatrixMarket matrix array real general\n${order} ${order}`;
  writeFileSync(join(folder, name), `${header}\n${entries.join('\n')}\n`);
}
afterAll(() => rmSync(folder, { recursive: true }));

const polyeigs = (line) =>
  spawnSync(process.execPath, [CLI, 'polyeigs', ...line.split(' ')], { cwd: folder, encoding: 'utf8' });

test('the files are the coefficients, the constant first', () => {
  const { status, stdout } = polyeigs('K C M --target -1+2.9i -k 3 --json');
  expect(status).toBe(0);
  expect(JSON.parse(stdout).values).toEqual(
    [3, 2, -2].map((im) => ({ re: expect.closeTo(-1, 12), im: expect.closeTo(im, 12) })),
  );
});

test.each([
  ['K C M', /needs --target/],
  ['K --target 1', /needs a file/],
  ['K small --target 1', /A1 has order 1/],
])('"%s" is bad usage', (line, message) => {
  expect(polyeigs(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
