import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { savePath } from '../../src/node/paths.js';
import { useFolder } from '../support/temporary.js';

const folder = useFolder({ 'kept.csv': 'old', 'linked.csv': 'old' });
const [kept, linked, link] = ['kept.csv', 'linked.csv', 'link.csv'].map((name) => join(folder, name));

test('a write that fails halfway leaves the old file, and no other', async () => {
  function* pieces() {
    yield 'new';
    throw Object.assign(new Error('write'), { code: 'ENOSPC' });
  }
  const before = readdirSync(folder);
  await expect(savePath(kept, pieces())).rejects.toThrow('The disk is full');
  expect(readFileSync(kept, 'utf8')).toBe('old');
  expect(readdirSync(folder)).toEqual(before);
});

test('a file that is replaced keeps its permissions, and a link to it stays one', async () => {
  chmodSync(linked, 0o660);
  symlinkSync(linked, link);
  await savePath(link, ['new']);
  expect(readFileSync(linked, 'utf8')).toBe('new');
  expect(statSync(linked).mode & 0o777).toBe(0o660);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
});
