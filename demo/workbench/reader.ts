// Reads the visitor's files in the worker, once each, unless they have to be lined up.
import { EigenError, listVariables, readMatrices } from 'ritzkit';
import { type Context, InputError } from '../run/protocol.js';
import type { Message } from '../run/summary.js';
import { formatCount } from '../ui/format.js';
import { type Inspection, inspect } from './inspect.js';
import { typesetRole } from './kinds.js';
import { labelOf, type Reading, type Source, type Term } from './problem.js';
import type { Request } from './request.js';
import type { Matrix } from './run-call.js';

/** The matrices of an equation, with the same unknowns in the same order. */
export interface Model {
  matrices: Matrix[];
  /** Of each file as it was read alone. */
  inspections: Inspection[];
  /** The node and the degree of freedom of each unknown, one a line, if the files name them. */
  labels: string | undefined;
  /** What lining them up had to assume. */
  warnings: Message[];
}

interface Contents {
  reading: Reading;
  matrix?: Matrix;
  labels?: string;
}

/** Listing any other file that can be read would only unpack it twice. */
const MAY_HOLD_SEVERAL = /\.(mat|npz|op4)(\.gz)?$/i;

const cache = new Map<number, Contents>();
/** The last model that had to be lined up, and the ids of its sources. */
let linedUp: { ids: string; model: Model } | undefined;

/** The library's refusal as a value. */
function refusal(error: unknown): EigenError {
  if (error instanceof EigenError) return error;
  throw error;
}

async function readOne({ file, variable }: Source, signal: AbortSignal): Promise<Contents> {
  const set = await readMatrices([{ source: file, variable }], { signal }).catch(refusal);
  const needsChoice = set instanceof EigenError && set.code === 'invalid-input';
  const mayHoldSeveral = needsChoice || variable !== undefined || MAY_HOLD_SEVERAL.test(file.name);
  const listing = mayHoldSeveral ? await listVariables(file, { signal }).catch(refusal) : undefined;
  const variables = listing && 'variables' in listing ? listing.variables : [];
  if (!(set instanceof EigenError)) {
    const {
      matrices: [matrix],
      labels,
      warnings,
    } = set;
    const inspection = inspect(matrix, labels !== undefined);
    return { reading: { variables, inspection, warnings }, matrix, labels: labels?.join('\n') };
  }
  const isChoiceOpen = needsChoice && !variable && variables.length > 1;
  const message = isChoiceOpen ? `${file.name} holds several variables. Choose one from its list.` : set.message;
  return { reading: { variables, failure: { code: set.code, message } } };
}

async function cached(source: Source, { signal, report }: Context<never>): Promise<Contents> {
  if (!cache.has(source.id)) report({ stage: { name: `Reading ${source.file.name}` } });
  const found = cache.get(source.id) ?? (await readOne(source, signal));
  cache.set(source.id, found);
  return found;
}

/** What each source holds, by its id. Any other source is forgotten. */
export async function read({ sources }: { sources: Source[] }, context: Context<never>): Promise<Map<number, Reading>> {
  for (const id of cache.keys()) if (!sources.some((source) => source.id === id)) cache.delete(id);
  linedUp = undefined;
  const readings = new Map<number, Reading>();
  for (const source of sources) readings.set(source.id, (await cached(source, context)).reading);
  return readings;
}

function checkShapes(terms: Term[], matrices: Matrix[]): void {
  const texts = matrices.map(
    ({ rows, cols }, i) =>
      `${typesetRole(terms[i].role)} (${labelOf(terms[i])}) is ${formatCount(rows)} × ${formatCount(cols)}`,
  );
  for (const [i, { rows, cols }] of matrices.entries()) {
    if (rows !== cols) throw new InputError(`${texts[i]}, and only a square matrix has eigenvalues.`);
    if (rows !== matrices[0].rows) throw new InputError(`${texts[0]}, but ${texts[i]}. They must have one size.`);
  }
}

/** A list of entries shows only the unknowns that it has entries for. Read together, the files get all of them. */
async function lineUp(terms: Term[], inspections: Inspection[], { signal, report }: Context<never>): Promise<Model> {
  const ids = terms.map(({ id }) => id).join();
  if (linedUp?.ids === ids) return linedUp.model;
  report({ stage: { name: 'Lining up the unknowns' } });
  const files = terms.map(({ file, variable }) => ({ source: file, variable }));
  const { matrices, labels, warnings } = await readMatrices(files, { signal });
  const gaps = warnings.filter(({ code }) => code === 'unknowns-missing');
  linedUp = { ids, model: { matrices, inspections, labels: labels?.join('\n'), warnings: gaps } };
  return linedUp.model;
}

/** A worker that has replaced another reads the files again. */
export async function load({ kind, terms }: Request, context: Context<never>): Promise<Model> {
  const model: Model = { matrices: [], inspections: [], labels: undefined, warnings: [] };
  const unknowns = new Set<string>();
  for (const term of terms) {
    const { reading, matrix, labels } = await cached(term, context);
    if (reading.failure) throw new EigenError(reading.failure.code, reading.failure.message);
    model.matrices.push(matrix as Matrix);
    model.inspections.push(reading.inspection);
    model.labels = labels;
    unknowns.add(labels ?? `${reading.inspection.rows} ${reading.inspection.cols}`);
  }
  const whole = unknowns.size > 1 ? await lineUp(terms, model.inspections, context) : model;
  if (kind !== 'singular') checkShapes(terms, whole.matrices);
  return whole;
}
