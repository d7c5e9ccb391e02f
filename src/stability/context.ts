import type { Workspace } from '../backend/workspace.js';
import type { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Random } from '../run/random.js';
import { Basis } from './basis.js';
import type { Family } from './family.js';

/** What every part of a Lyapunov or Hopf solve works with. */
export interface Context {
  family: Family;
  /** Where Krylov bases are kept and orthogonalised. Solves run on the family's host. */
  workspace: Workspace;
  random: Random;
}

/** Lends a basis of the columns of `start`, and their coordinates in it. */
export async function withBasis<T>(
  { family, workspace }: Pick<Context, 'family' | 'workspace'>,
  start: PackedMatrix,
  work: (basis: Basis, coordinates: PackedMatrix) => Promise<T>,
): Promise<T> {
  const basis = new Basis(workspace, start.rows, family.monitor.pacer);
  try {
    return await work(basis, await basis.appendValues(start));
  } finally {
    basis.release();
  }
}
