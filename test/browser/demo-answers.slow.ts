// The workbench's regions, nonlinear problems, pseudospectra and singular values: by every means, at size, and refused.
import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/index.js';
import { hasShared, sharedPath } from '../support/shared.js';
import { chooseKind, drop, enterFormula, filesIn, openEmpty, saved } from './demo-files.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

const folder = useSite();
const visitor = useVisitor(folder, {});
const { file, matrixFile, diagonalFile, rotations, triangular } = filesIn(folder);
const expectValues = async (values, title = 'Re λ') => expectNear((await visitor.table())[title], values, 1e-6);
const whole = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

async function solved(query, ...files) {
  await openEmpty(visitor, query);
  await drop(visitor, files);
  return visitor.outcome();
}

describe('a region', () => {
  test('of a real spectrum is a counted band, which the address keeps, and a drag is no click', async () => {
    await solved(
      'count=12',
      diagonalFile('whole.mtx', (i) => i + 1),
    );
    await visitor.drag('spectrum', [8.5, 1], [3.5, 2]);
    await expectValues(whole(4, 8));
    expect(await visitor.text('#count')).toMatch(/^5 eigenvalues on the real axis from 3\.\d+ to 8\.\d+\.$/);
    expect(await visitor.text('#completeness')).toMatch(/^Complete/);
    await visitor.page.waitForFunction(() => location.search.includes('which=region'));
    await visitor.page.reload();
    await expectValues(whole(4, 8));
  });

  test('is dragged by a finger on a phone, where a finger that starts upwards scrolls instead', async () => {
    const { page } = visitor;
    await page.setViewport({ width: 375, height: 700, hasTouch: true, isMobile: true });
    await solved('count=12', rotations());
    const [x, y] = await visitor.placeOf('spectrum', [3, 0]);
    const scrolled = await page.evaluate('scrollY');
    await page.touchscreen.touchStart(x, y);
    for (const rise of [30, 60, 90]) await page.touchscreen.touchMove(x, y - rise);
    await page.touchscreen.touchEnd();
    await page.waitForFunction((before) => scrollY > before, {}, scrolled);
    expect(await visitor.value('which')).toBe('target');
    await solved('count=12', rotations());
    await visitor.drag('spectrum', [1.5, 0.5], [4.5, 3.5], true);
    await page.waitForSelector('#count:not(:empty)');
    await expectValues([2, 3], 'Im λ');
    await page.setViewport({ width: 1280, height: 1000 });
  });

  test('is typed, or taken from the view by keyboard, and can be counted', async () => {
    const { page } = visitor;
    await solved('count=4', rotations());
    await page.select('[name=which]', 'region');
    await expectValues([1, 1, 2, 2]);
    await page.locator('[name=re]').fill('9.5 to 12.5');
    await page.locator('[name=im]').fill('−20 to 0');
    await page.keyboard.press('Enter');
    await expectValues([-10, -11, -12], 'Im λ');
    await page.select('[name=certify]', 'yes');
    await visitor.table();
    expect(await visitor.text('#completeness')).toMatch(/^Complete/);
    expect(await visitor.text('#code')).toContain('certify: true');
    await page.focus('#spectrum');
    for (const key of '++') await page.keyboard.press(key);
    await page.focus('#all-in-view');
    await page.keyboard.press('Enter');
    await expectValues([-10], 'Im λ');
    expect(await visitor.namelessControls()).toEqual([]);
  });

  test('is not asked for by Shift and a drag, which moves the view, or by a drag that Escape ends', async () => {
    const { page } = visitor;
    await solved('count=12', rotations());
    const [before] = await visitor.placeOf('spectrum', [2, 0]);
    const [goal] = await visitor.placeOf('spectrum', [4, 0]);
    await page.keyboard.down('Shift');
    await visitor.drag('spectrum', [2, 0], [4, 0]);
    await page.keyboard.up('Shift');
    const [after, y] = await visitor.placeOf('spectrum', [2, 0]);
    expect(Math.abs(after - goal)).toBeLessThan(2);
    await page.mouse.down();
    await page.mouse.move(before, y - 50);
    await page.waitForSelector('#spectrum .region');
    await page.keyboard.press('Escape');
    await page.mouse.up();
    expect([await visitor.value('which'), await visitor.value('target')]).toEqual(['target', '0']);
    expect(await page.$('#spectrum .region')).toBeNull();
  });

  test('may be empty, and a bad one is refused in the words of its controls', async () => {
    await visitor.open('workbench/?example=vortex&which=region&re=1:2&im=1:2');
    await expectValues([]);
    expect(await visitor.text('#count')).toMatch(/^0 eigenvalues/);
    for (const [values, message] of [
      [{ re: '2 to 1' }, /^Not solved\. Re λ: The range “2 to 1” must go from a lower/],
      [{ re: '1 to' }, /^Not solved\. Re λ: “1 to” is not a range/],
      [{ re: '1 to 1e999' }, /is not a range/],
      [{ re: '1 2', im: '' }, /needs a real spectrum.* give a range of Im λ\.$/],
    ]) {
      await visitor.set(values);
      expect(await visitor.outcome()).toMatch(message);
    }
  });

  test('of a structure is dragged in hertz, has its rigid motion from 0, and is a rectangle with damping', async () => {
    const omega = (i) => 2 * Math.PI * i;
    await solved(
      'count=8',
      diagonalFile('K.mtx', (i) => omega(i) ** 2),
      diagonalFile('M.mtx', () => 1),
    );
    await visitor.drag('spectrum', [omega(2.5) ** 2, 0], [omega(5.5) ** 2, 0]);
    await expectValues([3, 4, 5], 'Frequency, Hz');
    expect(await visitor.value('band')).toMatch(/^2\.\d+ to 5\.\d+$/);
    await visitor.set({ band: '0 to 2.5' });
    await expectValues([0, 1, 2], 'Frequency, Hz');
    await drop(visitor, [diagonalFile('C.mtx', (i) => 0.1 * omega(i) + Number(i === 0))]);
    await visitor.outcome();
    await visitor.set({ re: '-5 to 0', im: '15 to 35', which: 'region' });
    await expectValues([5, 4, 3], 'Frequency, Hz');
    await expectValues([0.05, 0.05, 0.05], 'Damping ratio');
  });

  test('of some hundred values takes no long task', async () => {
    await solved(
      'count=12',
      diagonalFile('many.mtx', (i) => i + 1, 5000),
    );
    const longest = await visitor.longestTask(async () => {
      await visitor.set({ re: '0.5 to 400.5', which: 'region' });
      await visitor.table();
      expect(await visitor.text('#count')).toMatch(/^400 eigenvalues/);
      await visitor.drag('spectrum', [100, 0], [200, 0]);
      await visitor.table();
    });
    expect(longest).toBeLessThan(200);
  });
});

