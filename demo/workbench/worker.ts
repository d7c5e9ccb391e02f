// Solves the problem that the visitor's files pose.
import { type Completeness, EigenError, type EigenResult, type SparseResult } from 'ritzkit';
import { toColumns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';
import { conditionsOf, type Pairs } from './conditions.js';
import { type Mode, modeOf } from './modes.js';
import { type Loaded, load, read } from './reader.js';
import { type Call, type Request, takesCoefficients } from './request.js';
import { runCall, transposed } from './run-call.js';

export interface Solution extends Pairs {
  request: Request;
  errors: number[];
  completeness: Completeness;
  residuals: number[];
  conditions: number[];
  /** Of a structure. */
  modes: Mode[] | undefined;
  gridWidth: number | undefined;
  summary: Summary;
}

/** The transposed solve seeks this many more, in case it breaks a tie at the end of the list another way. */
const SPARE_VALUES = 2;

/** Where only some pairs converged, they are worth showing, with the reason as a warning. */
function salvage(error: unknown): EigenResult & { isPartial: true } {
  if (!(error instanceof EigenError && error.partial?.values.length)) throw error;
  const { message, partial } = error;
  return { ...partial, warnings: [{ code: 'fewer-eigenvalues', message }, ...partial.warnings], isPartial: true };
}

/** The eigenpairs of the transposed problem, which symmetry may give for nothing. */
async function transposedPairs(
  call: Call,
  loaded: Loaded[],
  result: EigenResult,
  context: Context<never>,
): Promise<Pairs> {
  const { values } = result;
  const isSelfAdjoint = loaded.every(({ isHermitian }) => isHermitian) && values.every(({ im }) => im === 0);
  if (isSelfAdjoint || loaded.every(({ isSymmetric }) => isSymmetric)) {
    const vectors = toColumns(result.vectors);
    return { values, vectors: isSelfAdjoint ? { ...vectors, im: vectors.im.map((part) => -part) } : vectors };
  }
  const k = call.options.k && values.length + SPARE_VALUES;
  const run = begin(context, { name: 'Finding left vectors for the condition numbers', wanted: k });
  const matrices = loaded.map(({ matrix }) => transposed(matrix));
  const found = await runCall({ ...call, options: { ...call.options, ...(k && { k }) } }, matrices, run).catch(
    (error) => {
      if (error instanceof EigenError) return error.partial;
      throw error;
    },
  );
  return { values: found?.values ?? [], vectors: toColumns(found?.vectors) };
}

export async function solve(request: Request, context: Context<never>): Promise<Solution> {
  const { kind, terms, call } = request;
  const { k, backend } = call.options;
  const loaded: Loaded[] = [];
  for (const term of terms) loaded.push(await load(term, context));
  const [{ rows, gridWidth }] = loaded;
  const matrices = loaded.map(({ matrix }) => matrix);
  const total = rows * Math.max(1, matrices.length - 1);
  const wanted = Math.min(total, k ?? total);
  const run = begin(context, { name: 'Solving', wanted, plotted: k !== undefined });
  const result = await runCall(call, matrices, run).catch(salvage);

  const { values, errors = [], residuals = [], stats } = result;
  // A dense solve that ends well has found every eigenvalue.
  const completeness = 'isPartial' in result ? 'unconfirmed' : ((result as SparseResult).completeness ?? 'counted');
  const pairs = { values, vectors: toColumns(result.vectors) };
  const conditions =
    result.conditions ??
    conditionsOf(
      pairs,
      await transposedPairs(call, loaded, result, context),
      matrices.slice(1).map((matrix) => matrix.toTriplets()),
    );
  const modes =
    kind === 'structure' ? values.map((value, j) => modeOf(value, errors[j], takesCoefficients(call))) : undefined;
  const summary = await summarise(result, describeWork(rows, stats), backend);
  if ('isPartial' in result) summary.headline = `Partly solved: ${values.length} of ${wanted} eigenvalues.`;
  return { ...pairs, request, errors, completeness, residuals, conditions, modes, gridWidth, summary };
}

serve<Request | Parameters<typeof read>[0], object, never>((request, context) =>
  'call' in request ? solve(request, context) : read(request, context),
);
