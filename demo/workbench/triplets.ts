// Finds the singular values of the visitor's matrix, with their vectors.
import { type SvdsOptions, type SvdsResult, svd, svds } from 'ritzkit';
import { type Columns, toColumns } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { begin } from '../run/serve.js';
import { type Summary, summarise } from '../run/summary.js';
import { formatCount } from '../ui/format.js';
import type { Model } from './reader.js';
import { isDense, type Request } from './request.js';
import { salvage } from './run-call.js';

export interface SingularTriplets {
  request: Request;
  singularValues: number[];
  left: Columns;
  right: Columns;
  errors: number[];
  residuals: number[];
  summary: Summary;
}

export async function findTriplets(request: Request, model: Model, context: Context<never>): Promise<SingularTriplets> {
  const { options } = request.call;
  const [A] = model.matrices;
  const wanted = Math.min(A.rows, A.cols, options.k ?? A.rows);
  const run = begin(context, { name: 'Solving', wanted, plotted: !isDense(request.call) });
  const result = isDense(request.call)
    ? await svd(A, { backend: options.backend, ...run })
    : await svds(A, { ...options, ...run } as SvdsOptions).catch(salvage<SvdsResult>);
  const { values, residuals } = result;
  // No singular value is ill-conditioned: its error is the backward error times ‖A‖₂.
  const { errors = residuals.map((residual) => (residual + Number.EPSILON) * values[0]) } =
    result as Partial<SvdsResult>;
  const summary = await summarise(result, `${formatCount(A.rows)} × ${formatCount(A.cols)}`, options.backend);
  if ('isPartial' in result) summary.headline = `Partly solved: ${values.length} of ${wanted} singular values.`;
  const [left, right] = [result.left, result.right].map((vectors) => toColumns(vectors));
  return { request, singularValues: values, left, right, errors, residuals, summary };
}
