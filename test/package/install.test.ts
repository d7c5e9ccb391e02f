import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { publint } from 'publint';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { openTab } from '../browser/harness.js';
import { fixture } from '../io/support.js';
import { Project, ROOT } from '../support/project.js';

let project: Project;
beforeAll(async () => {
  project = await new Project().install();
});
afterAll(() => project.remove());

/** Uses each entry that runs anywhere. The first value is from the reference for the resonator on 40² points. */
const program = (main, models, precise) => `
  import { eig, eigs, readMatrix } from '${main}';
  import { resonator } from '${models}';
  import { eigPrecise } from '${precise}';
  export async function answer() {
    const { A, options } = resonator({ points: 40 });
    const [sparse, dense] = [await eigs(A, { ...options, k: 1 }), await eig([[2, 1], [1, 2]])];
    const exact = await eigPrecise([[0, 2], [1, 0]], { digits: 20 });
    const file = await readMatrix(new Uint8Array([${fixture('problem73.mat').join()}]));
    return [file.get(1, 2).re, sparse.values[0].re.toFixed(8), dense.values[1].re.toFixed(8), exact.values[1].re.slice(0, 19)].join(' ');
  }`;
const BY_NAME = program('ritzkit', 'ritzkit/models', 'ritzkit/precise');
const ANSWER = '4 19.08302390 3.00000000 1.41421356237309504';

/** A page that answers on its own thread and in a worker. */
function writeApp(folder, source) {
  project.write(`${folder}/answer.js`, source);
  project.write(`${folder}/worker.js`, "import { answer } from './answer.js'; answer().then(postMessage);");
  project.write(
    `${folder}/main.js`,
    `import { answer } from './answer.js';
     const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
     window.answers = Promise.all([answer(), new Promise((done) => worker.addEventListener('message', ({ data }) => done(data)))]);`,
  );
  project.write(
    `${folder}/index.html`,
    '<!doctype html><title>app</title><script type="module" src="./main.js"></script>',
  );
}

async function expectAnswersFrom(folder) {
  const tab = await openTab({ folder: project.path(folder) });
  onTestFinished(() => tab.close());
  expect(await tab.page.evaluate('window.answers')).toEqual([ANSWER, ANSWER]);
  expect(tab.errors).toEqual([]);
}

const viteBuild = (folder, options) =>
  build({ configFile: false, root: project.path(folder), base: './', logLevel: 'error', ...options });

test('publint has nothing to say', async () => {
  const { messages } = await publint({ pkgDir: project.path('node_modules/ritzkit'), pack: false });
  expect(messages).toEqual([]);
});

test('it runs in Node, and as a command', () => {
  project.write('node.js', `${BY_NAME} console.log(await answer());`);
  expect(project.run(process.execPath, 'node.js').trim()).toBe(ANSWER);
  project.write('a.csv', '2,1\n1,2\n');
  const { values } = JSON.parse(project.run(project.path('node_modules/.bin/ritzkit'), 'eig', 'a.csv', '--json'));
  expect(values[1].re).toBeCloseTo(3, 14);
});

test('its types check with no other package, and catch a wrong option', () => {
  project.write(
    'typed.ts',
    `${BY_NAME}
     import { readMatrixFile } from 'ritzkit/node';
     export const rows: number = (await readMatrixFile('a.csv')).rows;
     // @ts-expect-error
     await eigs([[1]], { which: 'nearest' });`,
  );
  const flags = ['--noEmit', '--strict', '--target', 'es2022', '--module', 'nodenext'];
  expect(project.run(join(ROOT, 'node_modules/.bin/tsc'), ...flags, 'typed.ts')).toBe('');
});

test('its types hold nothing of the solvers, kernels or readers that is not public', () => {
  const files = readdirSync(project.path('node_modules/ritzkit/dist/types'), { recursive: true });
  expect(files).toContain('index.d.ts');
  expect(files.filter((file) => /heap|workspace|generated|matlab/.test(file))).toEqual([]);
});

test('it loads the HDF5 reader only for a file that needs it', async () => {
  project.write('index.html', '<!doctype html><title>lazy</title>');
  const tab = await openTab({ folder: project.path('.') });
  onTestFinished(() => tab.close());
  const loadsReader = (source) =>
    tab.page.evaluate(`import('/node_modules/ritzkit/dist/index.js')
      .then(({ readMatrix }) => readMatrix(${source}))
      .then(() => performance.getEntriesByType('resource').some(({ name }) => name.includes('hdf5')))`);
  expect(await loadsReader("'1,2'")).toBe(false);
  expect(await loadsReader(`new Uint8Array([${fixture('problem73.mat').join()}])`)).toBe(true);
});

test('it runs from plain script tags, in a page and a worker', async () => {
  writeApp('.', program(...['index', 'models', 'precise'].map((name) => `./node_modules/ritzkit/dist/${name}.js`)));
  await expectAnswersFrom('.');
});

test('it runs from a Vite production build', async () => {
  writeApp('vite', BY_NAME);
  await viteBuild('vite', { build: { outDir: 'out' } });
  await expectAnswersFrom('vite/out');
});

test('it runs from a webpack production build', async () => {
  writeApp('webpack', BY_NAME);
  const config = { mode: 'production', context: project.path('webpack'), entry: './main.js', performance: false };
  const stats = await new Promise((resolve, reject) =>
    webpack({ ...config, output: { path: project.path('webpack/out') } }, (error, done) =>
      error ? reject(error) : resolve(done),
    ),
  );
  expect(stats.toJson()).toMatchObject({ errors: [], warnings: [] });
  project.write('webpack/out/index.html', '<!doctype html><title>app</title><script src="./main.js"></script>');
  await expectAnswersFrom('webpack/out');
});

test.each([
  ['eig alone', "import { eig } from 'ritzkit'; globalThis.kept = eig;", 80_000],
  ['eigs alone', "import { eigs } from 'ritzkit'; globalThis.kept = eigs;", 220_000],
  ['the whole main entry', "import * as all from 'ritzkit'; globalThis.kept = all;", 400_000],
])('%s, with every chunk and its WebAssembly, is within its gzipped size', async (name, source, limit) => {
  const folder = name.replaceAll(' ', '-');
  project.write(`${folder}/main.js`, source);
  await viteBuild(folder, {
    build: { outDir: 'out', assetsDir: '', rollupOptions: { input: project.path(`${folder}/main.js`) } },
  });
  const files = readdirSync(project.path(`${folder}/out`)).map((file) =>
    readFileSync(project.path(`${folder}/out/${file}`)),
  );
  const size = files.reduce((sum, bytes) => sum + gzipSync(bytes, { level: 9 }).length, 0);
  console.log(`${name}: ${size} bytes gzipped`);
  expect(size).toBeGreaterThan(limit / 4);
  expect(size).toBeLessThanOrEqual(limit);
});
