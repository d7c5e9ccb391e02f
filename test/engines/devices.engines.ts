// The shaders on Dawn in Node, and through naga in Deno, each in a project that has the package installed.
import { execFile } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bundle } from '../browser/harness.js';
import { Project } from '../support/project.js';
import { SCENES } from './scenes.js';

if (!process.env.RITZKIT_ENGINES) throw new Error('Run scripts/install-engines.sh DIR, and set RITZKIT_ENGINES=DIR.');
const installed = (...path) => resolve(process.env.RITZKIT_ENGINES, ...path);
const onlyEntryOf = (folder) => join(folder, readdirSync(folder)[0]);
const ENGINES = {
  Dawn: [process.execPath],
  Deno: [
    join(onlyEntryOf(installed('node_modules/@deno')), 'deno'),
    'run',
    '--allow-read',
    '--allow-env',
    '--allow-sys',
  ],
};

let project: Project;

/** What a command prints. It must end of its own accord. */
async function outputOf(command, ...args) {
  const env = {
    ...process.env,
    VK_ICD_FILENAMES: onlyEntryOf(installed('mesa/share/vulkan/icd.d')),
    LD_LIBRARY_PATH: installed('mesa/lib'),
    ...{ XDG_RUNTIME_DIR: project.folder, XDG_CACHE_HOME: project.path('cache'), DENO_NO_UPDATE_CHECK: '1' },
  };
  return (await promisify(execFile)(command, args, { cwd: project.folder, env, timeout: 500_000 })).stdout;
}

beforeAll(async () => {
  project = await new Project().install();
  symlinkSync(installed('node_modules/webgpu'), project.path('node_modules/webgpu'));
  for (const [path, code] of Object.entries(await bundle(new URL('./scenes.ts', import.meta.url))))
    project.write(path, code);
  project.write(
    'scenes.js',
    `import process from 'node:process'; import { run } from './bundle/entry.js'; console.log(JSON.stringify(await run(process.argv[2])));`,
  );
});
afterAll(() => project?.remove());

describe.each(Object.keys(ENGINES))('%s', (engine) => {
  let outcomes: Record<string, string>;
  beforeAll(async () => {
    outcomes = JSON.parse(await outputOf(...ENGINES[engine], 'scenes.js', engine));
  });

  test.each(Object.keys(SCENES[engine]))('%s', (name) => expect(outcomes[name]).toBe('passed'));

  test('the installed package finds the adapter', async () => {
    const call = `eigs([[2, 1], [1, 2]], { k: 1, backend: 'webgpu' })`;
    project.write('solve.js', `import { eigs } from 'ritzkit'; console.log(JSON.stringify(await ${call}));`);
    const { values, stats } = JSON.parse(await outputOf(...ENGINES[engine], 'solve.js'));
    expect([values[0].re, stats.backend]).toEqual([expect.closeTo(3, 11), 'webgpu']);
  });
});

test.each([
  ['webgpu', 'webgpu'],
  ['auto', 'cpu'],
])('with --backend %s and a software adapter, the command line runs on %s', async (flag, backend) => {
  project.write('A.csv', '2,1,0\n1,2,1\n0,1,2\n');
  const args = ['eigs', 'A.csv', '-k', '1', '--backend', flag, '--json'];
  const { values, stats } = JSON.parse(await outputOf(project.path('node_modules/.bin/ritzkit'), ...args));
  expect([values[0].re, stats.backend]).toEqual([expect.closeTo(2 + Math.SQRT2, 11), backend]);
});
