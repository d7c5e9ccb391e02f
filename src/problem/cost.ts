// The one model of what the parts of a sparse solve cost, in seconds on one core. Decisions rest on it and never on a
// clock, so that the same call gives the same answer. The rates are those of `npm run bench -- kernels sparse`, rounded.

import type { Prediction } from '../factor/analysis.js';
import { type Field, widthOf } from '../matrix/packed-matrix.js';
import type { Steps } from '../run/pacer.js';
import { STEP } from '../run/pacer.js';
import type { Problem } from './problem.js';

const FLOPS_PER_SECOND = 2e10;
/** For each real number that a kernel streams from memory. */
const STREAMING = 5e-10;
/** For assembling, scaling and storing: each entry of the factors, and each unknown. */
const PER_ENTRY = 1e-8;
const PER_UNKNOWN = 3e-7;
/** The host's share of a step, whatever its size. */
const PER_STEP = 5e-5;

/** Factoring a cube of 32³ to 64³ points takes about this many operations for the cube of its widest level. */
const SEPARATOR_FLOPS = 10;
export const MOST_BASIS_BYTES: number = 2 ** 30;

export const factoringCost = ({ size }: Pick<Problem, 'size'>, { flops, nonzeros }: Prediction): number =>
  flops / FLOPS_PER_SECOND + PER_ENTRY * nonzeros + PER_UNKNOWN * size;

export const solvingCost = ({ field }: Pick<Problem, 'field'>, { nonzeros }: Pick<Prediction, 'nonzeros'>): number =>
  2 * STREAMING * widthOf(field) * nonzeros;

export const productCost = ({ form, field }: Pick<Problem, 'form' | 'field'>): number =>
  2 * STREAMING * widthOf(field) * form.coefficients.reduce((sum, { nnz }) => sum + nnz, 0);

/** A product with the matrices, and two passes of Gram–Schmidt against the basis for `count` eigenvalues. */
export const stepCost = (problem: Pick<Problem, 'size' | 'form' | 'field'>, count: number): number =>
  PER_STEP + productCost(problem) + STREAMING * widthOf(problem.field) * problem.size * (3 * count + 30);

/** One pass over a vector. */
export const passCost = (rows: number, field: Field): number => STREAMING * widthOf(field) * rows;

/** All eigenpairs of a Hermitian projected matrix of that order. */
export const projectionCost = (order: number): number => 1e-7 * order ** 2 + (6 * order ** 3) / FLOPS_PER_SECOND;

/** The sorted Schur form of a general projected matrix: measured at 0.5 ms for order 26, and 3 ms for a real 52. */
export const schurCost = (order: number, field: Field): number => 1e-4 + 2e-8 * widthOf(field) * order ** 3;

/**
 * How many Arnoldi steps to take between two Schur forms of that order. Over N steps a stride s spends N/s forms, and
 * overshoots by s/2 steps; this is the s that makes the sum least, with the steps so far for N.
 */
export function strideFor(order: number, field: Field, stepSeconds: number, steps: number): number {
  return Math.max(1, Math.floor(Math.sqrt((2 * Math.max(steps, order) * schurCost(order, field)) / stepSeconds)));
}

/**
 * How many eigenvalues one shift should find. Fewer take more factorisations for each, and more take a longer basis:
 * about 2.5 steps for each, against a basis of up to 2.5 vectors for each.
 */
export function sliceSizeFor(problem: Problem, prediction: Prediction): number {
  const perPair = (20 * problem.size * widthOf(problem.field) ** 2) / FLOPS_PER_SECOND;
  const fitting = MOST_BASIS_BYTES / (3 * 8 * widthOf(problem.field) * problem.size);
  return Math.round(Math.max(24, Math.min(fitting, 200, 2 * Math.sqrt(factoringCost(problem, prediction) / perPair))));
}

/** A multigrid cycle on one column of a block, and its share of the set-up, for each entry of the matrix. */
export const MULTIGRID = { cycle: 2e-9, setUp: 4e-7 };
/** With a good cycle LOBPCG corrects each vector of its block this often: 25 times on the composite, 14 on the steel block. */
export const CORRECTIONS = 22;

/** One correction of one vector in a block of that width: two products, a cycle, and the dense work. */
export function correctionCost(problem: Problem, width: number): number {
  const dense =
    problem.size * widthOf(problem.field) * (1.5e-8 + (26 * widthOf(problem.field) * width) / FLOPS_PER_SECOND);
  return productCost(problem) + MULTIGRID.cycle * widthOf(problem.field) * problem.form.coefficients[0].nnz + dense;
}

/** LOBPCG with multigrid, on a block of that width. */
export const multigridCost = (problem: Problem, width: number): number =>
  MULTIGRID.setUp * problem.form.coefficients[0].nnz + CORRECTIONS * width * correctionCost(problem, width);

/** Factoring, and the Krylov steps for `count` eigenvalues: about 2.5 for each, whose solves go in blocks of four. */
export const shiftInvertCost = (problem: Problem, prediction: Prediction, count: number): number =>
  factoringCost(problem, prediction) +
  (3 * count + 30) * (solvingCost(problem, prediction) / 2 + stepCost(problem, Math.min(count, 100)));

/** What a breadth-first search tells of a matrix's graph. */
export interface Extent {
  /** A guess at the cost of factoring. */
  factoringCost: number;
  /** The most levels of a component. An iteration with no preconditioner takes several times as many steps. */
  depth: number;
}

/**
 * A guess at the cost of factoring that needs no ordering, which for a spin chain takes longer than its whole solve. The
 * widest level of a breadth-first search stands for the largest separator. The guess is far too high for a tree.
 */
export function* extentOf({
  form,
  size,
  field,
}: Pick<Problem, 'size' | 'field'> & { form: Pick<Problem['form'], 'coefficients'> }): Steps<Extent> {
  const { rowPtr, colIndex } = form.coefficients[0];
  const [queue, isSeen] = [new Int32Array(size), new Uint8Array(size)];
  let [widest, depth, work] = [0, 0, 0];
  for (let root = 0, head = 0, tail = 0; root < size; root++) {
    if (++work % STEP === 0) yield;
    if (isSeen[root]) continue;
    isSeen[root] = 1;
    queue[tail++] = root;
    for (let level = 1; head < tail; level++) {
      depth = Math.max(depth, level);
      widest = Math.max(widest, tail - head);
      for (const end = tail; head < end; head++) {
        for (let p = rowPtr[queue[head]]; p < rowPtr[queue[head] + 1]; p++) {
          if (++work % STEP === 0) yield;
          if (isSeen[colIndex[p]]) continue;
          isSeen[colIndex[p]] = 1;
          queue[tail++] = colIndex[p];
        }
      }
    }
  }
  return { factoringCost: (SEPARATOR_FLOPS * widthOf(field) ** 2 * widest ** 3) / FLOPS_PER_SECOND, depth };
}
