// The workbench of the built demo solves the problem that was meant: the roles of files, and the life of a result.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasShared, sharedPath } from '../support/shared.js';
import { chooseKind, drop, filesIn, openEmpty, paste } from './demo-files.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

const folder = useSite();
const visitor = useVisitor(folder, {});
const { file, diagonalFile, triangular } = filesIn(folder);
const collection = (name) => sharedPath(`matrices/${name}.mtx.gz`);

/** The file in each filled slot, once the page has settled. */
async function roles() {
  await visitor.outcome();
  const names = await visitor.page.$$eval('[data-role]:not(.drop)', (slots) =>
    slots.map((slot) => [slot.dataset.role, slot.querySelector('h2 span').textContent]),
  );
  return Object.fromEntries(names);
}

const expectValues = async (values) => expectNear((await visitor.table())['Re λ'], values, 1e-7);

describe('roles', () => {
  test.skipIf(!hasShared)('a good dwg961a takes the place of a truncated one', async () => {
    const truncated = file('broken-dwg961a.mtx.gz', readFileSync(collection('dwg961a')).subarray(0, 9000));
    await openEmpty(visitor, 'target=100&count=3');
    await drop(visitor, [truncated, collection('dwg961b')]);
    expect(await visitor.outcome()).toMatch(/^Not solved\. broken-dwg961a/);
    await drop(visitor, [collection('dwg961a')]);
    await visitor.page.waitForSelector('.failure', { hidden: true });
    expect((await visitor.table())['Re λ']).toContain('111.15275');
    expect(await roles()).toEqual({ A: 'dwg961a.mtx.gz', B: 'dwg961b.mtx.gz' });
  });

  test.skipIf(!hasShared)('the shaft’s three files make K + λC + λ²M, with no long task', async () => {
    await visitor.open('workbench/');
    const longest = await visitor.longestTask(async () => {
      await drop(
        visitor,
        ['C', 'K', 'M'].map((role) => collection(`shaft_${role}`)),
      );
      // NLEVP's shaft has its least eigenvalues at −4.1e-6 ± 56.29269i.
      expectNear((await visitor.table())['Frequency, Hz'].slice(0, 2), Array(2).fill(56.29269 / (2 * Math.PI)), 1e-3);
    });
    expect(longest).toBeLessThan(200);
    expect(await visitor.text('#equation')).toBe('(K + λC + λ²M)x = 0');
    expect(await visitor.text('[data-role=C] .standing')).toBe('Damping, guessed from its name.');
  });

  test('Paste corrects the matrix that it made, and adds another only when told its role', async () => {
    const { page } = visitor;
    await openEmpty(visitor, 'which=all');
    await paste(visitor, '1 0\n0 2');
    await paste(visitor, '1 0\n0 4');
    await expectValues([1, 4]);
    await page.click('#paste');
    await page.keyboard.sendCharacter('2 0\n0 2');
    await page.select('#paste-role', 'B');
    await page.click('dialog [type=submit]');
    await expectValues([0.5, 2]);
    await paste(visitor, '1 0\n0 8', '[aria-label="Edit A"]');
    await expectValues([0.5, 4]);
  });

  test('a right B replaces a wrong one by its name, its size or its slot, and otherwise the page asks', async () => {
    await openEmpty(visitor, 'count=1');
    await drop(visitor, [diagonalFile('short.mtx', () => 1, 5), triangular()]);
    expect(await visitor.outcome()).toMatch(/^Not solved\..*must have one size/);
    await drop(visitor, [diagonalFile('two.mtx', () => 2)]);
    await expectValues([1 / 2]);
    await drop(visitor, [diagonalFile('four_B.mtx', () => 4)]);
    await expectValues([1 / 4]);
    await drop(visitor, [diagonalFile('five.mtx', () => 5)], 'B');
    await expectValues([1 / 5]);
    await drop(visitor, [diagonalFile('eight.mtx', () => 8)]);
    expect(await visitor.outcome()).toMatch(/^Waiting\. Which matrix is eight.mtx\?/);
    await visitor.page.click('.undecided [value=B]');
    await expectValues([1 / 8]);
    await visitor.page.select('[aria-label="Role of eight.mtx"]', 'A');
    expect(await roles()).toEqual({ A: 'eight.mtx', B: 'triangular.mtx' });
    await expectValues([8 / 300]);
  });

  test('each kind writes its equation, waits for its matrices, and keeps those that it has no slot for', async () => {
    const { page } = visitor;
    await visitor.open('workbench/?which=all&example=grcar');
    await chooseKind(visitor, 'structure');
    expect(await page.$$eval('.drop[data-role] h2', (all) => all.map(({ textContent }) => textContent))).toEqual([
      'K stiffness',
      'C damping, if any',
      'M mass',
    ]);
    const [chooser] = await Promise.all([page.waitForFileChooser(), page.click('[aria-label="Open a file for K"]')]);
    await chooser.accept([file('six.csv', '6')]);
    await page.waitForSelector('[aria-label="Identity as M"]');
    expect(await visitor.outcome()).toBe('Waiting. M, mass, is still missing.');
    await page.click('[aria-label="Identity as M"]');
    await paste(visitor, '5', '[aria-label="Paste C"]');
    for (const [kind, equation, values] of [
      ['polynomial', '(A₀ + λA₁ + λ²A₂)x = 0', [-3, -2]],
      ['pencil', 'Ax = λBx', [6]],
      ['matrix', 'Ax = λx', [6]],
      ['structure', '(K + λC + λ²M)x = 0', [-3, -2]],
    ]) {
      await chooseKind(visitor, kind);
      await expectValues(values);
      expect(await visitor.text('#equation')).toBe(equation);
    }
    expect(await visitor.namelessControls()).toEqual([]);
    await visitor.fitsPhone();
  });
});

