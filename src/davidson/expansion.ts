// The ways in which a search space grows.
import { randomize, upload } from '../backend/blocks.js';
import type { Block, Workspace } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { frobenius, scaled } from '../dense/packed-algebra.js';
import type { Field, PackedMatrix } from '../matrix/packed-matrix.js';
import type { Task } from '../problem/task.js';
import type { Candidate } from './candidate.js';
import type { Correction } from './correction.js';
import type { DeflatedSpace } from './deflation.js';

/** Improves a random vector in place, for instance by removing its part along the infinite eigenvalues. */
export type Purifier = (x: Block) => Promise<void>;

/** Expands a space of that field by t. A real one takes a complex vector's two parts (van Noorden and Rommes 2007, §3.1). */
export async function expandByParts<Result>(
  workspace: Workspace,
  field: Field,
  t: Block,
  expand: (fill: (v: Block) => void) => Promise<Result>,
): Promise<Result[]> {
  const by = (x: Block): Promise<Result> => expand((v) => workspace.copy(x, v));
  if (t.field === 'real' || field === 'complex') return [await by(t)];
  const parts = workspace.allocate(t.rows, 2, 'real', 'wide');
  workspace.split(t, parts.columns(0), parts.columns(1));
  const results = [await by(parts.columns(0)), await by(parts.columns(1))];
  workspace.free(parts);
  return results;
}

export class Expansion {
  /** Whether purification last left nothing new: no finite eigenvalue is left, or its pole is on a converged one. */
  hasNoFiniteLeft: boolean = false;

  constructor(
    private readonly task: Task,
    private readonly deflated: DeflatedSpace,
    private readonly purify: Purifier | undefined,
  ) {}

  /** False if nothing is left outside the space. */
  async atRandom(): Promise<boolean> {
    const { workspace, random } = this.task;
    const expand = (purify?: Purifier): Promise<boolean> =>
      this.deflated.expand(async (v) => {
        randomize(workspace, v, random);
        await purify?.(v);
      });
    if (!this.purify) return expand();
    this.hasNoFiniteLeft = !(await expand(this.purify));
    return !this.hasNoFiniteLeft || expand();
  }

  async byColumns(columns: PackedMatrix): Promise<void> {
    const { workspace } = this.task;
    for (let j = 0; j < columns.cols; j++) {
      const x = workspace.allocate(columns.rows, 1, columns.field, 'wide');
      upload(workspace, x, columns.columns(j));
      await this.byVector(x);
      workspace.free(x);
    }
  }

  async byVector(t: Block): Promise<boolean> {
    const { deflated } = this;
    return (
      await expandByParts(this.task.workspace, deflated.space.field, t, (fill) => deflated.expand(fill))
    ).includes(true);
  }

  /** By the correction; if the inner solver broke down, by the residual or at random (Arbenz and Hochstenbach, §6). */
  async byCorrection(candidate: Candidate, { direction }: Correction): Promise<boolean> {
    if (await this.byVector(direction)) return true;
    const r = scaled(1 / frobenius(candidate.residual), candidate.residual);
    return (await this.withVector(r, (x) => this.deflated.space.formImages(r, x))) || this.atRandom();
  }

  /** No subspace acceleration: the active space becomes u + t alone. */
  async replaceBy(candidate: Candidate, { direction, length }: Correction): Promise<boolean> {
    const { deflated } = this;
    const u = product(deflated.active, candidate.vector);
    const grew = await this.withVector(direction, async (x) => {
      deflated.space.formVectors(u, x);
      this.task.workspace.axpby(length, direction, 1, x);
      await deflated.keep();
    });
    return grew || this.atRandom();
  }

  /** By the conjugate of the last converged vector q, which a real pencil has for free: q and Re q span it. */
  async byConjugate(): Promise<void> {
    const { workspace, problem } = this.task;
    await this.deflated.expand((v) => {
      const parts = workspace.allocate(problem.size, 2, 'real', 'wide');
      this.deflated.formLast(v);
      workspace.split(v, parts.columns(0), parts.columns(1));
      workspace.copy(parts.columns(0), v);
      workspace.free(parts);
    });
  }

  private async withVector(like: Block | PackedMatrix, fill: (x: Block) => void | Promise<void>): Promise<boolean> {
    const { workspace, problem } = this.task;
    const x = workspace.allocate(problem.size, 1, like.field, 'wide');
    await fill(x);
    const grew = await this.byVector(x);
    workspace.free(x);
    return grew;
  }
}
