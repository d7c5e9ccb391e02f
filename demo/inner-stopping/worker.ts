// Adaptive and fixed inner stopping on BandRand, with the settings of Hochstenbach and Notay (2009).
import { AdaptiveStopping, FixedSteps, Rjdqz, type StoppingRule } from 'ritzkit';
import { assemble } from '../math/assemble.js';
import type { Triplets } from '../math/columns.js';
import { uniform } from '../math/random.js';
import { type Lap, runLap, summariseLaps } from '../race/run.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';

interface Request {
  k: number;
  steps: number;
  seed: number;
}

export interface Race {
  request: Request;
  adaptive: Lap;
  /** By ascending `steps`. */
  fixed: (Lap & { steps: number })[];
  summary: Summary;
}

const size = 1000;
const SWEEP = [1, 5, 10, 20, 40];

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

export async function solve(request: Request, context: Context<never>): Promise<Race> {
  const { k, seed } = request;
  const course = { size, entries: bandRand(seed), options: { k, seed, absTol: 1e-8 } };
  const run = (name: string, stopping: StoppingRule): Promise<Lap> =>
    runLap(name, new Rjdqz({ stopping, checkMissed: false }), course, context);
  const adaptive = await run('Adaptive', new AdaptiveStopping({ maxSteps: 15 }));
  const fixed = [];
  for (const steps of [...new Set([...SWEEP, request.steps])].sort((a, b) => a - b)) {
    fixed.push({ ...(await run(`Fixed, ${steps}`, new FixedSteps(steps))), steps });
  }
  return { request, adaptive, fixed, summary: await summariseLaps([adaptive, ...fixed], course) };
}

serve(solve);