describe('a nonlinear problem', () => {
  test('keeps the equation of the kind that it came from, and takes another term', async () => {
    await solved(
      'count=2',
      triangular('A.mtx'),
      diagonalFile('B.mtx', () => 2),
    );
    await chooseKind(visitor, 'nonlinear');
    await expectValues([0.5, 1]);
    expect(await visitor.text('#equation')).toBe('(A₀ − z·A₂)x = 0');
    await visitor.page.click('[aria-label="Identity as A₁"]');
    expect(await visitor.outcome()).toMatch(/^Waiting\. A₁ \(identity.mtx\) needs its formula/);
    await enterFormula(visitor, 'A₁', 'z + 1');
    await expectValues([2, 3]);
    expect(await visitor.text('#equation')).toBe('(A₀ + (z + 1)·A₁ − z·A₂)x = 0');
    // A file that takes a term's place keeps its formula, and so does a reload.
    await drop(visitor, [diagonalFile('five.mtx', () => 5)], 'A2');
    await expectValues([2 / 4, 3 / 4]);
    await visitor.page.reload();
    await expectValues([2 / 4, 3 / 4]);
  });

  test('dims its results while a formula is edited, and names the term of a bad one', async () => {
    const { page } = visitor;
    const longest = await visitor.longestTask(async () => {
      await visitor.open('workbench/?example=delay');
      expect(Math.max(...(await visitor.table()).Residual.map(Number))).toBeLessThan(1e-12);
    });
    expect(longest).toBeLessThan(200);
    expect(await visitor.namelessControls()).toEqual([]);
    await visitor.fitsPhone();
    await page.type('[aria-label="Formula of A₂"]', '2');
    expect(await page.$$('#results .card:not(.stale)')).toEqual([]);
    for (const [formula, message] of [
      ['2z', /^Not solved\. The formula of A₂ has "z" where it needs an operator.* A product needs its \*\.$/],
      ['<b>z</b>', /^Not solved\. The formula of A₂ /],
      ['1/z', /^Not solved\. The formula of A₂, "1\/z", .*analytic in the region/],
    ]) {
      await enterFormula(visitor, 'A₂', formula);
      expect(await visitor.outcome()).toMatch(message);
    }
    expect(await page.$$('main b')).toEqual([]);
    await visitor.set({ which: 'all' });
    expect(await visitor.outcome()).toMatch(/near a target or in a region\.$/);
  });
});

