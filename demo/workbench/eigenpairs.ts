// Finds the eigenvalues of the visitor's problem, with all that the page says of each.
import { type Completeness, type Complex, EigenError, type EigenResult, type SparseResult } from 'ritzkit';
import { toColumns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { begin } from '../run/serve.js';
import { describeWork, type Summary, summarise } from '../run/summary.js';
import { conditionsOf, type Pairs } from './conditions.js';
import type { Inspection } from './inspect.js';
import { type Mode, modeOf } from './modes.js';
import type { Model } from './reader.js';
import { isDense, isPencil, type Request, takesCoefficients } from './request.js';
import { runCall, salvage, transposed } from './run-call.js';

export interface Eigenpairs extends Pairs {
  request: Request;
  errors: number[];
  completeness: Completeness;
  residuals: number[];
  conditions: number[];
  /** Of a structure. */
  modes: Mode[] | undefined;
  /** Whether the problem is Hermitian, and has shown no value off the real axis. */
  isReal: boolean;
  gridWidth: number | undefined;
  labels: string | undefined;
  summary: Summary;
}

/** The transposed solve seeks this many more, in case it breaks a tie at the end of the list another way. */
const SPARE_VALUES = 2;

const isHermitianAt = (values: Complex[], inspections: Inspection[]): boolean =>
  inspections.every(({ isHermitian }) => isHermitian) && values.every(({ im }) => im === 0);

/** The eigenpairs of the transposed problem, which symmetry may give for nothing. */
async function transposedPairs(
  request: Request,
  { matrices, inspections }: Model,
  result: EigenResult,
  context: Context<never>,
): Promise<Pairs> {
  const { values } = result;
  const { call } = request;
  const isSelfAdjoint = isHermitianAt(values, inspections);
  if (isSelfAdjoint || inspections.every(({ isSymmetric }) => isSymmetric)) {
    const vectors = toColumns(result.vectors);
    return { values, vectors: isSelfAdjoint ? { ...vectors, im: vectors.im.map((part) => -part) } : vectors };
  }
  const k = call.options.k && values.length + SPARE_VALUES;
  const run = begin(context, { name: 'Finding left vectors for the condition numbers', wanted: k });
  const wider = { ...call, options: { ...call.options, certify: undefined, ...(k && { k }) } };
  const found = await runCall({ ...request, call: wider }, matrices.map(transposed), run).catch((error) => {
    if (error instanceof EigenError) return error.partial;
    throw error;
  });
  return { values: found?.values ?? [], vectors: toColumns(found?.vectors) };
}

export async function findEigenpairs(request: Request, model: Model, context: Context<never>): Promise<Eigenpairs> {
  const { kind, call } = request;
  const { k, region, backend } = call.options;
  const { matrices, inspections, labels } = model;
  const [{ rows }] = matrices;
  const total = kind === 'nonlinear' ? Number.POSITIVE_INFINITY : rows * Math.max(1, matrices.length - 1);
  const wanted = region ? undefined : Math.min(total, k ?? total);
  const run = begin(context, { name: 'Solving', wanted, plotted: !isDense(call) });
  const result = await runCall(request, matrices, run).catch(salvage);

  const { values, errors = [], residuals = [], stats } = result;
  // A dense solve that ends well has found every eigenvalue.
  const completeness = 'isPartial' in result ? 'unconfirmed' : ((result as SparseResult).completeness ?? 'counted');
  const pairs = { values, vectors: toColumns(result.vectors) };
  const conditions =
    result.conditions ??
    conditionsOf(
      pairs,
      await transposedPairs(request, model, result, context),
      matrices.slice(1).map((matrix) => matrix.toTriplets()),
    );
  const modes =
    kind === 'structure' ? values.map((value, j) => modeOf(value, errors[j], takesCoefficients(call))) : undefined;
  const summary = await summarise(result, describeWork(rows, stats), backend);
  if ('isPartial' in result)
    summary.headline = `Partly solved: ${values.length} of ${wanted ?? 'the region’s'} eigenvalues.`;
  const isReal = isPencil(call) && isHermitianAt(values, inspections);
  const gridWidth = inspections[0].rows === rows ? inspections[0].gridWidth : undefined;
  return { ...pairs, request, errors, completeness, residuals, conditions, modes, isReal, gridWidth, labels, summary };
}
