// The pages of the steel part, the rotor and Poiseuille flow, on the built demo.
import { describe, expect, test } from 'vitest';
import { eig, linearCombination, polyeig } from '../../src/index.js';
import { rotor } from '../../src/models/index.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

const visitor = useVisitor(useSite(), { isolated: true });

/** Opens a page, which must take no long task until `check` is done, name its controls and fit a phone. */
async function visit(path, check) {
  const longest = await visitor.longestTask(async () => {
    await visitor.open(path);
    await check();
  });
  expect(longest).toBeLessThan(200);
  expect(await visitor.namelessControls()).toEqual([]);
  await visitor.fitsPhone();
}

/** Waits until a function of the page gives something new. */
async function expectMotion(snapshot) {
  const first = await visitor.page.evaluate(snapshot);
  await visitor.page.waitForFunction(`${snapshot} !== ${JSON.stringify(first)}`);
}

describe('the steel part', () => {
  const frequencies = async () => (await visitor.table())['Frequency, Hz'].map(Number);
  const band = async () => [await visitor.value('from'), await visitor.value('to')];
  const PICTURE = `document.querySelector('#shape canvas').toDataURL()`;

  test(
    'has the reference’s lowest mode on the finest mesh, with a beam’s effective masses, and moves',
    () =>
      visit('steel-part/?cells=80&to=1310&chosen=1', async () => {
        const table = await visitor.table();
        expectNear(table['Frequency, Hz'].slice(0, 1), [Math.sqrt(278693.4132) / (2 * Math.PI)], 1e-5);
        // A slender cantilever moves 61.3% of its mass in its first bending, and 8/π² in its first stretching.
        expectNear([table['Up, %'][0], table['Across, %'][1], table['Along, %'][5]], [61.3, 61.3, 81.1], 1);
        expect(await visitor.text('#count')).toBe('6 modes from 0 to 1,310 Hz. A count confirms it.');
        await expectMotion(PICTURE);
        await visitor.page.click('#play');
      }),
    400_000,
  );

  test('has a band that is moved, stretched and drawn anew, by mouse and by finger', async () => {
    await visitor.open('steel-part/?cells=20&to=10000');
    await visitor.page.click('#play');
    const all = await frequencies();
    await visitor.set({ to: 3000 });
    await visitor.table();
    for (const [from, to, expected, isTouch] of [
      [1500, 3500, [2000, 5000]],
      [5000, 4000, [2000, 4000]],
      [6500, 5000, [5000, 6500]],
      [5800, 100, [0, 1500], true],
    ]) {
      await visitor.drag('band', [from, 50], [to, 50], isTouch);
      const found = await frequencies();
      const [low, high] = await band();
      expectNear([low, high], expected, 25);
      expectNear(
        found,
        all.filter((hertz) => hertz >= low && hertz <= high),
        1e-3,
      );
    }
    const first = await visitor.page.evaluate(PICTURE);
    await visitor.page.mouse.click(...(await visitor.placeOf('band', [all[3], 0])));
    expect(await visitor.text('#mode-title')).toMatch(/^Mode 4/);
    expect(await visitor.page.evaluate(PICTURE)).not.toBe(first);
  });

  test('says so if the band is empty or inverted', async () => {
    await visitor.open('steel-part/?cells=20&from=1&to=20');
    expect(await frequencies()).toEqual([]);
    expect(await visitor.text('#shape')).toBe('No mode lies in this band.');
    await visitor.set({ from: 30 });
    expect(await visitor.outcome()).toMatch(/^Not solved\. The band must go from a lower/);
  });
});

