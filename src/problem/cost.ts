// The one model of what the parts of a sparse solve cost, in seconds on one core. Decisions rest on it and never on a
// clock, so that the same call gives the same answer. The rates are those of `npm run bench -- kernels sparse`, rounded.
import type { Prediction } from '../factor/analysis.js';
import { widthOf } from '../matrix/packed-matrix.js';
import type { Problem } from './problem.js';

const FLOPS_PER_SECOND = 2e10;
/** For each real number that a kernel streams from memory. */
const STREAMING = 5e-10;
/** For assembling, scaling and storing: each entry of the factors, and each unknown. */
const PER_ENTRY = 1e-8;
const PER_UNKNOWN = 3e-7;
/** The host's share of a step, whatever its size. */
const PER_STEP = 5e-5;

const MOST_BASIS_BYTES: number = 2 ** 30;

export const factoringCost = ({ size }: Problem, { flops, nonzeros }: Prediction): number =>
  flops / FLOPS_PER_SECOND + PER_ENTRY * nonzeros + PER_UNKNOWN * size;

export const solvingCost = ({ field }: Problem, { nonzeros }: Prediction): number =>
  2 * STREAMING * widthOf(field) * nonzeros;

export const productCost = ({ form, field }: Problem): number =>
  2 * STREAMING * widthOf(field) * form.coefficients.reduce((sum, { nnz }) => sum + nnz, 0);

/** A product with the matrices, and two passes of Gram–Schmidt against the basis for `count` eigenvalues. */
export const stepCost = (problem: Problem, count: number): number =>
  PER_STEP + productCost(problem) + STREAMING * widthOf(problem.field) * problem.size * (3 * count + 30);

/** All eigenpairs of a Hermitian projected matrix of that order. */
export const projectionCost = (order: number): number => 1e-7 * order ** 2 + (6 * order ** 3) / FLOPS_PER_SECOND;

/**
 * How many eigenvalues one shift should find. Fewer take more factorisations for each, and more take a longer basis:
 * about 2.5 steps for each, against a basis of up to 2.5 vectors for each.
 */
export function sliceSizeFor(problem: Problem, prediction: Prediction): number {
  const perPair = (20 * problem.size * widthOf(problem.field) ** 2) / FLOPS_PER_SECOND;
  const fitting = MOST_BASIS_BYTES / (3 * 8 * widthOf(problem.field) * problem.size);
  return Math.round(Math.max(24, Math.min(fitting, 200, 2 * Math.sqrt(factoringCost(problem, prediction) / perPair))));
}
