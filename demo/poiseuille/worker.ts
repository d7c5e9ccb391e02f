// Solves the Orr–Sommerfeld equation, and traces its pseudospectra.
import { type Complex, type ComplexVector, type DenseMatrix, eig, multiply } from 'ritzkit';
import { type Columns, innerProduct, toColumns } from '../math/columns.js';
import { abs } from '../math/complex.js';
import { type Grid, type Tracing, trace } from '../pseudospectra/trace.js';
import type { Context } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';
import { basisAt, orrSommerfeld, tailOf } from './orr-sommerfeld.js';

interface Request {
  reynolds: number;
  alpha: number;
  order: number;
}

export interface Waves {
  request: Request;
  /** Least stable first. */
  values: Complex[];
  errors: number[];
  /** In the energy norm. */
  conditions: number[];
  /** Each mode at the middles of equal cells across the channel. */
  profiles: Columns;
  summary: Summary;
}

const LEAST_IMAGINARY = -1;
const CELLS = 200;
/** A mode is taken to be resolved if its last coefficients are at most this share of it. */
const RESOLVED = 1e-4;

export async function solve(request: Request, context: Context<never>): Promise<Waves> {
  const { reynolds, alpha, order } = request;
  const { A, B } = orrSommerfeld(reynolds, alpha, order);
  const result = await eig(A, { B, left: true, ...begin(context, { name: 'Solving' }) });
  const [X, Y] = [result.vectors, result.leftVectors] as DenseMatrix[];
  const all = result.values;
  const listed = [...all.keys()]
    .sort((i, j) => all[j].im - all[i].im)
    .filter((j, place) => place === 0 || all[j].im > LEAST_IMAGINARY);
  const energy = (x: ComplexVector, y: ComplexVector): number => abs(innerProduct(y, multiply(B, x)));
  const conditions = listed.map((j) => {
    const [x, y] = [X.column(j), Y.column(j)];
    return Math.sqrt(energy(x, x) * energy(y, y)) / energy(x, y);
  });
  const points = Array.from({ length: CELLS }, (_, i) => (2 * i + 1) / CELLS - 1);
  const profiles = toColumns(multiply(basisAt(order, points), X) as DenseMatrix, listed);

  // The library's warnings of ill-conditioning are what this page is about, and the table gives their substance.
  const warnings = result.warnings.filter(({ code }) => code !== 'ill-conditioned' && code !== 'near-defective');
  const summary = await summarise({ ...result, warnings }, describeWork(order, result.stats));
  const rough = listed.filter((j) => tailOf(X.column(j)) > RESOLVED).length;
  if (rough > 0) {
    summary.warnings.push({
      message: `The polynomials are too few for ${rough} of the ${listed.length} modes, so those are not the flow’s own. Take more.`,
    });
  }
  const errors = listed.map((j) => (result.errors as number[])[j]);
  return { request, values: listed.map((j) => all[j]), errors, conditions, profiles, summary };
}

/** Those of c − B⁻¹A in the energy norm. */
export function traceFlow(
  { reynolds, alpha, order, grid }: Request & { grid: Grid },
  context: Context<Tracing>,
): Promise<Tracing> {
  const { A, B } = orrSommerfeld(reynolds, alpha, order);
  return trace(A, { B, weight: B, dual: true }, grid, context);
}

serve<Parameters<typeof solve | typeof traceFlow>[0], object, Tracing>((request, context) =>
  'grid' in request ? traceFlow(request as Request & { grid: Grid }, context) : solve(request, context),
);
