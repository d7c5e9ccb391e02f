import { innerProducts, randomize } from '../../backend/blocks.js';
import { Scope } from '../../backend/scope.js';
import { LobpcgIteration } from '../../lobpcg/lobpcg.js';
import { EndPreconditioning } from '../../lobpcg/preconditioning.js';
import { isMultigrid } from '../../precond/options.js';
import type { Problem } from '../../problem/problem.js';
import type { Outcome, Task } from '../../problem/task.js';
import { checkInteger, checkKeys } from '../../run/checks.js';
import { invalidInput } from '../../run/error.js';
import type { SparseInput } from '../sparse/input.js';
import type { Stage } from '../sparse/method.js';
import type { Setting } from '../sparse/setting.js';
import { stageOf } from '../sparse/stages.js';
import { SparseSolver } from './sparse-solver.js';

export interface LobpcgOptions {
  /** The most vectors that are corrected in a step, at least 2. Default 24. A larger k is found a block after another. */
  blockSize?: number;
}

/** Beyond this, the dense work of a step outweighs the steps that a wider block saves. */
const BLOCK_SIZE = 24;

/** The end that a target is taken to lie at: the one on its side of a random vector's Rayleigh quotient. */
async function senseOf({ problem, selection, workspace, random }: Task): Promise<1 | -1> {
  if (!selection.target) return selection.end === 'SR' ? 1 : -1;
  const scope = new Scope(workspace, problem.field, 'wide');
  const [x, image] = [0, 1].map(() => scope.allocate(problem.size));
  randomize(workspace, x, random);
  await problem.apply(workspace, problem.form.weightsAt({ re: selection.target.re, im: 0 }), x, image);
  const quotient = (await innerProducts(workspace, x, image, 'sesquilinear')).data[0];
  scope.release();
  return quotient >= 0 ? 1 : -1;
}

/**
 * LOBPCG (Knyazev 2001), for the lowest or highest eigenvalues of a Hermitian pencil whose B is semidefinite, or for those
 * by a target near one of these ends. Its default preconditioner is multigrid, or none for an operator.
 */
export class Lobpcg extends SparseSolver {
  readonly method: string = 'lobpcg';
  private readonly blockSize: number;

  constructor(options: LobpcgOptions = {}) {
    super();
    checkKeys('Lobpcg', options, ['blockSize']);
    checkInteger('blockSize', options.blockSize, 2);
    this.blockSize = options.blockSize ?? BLOCK_SIZE;
  }

  /** @internal */
  check({ aim }: SparseInput, problem: Problem): void {
    if (!problem.hasRealSpectrum) {
      throw invalidInput("The method 'lobpcg' needs a Hermitian A and a Hermitian, semidefinite B. Use 'auto'.");
    }
    if (typeof aim === 'string' && aim !== 'SR' && aim !== 'LR') {
      throw invalidInput(
        `The method 'lobpcg' works from one end of the spectrum, which '${aim}' is not. Give which: 'SR' or 'LR', or a target near an end.`,
      );
    }
  }

  /** @internal */
  iterationsFor({ count, preconditioner, hasEntries }: SparseInput): number {
    const hasCycle = preconditioner === 'auto' ? hasEntries : isMultigrid(preconditioner);
    return (hasCycle ? 1000 : 5000) * Math.ceil((2 * count) / this.blockSize);
  }

  /** @internal */
  stageFor(setting: Setting): Stage {
    const stage = stageOf(setting, this);
    return stage.preconditioner === 'auto'
      ? { ...stage, preconditioner: { type: setting.problem.hasEntries ? 'multigrid' : 'none' } }
      : stage;
  }

  /** @internal */
  async iterate(task: Task, stage: Stage): Promise<Outcome> {
    const sense = await senseOf(task);
    const preconditioning = await EndPreconditioning.of(task, stage.preconditioner, sense);
    try {
      const settings = { sense, blockSize: this.blockSize, budget: stage.fallback?.matvecs ?? Infinity };
      return await new LobpcgIteration(task, preconditioning, settings).run();
    } finally {
      preconditioning.free();
    }
  }
}
