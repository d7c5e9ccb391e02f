// Three forms of JDQZ on CC100, with the settings of van Noorden and Rommes (2007).
import { Jdqz, Rjdqz, ToleranceStopping } from 'ritzkit';
import { assemble } from '../math/assemble.js';
import { type Race, runRace } from '../race/run.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';

export interface Request {
  innerSolver: 'gmres' | 'bicgstab';
  steps: number;
  k: number;
  seed: number;
}

const size = 100;
const entries = assemble(size, (put) => {
  for (let i = 0; i < size; i++) put(i, i, -1 - i);
  for (let i = 0; i < 5; i++) put(i, i + 1, 1);
  for (const i of [0, 2, 4]) put(i + 1, i, -1);
});

export function solve(
  request: Request,
  context: Context<Race<Request>>,
): Promise<Race<Request> & { summary: Summary }> {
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
  const solvers = {
    RJDQZ: new Rjdqz(shared),
    JDQZ: new Jdqz(shared),
    JDQZd: new Jdqz({ ...shared, deflateConjugates: true }),
  };
  return runRace(request, solvers, course, context);
}

serve(solve);
