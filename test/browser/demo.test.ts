// The gallery and the timing page of the built demo, as a visitor uses them.
import { join } from 'node:path';
import { createServer } from 'vite';
import { describe, expect, test } from 'vitest';
import { DEMO } from './demo-build.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

// biome-ignore format: a table, by grid, from SciPy's shift-and-invert Arnoldi
const RESONATOR = {
  40: [[19.083023902, -0.194691842563], [18.7583261657, -0.480053573723], [22.4288848354, -0.931215974565],
    [17.7847622468, -1.57038461028], [25.0883906852, -1.14619307935], [14.717632639, -0.927655730737]],
  100: [[19.8879557711, -0.248222749233], [19.2270866386, -0.493563971663], [18.2880248296, -1.74291347645],
    [22.9349274867, -1.07645782997], [15.144997709, -0.975948176762], [26.3550972848, -1.25770088747]],
};
/** On the mesh of 16 cells, from the symmetric form of the problem. */
const DOT_LEVELS = [0.4314249626, 0.6100900408, 0.6100900408, 0.7119514905, 0.7395607105, 0.7886155481];

const folder = useSite();
const count = (cell) => Number(cell.replaceAll(',', ''));
const picture = ({ page }, id) => page.$eval(`#${id} canvas`, (canvas) => canvas.toDataURL());

async function expectModes(visitor, expected) {
  const table = await visitor.table();
  for (const [k, title] of ['Re λ', 'Im λ'].entries()) {
    expectNear(
      table[title],
      expected.map((value) => value[k]),
      1e-7,
    );
  }
  expect(Math.max(...table.Residual.map(Number))).toBeLessThanOrEqual(1e-12);
}

/** By address, what each page of the gallery must show. */
const GALLERY = {
  '': (visitor) => expectModes(visitor, RESONATOR[100]),

  async 'quantum-dot/?cells=16'(visitor) {
    const table = await visitor.table();
    expectNear(table['Energy, eV'], DOT_LEVELS, 1e-9);
    expect(table.Published[0]).toBe('0.4162409037');
  },

  async 'vortex-shedding/?start=370'(visitor) {
    await visitor.page.waitForSelector('#wake canvas', { timeout: 90_000 });
    expect(await visitor.text('#wake-title')).toMatch(/^The steady flow at Re = /);
    const { Ours, Published } = await visitor.table();
    // From the secant method on the real part of the critical eigenvalue.
    expectNear(Ours, [366.84334, 2.25315], 1e-3);
    expect(Published[0]).toBe('366 to 367');
    await visitor.page.waitForFunction(
      (first) => document.querySelector('#wake canvas').toDataURL() !== first,
      {},
      await picture(visitor, 'wake'),
    );

    // Amplitude draws again, and during the next solve that must not bring back the last wake.
    const titles = await visitor.page.evaluate(async () => {
      const title = document.querySelector('#wake-title');
      const move = (name, value, type) =>
        Object.assign(document.querySelector(`[name=${name}]`), { value }).dispatchEvent(
          new Event(type, { bubbles: true }),
        );
      move('start', 360, 'change');
      await new Promise((done) => new MutationObserver(done).observe(title, { childList: true }));
      const before = title.textContent;
      move('amplitude', 1, 'input');
      const after = title.textContent;
      document.querySelector('#cancel').click();
      return [before, after];
    });
    expect(titles).toEqual(Array(2).fill('The steady flow at Re = 360.00'));
  },

  async 'oscillator/?levels=2'(visitor) {
    expect((await visitor.table())['Agrees to']).toEqual(['100 decimals', '40 decimals']);
    expect(await visitor.text('#digits p')).toMatch(/^7409489714\d{80}7720342411$/);
  },

  async 'exceptional-points/?spins=6&range=2'(visitor) {
    const table = await visitor.table('points');
    // det H = (3 + 5t²/12)² − 9t² at z = it, which vanishes at t = 6/5.
    expectNear([table['Re z'][0], table['Im z'][0]], [0, 1.2], 1e-8);
    expect(table['Closed form'][0]).toBe('6i/5 = 1.200000000i');
    expect(Math.max(...table['Gap there'].map(Number))).toBeLessThan(1e-4);
  },

  async 'real-complex/'(visitor) {
    const { Method, Products, Published } = await visitor.table('counts');
    expect([Method[0], Published[0]]).toEqual(['RJDQZ', '47 and 657']);
    // The note says that the saving agrees with the paper's 657 / 1,226, and blames no seed for the counts.
    expect(count(Products[0]) / count(Products[1])).toBeCloseTo(0.54, 1);
    expect(await visitor.text('#results')).toMatch(/lower at every seed/);
    const { λ } = await visitor.table();
    expect(λ).toContainEqual(expect.stringMatching(/^-5\.50{6,8} \+ 0\.8660254\d*i$/));
  },

  async 'inner-stopping/?count=1'(visitor) {
    const { Method, Products, Error: errors } = await visitor.table('counts');
    expect([Method[0], Method.at(-1)]).toEqual(['Adaptive', 'Fixed, 40']);
    expect(count(Products[0])).toBeLessThan(count(Products.at(-1)));
    expect(await visitor.text('.warnings')).toBe('');
    expect(Math.max(...errors.map(Number))).toBeLessThan(1e-5);
  },
};

