// Reads the visitor's files in the worker, once each.
import { EigenError, listVariables, readMatrix } from 'ritzkit';
import type { Context } from '../run/protocol.js';
import type { Message } from '../run/summary.js';
import { type Inspection, inspect } from './inspect.js';
import type { Reading, Source } from './problem.js';
import type { Matrix } from './run-call.js';

export type Loaded = Inspection & { matrix: Matrix };

/** Listing any other file that can be read would only unpack it twice. */
const MAY_HOLD_SEVERAL = /\.(mat|npz|op4)(\.gz)?$/i;

const cache = new Map<number, { reading: Reading; matrix?: Matrix }>();

/** The library's refusal as a value. */
function refusal(error: unknown): EigenError {
  if (error instanceof EigenError) return error;
  throw error;
}

async function readOne(
  { file, variable }: Source,
  signal: AbortSignal,
): Promise<{ reading: Reading; matrix?: Matrix }> {
  const warnings: Message[] = [];
  const matrix = await readMatrix(file, { variable, signal, onWarning: (warning) => warnings.push(warning) }).catch(
    refusal,
  );
  const needsChoice = matrix instanceof EigenError && matrix.code === 'invalid-input';
  const mayHoldSeveral = needsChoice || variable !== undefined || MAY_HOLD_SEVERAL.test(file.name);
  const listing = mayHoldSeveral ? await listVariables(file, { signal }).catch(refusal) : undefined;
  const variables = listing && 'variables' in listing ? listing.variables : [];
  if (!(matrix instanceof EigenError)) return { reading: { variables, inspection: inspect(matrix), warnings }, matrix };
  const isChoiceOpen = needsChoice && !variable && variables.length > 1;
  const message = isChoiceOpen ? `${file.name} holds several variables. Choose one from its list.` : matrix.message;
  return { reading: { variables, failure: { code: matrix.code, message } } };
}

async function cached(source: Source, { signal, report }: Context<never>): ReturnType<typeof readOne> {
  if (!cache.has(source.id)) report({ stage: { name: `Reading ${source.file.name}` } });
  const found = cache.get(source.id) ?? (await readOne(source, signal));
  cache.set(source.id, found);
  return found;
}

/** What each source holds, by its id. Any other source is forgotten. */
export async function read({ sources }: { sources: Source[] }, context: Context<never>): Promise<Map<number, Reading>> {
  for (const id of cache.keys()) if (!sources.some((source) => source.id === id)) cache.delete(id);
  const readings = new Map<number, Reading>();
  for (const source of sources) readings.set(source.id, (await cached(source, context)).reading);
  return readings;
}

/** A worker that has replaced another reads the file again. */
export async function load(source: Source, context: Context<never>): Promise<Loaded> {
  const { reading, matrix } = await cached(source, context);
  if (reading.failure) throw new EigenError(reading.failure.code, reading.failure.message);
  return { ...reading.inspection, matrix: matrix as Matrix };
}
