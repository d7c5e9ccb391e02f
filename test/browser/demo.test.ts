// The built demo, served from a sub-path, as a visitor uses it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, createServer } from 'vite';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { openTab, type Tab } from './harness.js';

const root = fileURLToPath(new URL('../../demo', import.meta.url));
// biome-ignore format: a table, by grid, from SciPy's shift-and-invert Arnoldi
const REFERENCE = {
  40: [[19.083023902, -0.194691842563], [18.7583261657, -0.480053573723], [22.4288848354, -0.931215974565],
    [17.7847622468, -1.57038461028], [25.0883906852, -1.14619307935], [14.717632639, -0.927655730737]],
  100: [[19.8879557711, -0.248222749233], [19.2270866386, -0.493563971663], [18.2880248296, -1.74291347645],
    [22.9349274867, -1.07645782997], [15.144997709, -0.975948176762], [26.3550972848, -1.25770088747]],
};

const folder = mkdtempSync(join(tmpdir(), 'ritzkit-demo-'));
let tab: Tab;
let page: Tab['page'];

beforeAll(async () => {
  await build({ root, logLevel: 'error', build: { outDir: join(folder, 'some/path') } });
  tab = await openTab({ folder, routes: { '/index.html': '<!doctype html>' } });
  page = tab.page;
  await page.goto(`${tab.origin}/some/path/`);
});

afterEach(() => expect(tab.errors).toEqual([]));

afterAll(async () => {
  await tab?.close();
  rmSync(folder, { recursive: true, force: true });
});

const textOf = (selector) => page.$eval(selector, (element) => element.textContent);
const picture = () => page.$eval('#mode image', (image) => image.getAttribute('href'));

async function outcome() {
  await page.waitForSelector('#status[data-state]:not([data-state=solving])', { timeout: 90_000 });
  return textOf('#status');
}

async function expectTable(expected) {
  expect(await outcome()).toMatch(/^Solved in .* on the CPU/);
  const rows = await page.$$eval('#eigenvalues tbody tr', (rows) =>
    rows.map((row) => [...row.cells].map((cell) => Number(cell.textContent.replaceAll('−', '-')))),
  );
  expect(rows).toHaveLength(expected.length);
  for (const [j, [, re, im, , residual]] of rows.entries()) {
    expect(Math.hypot(re - expected[j][0], im - expected[j][1])).toBeLessThan(1e-7);
    expect(residual).toBeLessThanOrEqual(1e-12);
  }
}

test('the page solves at once, and shows the reference eigenvalues', async () => {
  await expectTable(REFERENCE[100]);
  expect(await page.$$('#spectrum [role=radio]')).toHaveLength(6);
});

test('a click, the arrow keys and the table choose the mode that is drawn', async () => {
  await outcome();
  const first = await picture();
  await page.click('#spectrum [role=radio]:nth-child(3) circle');
  expect(await textOf('#mode-title')).toBe('Mode 3: λ = 18.29 − 1.743i');
  expect(await picture()).not.toBe(first);
  await page.keyboard.press('ArrowRight');
  expect(await textOf('#eigenvalues [aria-current=true] td')).toBe('4');
  await page.click('#eigenvalues tbody tr');
  expect(await picture()).toBe(first);
});

test('a solve can be cancelled, and a change of a control replaces the one that is running', async () => {
  await page.select('[name=points]', '500');
  await page.$eval('#cancel', (button) => button.click());
  expect(await outcome()).toMatch(/^Cancelled/);
  await page.select('[name=points]', '350');
  await page.select('[name=points]', '40');
  await expectTable(REFERENCE[40]);
});

test('WebGPU without an adapter, and a count of 0, each get a message, and the next solve works', async () => {
  await page.select('[name=points]', '40');
  await page.select('[name=backend]', 'webgpu');
  expect(await outcome()).toMatch(/^Not solved.*WebGPU/);
  await page.select('[name=backend]', 'cpu');
  await page.locator('[name=count]').fill('0');
  await page.keyboard.press('Enter');
  expect(await outcome()).toMatch(/^Not solved\. Modes: /);
  await page.locator('[name=count]').fill('2');
  await page.click('[type=submit]');
  await expectTable(REFERENCE[40].slice(0, 2));
});

test('the page fits the width of a phone', async () => {
  await page.setViewport({ width: 360, height: 700 });
  await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth, { timeout: 10_000 });
  expect(await page.$eval('#mode image', (image) => image.getBoundingClientRect().right)).toBeLessThan(360);
});

test('the development server of `npm start` serves a page that solves, with threads allowed', async () => {
  const cacheDir = join(folder, 'cache');
  const server = await createServer({ root, cacheDir, logLevel: 'error', server: { host: '127.0.0.1', port: 0 } });
  try {
    await server.listen();
    await page.goto(server.resolvedUrls.local[0]);
    await expectTable(REFERENCE[100]);
    expect(await page.evaluate('crossOriginIsolated')).toBe(true);
  } finally {
    await page.goto('about:blank');
    await server.close();
  }
});
