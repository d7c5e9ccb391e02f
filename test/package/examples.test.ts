// Runs the examples of the manual against the installed package: in Chrome if they name WebGPU, else in Node.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openTab, type Tab } from '../browser/harness.js';
import { CLUSTER_PAGE, PAGES, programsOf, sessionsOf, writeSamples } from '../support/manual.js';
import { Project } from '../support/project.js';

const pages = PAGES.filter((page) => page !== CLUSTER_PAGE);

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

test.each(programsOf(pages))('$name runs', async ({ code }) => {
  if (!/webgpu/i.test(code)) return expect(project.runModule(code)).toMatch(/ran\n$/);
  const located = `${code}\nexport default 'ran';`.replace(
    /from 'ritzkit(?:\/(\w+))?'/g,
    (_, entry = 'index') => `from '${tab.origin}/dist/${entry}.js'`,
  );
  const load = `import(URL.createObjectURL(new Blob([${JSON.stringify(located)}], { type: 'text/javascript' })))`;
  expect(await tab.page.evaluate(`${load}.then((module) => module.default)`)).toBe('ran');
});

test.each(sessionsOf(pages))('the commands of $name run', ({ code }) => {
  writeSamples(project);
  expect(project.runShell(code)).toMatch(/^# +eigenvalue/m);
});
