// The workbench of the built demo, as a visitor uses it.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { readMatrix, writeMatrix } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { fixture } from '../io/support.js';
import { hasShared, sharedPath } from '../support/shared.js';
import { DEMO, expectNear, useSite, useVisitor } from './demo-site.js';

const folder = useSite();

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function matrixFile(name, size, entries) {
  const lines = entries.map(([i, j, value]) => `${i + 1} ${j + 1} ${value}\n`);
  return file(
    name,
    `%%MatrixMarket matrix coordinate real general\n${size} ${size} ${lines.length}\n${lines.join('')}`,
  );
}

const ORDER = 300;
const diagonal = (value) => Array.from({ length: ORDER }, (_, i) => [i, i, value(i)]);
/** Eigenvalues 1, 2, …. The first two have the vectors (1, 0) and (2, 1), and the condition number √5; the others 1. */
const triangular = () => matrixFile('triangular.mtx', ORDER, [...diagonal((i) => i + 1), [0, 1, 2]]);

/** As the operating system drops them. */
async function drop(visitor, files) {
  const { page } = visitor;
  const session = await page.createCDPSession();
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', {
      type,
      x: 700,
      y: 60,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
  await session.detach();
  await page.waitForFunction(
    (name) => document.querySelector('#matrices').textContent.includes(name),
    {},
    files[0].split(/[\\/]/).at(-1),
  );
}

/** With no example, and so with no matrix. */
async function openEmpty(visitor, query = '') {
  await visitor.open(`workbench/?example=&chosen=1&${query}`);
  expect(await visitor.outcome()).toMatch(/There is no matrix yet/);
}

describe.each([
  { name: 'with no adapter, on a plain host', adapter: false, isolated: false },
  { name: 'with an adapter and threads', adapter: true, isolated: true },
])('$name', ({ adapter, isolated }) => {
  const visitor = useVisitor(folder, { adapter, isolated });

  test.skipIf(!hasShared)('the two dwg961 files and the target 100 give 111.15275, with no long task', async () => {
    const longest = await visitor.longestTask(async () => {
      await visitor.open('workbench/');
      await drop(
        visitor,
        ['b', 'a'].map((part) => sharedPath(`matrices/dwg961${part}.mtx.gz`)),
      );
      await visitor.page.locator('[name=target]').fill('100');
      await visitor.page.keyboard.press('Enter');
      expect((await visitor.table())['Re λ']).toContain('111.15275');
    });
    expect(longest).toBeLessThan(200);
    expect(await visitor.text('#matrices li')).toMatch(/^A dwg961a.*961 × 961, complex symmetric/);
    expect(await visitor.outcome()).toMatch(
      adapter ? /on the CPU.* is software/ : /on the CPU.*offers no WebGPU adapter/,
    );
  });

  test('a long solve shows its convergence, is cancelled, and leaves the page able to solve', async () => {
    const { page } = visitor;
    const path = file('large.mtx', writeMatrix(resonator({ points: 200 }).A, 'mtx'));
    await openEmpty(visitor, 'target=5000&method=jdqz&preconditioner=none');
    const longest = await visitor.longestTask(async () => {
      await drop(visitor, [path]);
      await page.waitForSelector('.slow #convergence .curve', { timeout: 90_000 });
      expect(await visitor.text('#status div')).toMatch(/^Solving… Iteration \d+, 0 of 20 found/);
      await page.click('#cancel');
    });
    expect(longest).toBeLessThan(200);
    expect(await visitor.outcome()).toMatch(/^Cancelled/);
    await visitor.set({ method: 'auto', preconditioner: 'auto', example: 'string' });
    expect((await visitor.table())['Re λ']).toHaveLength(12);
  });

  test('a bad file gets a message that names it and the line, as text, and the next file takes its place', async () => {
    const name = `&lt;b&gt; "it's" &amp; bad.mtx`;
    await openEmpty(visitor, 'count=1');
    await drop(visitor, [file(name, '%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 <b>x</b>\n')]);
    const message = await visitor.outcome();
    expect(message).toMatch(/^Not solved\..*line 4.*<b>x<\/b>/);
    expect(message).toContain(name);
    expect(await visitor.text('#matrices .failure')).toContain('<b>x</b>');
    expect(await visitor.page.$$('main b')).toEqual([]);
    await drop(visitor, [triangular()]);
    expectNear((await visitor.table())['Re λ'], [1], 1e-10);
  });

  test('asking for WebGPU runs on the software adapter, or says that there is none', async () => {
    await openEmpty(visitor, 'which=all&backend=webgpu');
    await drop(visitor, [file('symmetric.csv', '1,2i,0\n2i,5,1\n0,1,9\n')]);
    expect(await visitor.outcome()).toMatch(adapter ? /^Solved .* on WebGPU.*software adapter/ : /no WebGPU adapter/);
  });
});

