// The workbench's regions, nonlinear problems, pseudospectra and singular values, each with the code that repeats it.
// demo-answers.slow.ts has the other ways to them, and their refusals.
import { expect, test } from 'vitest';
import { chooseKind, drop, enterFormula, filesIn, listed, openEmpty, repeat, saved } from './demo-files.js';
import { expectNear, useSite, useVisitor } from './demo-site.js';

const folder = useSite();
const visitor = useVisitor(folder, {});
const { file, diagonalFile, rotations } = filesIn(folder);
const parts = (values, part) => values.map((value) => value[part]);

test('a dragged rectangle gives all that is inside, with its count', async () => {
  await openEmpty(visitor, 'count=12');
  await drop(visitor, [rotations()]);
  await visitor.table();
  await visitor.drag('spectrum', [1.5, 0.5], [4.5, 3.5]);
  const table = await visitor.table();
  expectNear([...table['Re λ'], ...table['Im λ']], [2, 3, 2, 3], 1e-7);
  expect(await visitor.text('#count')).toMatch(/^2 eigenvalues with Re λ from 1\.[45]\d* to 4\.[45]\d* and Im λ from/);
  const { printed, json } = await repeat(visitor, folder);
  expect(printed).toContain('count: 2');
  expectNear(parts(json.values, 'im'), [2, 3], 1e-9);
});

test('a nonlinear problem waits for each formula, writes its equation, and finds the roots of a delay equation', async () => {
  await openEmpty(visitor, 'which=region&re=-2:1&im=0:10');
  await chooseKind(visitor, 'nonlinear');
  await drop(visitor, [file('one.csv', '1'), file('two.csv', '2')]);
  expect(await visitor.outcome()).toMatch(/^Waiting\. A₀ \(one.csv\) needs its formula/);
  await enterFormula(visitor, 'A₀', '-z');
  await visitor.outcome();
  await enterFormula(visitor, 'A₁', '-exp(-z)');
  // The roots of z + 2exp(−z) are the branches of Lambert's W(−2), and there |T′| = |1 + z|.
  const [re, im] = [
    [-1.3607494244, 0.1728160028],
    [7.6785890798, 1.6736864137],
  ];
  const table = await visitor.table();
  expectNear([...table['Re λ'], ...table['Im λ']], [...re, ...im], 1e-7);
  expectNear(table.Condition, [1 / Math.hypot(1 + re[0], im[0]), 1 / Math.hypot(1 + re[1], im[1])], 1e-3);
  expect(await visitor.text('#equation')).toBe('(−z·A₀ − exp(−z)·A₁)x = 0');
  const { printed, json } = await repeat(visitor, folder);
  expect(printed).toMatch(/re: 0\.17281600/);
  expectNear(parts(json.values, 're'), re, 1e-9);
});

test('the pseudospectra of a Jordan block are circles of the radius √(ε² + ε)', async () => {
  await openEmpty(visitor, 'which=region&re=-1:1&im=-1:1');
  await drop(visitor, [file('jordan.csv', '0,1\n0,0')]);
  await visitor.outcome();
  await visitor.page.select('[name=points]', '64');
  const contours = await visitor.contours();
  const radii = contours.get(0.1).map((point) => Math.hypot(...point));
  expectNear(radii, Array(Math.max(20, radii.length)).fill(Math.sqrt(0.11)), 0.005);
  const { printed } = await repeat(visitor, folder);
  const [, re, im] = /pseudospectrum\(A, \{\s+re: \[(.*?),.*im: \[(.*?),.*points: \[64, 64\]/.exec(
    await visitor.text('#code'),
  );
  expectNear(listed(printed, 'sigmaMin').slice(0, 1), [Math.sqrt(re ** 2 + im ** 2 + 0.25) - 0.5], 1e-3);
});

test('a rectangular matrix gets its singular values, and a square one after it eigenvalues', async () => {
  await openEmpty(visitor, 'count=2');
  await drop(visitor, [file('tall.csv', '3.0,0\n4,5\n0,0')]);
  const values = [Math.sqrt(45), Math.sqrt(5)];
  expectNear((await visitor.table()).σ, values, 1e-7);
  expect(await visitor.text('#equation')).toBe('Av = σu, Aᴴu = σv');
  const { printed, json } = await repeat(visitor, folder);
  expect(printed).toMatch(/^\[ 6\.7082039\d+, 2\.2360679/);
  expectNear(json.values, values, 1e-12);
  await drop(visitor, [diagonalFile('square.mtx', (i) => -1 - i, 2)], 'A');
  expectNear((await visitor.table())['Re λ'], [-1, -2], 1e-7);
});

test('Abaqus files are lined up by label, and a band of them is given in hertz', async () => {
  // Node 5 has no mass, and node 7 then rests on a spring of 3 − 1/2. Node 9 is by itself.
  const stiffness = file('job_STIF1.mtx', '5,1, 5,1, 2.0\n7,1, 5,1, -1.0\n7,1, 7,1, 3.0\n9,2, 9,2, 8.0\n');
  const mass = file('job_MASS1.mtx', '7,1, 7,1, 1.0e-4\n9,2, 9,2, 2.0e-4\n');
  const hertz = [2.5e4, 4e4].map((value) => Math.sqrt(value) / (2 * Math.PI));
  await openEmpty(visitor);
  await drop(visitor, [mass, stiffness]);
  await visitor.outcome();
  await visitor.set({ band: '0 to 50', which: 'band' });
  expectNear((await visitor.table())['Frequency, Hz'], hertz, 1e-6);
  expect(await visitor.outcome()).toContain('job_MASS1.mtx: The file lacks 1 of the 3 unknowns.');
  expect(await visitor.text('#count')).toBe('2 eigenvalues from 0 to 50 Hz.');
  expect(String(await saved(visitor, folder, '#save-labels', 'eigenvectors.npy.dof'))).toBe('5.1\n7.1\n9.2\n');
  const { printed, json } = await repeat(visitor, folder);
  expectNear([...listed(printed, 'hertz'), ...parts(json.frequencies, 're')], [...hertz, ...hertz], 1e-9);
});
