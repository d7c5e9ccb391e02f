// Does all that the workbench does with the visitor's matrices.
import { type Grid, type Tracing, trace } from '../pseudospectra/trace.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import { type Eigenpairs, findEigenpairs } from './eigenpairs.js';
import { load, read } from './reader.js';
import type { Request } from './request.js';
import { findTriplets, type SingularTriplets } from './triplets.js';

export type Solution = Eigenpairs | SingularTriplets;

export async function solve(request: Request, context: Context<never>): Promise<Solution> {
  const model = await load(request, context);
  const solution = await (request.kind === 'singular' ? findTriplets : findEigenpairs)(request, model, context);
  solution.summary.warnings.unshift(...model.warnings);
  return solution;
}

export async function tracePencil(
  { grid, ...request }: Request & { grid: Grid },
  context: Context<Tracing>,
): Promise<Tracing> {
  const [A, B] = (await load(request, context)).matrices;
  return trace(A, { B, backend: request.call.options.backend }, grid, context);
}

serve<Parameters<typeof tracePencil | typeof solve | typeof read>[0], object, Tracing>((request, context) => {
  if ('sources' in request) return read(request, context);
  return 'grid' in request ? tracePencil(request, context) : solve(request, context);
});
