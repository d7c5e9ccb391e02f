// Builds the demo, serves it from a sub-path, and reads its pages as a visitor would.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { openTab, type Tab } from './harness.js';

export const DEMO = fileURLToPath(new URL('../../demo', import.meta.url));
const SUB_PATH = 'some/path';

/** Builds before the file's tests, and gives the folder, which they may also write in. */
export function useSite() {
  const folder = mkdtempSync(join(tmpdir(), 'ritzkit-demo-'));
  beforeAll(() => build({ root: DEMO, logLevel: 'error', build: { outDir: join(folder, SUB_PATH) } }), 300_000);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

class Visitor {
  tab: Tab;

  get page() {
    return this.tab.page;
  }

  open(path) {
    return this.page.goto(`${this.tab.origin}/${SUB_PATH}/${path}`);
  }

  text(selector) {
    return this.page.$eval(selector, (element) => element.textContent);
  }

  /** What the status line says once the page has stopped solving. */
  async outcome() {
    await this.page.waitForSelector('#status[data-state]:not([data-state=solving])', { timeout: 110_000 });
    return this.text('#status div');
  }

  /** The cells of each column, by its title, of a page that must have solved. */
  async table(id = 'eigenvalues'): Promise<Record<string, string[]>> {
    expect(await this.outcome()).toMatch(/^(Solved|Timed) in/);
    const [titles, ...rows] = await this.page.$$eval(`#${id} tr`, (rows) =>
      rows.map((row) => [...row.cells].map((cell) => cell.textContent.replaceAll('−', '-'))),
    );
    return Object.fromEntries(titles.map((title, k) => [title, rows.map((row) => row[k])]));
  }

  /** Changes controls together, as if the last were left by hand. */
  set(values) {
    return this.page.evaluate((values) => {
      const controls = Object.entries(values).map(([name, value]) =>
        Object.assign(document.querySelector(`main [name=${name}]`), { value }),
      );
      controls.at(-1).dispatchEvent(new Event('change', { bubbles: true }));
    }, values);
  }

  /** The roles of the controls that a screen reader could not name. */
  async namelessControls() {
    const within = ({ role, name, children = [] }) => [
      ...(!name && /^(slider|combobox|textbox|spinbutton|button|radio)$/.test(role) ? [role] : []),
      ...children.flatMap(within),
    ];
    return within(await this.page.accessibility.snapshot());
  }

  /** The most milliseconds that one task of the main thread took during `action`, in CPU time, which load leaves alone. */
  async longestTask(action) {
    await this.page.tracing.start({ categories: ['-*', 'toplevel', '__metadata'] });
    let trace: Uint8Array;
    try {
      await action();
      await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
    } finally {
      trace = await this.page.tracing.stop();
    }
    const { traceEvents } = JSON.parse(new TextDecoder().decode(trace));
    const threadOf = ({ pid, tid }) => `${pid} ${tid}`;
    const main = new Set(traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf));
    const tasks = traceEvents.filter((event) => event.tdur && main.has(threadOf(event)));
    expect(tasks.length).toBeGreaterThan(10);
    return tasks.reduce((most, { tdur }) => Math.max(most, tdur / 1000), 0);
  }
}

/** A browser for the enclosing suite. No test may leave a console error. */
export function useVisitor(folder, options) {
  const visitor = new Visitor();
  beforeAll(async () => {
    visitor.tab = await openTab({ folder, routes: { '/index.html': '<!doctype html>' }, ...options });
    await visitor.page.setViewport({ width: 1280, height: 1000 });
  });
  afterEach(() => expect(visitor.tab.errors.splice(0)).toEqual([]));
  afterAll(() => visitor.tab?.close());
  return visitor;
}

export function expectNear(cells, expected, tolerance) {
  expect(cells).toHaveLength(expected.length);
  for (const [j, cell] of cells.entries()) {
    expect(Math.abs(Number(cell) - expected[j]), `${cell} against ${expected[j]}`).toBeLessThan(tolerance);
  }
}
