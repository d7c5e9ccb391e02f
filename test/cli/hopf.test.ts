// The built `hopf` command.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'ritzkit-hopf-'));
const COLUMNS = { stable: [-1, -3, 3, -1], unstable: [1, -3, 3, 1], double: [2, 0, 0, 2], zero: [0, 0, 0, 0] };
for (const [name, entries] of Object.entries(COLUMNS)) {
  writeFileSync(join(folder, name), `%%MatrixMarket matrix array real general\n2 2\n${entries.join('\n')}\n`);
}
afterAll(() => rmSync(folder, { recursive: true }));

const hopf = (line) =>
  spawnSync(process.execPath, [CLI, 'hopf', ...line.split(' ')], { cwd: folder, encoding: 'utf8' });

test('the table gives the kind, the parameter and the frequency', () => {
  const { status, stdout } = hopf('stable double --M double');
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/^kind +hopf\nparameter +0.5\nfrequency +1.5\nbackward error/),
  ]);
});

test('JSON has no vector, and a warning also goes to standard error', () => {
  const { stdout, stderr } = hopf('unstable double --json');
  expect(JSON.parse(stdout)).toMatchObject({
    parameter: expect.closeTo(-0.5, 13),
    warnings: [{ code: 'unstable-start' }],
  });
  expect(JSON.parse(stdout)).not.toHaveProperty('vector');
  expect(stderr).toMatch(/already unstable/);
});

test('no crossing gives status 1, and a missing matrix status 2', () => {
  expect(hopf('stable zero')).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(/No crossing/) });
  expect(hopf('stable').status).toBe(2);
});