describe.each([
  { name: 'with no adapter, on a plain host', adapter: false, isolated: false },
  { name: 'with an adapter and threads', adapter: true, isolated: true },
])('$name', ({ adapter, isolated }) => {
  const visitor = useVisitor(folder, { adapter, isolated });

  test.each(Object.keys(GALLERY))(
    '/%s reaches its result with no task over 200 ms, names its controls, and fits a phone',
    async (path) => {
      const longest = await visitor.longestTask(async () => {
        await visitor.open(path);
        await GALLERY[path](visitor);
      });
      expect(longest).toBeLessThan(200);
      expect(await visitor.namelessControls()).toEqual([]);
      await visitor.fitsPhone();
    },
  );

  test('the timing page names the adapter, compares the back ends, and writes a report', async () => {
    await visitor.open('timing/?work=kernels&size=tiny&repeats=1');
    const table = await visitor.table('times');
    expect(table.CPU).toEqual(Array(5).fill(expect.stringMatching(/^[\d.]+ [mµ]?s$/)));
    expect(table.Difference).toEqual(Array(5).fill(adapter ? expect.stringMatching(/, agree$/) : '–'));
    const label = adapter ? /Software adapter: .*swiftshader/i : /No WebGPU adapter/;
    expect(await visitor.text('#adapter')).toMatch(label);
    expect(await visitor.text('#report')).toMatch(label);
    expect(await visitor.text('#report')).toContain(table.CPU[4]);
    expect(await visitor.text('#report')).not.toMatch(/Partial/);
  });
});

