// Serves the built demo from a sub-path, and reads its pages as a visitor would.
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { builtDemo } from './demo-build.js';
import { openTab, type Tab } from './harness.js';

const SUB_PATH = 'some/path';

/** Builds before the file's tests, and gives the folder, which they may also write in. */
export function useSite() {
  const folder = mkdtempSync(join(tmpdir(), 'ritzkit-demo-'));
  beforeAll(async () => cpSync(await builtDemo(), join(folder, SUB_PATH), { recursive: true }), 600_000);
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

  value(name) {
    return this.page.$eval(`[name=${name}]`, ({ value }) => value);
  }

  /** Where on the screen a plot has these coordinates, by its ticks, which must have no offset or power of ten. */
  async placeOf(id, [x, y]) {
    await (await this.page.$(`#${id}`)).scrollIntoView();
    const ticks = await this.page.$eval(`#${id} > svg`, (root) => {
      const { left, top } = root.getBoundingClientRect();
      const along = (anchor, attribute, offset) =>
        [...root.querySelectorAll(`:scope > text[text-anchor=${anchor}]:not([class])`)].map((tick) => [
          Number(tick.textContent.replace('−', '-')),
          offset + Number(tick.getAttribute(attribute)),
        ]);
      return [along('middle', 'x', left), along('end', 'y', top - 4)];
    });
    return ticks.map(([[a, at], [b, next]], k) => at + (([x, y][k] - a) * (next - at)) / (b - a));
  }

  /** From one point of a plot to another, with the mouse or with a finger. */
  async drag(id, from, to, isTouch = false) {
    const [[x, y], [u, v]] = [await this.placeOf(id, from), await this.placeOf(id, to)];
    const { mouse, touchscreen } = this.page;
    if (isTouch) {
      await touchscreen.touchStart(x, y);
      // It starts sideways, since a finger that starts upwards scrolls the page.
      await touchscreen.touchMove((x + u) / 2, y);
      await touchscreen.touchMove(u, v);
      await touchscreen.touchEnd();
    } else {
      await mouse.move(x, y);
      await mouse.down();
      await mouse.move(u, v, { steps: 3 });
      await mouse.up();
    }
  }

  /** Once all are computed: by level, the vertices of the contours in the plane, less those outside the frame. */
  async contours(): Promise<Map<number, number[][]>> {
    await this.page.waitForSelector('#pseudospectra[data-state=done]', { timeout: 110_000 });
    const [origin, unit] = [await this.placeOf('spectrum', [0, 0]), await this.placeOf('spectrum', [1, 1])];
    const levels = await this.page.$eval('#spectrum > svg', (root) => {
      const { left, top } = root.getBoundingClientRect();
      const { x, y, width, height } = root.querySelector('svg').viewBox.baseVal;
      return [...root.querySelectorAll('.level-set')].map((path) => [
        Number(path.dataset.level),
        [...path.getAttribute('d').matchAll(/([-\d.]+) ([-\d.]+)/g)]
          .map(([, u, v]) => [Number(u), Number(v)])
          .filter(([u, v]) => u > x && u < x + width && v > y && v < y + height)
          .map(([u, v]) => [left + u, top + v]),
      ]);
    });
    const inPlane = (point) => point.map((at, k) => (at - origin[k]) / (unit[k] - origin[k]));
    return new Map(levels.map(([level, points]) => [level, points.map(inPlane)]));
  }

  /** At the width of a phone, nothing may stick out. */
  async fitsPhone() {
    await this.page.setViewport({ width: 360, height: 700 });
    await this.page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth, { timeout: 20_000 });
    await this.page.setViewport({ width: 1280, height: 1000 });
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
