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
