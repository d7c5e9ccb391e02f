// Three forms of JDQZ on CC100, with the settings of van Noorden and Rommes (2007).
import { Jdqz, Rjdqz, ToleranceStopping } from 'ritzkit';
import { assemble } from '../math/assemble.js';
import { type Lap, runLap, summariseLaps } from '../race/run.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';

interface Request {
  innerSolver: 'gmres' | 'bicgstab';
  steps: number;
  k: number;
  seed: number;
}

export interface Race {
  request: Request;
  /** RJDQZ, JDQZ and JDQZd. */
  laps: Lap[];
  summary: Summary;
}

const size = 100;
const entries = assemble(size, (put) => {
  for (let i = 0; i < size; i++) put(i, i, -1 - i);
  for (let i = 0; i < 5; i++) put(i, i + 1, 1);
  for (const i of [0, 2, 4]) put(i + 1, i, -1);
});

export async function solve(request: Request, context: Context<never>): Promise<Race> {
  const { innerSolver, steps, k, seed } = request;
  const stopping = new ToleranceStopping({ maxSteps: steps });
  // The search space is never restarted.
  const shared = {
    innerSolver,
    stopping,
    extraction: 'harmonic',
    minSize: 150,
    maxSize: 200,
    checkMissed: false,
  } as const;
  const course = { size, entries, options: { k, seed, absTol: 1e-9 } };
  const laps = [
    await runLap('RJDQZ', new Rjdqz(shared), course, context),
    await runLap('JDQZ', new Jdqz(shared), course, context),
    await runLap('JDQZd', new Jdqz({ ...shared, deflateConjugates: true }), course, context),
  ];
  return { request, laps, summary: await summariseLaps(laps, course) };
}

serve(solve);