describe('pseudospectra', () => {
  test('are drawn as they come, with no long task, and give way to a new solve', async () => {
    const { page } = visitor;
    const longest = await visitor.longestTask(async () => {
      await visitor.open('workbench/?example=vortex&points=150');
      await page.waitForSelector('#spectrum .level-set', { timeout: 100_000 });
      expect(await visitor.text('#pseudospectra')).toMatch(/^Computing pseudospectra: \d+ of 150 rows/);
      expect(await visitor.outcome()).toMatch(/^Solved/);
      await visitor.set({ example: 'grcar' });
      expect((await visitor.contours()).size).toBeGreaterThan(5);
    });
    expect(longest).toBeLessThan(200);
    await page.select('[name=points]', '0');
    expect(await page.$('.level-set')).toBeNull();
    expect(await visitor.text('#code')).not.toContain('pseudospectrum');
  });

  test('with a ring round each of hundreds of eigenvalues take no long task, also in a zoom', async () => {
    const rows = whole(0, 399).map((i) => whole(0, 399).map((j) => (i === j ? `${j % 20}+${Math.floor(j / 20)}i` : 0)));
    const path = file('lattice.csv', rows.join('\n'));
    const longest = await visitor.longestTask(async () => {
      await solved('which=all&points=150', path);
      expect([...(await visitor.contours()).values()].flat().length).toBeGreaterThan(10_000);
      await visitor.page.click('[aria-label="Zoom in"]');
      await visitor.contours();
    });
    expect(longest).toBeLessThan(200);
  });

  test('of a pencil follow a zoom', async () => {
    // σ(zB − A) = 4|z − j| for the nearest whole j.
    await solved(
      'which=region&re=0.5:2.5&im=-1:1&points=150',
      diagonalFile('A.mtx', (i) => 4 * i + 4, 9),
      diagonalFile('B.mtx', () => 4, 9),
    );
    async function leastLevel() {
      const contours = await visitor.contours();
      const [level, points] = [...contours].findLast(([, { length }]) => length > 60);
      const sigmas = points.map(([re, im]) => 4 * Math.hypot(re - Math.max(1, Math.round(re)), im));
      expectNear(sigmas, Array(sigmas.length).fill(level), 0.05 * level);
      return level;
    }
    const before = await leastLevel();
    await visitor.page.focus('#spectrum');
    for (const key of '++++') await visitor.page.keyboard.press(key);
    expect(await leastLevel()).toBeLessThan(before / 4);
  });

  test('leave nothing behind after Remove all, and are not offered for a polynomial', async () => {
    const { page } = visitor;
    await visitor.open('workbench/?example=vortex&points=150');
    await page.waitForSelector('#pseudospectra[data-state=computing]', { timeout: 100_000 });
    await page.click('#clear');
    expect(await visitor.outcome()).toMatch(/^Waiting/);
    expect([await visitor.text('#spectrum'), await visitor.text('#pseudospectra')]).toEqual(['', '']);
    await visitor.set({ example: 'chain' });
    await visitor.table();
    expect(await page.$eval('#contours', ({ hidden }) => hidden)).toBe(true);
    expect(await page.$('.level-set')).toBeNull();
  });
});

