// The built command, run as a user runs it.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { afterEach } from 'vitest';
import { useFolder } from '../support/temporary.js';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** `entries` run column by column. */
export const denseFile = (sizes, entries) =>
  `%%MatrixMarket matrix array real general\n${sizes}\n${entries.join('\n')}\n`;

/** `ritzkit(line, input)` runs in a folder that holds the files. The line is split at spaces, unless it is an array. */
export function useCommand(files) {
  const folder = useFolder(files);
  // spawnSync blocks the thread, and Vitest gives up on a worker that does not answer for a minute.
  afterEach(() => new Promise((resolve) => setImmediate(resolve)));
  function ritzkit(line, input) {
    const args = Array.isArray(line) ? line : line.split(' ').filter(Boolean);
    return spawnSync(process.execPath, [CLI, ...args], { cwd: folder, input, encoding: 'utf8', timeout: 100_000 });
  }
  return { folder, ritzkit };
}
