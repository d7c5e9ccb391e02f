// What the loop of a sparse solve asks of a method, and what it hands to it.
import type { Foresee } from '../../backend/choice.js';
import type { Complex } from '../../matrix/complex.js';
import type { PackedMatrix } from '../../matrix/packed-matrix.js';
import type { PreconditionerChoice } from '../../precond/options.js';
import type { Problem } from '../../problem/problem.js';
import type { Selection } from '../../problem/selection.js';
import type { Outcome, Task } from '../../problem/task.js';
import type { SparseInput } from './input.js';
import type { Setting } from './setting.js';

export interface Method {
  /** Its name in `stats.method`. */
  readonly method: string;
  /** Whether it can do with a preconditioner in the place of complete factors. */
  readonly takesPreconditioner: boolean;
  /** Throws if the method does not apply. */
  check(input: SparseInput, problem: Problem): void;
  /** The default limit on outer iterations. */
  iterationsFor(input: SparseInput): number;
  /** Its one stage, if `preconditioner: 'auto'` does not mean factors to it. */
  stageFor?(setting: Setting): Stage;
  iterate(task: Task, stage: Stage): Promise<Outcome | Amendment>;
}

/** One run of a method. */
export interface Stage {
  setting: Setting;
  method: Method;
  /** 'auto' is complete factors, where the method needs any. */
  preconditioner: PreconditionerChoice;
  selection: Selection;
  initial: PackedMatrix | undefined;
  /** Whether another iteration follows if this one fails, so that it should give up early. */
  hasSuccessor?: boolean;
  /** What takes its place if memory runs out. */
  ifTooLarge?: Stage[];
  /** What follows if it gives no answer, and the matvecs that it may take before that. */
  fallback?: { matvecs: number; plan(): Promise<Stage[]> };
  /** What it would take with a device and without, if that does not follow from its method and its preconditioner. */
  foresee?: Foresee;
  /** How many eigenvalues to look for: more than were asked for, once a count has shown some to be missing. */
  count: number;
  /** Where to factor, if not at the target. */
  pole?: Complex;
  /** Whether that pole has left the target for a distant cluster. */
  isPoleAway?: boolean;
  /** How often the method has amended it, and how often its tolerance was tightened. */
  amendments: number;
  tightenings: number;
  /** The count of outer iterations at which it gives up. It is set when the stage first runs. */
  iterationLimit?: number;
}

/** How a method wants its stage changed and run again. */
export type Amendment = Partial<Pick<Stage, 'method' | 'pole' | 'isPoleAway' | 'initial'>>;
