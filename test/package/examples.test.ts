// Runs the examples of the manual, and of the release's manual, against the installed package: in Chrome if they name
// WebGPU, else in Node.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openTab, type Tab } from '../browser/harness.js';
import { CLUSTER_PAGE, PAGES, programsOf, RELEASED_PAGE, sessionsOf, writeSamples } from '../support/manual.js';
import { Project } from '../support/project.js';

const pages = [...PAGES.filter((page) => page !== CLUSTER_PAGE), RELEASED_PAGE];
/** An example that has not changed since the release runs once. Those that need SLEPc have their own suite. */
const runnable = (examples) =>
  examples.filter(({ code }, k) => !/new Slepc/.test(code) && k === examples.findIndex((other) => other.code === code));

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

test.each(runnable(programsOf(pages)))('$name runs', async ({ code }) => {
  if (!/webgpu/i.test(code)) return expect(project.runModule(code)).toMatch(/ran\n$/);
  const located = `${code}\nexport default 'ran';`.replace(
    /from 'ritzkit(?:\/(\w+))?'/g,
    (_, entry = 'index') => `from '${tab.origin}/dist/${entry}.js'`,
  );
  const load = `import(URL.createObjectURL(new Blob([${JSON.stringify(located)}], { type: 'text/javascript' })))`;
  expect(await tab.page.evaluate(`${load}.then((module) => module.default)`)).toBe('ran');
});

test.each(runnable(sessionsOf(pages)))('the commands of $name run', ({ code }) => {
  writeSamples(project);
  expect(project.runShell(code)).toMatch(/^# .* eigenvalue/m);
});
