// The public matrices and reference answers are not part of the project. Tests that need them are skipped without them.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const folder = resolve(process.env.RITZKIT_SHARED ?? fileURLToPath(new URL('../../../shared', import.meta.url)));

export const hasShared = existsSync(join(folder, 'reference'));
export const sharedPath = (path) => join(folder, path);
export const sharedBytes = (path) => readFileSync(sharedPath(path));
export const sharedJson = (path) => JSON.parse(readFileSync(sharedPath(path), 'utf8'));