describe('the Campbell diagram', () => {
  test('is drawn as it comes, and with no damping has the critical speeds of K − Ω²(M − iG)', () =>
    visit('campbell/?damping=0&speed=9000', async () => {
      await visitor.page.waitForSelector('#status[data-state=solving] #cancel:enabled');
      await visitor.page.waitForFunction(
        () => document.querySelector('#diagram .curve') && !document.querySelector('#critical td'),
      );
      const table = await visitor.table('critical');
      await expectMotion(`document.querySelector('#whirl .markers').getAttribute('d')`);
      await visitor.page.click('#play');
      const { K, G, M } = rotor();
      const B = linearCombination([
        [1, M],
        [{ re: 0, im: -1 }, G],
      ]);
      const { values, vectors } = await eig(K, { B });
      const rpm = values.map(({ re }) => (30 * Math.sqrt(re)) / Math.PI);
      const wanted = [...rpm.keys()].filter((j) => rpm[j] < 9000);
      expectNear(
        table['Speed, rpm'],
        wanted.map((j) => rpm[j]),
        2e-3,
      );
      // The gyroscopic term lightens a forward whirl: there −i uᴴGu is negative.
      const isForward = (j) => {
        const [{ re, im }, entries] = [vectors.column(j), G.toTriplets()];
        return entries.re.reduce((sum, g, p) => sum + g * re[entries.row[p]] * im[entries.col[p]], 0) < 0;
      };
      expect(table.Whirl).toEqual(wanted.map((j) => (isForward(j) ? 'forward' : 'backward')));
    }));

  test('on soft, damped bearings has an eigenvalue iΩ with that damping at each critical speed', async () => {
    await visitor.open('campbell/?share=0.5&damping=1500&speed=4000&count=4');
    const table = await visitor.table('critical');
    expect(await visitor.text('.warnings')).toBe('');
    expect(table.Whirl).toHaveLength(4);
    const model = rotor({ bearings: [0, 1].map((at) => ({ at, stiffness: [1e6, 5e5], damping: 1500 })) });
    for (const j of [0, 3]) {
      const speed = (table['Speed, rpm'][j] * Math.PI) / 30;
      const { values } = await polyeig(model.at(speed).coefficients, { vectors: false });
      const { re, im } = values.find(({ im }) => Math.abs(im - speed) < 1e-3);
      expectNear([table['Damping ratio'][j]], [-re / Math.hypot(re, im)], 1e-5);
    }
  });
});

describe('Poiseuille flow', () => {
  test('has Orszag’s eigenvalues, inside nested contours that a zoom refines', () =>
    visit('poiseuille/', async () => {
      const table = await visitor.table();
      expect(await visitor.text('.warnings')).toBe('');
      expectNear(table['Re c'].slice(0, 4), [0.23752649, 0.96463092, 0.96464251, 0.27720434], 1e-8);
      expectNear(table['Im c'].slice(0, 4), [0.00373967, -0.03516728, -0.03518658, -0.05089873], 1e-8);
      const contours = await visitor.contours();
      expect(Math.min(...contours.keys())).toBeLessThan(1e-7);
      // For a normal operator this contour would end 0.01 above the first value.
      const highest = (level) => Math.max(...contours.get(level).map(([, im]) => im));
      expect(highest(0.01)).toBeGreaterThan(0.0037 + 0.03);
      await visitor.page.focus('#spectrum');
      for (const key of '+++++') await visitor.page.keyboard.press(key);
      // Near a simple eigenvalue the contour ε is a circle whose radius is ε times the condition number.
      const [level, points] = [...(await visitor.contours())].findLast(([, { length }]) => length > 20);
      const radii = points.map(([re, im]) => Math.hypot(re - 0.23752649, im - 0.00373967) / level);
      expectNear(radii, Array(radii.length).fill(Number(table.Condition[0])), 0.3);
    }));

  test('is neutral at the critical Reynolds number, and warns where the polynomials are too few', async () => {
    await visitor.open('poiseuille/?reynolds=5772.22&alpha=1.02056&points=40');
    const table = await visitor.table();
    expectNear([table['Re c'][0], table['Im c'][0]], [0.264, 0], 3e-6);
    await visitor.set({ reynolds: 40000, order: 80 });
    expect(await visitor.outcome()).toMatch(/The polynomials are too few for \d+ of/);
  });
});
