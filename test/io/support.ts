// The fixtures are written by fixtures/generate.py, and those of PETSc (a matrix, a vector and a dense matrix in each)
// by the real and the complex build of petsc4py 3.18.
import { readdirSync, readFileSync } from 'node:fs';

const folder = new URL('./fixtures/', import.meta.url);

export const fixture = (name) => readFileSync(new URL(name, folder));
export const fixtureNames = readdirSync(folder).filter((name) => !/^\.|\.py$/.test(name));

/** What most of them hold, as `rowsOf` gives it. */
// biome-ignore format: a matrix
export const A = [[1, 0, 0, 2.5], [0, -3, 4, 0]];
// biome-ignore format: a matrix
export const Z = [[[1, 0.5], 0, 0, 2.5], [0, -3, [4, -1], 0]];

/** A Harwell–Boeing file of order 2. */
export const boeing = (type, formats, ...lines) =>
  ['A title', '3 1 1 1 0', `${type}           2 2 3 0`, formats, ...lines, ''].join('\n');

export const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
export const bigWords = (...values) => words(...values).swap32();

export function npy(fields, data = Buffer.alloc(0)) {
  const header = `{'fortran_order': False, ${fields}}\n`;
  return Buffer.concat([Buffer.from('\x93NUMPY\x02\0', 'latin1'), words(header.length), Buffer.from(header), data]);
}

export const element = (type, ...parts) => Buffer.concat([words(type, Buffer.concat(parts).length), ...parts]);
/** An array of this class, named x. */
export const array = (kind, shape, ...parts) =>
  element(14, element(6, words(kind, 0)), element(5, words(...shape)), words(0x10001, 120), ...parts);
export const mat = (...elements) => Buffer.concat([fixture('several.mat').subarray(0, 128), ...elements]);
