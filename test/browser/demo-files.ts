// Matrix files for the workbench, and the ways by which a visitor gives them to it and takes results away.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, vi } from 'vitest';
import { ROOT } from '../support/project.js';

export const ORDER = 300;

export function filesIn(folder) {
  function file(name, content) {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  function matrixFile(name, size, entries) {
    const lines = entries.map(([i, j, value]) => `${i + 1} ${j + 1} ${value}\n`);
    const banner = '%%MatrixMarket matrix coordinate real general';
    return file(name, `${banner}\n${size} ${size} ${lines.length}\n${lines.join('')}`);
  }
  const diagonal = (value, size = ORDER) => Array.from({ length: size }, (_, i) => [i, i, value(i)]);
  return {
    file,
    matrixFile,
    diagonalFile: (name, value, size = ORDER) => matrixFile(name, size, diagonal(value, size)),
    /** Eigenvalues j ± ji, for j = 1, 2, …. */
    rotations: () =>
      matrixFile('rotations.mtx', ORDER, [
        ...diagonal((i) => 1 + (i >> 1)),
        ...diagonal((i) => (i % 2 ? 1 : -1) * (1 + (i >> 1))).map(([i, , value]) => [i, i ^ 1, value]),
      ]),
    /** Eigenvalues 1, 2, …. The first two have the vectors (1, 0) and (2, 1), and the condition number √5; the others 1. */
    triangular: (name = 'triangular.mtx') => matrixFile(name, ORDER, [...diagonal((i) => i + 1), [0, 1, 2]]),
  };
}

/** As the operating system drops them: on the page's heading, or on the slot of a role. */
export async function drop({ page }, files, role?) {
  const target = await page.$(role ? `[data-role=${role}]` : 'h1');
  await target.scrollIntoView();
  const { x, y } = await target.clickablePoint();
  const session = await page.createCDPSession();
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await session.send('Input.dispatchDragEvent', { type, x, y, data: { items: [], files, dragOperationsMask: 1 } });
  }
  await session.detach();
  await page.waitForFunction(
    (name) => document.querySelector('#matrices').textContent.includes(name),
    {},
    basename(files[0]),
  );
}

/** Types over what the dialog holds. `opener` is the button that opens it. */
export async function paste(visitor, text, opener = '#paste') {
  const { page } = visitor;
  // The slots are drawn again when a file has been read.
  await visitor.outcome();
  await page.click(opener);
  await page.waitForSelector('dialog[open]');
  await page.keyboard.sendCharacter(text);
  await page.click('dialog [type=submit]');
}

/** With no example, and so with no matrix. */
export async function openEmpty(visitor, query = '') {
  // From another page, since a workbench that is still loading would save its problem again.
  await visitor.page.goto(visitor.tab.origin);
  await visitor.page.evaluate(() => sessionStorage.clear());
  await visitor.open(`workbench/?example=&chosen=1&${query}`);
  expect(await visitor.outcome()).toMatch(/^Waiting\. There is no matrix yet/);
}

/** The bytes of the file that a button saves. */
export async function saved({ page }, folder, button, name) {
  const downloadPath = mkdtempSync(join(folder, 'downloads-'));
  const session = await page.browser().target().createCDPSession();
  await session.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath });
  await page.click(button);
  const path = join(downloadPath, name);
  await vi.waitUntil(() => existsSync(path) && readFileSync(path).length, 60_000);
  return readFileSync(path);
}

/** What the page's script prints, and the JSON of its command. They run on the built package, beside the files. */
export async function repeat(visitor, folder) {
  if (mkdirSync(join(folder, 'node_modules'), { recursive: true })) {
    symlinkSync(ROOT, join(folder, 'node_modules/ritzkit'), 'junction');
  }
  const run = (args) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
  await visitor.page.click('label:has([value=shell])');
  const words = (await visitor.text('#code')).replace(/^#.*/, '').match(/(?:'[^']*'|[^\s\\'])+/g);
  const args = words.slice(2).map((word) => word.replaceAll("'", ''));
  await visitor.page.click('label:has([value=script])');
  writeFileSync(join(folder, 'run.mjs'), await visitor.text('#code'));
  return { printed: run(['run.mjs']), json: JSON.parse(run([join(ROOT, 'dist/cli.js'), ...args, '--json'])) };
}

/** The entries of an array that the script has printed under a name. */
export const listed = (printed, name) => new RegExp(`${name}: [\\w()]* ?\\[(.*?)\\]`, 's').exec(printed)[1].split(',');

export const chooseKind = ({ page }, kind) => page.click(`#kind label:has([value=${kind}])`);

/** Types over the formula of a term, and enters it. */
export async function enterFormula({ page }, name, formula) {
  await page.click(`[aria-label="Formula of ${name}"]`, { count: 3 });
  await page.keyboard.sendCharacter(formula);
  await page.keyboard.press('Enter');
}
