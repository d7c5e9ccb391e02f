// The pages of the manual, and their examples in a form that can be run.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeMatrix } from '../../src/index.js';
import { fixture } from '../io/support.js';
import { ROOT } from './project.js';
import { assemble, diagonal } from './spectra.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((page) => page.endsWith('.md'));
/** Its examples need SLEPc, and so run under `npm run test:slepc`. */
export const CLUSTER_PAGE = 'docs/cluster.md';

/** The exports and the examples of the release. */
export const RELEASED_PAGE = 'test/package/released.md';

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');

const blocks = (pages, pattern) =>
  pages.flatMap((page) =>
    [...textOf(page).matchAll(pattern)].map(([, code], i) => ({ name: `${page} #${i + 1}`, code })),
  );

/** A line `expression; // ≈ value` becomes a check, to the digits that the value has. So does `expression; // 'text'` or `// true`. */
const withChecks = (code) =>
  code
    .replace(/^(.+); \/\/ ('[^']*'|true)$/gm, "if (($1) !== $2) throw new Error('Wrong: ' + ($1));")
    .replace(/^(.+); \/\/ ≈ (-?\d+\.?(\d*))$/gm, (_, expression, value, decimals) => {
      const test = `Math.abs((${expression}) - (${value})) <= ${10 ** -decimals.length}`;
      return `if (!(${test})) throw new Error('Not ${value} but ' + (${expression}));`;
    });

/** The blocks of a guide are one program. */
export const programsOf = (pages) =>
  pages
    .flatMap((page) => {
      const own = blocks([page], /^```(?:js|ts)\n(.*?)^```/gms);
      return page.startsWith('docs/guides/') ? [{ name: page, code: own.map(({ code }) => code).join('\n') }] : own;
    })
    .map(({ name, code }) => ({ name, code: withChecks(code) }));

/** The shell blocks that start with the `ritzkit` command. */
export const sessionsOf = (pages) => blocks(pages, /^```sh\n(ritzkit .*?)^```/gms);

/** Gives the project the files that the manual's commands name. A has the eigenvalues −j ± 3i, and B is 2I. */
export function writeSamples(project) {
  const order = 40;
  const entries = (entry) => diagonal(Array.from({ length: order }, (_, i) => entry(i)));
  const A = assemble(order, (put) => {
    for (let i = 0; i < order; i++) {
      put(i, i, -1 - (i >> 1));
      put(i, i ^ 1, i % 2 ? -3 : 3);
    }
  });
  const matrices = {
    A,
    B: entries(() => 2),
    K: entries((i) => (i + 1) ** 2),
    C: entries(() => 0.1),
    M: entries(() => 1),
  };
  for (const [name, matrix] of Object.entries(matrices)) {
    project.write(`${name}.mtx`, writeMatrix(matrix, 'mtx'));
    project.write(`${name}.mtx.gz`, gzipSync(writeMatrix(matrix, 'mtx')));
  }
  for (const [name, abaqus, power] of [
    ['job.sti', 'job_STIF1.mtx', 2],
    ['job.mas', 'job_MASS1.mtx', 0],
  ]) {
    const lines = (index) =>
      Array.from({ length: order }, (_, i) => `${index(i + 1).repeat(2)}${(i + 1) ** power}.0\n`).join('');
    project.write(
      name,
      lines((i) => `${i} `),
    );
    project.write(
      abaqus,
      lines((i) => `${i},1, `),
    );
  }
  project.write('A.csv', '2,1\n1,2\n');
  project.write('model.mat', fixture('several.mat'));
}
