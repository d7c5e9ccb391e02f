// The built entries, as a user imports them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const built = (name) => new URL(`../../dist/${name}.js`, import.meta.url);

/** The code of a built file and of all that it imports. */
function loadedBy(url, seen = new Set()) {
  if (seen.has(url.href)) return '';
  seen.add(url.href);
  const code = readFileSync(url, 'utf8');
  return (
    code + [...code.matchAll(/"(\.\.?\/[^"]+\.js)"/g)].map(([, path]) => loadedBy(new URL(path, url), seen)).join('')
  );
}

test('the entries share one EigenError', async () => {
  const [main, precise, node] = await Promise.all(['index', 'precise', 'node'].map((name) => import(built(name).href)));
  await expect(precise.eigPrecise([['x']], { digits: 5 })).rejects.toBeInstanceOf(main.EigenError);
  await expect(node.readMatrixFile('')).rejects.toBeInstanceOf(main.EigenError);
});

test('the main entry loads none of the extended precision, and that loads no WebAssembly', () => {
  expect(loadedBy(built('precise'))).toContain('workingDigits');
  expect(loadedBy(built('index'))).not.toContain('workingDigits');
  expect(loadedBy(built('precise'))).not.toContain('WebAssembly');
});
