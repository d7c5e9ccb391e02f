// The command and the library under ulimit -v, which only Linux enforces.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { CLI, denseFile } from './support.js';

const LIMITED = ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath];
const limited = (args, input) => spawnSync('sh', [...LIMITED, ...args], { input, encoding: 'utf8' });

const PROGRAM = `import { eig } from '${new URL('../../dist/index.js', import.meta.url)}';
  console.log(await eig([[2, 1, 0], [1, 2, 1], [0, 1, 2]]).then(({ values }) => values[1].re, (error) => error.code + error.message));`;

describe.runIf(process.platform === 'linux')('with 8 GB of address space', () => {
  test('the command solves, on as many threads as a login node has', () => {
    const n = 300;
    const entries = Array.from({ length: n * n }, (_, p) => (p % (n + 1) === 0 ? 2 : 1));
    const { status, stdout } = limited([CLI, 'eig', '-', '--threads', '16', '--json'], denseFile(`${n} ${n}`, entries));
    expect(status).toBe(0);
    expect(JSON.parse(stdout).values.at(-1).re).toBeCloseTo(n + 1, 9);
  });

  test('the command keeps its exit status', () => {
    expect(limited([CLI, 'eig', '-'], '1,2')).toMatchObject({ status: 2, stderr: expect.stringContaining('square') });
  });

  test('a signal ends both of its processes', async () => {
    const parent = spawn('sh', [...LIMITED, CLI, 'eig', '-']);
    const exit = once(parent, 'exit');
    const child = () => Number(readFileSync(`/proc/${parent.pid}/task/${parent.pid}/children`, 'latin1'));
    await vi.waitUntil(child, { timeout: 30_000 });
    const pid = child();
    parent.kill('SIGTERM');
    expect(await exit).toEqual([null, 'SIGTERM']);
    expect(() => process.kill(pid, 0)).toThrow();
  });

  test('the library names the flag with which it runs', () => {
    const advice = limited(['--input-type=module'], PROGRAM).stdout;
    expect(advice).toMatch(/^too-large.*ulimit -v/);
    const [flag] = /--[\w-]+/.exec(advice);
    expect(Number(limited([flag, '--input-type=module'], PROGRAM).stdout)).toBeCloseTo(2, 12);
  });
});
