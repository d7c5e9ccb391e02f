// The manual against itself and against the entries' exports.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES, textOf } from '../support/manual.js';
import { ROOT } from '../support/project.js';

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads to a file, and to a heading if it names one', () => {
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      to: path ? join(page, '..', path) : page,
      anchor,
    })),
  );
  expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(10);
  const leads = ({ to, anchor }) => existsSync(join(ROOT, to)) && (!anchor || anchorsOf(to).includes(anchor));
  expect(links.filter((link) => !leads(link))).toEqual([]);
});

test.each([
  ['ritzkit', 'src/index.ts'],
  ['ritzkit/precise', 'src/precise/index.ts'],
  ['ritzkit/models', 'src/models/index.ts'],
  ['ritzkit/node', 'src/node/index.ts'],
])('the index of exports lists exactly those of %s', (entry, file) => {
  const source = textOf(file);
  expect(source).not.toMatch(/^export (?!(type )?\{)/m);
  const exported = [...source.matchAll(/\{([^}]*)\}/g)].flatMap(([, names]) => names.match(/\w+(?=\s*(,|$))/g));
  const section = textOf('docs/exports.md')
    .split(/^## /m)
    .find((text) => text.startsWith(`\`${entry}\`\n`));
  const listed = [...section.matchAll(/^\|.*/gm)].flatMap(([row]) => row.match(/(?<=`)\w+(?=`)/g) ?? []);
  expect(listed.toSorted()).toEqual(exported.toSorted());
});