describe('singular values', () => {
  test('of a large matrix of differences are found at both ends, and saved with both sets of vectors', async () => {
    const n = 2500;
    const entries = whole(0, n - 1).flatMap((j) => [
      [j, j, 1],
      [j + 1, j, -1],
    ]);
    const lines = entries.map(([i, j, value]) => `${i + 1} ${j + 1} ${value}\n`).join('');
    const path = file(
      'differences.mtx',
      `%%MatrixMarket matrix coordinate real general\n${n + 1} ${n} ${2 * n}\n${lines}`,
    );
    const sigma = (j) => 2 * Math.sin((j * Math.PI) / (2 * n + 2));
    const longest = await visitor.longestTask(async () => {
      await solved('count=2&digits=16', path);
      expectNear((await visitor.table()).σ, [sigma(n), sigma(n - 1)], 1e-9);
      await visitor.set({ end: 'smallest' });
      expectNear((await visitor.table()).σ, [sigma(1), sigma(2)], 1e-9);
    });
    expect(longest).toBeLessThan(200);
    const save = (button, name) => saved(visitor, folder, button, name);
    const left = await readMatrix(await save('#save-left', 'left-vectors.npy'));
    const right = await readMatrix(await save('#save-right', 'right-vectors.npy'));
    expect([left.rows, right.rows, right.cols]).toEqual([n + 1, n, 2]);
    expect(right.get(0, 1).re / left.get(0, 1).re).toBeCloseTo(sigma(2), 9);
    expect(String(await save('#save-csv', 'singular-values.csv'))).toMatch(/^singular_value,residual,error\n0\.001256/);
    expect((await save('#save-picture', 'singular-values.png')).toString('latin1', 1, 4)).toBe('PNG');
    expect(await visitor.namelessControls()).toEqual([]);
    await visitor.fitsPhone();
  });

  test('of a square matrix are a kind of their own, and a zero one is drawn too', async () => {
    await solved('end=all', matrixFile('shift.mtx', 3, [[0, 1, -2]]));
    await chooseKind(visitor, 'singular');
    await expectValues([2, 0, 0], 'σ');
    await visitor.page.focus('#singular-values');
    await visitor.page.keyboard.press('ArrowRight');
    expect(await visitor.text('#vector-title')).toBe('σ = 0');
    expect(await visitor.page.$('#singular-values .chosen')).not.toBeNull();
  });

  test('of the example, a blur that keeps the sum, start just below 1', async () => {
    await visitor.open('workbench/?example=blur');
    expectNear((await visitor.table()).σ.slice(0, 1), [Math.exp(-0.5 * ((2 * Math.PI) / 200) ** 2)], 1e-4);
  });

  test('are not taken for the eigenvalues of a pencil', async () => {
    const outcome = await solved(
      '',
      file('A.csv', '3.0,0\n4,5\n0,0'),
      diagonalFile('B.mtx', () => 1, 3),
    );
    expect(outcome).toMatch(/^Not solved\. A \(A.csv\) is 3 × 2, and only a square matrix has eigenvalues/);
  });
});

describe('the files of a finite-element program', () => {
  test('are lined up also where they have one size and other labels', async () => {
    await solved(
      'which=all',
      file('K.mtx', '1,1, 1,1, 2.0\n2,1, 2,1, 6.0\n'),
      file('M.mtx', '2,1, 2,1, 2.0\n3,1, 3,1, 1.0\n'),
    );
    expect((await visitor.table())['Re λ']).toEqual(['0', '3.0000000', '∞']);
  });

  test.skipIf(!hasShared).each([
    ['beam_STIF1.mtx.gz', 'beam_MASS1.mtx.gz'],
    ['beam.sti.gz', 'beam.mas.gz'],
  ])('%s and %s give the frequencies that CalculiX prints', async (...names) => {
    const longest = await visitor.longestTask(async () => {
      await solved('count=2', ...names.map((name) => sharedPath(`exports/${name}`)));
      await visitor.set({ band: '0 to 2000', which: 'band' });
      expectNear((await visitor.table())['Frequency, Hz'], [191.5483, 191.5483, 1161.253, 1161.253, 1604.975], 2e-3);
    });
    expect(longest).toBeLessThan(200);
  });
});
