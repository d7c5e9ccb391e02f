// Builds and solves the quantum dot, from the last states where they fit.
import { type DenseMatrix, polyeigs } from 'ritzkit';
import { type QuantumDotGrid, quantumDot } from 'ritzkit/models';
import { type Columns, toColumns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';

interface Request {
  cells: number;
  base: number;
  height: number;
  barrier: number;
  k: number;
}

export interface States {
  request: Request;
  energies: number[];
  vectors: Columns;
  errors: number[];
  residuals: number[];
  grid: QuantumDotGrid;
  summary: Summary;
}

let last: { cells: number; vectors?: DenseMatrix } | undefined;

export async function solve(request: Request, context: Context<never>): Promise<States> {
  const { cells, base, height, barrier, k } = request;
  context.report({ stage: { name: 'Assembling' } });
  const { coefficients, options, grid } = quantumDot({ cells, base, height, barrier: { potential: barrier } });
  const initial = last?.cells === cells ? last.vectors : undefined;
  const run = begin(context, { name: 'Solving', wanted: k, plotted: true });
  const result = await polyeigs(coefficients, { ...options, k, initial, ...run });
  const { values, vectors, errors, residuals, stats } = result;
  last = { cells, vectors };
  const summary = await summarise(result, describeWork(coefficients[0].rows, stats, initial !== undefined));
  return {
    request,
    energies: values.map(({ re }) => re),
    vectors: toColumns(vectors),
    errors,
    residuals,
    grid,
    summary,
  };
}

serve(solve);