describe('the controls', () => {
  const visitor = useVisitor(folder, {});

  test('the measure of long tasks sees one', async () => {
    await visitor.open('?points=40');
    await visitor.outcome();
    const spin =
      'new Promise((done) => setTimeout(() => { let x = 1; for (let i = 0; i < 3e8; i++) x = 1 / (1 + x); done(x); }))';
    expect(await visitor.longestTask(() => visitor.page.evaluate(spin))).toBeGreaterThan(200);
  });

  test('the table and the arrow keys choose the mode that is drawn, and the address keeps the choice', async () => {
    const { page } = visitor;
    await visitor.open('?points=40');
    await visitor.outcome();
    const first = await picture(visitor, 'mode');
    await page.click('#eigenvalues tbody tr:nth-child(3)');
    expect(await visitor.text('#mode-title')).toBe('Mode 3: λ = 22.43 − 0.9312i');
    expect(await picture(visitor, 'mode')).not.toBe(first);
    await page.focus('#spectrum');
    await page.keyboard.press('ArrowRight');
    await page.focus('#eigenvalues [aria-current=true]');
    await page.keyboard.press('ArrowDown');
    await page.waitForFunction(() => location.search === '?points=40&chosen=5');
    await page.reload();
    await visitor.outcome();
    expect(await visitor.text('#eigenvalues [aria-current=true] td')).toBe('5');
  });

  test('a change of material solves again from the last modes, and a change back gives the reference', async () => {
    await visitor.open('?points=40&permittivity=12.5');
    expect(await visitor.outcome()).not.toMatch(/warm/);
    await visitor.set({ permittivity: 12 });
    expect(await visitor.outcome()).toMatch(/from a warm start/);
    await expectModes(visitor, RESONATOR[40]);
  });

  test('a change of the dot solves again from the last states', async () => {
    await visitor.open('quantum-dot/?cells=16&height=6.4');
    expect(await visitor.table()).not.toHaveProperty('Published');
    await visitor.set({ height: 6.2 });
    expect(await visitor.outcome()).toMatch(/from a warm start/);
    expectNear((await visitor.table())['Energy, eV'], DOT_LEVELS, 1e-9);
  });

  test('Escape cancels a solve, and a change of a control replaces the one that is running', async () => {
    await visitor.open('?points=500');
    await visitor.page.keyboard.press('Escape');
    expect(await visitor.outcome()).toMatch(/^Cancelled/);
    await visitor.set({ points: 350 });
    await visitor.set({ points: 40 });
    await expectModes(visitor, RESONATOR[40]);
  });

  test('WebGPU without an adapter, and a count of 0, each get a message, and the next solve works', async () => {
    await visitor.open('?points=40&backend=webgpu');
    expect(await visitor.outcome()).toMatch(/^Not solved.*WebGPU/);
    await visitor.set({ backend: 'cpu', count: 0 });
    expect(await visitor.outcome()).toMatch(/^Not solved\. Modes: /);
    await visitor.set({ count: 2 });
    await expectModes(visitor, RESONATOR[40].slice(0, 2));
  });

  test('after a change, a link and Back, the controls, the address and the results agree', async () => {
    const { page } = visitor;
    await visitor.open('?points=30');
    await visitor.outcome();
    // A page that holds a lock is not frozen for Back, but loaded again, as any may be.
    await page.evaluate(() => void navigator.locks.request('held', () => new Promise(() => {})));
    await page.select('[name=points]', '40');
    await Promise.all([page.waitForNavigation(), page.click('nav a[href$="real-complex/"]')]);
    await page.goBack();
    await expectModes(visitor, RESONATOR[40]);
    expect(await page.$eval('[name=points]', ({ value }) => value)).toBe('40');
    expect(page.url()).toMatch(/points=40$/);

    // As when a frozen page comes back with its controls reset.
    const thaw = () => {
      document.querySelector('#problem').reset();
      dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
    };
    await Promise.all([page.waitForNavigation(), page.evaluate(thaw)]);
    await expectModes(visitor, RESONATOR[40]);
    expect(await page.$eval('[name=points]', ({ value }) => value)).toBe('40');
  });

  test('results are dimmed while a control holds a value that has not been entered', async () => {
    const { page } = visitor;
    await visitor.open('?points=40');
    await visitor.outcome();
    await page.type('[name=target]', '1');
    expect(await page.$$('#results .card:not(.stale)')).toEqual([]);
    expect(await visitor.outcome()).toMatch(/for other settings/);
    await page.keyboard.press('Backspace');
    expect(await page.$$('.stale')).toEqual([]);
  });

  test.each(['real-complex/?count=2', 'inner-stopping/?count=1'])(
    '/%s keeps no old result after Cancel',
    async (path) => {
      await visitor.open(path);
      await visitor.table('counts');
      await visitor.page.evaluate(() => {
        Object.assign(document.querySelector('[name=seed]'), { value: 2 }).dispatchEvent(
          new Event('change', { bubbles: true }),
        );
        document.querySelector('#cancel').click();
      });
      expect(await visitor.outcome()).toBe('Cancelled. ');
      expect(await visitor.page.$$('#results :is(td, svg)')).toEqual([]);
    },
  );

  test('a timing report that was cancelled says that it is partial', async () => {
    await visitor.open('timing/?work=kernels&size=large&repeats=5');
    await visitor.page.waitForSelector('#times th', { timeout: 90_000 });
    await visitor.page.click('#cancel');
    expect(await visitor.outcome()).toBe('Cancelled. What is shown is partial.');
    expect(await visitor.text('#report')).toMatch(/^- Partial: only \d of the 5 trials/);
  });

  test('a click on a mirror image chooses its exceptional point', async () => {
    const { page } = visitor;
    await visitor.open('exceptional-points/?pixels=120');
    const table = await visitor.table('points');
    const j = table['Re z'].findIndex((re, j) => j > 0 && re > 0.5 && table['Im z'][j] > 0);
    for (const [across, up] of [
      [-1, 1],
      [-1, -1],
      [1, -1],
    ]) {
      await page.click('#points tbody tr');
      const map = await page.$('#map canvas');
      await map.scrollIntoView();
      const { x, y, width, height } = await map.boundingBox();
      // The map spans from −3 to 3.
      await page.mouse.click(
        x + width * (0.5 + (across * table['Re z'][j]) / 6),
        y + height * (0.5 - (up * table['Im z'][j]) / 6),
      );
      expect(await visitor.text('#points [aria-current=true] td')).toBe(table['#'][j]);
    }
  });

  test.each([
    'exceptional-points/?pixels=0',
    'exceptional-points/?pixels=99999',
    '?points=0',
    'quantum-dot/?cells=0',
    'vortex-shedding/?resolution=99999',
  ])('/%s is refused in the words of its control', async (path) => {
    await visitor.open(path);
    expect(await visitor.outcome()).toMatch(/^Not solved\. (Map|Grid|Mesh): The size must be from \d+ to \d+/);
  });

  // Each names every control that its page had in the first release.
  test.each([
    '?permittivity=9&height=0.5&target=15&count=3&points=30&backend=cpu&chosen=2&view=intensity',
    'quantum-dot/?base=14&height=5&barrier=0.9&count=2&cells=8&chosen=2&turn=45&plane=upright',
    'vortex-shedding/?start=380&resolution=24&amplitude=0.25',
    'oscillator/?power=4&kind=real&strength=0.5&levels=2&digits=20&chosen=2',
    'exceptional-points/?spins=8&asymmetry=0.5&range=4&pixels=60&backend=cpu&chosen=2',
    'real-complex/?inner=bicgstab&steps=5&count=2&seed=7',
    'inner-stopping/?count=1&steps=3&seed=7',
    'timing/?size=tiny&repeats=1',
  ])('the shared address /%s sets its controls, and is not refused', async (path) => {
    await visitor.open(path);
    const asked = [...new URLSearchParams(path.split('?')[1])];
    const held = await visitor.page.evaluate(
      (asked) =>
        asked.map(([name]) => [name, document.querySelector(`[name=${name}]:is(:checked, :not([type=radio]))`).value]),
      asked,
    );
    expect(held).toEqual(asked);
    expect(await visitor.page.$eval('#status', ({ dataset }) => dataset.state)).toMatch(/^solv/);
  });

  test('every page links to every other, under the sub-path', async () => {
    await visitor.open('real-complex/');
    const links = await visitor.page.$$eval('nav a', (links) => links.map(({ pathname }) => pathname));
    const [home, ...others] = Object.keys(GALLERY).map((path) => path.split('?')[0]);
    const folders = ['workbench/', 'timing/', home, 'steel-part/', 'campbell/', 'poiseuille/', ...others];
    expect(links).toEqual(folders.map((name) => `/some/path/${name}`));
  });

  test('the development server of `npm start` serves a page that solves at once, with threads allowed', async () => {
    const { page } = visitor;
    const server = await createServer({
      ...{ root: DEMO, cacheDir: join(folder, 'cache'), logLevel: 'error' },
      server: { host: '127.0.0.1', port: 0, watch: null },
    });
    try {
      await server.listen();
      await page.goto(server.resolvedUrls.local[0], { timeout: 90_000 });
      await expectModes(visitor, RESONATOR[100]);
      expect(await page.evaluate('crossOriginIsolated')).toBe(true);
    } finally {
      await page.goto('about:blank');
      await server.close();
    }
  });
});
