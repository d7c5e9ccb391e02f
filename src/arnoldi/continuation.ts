// A Krylov decomposition that has done its work, lent to the verification for a few more steps.
import type { Continuation, Task } from '../problem/task.js';
import type { Decomposition } from './decomposition.js';
import type { Transform } from './transform.js';

export function continuationOf({ workspace }: Task, krylov: Decomposition, transform: Transform): Continuation {
  return {
    async begin(x, steps) {
      krylov.lock(krylov.locked);
      await krylov.reserve(steps);
      await krylov.begin(transform, (v) => workspace.copy(x, v));
      return krylov.start;
    },
    async extendTo(steps) {
      while (krylov.activeSize < steps && !krylov.isExhausted)
        await krylov.extend(transform, steps - krylov.activeSize);
      return krylov.H.columns(krylov.locked, krylov.activeSize);
    },
  };
}
