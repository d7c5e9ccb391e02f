// Adaptive and fixed inner stopping on BandRand, with the settings of Hochstenbach and Notay (2009).
import { AdaptiveStopping, FixedSteps, Rjdqz, type StoppingRule, type Triplets } from 'ritzkit';
import { assemble } from '../math/assemble.js';
import { uniform } from '../math/random.js';
import { type Race, runRace } from '../race/run.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';

export interface Request {
  k: number;
  /** One lap for each, after the adaptive one. */
  fixedSteps: number[];
  seed: number;
}

const size = 1000;

/** Lower triangular, with √i on the diagonal and five random diagonals below it. */
function bandRand(seed: number): Triplets {
  const random = uniform(seed);
  return assemble(size, (put) => {
    for (let i = 0; i < size; i++) {
      put(i, i, Math.sqrt(i + 1));
      for (let below = 1; below <= 5; below++) put(i, i - below, random());
    }
  });
}

export function solve(
  request: Request,
  context: Context<Race<Request>>,
): Promise<Race<Request> & { summary: Summary }> {
  const { k, seed } = request;
  const course = { size, entries: bandRand(seed), options: { k, seed, absTol: 1e-8 } };
  const solver = (stopping: StoppingRule): Rjdqz => new Rjdqz({ stopping, checkMissed: false });
  const solvers: Record<string, Rjdqz> = { Adaptive: solver(new AdaptiveStopping({ maxSteps: 15 })) };
  for (const steps of request.fixedSteps) solvers[`Fixed, ${steps}`] = solver(new FixedSteps(steps));
  return runRace(request, solvers, course, context);
}

serve(solve);
