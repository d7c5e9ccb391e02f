// Builds the steel bar, and finds its modes in a band of frequencies.
import { type Completeness, eigs, multiply, type SparseMatrix } from 'ritzkit';
import { steelBlock } from 'ritzkit/models';
import { type Columns, column, toColumns } from '../math/columns.js';
import type { Range } from '../plot/axes.js';
import { type Context, InputError } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';

interface Request {
  /** In metres. */
  sides: number[];
  /** The elements along the bar. */
  along: number;
  /** In hertz. */
  band: Range;
}

export interface Mesh {
  sides: number[];
  cells: number[];
}

export interface Vibrations {
  mesh: Mesh;
  band: Range;
  hertz: number[];
  /** In hertz. */
  errors: number[];
  /** For each mode, its effective mass along x, y and z, as shares of the whole. */
  shares: number[][];
  vectors: Columns;
  completeness: Completeness;
  summary: Summary;
}

const TURN = 2 * Math.PI;

/** (uᵀMr)² / rᵀMr, for a mode with uᵀMu = 1 and the unit translation r along each axis. */
function effectiveMasses(M: SparseMatrix, vectors: Columns, count: number): number[][] {
  const loads = [0, 1, 2].map(
    (axis) =>
      multiply(
        M,
        Float64Array.from({ length: M.rows }, (_, p) => Number(p % 3 === axis)),
      ).re,
  );
  const mass = loads[0].reduce((a, b) => a + b);
  return Array.from({ length: count }, (_, j) => {
    const { re } = column(vectors, j);
    return loads.map((load) => load.reduce((sum, force, p) => sum + force * re[p], 0) ** 2 / mass);
  });
}

export async function solve({ sides, along, band }: Request, context: Context<never>): Promise<Vibrations> {
  if (band[0] >= band[1]) throw new InputError('The band must go from a lower frequency to a higher one.');
  context.report({ stage: { name: 'Assembling' } });
  const mesh = { sides, cells: sides.map((side) => Math.max(2, Math.round((along * side) / sides[0]))) };
  const { A: K, B: M } = steelBlock(mesh);
  const region = { re: band.map((hertz) => (TURN * hertz) ** 2) as Range };
  const result = await eigs(K, { B: M, region, normalize: 'mass', ...begin(context, { name: 'Solving' }) });
  const { values, completeness, stats } = result;
  const hertz = values.map(({ re }) => Math.sqrt(re) / TURN);
  const errors = result.errors.map((error, j) => (hertz[j] * error) / (2 * values[j].re));
  const vectors = toColumns(result.vectors);
  const summary = await summarise(result, describeWork(K.rows, stats));
  return {
    mesh,
    band,
    hertz,
    errors,
    shares: effectiveMasses(M, vectors, values.length),
    vectors,
    completeness,
    summary,
  };
}

serve(solve);
