// Builds the demo once for all the test files that need it, and again only when a source has changed.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { build } from 'vite';
import { ROOT } from '../support/project.js';

export const DEMO = join(ROOT, 'demo');
const CACHE = join(ROOT, 'node_modules/.cache/demo');

function hashOfSources() {
  const hash = createHash('sha256').update(readFileSync(join(ROOT, 'package-lock.json')));
  for (const top of ['demo', 'src']) {
    const names = readdirSync(join(ROOT, top), { recursive: true }).sort();
    for (const name of names.filter((name) => /^(?!dist\b|node_modules\b).*\.(ts|js|css|html|svg)$/.test(name))) {
      hash.update(name).update(readFileSync(join(ROOT, top, name)));
    }
  }
  return hash.digest('hex').slice(0, 16);
}

/** The lock names the process that builds, so that one which was killed holds nobody up. */
function takeLock(lock) {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
  }
  try {
    process.kill(Number(readFileSync(lock, 'utf8')) || process.pid, 0);
  } catch {
    rmSync(lock, { force: true });
  }
  return false;
}

/** The folder of the built site. It must not be written in. */
export async function builtDemo() {
  const [site, lock] = [join(CACHE, hashOfSources()), `${CACHE}.lock`];
  mkdirSync(join(CACHE, '..'), { recursive: true });
  while (!takeLock(lock)) await setTimeout(200);
  try {
    if (existsSync(site)) return site;
    rmSync(CACHE, { recursive: true, force: true });
    await build({ root: DEMO, logLevel: 'error', build: { outDir: `${site}.partial` } });
    renameSync(`${site}.partial`, site);
    return site;
  } finally {
    rmSync(lock, { force: true });
  }
}
