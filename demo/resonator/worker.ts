// Builds and solves the resonator, from the last modes where they fit.
import { type Complex, type DenseMatrix, eigs } from 'ritzkit';
import { type ResonatorGrid, resonator } from 'ritzkit/models';
import { type Columns, toColumns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { type BackendName, describeWork, type Summary, summarise } from '../run/summary.js';

interface Request {
  points: number;
  permittivity: number;
  height: number;
  target: number;
  k: number;
  backend: BackendName;
}

export interface Modes {
  values: Complex[];
  vectors: Columns;
  errors: number[];
  residuals: number[];
  grid: ResonatorGrid;
  target: number;
  summary: Summary;
}

const HALF_WIDTH = 0.45;

let last: { points: number; target: number; vectors?: DenseMatrix } | undefined;

export async function solve(request: Request, context: Context<never>): Promise<Modes> {
  const { points, permittivity, height, target, k, backend } = request;
  context.report({ stage: { name: 'Assembling' } });
  const { A, options, grid } = resonator({ points, permittivity, semiAxes: [HALF_WIDTH, height] });
  const initial = last?.points === points && last.target === target ? last.vectors : undefined;
  const run = begin(context, { name: 'Solving', wanted: k, plotted: true });
  const result = await eigs(A, { ...options, target, k, backend, initial, ...run });
  const { values, vectors, errors, residuals, stats } = result;
  last = { points, target, vectors };
  const summary = await summarise(result, describeWork(A.rows, stats, initial !== undefined), backend);
  return { values, vectors: toColumns(vectors), errors, residuals, grid, target, summary };
}

serve(solve);