describe('results and settings', () => {
  test.each([
    ['Remove all', () => visitor.page.click('#clear')],
    ['a failed load', () => drop(visitor, [file('bad.mtx', 'no matrix')], 'A')],
  ])('nothing of the last result is left to read or save after %s', async (_, change) => {
    await openEmpty(visitor, 'count=1');
    await drop(visitor, [triangular()]);
    await visitor.table();
    await change();
    expect(await visitor.outcome()).toMatch(/^(Waiting|Not solved)/);
    expect([await visitor.text('#code'), await visitor.text('#vector-title')]).toEqual(['', 'Eigenvector']);
    expect(await visitor.page.$$('#results :is(td, svg, .exports button:enabled)')).toEqual([]);
  });

  test('All stays when a paste replaces an example, and an example takes no leftover method', async () => {
    await visitor.open('workbench/?example=grcar');
    await paste(visitor, '1 2\n0 3');
    await expectValues([1, 3]);
    expect(await visitor.text('#code')).toContain('await eig(A)');
    await visitor.set({ which: 'target', method: 'jdcg' });
    expect(await visitor.outcome()).toMatch(/^Not solved/);
    await visitor.set({ example: 'vortex' });
    expect((await visitor.table())['Re λ']).toHaveLength(20);
  });

  test('Escape closes the Paste dialog and leaves the solve running', async () => {
    const { page } = visitor;
    await visitor.open('workbench/?which=all');
    await page.click('#paste');
    await page.keyboard.press('Escape');
    await page.waitForSelector('dialog:not([open])');
    expect(await page.$eval('#status', ({ dataset }) => dataset.state)).toBe('solving');
    await page.keyboard.press('Escape');
    expect(await visitor.outcome()).toMatch(/^Cancelled/);
  });

  test('a reload keeps the matrices and their roles, and names a file that the browser has lost', async () => {
    const { page } = visitor;
    await openEmpty(visitor, 'count=1');
    await drop(visitor, [triangular('K.mtx'), diagonalFile('M.mtx', () => 4)]);
    await expectValues([1 / 4]);
    // A transaction waits for those before it, so this one ends when the files are stored.
    const inStore = (action) =>
      page.evaluate(
        (action) =>
          new Promise((done) => {
            indexedDB.open('ritzkit-workbench').onsuccess = ({ target }) => {
              const transaction = target.result.transaction('files', 'readwrite');
              transaction.objectStore('files')[action]();
              transaction.oncomplete = () => done(undefined);
            };
          }),
        action,
      );
    await inStore('count');
    await page.reload();
    await expectValues([1 / 4]);
    expect(await roles()).toEqual({ K: 'K.mtx', M: 'M.mtx' });
    await inStore('clear');
    await page.reload();
    expect(await visitor.outcome()).toMatch(/K.mtx: The browser could not keep this file/);
    await drop(visitor, [triangular('K.mtx'), diagonalFile('M.mtx', () => 4)]);
    await page.waitForSelector('.failure', { hidden: true });
    await expectValues([1 / 4]);
  });
});
