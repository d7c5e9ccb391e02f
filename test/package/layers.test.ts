// The tree against the table of layers in docs/architecture.md.
import { readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { expect, test } from 'vitest';
import { textOf } from '../support/manual.js';
import { ROOT } from '../support/project.js';

/** From the top: the folders and files of each row. */
const LAYERS = [...textOf('docs/architecture.md').matchAll(/^\| (`(?:src|demo)\/[^|]*)\|/gm)].map(([, cell]) =>
  [...cell.matchAll(/`([^`]+)`/g)].map(([, path]) => path),
);
const ENTRIES = ['src/index.ts', 'src/precise/index.ts', 'src/models/index.ts', 'src/node/index.ts'];

const sources = ['src', 'demo']
  .flatMap((top) =>
    readdirSync(join(ROOT, top), { recursive: true }).map((name) => `${top}/${name.replaceAll(sep, '/')}`),
  )
  .filter((file) => file.endsWith('.ts') && !/\/(generated|kernels|dist|node_modules)\//.test(file));

/** Every import of one source by another. `isErased` marks one of types alone. */
const imports = sources
  .flatMap((from) =>
    [...textOf(from).matchAll(/(?:^(?:import|export)( type)?\b[^;']*?|\bimport\()'(\.[^']*)\.js'/gm)].map(
      ([, type, path]) => ({ from, to: posix.join(from, '..', `${path}.ts`), isErased: Boolean(type) }),
    ),
  )
  .filter(({ to }) => sources.includes(to));

/** The longest path of the table that holds the file. */
const placeOf = (file) =>
  LAYERS.flat()
    .filter((path) => file.startsWith(path))
    .sort((a, b) => b.length - a.length)[0];
const depthOf = (file) => LAYERS.findIndex((row) => row.includes(placeOf(file)));
const crossings = imports.filter(({ from, to }) => placeOf(from) !== placeOf(to));
const named = (list) => list.map(({ from, to }) => `${from} → ${to}`);

test('the table holds every source, and nothing that is gone', () => {
  expect([...new Set(sources.map(placeOf))].sort()).toEqual(LAYERS.flat().sort());
});

test('imports point down, so that no folders form a cycle', () => {
  expect(crossings.length).toBeGreaterThan(500);
  const upward = crossings.filter(({ from, to }) => depthOf(to) <= depthOf(from));
  expect(named(upward)).toEqual([]);
});

test('no module needs itself in order to load', () => {
  let left = imports.filter(({ isErased }) => !isErased);
  // Whatever imports nothing that is left, or is imported by nothing, is on no cycle.
  for (let before = 0; before !== left.length; ) {
    before = left.length;
    const [importers, imported] = ['from', 'to'].map((end) => new Set(left.map((edge) => edge[end])));
    left = left.filter(({ from, to }) => importers.has(to) && imported.has(from));
  }
  expect(named(left)).toEqual([]);
});

test('the demo imports the package by name, and the command line and Node entry go past the entries in one file each', () => {
  const reaches = ({ from, to }) =>
    from.startsWith('demo/')
      ? to.startsWith('src/')
      : /^src\/(cli|node)\/(?!internals\.ts)/.test(from) && !ENTRIES.includes(to);
  expect(named(crossings.filter(reaches))).toEqual([]);
});
