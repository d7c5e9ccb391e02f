// The workbench of the built demo, as a visitor uses it.
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readMatrix, writeMatrix } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { fixture } from '../io/support.js';
import { hasShared, sharedPath } from '../support/shared.js';
import { drop, filesIn, listed, ORDER, openEmpty, paste, repeat, saved } from './demo-files.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

const folder = useSite();

const { file, diagonalFile, triangular } = filesIn(folder);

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
    await visitor.set({ example: 'string' });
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
    await drop(visitor, [diagonalFile('B.mtx', () => 2)]);
    expectNear((await visitor.table()).Condition, [Math.sqrt(5) / 2, Math.sqrt(5) / 2, 1 / 2], 0.01);
    // T + 2λ − λ² has the roots 1 ± √(1 + t), where |P′| = 2√(1 + t).
    await drop(visitor, [triangular('A0.mtx'), diagonalFile('A1.mtx', () => 2), diagonalFile('A2.mtx', () => -1)]);
    const table = await visitor.table();
    expectNear(
      table['Re λ'],
      [2, 3, 4].map((s) => 1 - Math.sqrt(s)),
      1e-9,
    );
    expectNear(table.Condition, [Math.sqrt(5 / 8), Math.sqrt(5 / 12), 1 / 4], 0.01);
  });

  test('takes a pasted matrix, and refuses a target that is no number and a B of another size', async () => {
    await openEmpty(visitor);
    await paste(visitor, '0 -1\n1 0');
    expectNear(
      (await visitor.table())['Im λ'].map((part) => Math.abs(part)),
      [1, 1],
      1e-12,
    );
    await visitor.set({ target: '1..5' });
    expect(await visitor.outcome()).toMatch(/^Not solved\. Target: “1\.\.5” is not a number/);
    await visitor.set({ target: '0.5 - i', count: 1 });
    expectNear((await visitor.table())['Im λ'], [-1], 1e-12);
    await drop(visitor, [triangular('B.mtx')]);
    expect(await visitor.outcome()).toMatch(
      /^Not solved\. A \(pasted-\d+.txt\) is 2 × 2, but B \(B.mtx\) is 300 × 300/,
    );
  });

  test('takes K and M from the variables of one file, and another variable by keyboard', async () => {
    const { page } = visitor;
    await openEmpty(visitor, 'which=all');
    // K = [2, −1; −1, 2] and M = 2I.
    await drop(visitor, [file('several.mat', fixture('several.mat'))]);
    expectNear((await visitor.table())['Re λ'], [0.5, 1.5], 1e-7);
    expect(await visitor.text('#code')).toMatch(/\[K, M\].*variable: "K".*variable: "M"/s);
    await page.type('[aria-label="Variable for K"]', 'M');
    expectNear((await visitor.table())['Re λ'], [1, 1], 1e-7);
    expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe('Variable for K');
    expect(await visitor.namelessControls()).toEqual([]);
  });

  test('asks which variable is meant where their names do not say, and not for an option of the library', async () => {
    const arrays = {
      'first.npy': writeMatrix(
        [
          [1, 0],
          [0, 3],
        ],
        'npy',
      ),
      'second.npy': writeMatrix(
        [
          [2, 0],
          [0, 2],
        ],
        'npy',
      ),
    };
    await openEmpty(visitor, 'which=all');
    await drop(visitor, [file('two.npz', zipSync(arrays))]);
    expect(await visitor.outcome()).toBe('Not solved. two.npz holds several variables. Choose one from its list.');
    await visitor.page.select('[aria-label="Variable for A"]', 'first');
    expectNear((await visitor.table())['Re λ'], [1, 3], 1e-7);
    await visitor.page.click('#matrices ::-p-text(Add second)');
    expect(await visitor.outcome()).toMatch(/Which matrix is two.npz:second/);
    await visitor.page.click('.undecided [value=B]');
    expectNear((await visitor.table())['Re λ'], [0.5, 1.5], 1e-7);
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
    const save = (button, name) => saved(visitor, folder, button, name);
    const requests = [];
    page.on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
    await openEmpty(visitor, 'count=2');
    await drop(visitor, [triangular()]);
    await visitor.outcome();
    const [header, , second] = String(await save('#save-csv', 'eigenvalues.csv')).split('\n');
    expect(header).toBe('re,im,residual,condition,error');
    expectNear(second.split(','), [2, 0, 0, Math.sqrt(5), 0], 1e-9);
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
    await openEmpty(visitor, 'count=1&target=-7.3%2B0.1i');
    await drop(visitor, [triangular(), diagonalFile('B.mtx', () => -4)]);
    expectNear((await visitor.table())['Re λ'], [-7.25], 1e-10);
    const { printed, json } = await repeat(visitor, folder);
    expectNear([/re: ([-\d.]+)/.exec(printed)[1], json.values[0].re], [-7.25, -7.25], 1e-10);
  });

  test('gives a structure’s frequencies and damping ratios, near a frequency, in the table, the CSV and the script', async () => {
    // Oscillators of 1, 2, 3, … Hz and mass 2. With the damping 2ζωm, ζ is 0.05 for each.
    const omega = (i) => 2 * Math.PI * (i + 1);
    await openEmpty(visitor, 'count=2');
    await drop(visitor, [diagonalFile('stiffness.mtx', (i) => 2 * omega(i) ** 2), diagonalFile('mass.mtx', () => 2)]);
    await visitor.outcome();
    await visitor.page.locator('[name=hertz]').fill('7.2');
    await visitor.page.keyboard.press('Enter');
    const undamped = await visitor.table();
    expectNear(undamped['Frequency, Hz'], [7, 8], 1e-7);
    expect(await visitor.text('#completeness')).toMatch(/^(Complete|A search)/);
    expect(Math.max(...undamped.Error.map(Number))).toBeLessThan(1e-5);
    expect(undamped).not.toHaveProperty(['Damping ratio']);
    expect(await visitor.text('#equation')).toBe('Kx = λMx');
    expectNear(listed((await repeat(visitor, folder)).printed, 'hertz'), [7, 8], 1e-9);

    await drop(visitor, [diagonalFile('damping.mtx', (i) => 2 * 0.05 * omega(i) * 2)]);
    const damped = await visitor.table();
    expect(await visitor.text('#equation')).toBe('(K + λC + λ²M)x = 0');
    expectNear(damped['Frequency, Hz'], [7, 8], 1e-7);
    expectNear(damped['Damping ratio'], [0.05, 0.05], 1e-8);
    const [header, first] = String(await saved(visitor, folder, '#save-csv', 'eigenvalues.csv')).split('\n');
    expect(header).toMatch(/,hertz,damping_ratio$/);
    expectNear(first.split(',').slice(-2), [7, 0.05], 1e-9);
    const { printed, json } = await repeat(visitor, folder);
    expectNear([...listed(printed, 'hertz'), ...listed(printed, 'dampingRatios')], [7, 8, 0.05, 0.05], 1e-9);
    expect(json.values[0].re).toBeCloseTo(-0.05 * omega(6), 8);
  });

  test('gives a rigid motion 0 Hz, an unstable one no frequency, and a lossy spring its damping ratio', async () => {
    await openEmpty(visitor, 'which=all');
    // With the stiffness (1 + i/10)², s = i − 1/10.
    await drop(visitor, [file('K.csv', '-4,0,0\n0,0,0\n0,0,0.99+0.2i'), diagonalFile('M.mtx', () => 1, 3)]);
    const table = await visitor.table();
    expect(table['Frequency, Hz'].slice(0, 2)).toEqual(['–', '0']);
    expectNear(
      [table['Frequency, Hz'][2], table['Damping ratio'][2]],
      [1.01 ** 0.5 / (2 * Math.PI), 0.1 / 1.01 ** 0.5],
      1e-7,
    );
  });

  test('shows no digit that the error leaves in doubt', async () => {
    // The matrix [a + 1, −a; a − 2, −a + 3] has the eigenvalues 1 and 3, with condition numbers near a.
    await openEmpty(visitor, 'which=all&digits=16');
    await paste(visitor, '100001 -100000\n99998 -99997');
    const table = await visitor.table();
    for (const [j, cell] of table['Re λ'].entries()) {
      const lastPlace = 10 ** -(cell.split('.')[1] ?? '').length;
      expect(lastPlace).toBeGreaterThanOrEqual(Number(table.Error[j]));
      expect(lastPlace).toBeLessThan(0.1);
      expect(Math.abs(cell - [1, 3][j])).toBeLessThanOrEqual(lastPlace);
    }
  });

  test('words the library’s warnings and refusals by the controls that the page has', async () => {
    await openEmpty(visitor, 'which=all');
    await paste(visitor, '1 1\n0 1');
    expect(await visitor.outcome()).toMatch(/defective.*The table gives the error of each value\.$/);
    expect(await visitor.outcome()).not.toMatch(/eigPrecise|see (conditions|errors)/i);
    await visitor.set({ backend: 'webgpu' });
    expect(await visitor.outcome()).toMatch(/^Not solved\. “WebGPU” was asked for.* Use “Automatic” or “CPU”\.$/);
    await drop(visitor, [triangular()], 'A');
    await visitor.set({ backend: 'auto', which: 'target', method: 'jdcg' });
    expect(await visitor.outcome()).toMatch(/“JD, Hermitian” needs A = Aᴴ and B = Bᴴ\. Use “Automatic” or “JDQZ”\.$/);
    await drop(visitor, [diagonalFile('long.mtx', (i) => i, 20_000)], 'A');
    await visitor.set({ which: 'all' });
    expect(await visitor.outcome()).toMatch(/^Not solved\..* Ask for a few eigenvalues near a target/);
    expect(await visitor.outcome()).not.toMatch(/\beigs\b/);
  });

  test('says what the reader had to assume of a file', async () => {
    await openEmpty(visitor, 'which=all');
    await drop(visitor, [file('list.txt', '1 1 2.5\n1 2 -1.5\n2 2 2.5\n3 3 4.5\n4 4 1.5\n')]);
    await visitor.outcome();
    expect(await visitor.text('#matrices .assumed')).toMatch(/^list.txt: /);
    expect(await visitor.text('#matrices')).not.toMatch(/option/);
  });

  test('saves as many NumPy vectors as values where an eigenvalue is infinite', async () => {
    await openEmpty(visitor, 'which=all');
    await drop(visitor, [diagonalFile('A.mtx', (i) => i + 1, 3), diagonalFile('B.mtx', (i) => [0, 1, 1][i], 3)]);
    expect((await visitor.table())['Re λ']).toEqual(['2.0000000', '3.0000000', '∞']);
    const values = await readMatrix(await saved(visitor, folder, '#save-values', 'eigenvalues.npy'));
    const vectors = await readMatrix(await saved(visitor, folder, '#save-vectors', 'eigenvectors.npy'));
    expect([values.rows, vectors.rows, vectors.cols]).toEqual([2, 3, 2]);
    expect(Math.abs(vectors.get(1, 0).re)).toBeCloseTo(1, 12);
  });

  test('paints the sparsity patterns again when the colour scheme changes', async () => {
    const { page } = visitor;
    const scheme = (value) => page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value }]);
    const pattern = () => page.$eval('#matrices canvas', (canvas) => canvas.toDataURL());
    await scheme('dark');
    await visitor.open('workbench/?example=grcar');
    await visitor.outcome();
    const dark = await pattern();
    await scheme('light');
    await page.waitForFunction((dark) => document.querySelector('#matrices canvas').toDataURL() !== dark, {}, dark);
    await scheme('dark');
    await page.waitForFunction((dark) => document.querySelector('#matrices canvas').toDataURL() === dark, {}, dark);
    await scheme('light');
  });

  // The values are those that the first release showed for these addresses.
  test.each([
    ['example=string&target=500&count=3&chosen=2&method=jdcg&digits=16', 3, '2', [383.354247, 0]],
    ['example=chain', 50, '100', [-0.035920809, 0.80875386]],
    [
      'example=chain&which=target&target=0.5i&count=8&chosen=1&view=modulus&language=shell',
      8,
      '1',
      [-0.037937163, 0.50176224],
    ],
    ['example=grcar&which=LI&count=2&chosen=1', 2, '1', [0.075332776, 2.2588353]],
  ])('keeps the meaning of the shared address ?%s', async (query, count, chosen, value) => {
    await visitor.open(`workbench/?${query}`);
    const table = await visitor.table();
    const row = table['#'].indexOf(await visitor.text('#eigenvalues [aria-current=true] td'));
    expect([table['#'].length, table['#'][row]]).toEqual([count, chosen]);
    expectNear([table['Re λ'][row], table['Im λ'][row]], value, 1e-5 * Math.hypot(...value));
  });
});