describe('the workbench', () => {
  const visitor = useVisitor(folder, {});

  test.each(['vortex', 'grcar', 'string', 'chain'])(
    'solves the example %s, with every condition number',
    async (name) => {
      await visitor.open(`workbench/?example=${name}`);
      const { Residual, Condition } = await visitor.table();
      expect(Math.max(...Residual.map(Number))).toBeLessThan(1e-11);
      expect(Math.min(...Condition.map(Number))).toBeGreaterThan(0);
    },
  );

  test('finds the condition numbers of a nonsymmetric matrix, a pencil and a quadratic', async () => {
    await openEmpty(visitor, 'count=3&digits=16');
    await drop(visitor, [triangular()]);
    expectNear((await visitor.table()).Condition, [Math.sqrt(5), Math.sqrt(5), 1], 0.01);
    await drop(visitor, [
      matrixFile(
        'twice.mtx',
        ORDER,
        diagonal(() => 2),
      ),
    ]);
    expectNear((await visitor.table()).Condition, [Math.sqrt(5) / 2, Math.sqrt(5) / 2, 1 / 2], 0.01);
    // T + 2λ − λ² has the roots 1 ± √(1 + t), where |P′| = 2√(1 + t).
    await drop(visitor, [
      matrixFile(
        'minus.mtx',
        ORDER,
        diagonal(() => -1),
      ),
    ]);
    const table = await visitor.table();
    expectNear(
      table['Re λ'],
      [2, 3, 4].map((s) => 1 - Math.sqrt(s)),
      1e-9,
    );
    expectNear(table.Condition, [Math.sqrt(5 / 8), Math.sqrt(5 / 12), 1 / 4], 0.01);
  });

  test('takes a pasted matrix, and refuses a target that is no number and a B of another size', async () => {
    const { page } = visitor;
    await openEmpty(visitor);
    await page.click('#paste');
    await page.type('#pasted', '0 -1\n1 0');
    await page.click('dialog [type=submit]');
    expectNear(
      (await visitor.table())['Im λ'].map((part) => Math.abs(part)),
      [1, 1],
      1e-12,
    );
    await visitor.set({ target: '1..5' });
    expect(await visitor.outcome()).toMatch(/^Not solved\. Target: “1\.\.5” is not a number/);
    await visitor.set({ target: '0.5 - i', count: 1 });
    expectNear((await visitor.table())['Im λ'], [-1], 1e-12);
    await drop(visitor, [triangular()]);
    expect(await visitor.outcome()).toMatch(/^Not solved\..* 2\b.* 300\b/);
  });

  test('takes A and B from the variables of one file, by keyboard', async () => {
    const { page } = visitor;
    await openEmpty(visitor, 'which=all');
    await drop(visitor, [file('several.mat', fixture('several.mat'))]);
    expect(await visitor.outcome()).toMatch(/^Not solved\..*several variables/);
    await page.type('[aria-label="Variable for A"]', 'K');
    // K = [2, −1; −1, 2] and M = 2I.
    expectNear((await visitor.table())['Re λ'], [1, 3], 1e-7);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expectNear((await visitor.table())['Re λ'], [0.5, 1.5], 1e-7);
    expect(await visitor.text('#code')).toMatch(/variable: "K".*variable: "M"/s);
    expect(await visitor.namelessControls()).toEqual([]);
  });

  test('a click on an eigenvalue chooses it, a zoom narrows the axes, and a click on the plane sets the target', async () => {
    const { page } = visitor;
    await openEmpty(visitor, 'count=3');
    await drop(visitor, [triangular()]);
    await visitor.outcome();
    const centre = () =>
      page.$eval('#spectrum .chosen', (dot) => {
        const { x, y, width, height } = dot.getBoundingClientRect();
        return [x + width / 2, y + height / 2];
      });
    await page.focus('#spectrum');
    const [x1, y] = await centre();
    await page.keyboard.press('ArrowRight');
    const unit = (await centre())[0] - x1;
    await page.mouse.click(x1 + 2 * unit, y);
    expect(await visitor.text('#vector-title')).toBe('λ = 3.000');
    await page.keyboard.press('+');
    await page.keyboard.press('ArrowLeft');
    expect((await centre())[0]).toBeCloseTo(x1, 0);
    // A unit is now twice as long, so this is 2.5.
    await page.mouse.click(x1 + unit, y);
    expect(Number(await page.$eval('[name=target]', ({ value }) => value))).toBeCloseTo(2.5, 1);
    expect(
      (await visitor.table())['Re λ']
        .slice(0, 2)
        .map((re) => Math.round(re))
        .sort(),
    ).toEqual([2, 3]);
  });

  test('saves CSV, NumPy and PNG files of the result, and sends nothing anywhere', async () => {
    const { page } = visitor;
    const downloadPath = join(folder, 'downloads');
    const session = await page.browser().target().createCDPSession();
    await session.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath });
    async function save(id, name) {
      await page.click(id);
      await vi.waitUntil(
        () => existsSync(join(downloadPath, name)) && readFileSync(join(downloadPath, name)).length,
        60_000,
      );
      return readFileSync(join(downloadPath, name));
    }
    const requests = [];
    page.on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
    await openEmpty(visitor, 'count=2');
    await drop(visitor, [triangular()]);
    await visitor.outcome();
    const [header, , second] = String(await save('#save-csv', 'eigenvalues.csv')).split('\n');
    expect(header).toBe('re,im,residual,condition');
    expectNear(second.split(','), [2, 0, 0, Math.sqrt(5)], 1e-9);
    expect((await readMatrix(await save('#save-values', 'eigenvalues.npy'))).get(1, 0).re).toBeCloseTo(2, 10);
    const vectors = await readMatrix(await save('#save-vectors', 'eigenvectors.npy'));
    expect([vectors.rows, vectors.cols]).toEqual([ORDER, 2]);
    expect(vectors.get(0, 1).re / vectors.get(1, 1).re).toBeCloseTo(2, 8);
    const picture = await save('#save-picture', 'spectrum.png');
    expect(picture.toString('latin1', 1, 4)).toBe('PNG');
    expect(picture.readUInt32BE(16)).toBeGreaterThan(1000);
    page.removeAllListeners('request');
    const isLocal = (request) => request.startsWith(`GET ${visitor.tab.origin}/`) || /^GET (blob|data):/.test(request);
    expect(requests.filter((request) => !isLocal(request))).toEqual([]);
  });

  test('gives a script and a command that repeat the run', async () => {
    const root = join(DEMO, '..');
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(root, join(folder, 'node_modules/ritzkit'), 'junction');
    const run = (args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
    await openEmpty(visitor, 'count=1&target=-7.3%2B0.1i');
    await drop(visitor, [
      triangular(),
      matrixFile(
        'unit.mtx',
        ORDER,
        diagonal(() => -4),
      ),
    ]);
    expectNear((await visitor.table())['Re λ'], [-7.25], 1e-10);
    expectNear([/re: ([-\d.]+)/.exec(run([file('run.mjs', await visitor.text('#code'))]))[1]], [-7.25], 1e-10);
    await visitor.page.click('label:has([value=shell])');
    const [, , ...args] = (await visitor.text('#code')).split(/[\s\\]+/);
    expect(JSON.parse(run([join(root, 'dist/cli.js'), ...args, '--json'])).values[0].re).toBeCloseTo(-7.25, 10);
  });
});
