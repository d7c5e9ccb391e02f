// Runs every JavaScript example of the manual against the built package: in Chrome if it names WebGPU, else in Node.
// A line `expression; // ≈ value` is also checked, to the digits that the value has.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openTab, type Tab } from '../browser/harness.js';
import { Project, ROOT } from '../support/project.js';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const examples = pages
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) =>
    [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(?:js|ts)\n(.*?)^```/gms)].map(([, code], i) => ({
      name: `${page} #${i + 1}`,
      code,
    })),
  )
  // The cluster's examples need SLEPc, which has tests of its own.
  .filter(({ name }) => !name.startsWith('docs/cluster'));

const withChecks = (code) =>
  code.replace(/^(.+); \/\/ ≈ (-?\d+\.?(\d*))$/gm, (_, expression, value, decimals) => {
    const test = `Math.abs((${expression}) - (${value})) <= ${10 ** -decimals.length}`;
    return `if (!(${test})) throw new Error('Not ${value} but ' + (${expression}));`;
  });

let project: Project;
let tab: Tab;
beforeAll(async () => {
  project = await new Project().install();
  tab = await openTab({ adapter: true });
});
afterAll(async () => {
  project.remove();
  await tab.close();
});

test.each(examples)('$name runs', async ({ code }) => {
  const checked = `${withChecks(code)}\nexport default 'ran';`;
  if (/webgpu/i.test(code)) {
    const located = checked.replace(
      /from 'ritzkit(?:\/(\w+))?'/g,
      (_, entry = 'index') => `from '${tab.origin}/dist/${entry}.js'`,
    );
    const load = `import(URL.createObjectURL(new Blob([${JSON.stringify(located)}], { type: 'text/javascript' })))`;
    expect(await tab.page.evaluate(`${load}.then((module) => module.default)`)).toBe('ran');
  } else {
    project.write('example.js', `${checked}\nconsole.log('ran');`);
    expect(project.run(process.execPath, 'example.js')).toMatch(/ran\n$/);
  }
});

test('every link between the pages leads somewhere', () => {
  const links = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!http|#)([^)#]+)/g)].map(([, to]) =>
        join(page, '..', to),
      ),
    );
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter((link) => !pages.includes(link) && link !== 'LICENSE')).toEqual([]);
});
