// The search for a missed eigenvalue, round any iteration. One Krylov space holds only one vector of a multiple
// eigenvalue, and start vectors may lack a wanted one altogether. So once enough pairs have converged, the iteration
// starts again from a random vector, until a round finds nothing better.
import type { Status } from './task.js';

/**
 * A round ends when its candidate's uncertainty is this share of the margin by which the candidate loses. A better
 * eigenvector would have had to start with a component about as small, at random.
 */
export const DISMISSAL = 1e-3;

/** 'found': wanted pairs have converged. 'dismissed': the best candidate was followed until it was seen to lose. */
export type RoundEnd = 'found' | 'dismissed';

export interface Iteration<Other = never> {
  /** Whether as many pairs as were asked for have converged. */
  readonly hasEnough: boolean;
  /** Converges the wanted pairs that the present space leads to. Anything but a `RoundEnd` is final. */
  round(): Promise<RoundEnd | Status | Other>;
  /** Prepares another round, unless it can tell that none is needed. */
  startAgain(last: RoundEnd): Promise<boolean>;
}

export async function untilNoneMissed<Other = never>(
  iteration: Iteration<NoInfer<Other>>,
  checksMissed: boolean,
): Promise<Status | Other> {
  for (;;) {
    const end = await iteration.round();
    if (end !== 'found' && end !== 'dismissed') return end as Status | Other;
    if ((iteration.hasEnough && !checksMissed) || !(await iteration.startAgain(end as RoundEnd))) return 'complete';
  }
}
