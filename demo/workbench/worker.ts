// Reads the visitor's files, once each, and solves the problem that they pose.
import { EigenError, type EigenResult, listVariables, readMatrix } from 'ritzkit';
import { toColumns } from '../math/columns.js';
import { type Context, InputError } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';
import { conditionsOf, type Pairs } from './conditions.js';
import { type Inspection, inspect } from './inspect.js';
import { type Call, callFor, type Request, type Source } from './request.js';
import { type Matrix, runCall, transposed } from './run-call.js';

/** `variables` are the names of the arrays in the file. */
export type Preview = { id: number; variables: string[] } & ({ inspection: Inspection } | { failure: string });

export interface Solution extends Pairs {
  residuals: number[];
  conditions: number[];
  call: Call;
  sources: Source[];
  gridWidth: number | undefined;
  summary: Summary;
}

type Loaded = Inspection & { matrix: Matrix };

/** The transposed solve seeks this many more, in case it breaks a tie at the end of the list another way. */
const SPARE_VALUES = 2;
/** Listing any other file would only unpack it twice. */
const MAY_HOLD_SEVERAL = /\.(mat|npz)(\.gz)?$/i;

const cache = new Map<number, Loaded & { variables: string[] }>();

/** Every file gets its preview, also after one has failed. */
async function load(sources: Source[], { signal, report }: Context<Preview>): Promise<Loaded[]> {
  if (sources.length === 0) throw new InputError('There is no matrix yet. Drop a file, or choose an example.');
  for (const id of cache.keys()) if (!sources.some((source) => source.id === id)) cache.delete(id);
  const failures: EigenError[] = [];
  for (const { id, file, variable } of sources.filter(({ id }) => !cache.has(id))) {
    report({ stage: { name: `Reading ${file.name}` } });
    let variables: string[] = [];
    try {
      if (MAY_HOLD_SEVERAL.test(file.name)) {
        variables = (await listVariables(file, { signal })).variables.map(({ name }) => name);
      }
      const matrix = await readMatrix(file, { variable, signal });
      cache.set(id, { ...inspect(matrix), matrix, variables });
    } catch (error) {
      if (!(error instanceof EigenError)) throw error;
      failures.push(error);
      report({ preview: { id, variables, failure: error.message } });
    }
  }
  for (const [id, { matrix, variables, ...inspection }] of cache) report({ preview: { id, variables, inspection } });
  if (failures.length > 0) throw failures[0];
  return sources.map(({ id }) => cache.get(id) as Loaded);
}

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

export async function solve(request: Request, context: Context<Preview>): Promise<Solution> {
  const { sources } = request;
  const loaded = await load(sources, context);
  const call = callFor(request);
  const [{ rows, gridWidth }] = loaded;
  const matrices = loaded.map(({ matrix }) => matrix);
  const total = rows * Math.max(1, matrices.length - 1);
  const run = begin(context, {
    name: 'Solving',
    wanted: Math.min(total, call.options.k ?? total),
    plotted: request.which !== 'all',
  });
  const result = await runCall(call, matrices, run).catch(salvage);

  const { values, residuals = [], stats } = result;
  const pairs = { values, vectors: toColumns(result.vectors) };
  const conditions =
    result.conditions ??
    conditionsOf(
      pairs,
      await transposedPairs(call, loaded, result, context),
      matrices.slice(1).map((matrix) => matrix.toTriplets()),
    );
  const summary = await summarise(result, describeWork(rows, stats), request.backend);
  if ('isPartial' in result) summary.headline = `Partly solved: ${values.length} of ${request.k} eigenvalues.`;
  return { ...pairs, residuals, conditions, call, sources, gridWidth, summary };
}

serve(solve);
