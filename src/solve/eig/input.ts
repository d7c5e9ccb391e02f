// The options and the result of `eig`, and the checks that turn a caller's arguments into a problem with a method.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions } from '../../call/options.js';
import type { EigenResult } from '../../call/result.js';
import {
  asymmetryError,
  checkStructureOptions,
  DECLARED_ASYMMETRY,
  DETECTED_ASYMMETRY,
  type DeclaredStructure,
  STRUCTURE_OPTIONS,
  type StructureOptions,
} from '../../call/structure.js';
import { fieldOf } from '../../dense/checked.js';
import { inPass } from '../../dense/passes.js';
import type { Pencil } from '../../dense/residual.js';
import { asymmetry, type Mirror, mirroredPart } from '../../dense/symmetry.js';
import type { DenseMatrix } from '../../matrix/dense-matrix.js';
import { checkSameOrder, type Matrix, type MatrixLike, toDense, toSquareMatrix } from '../../matrix/matrix-like.js';
import { sparseIdentity } from '../../matrix/sparse-algebra.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';

export type EigMethod = 'auto' | 'hermitian' | 'htdqls' | 'qr' | 'qz';

export interface EigSyncOptions extends StructureOptions {
  /** Makes the problem A x = λ B x. It may be singular. */
  B?: MatrixLike;
  /** Default true. */
  vectors?: boolean;
  /** Adds `leftVectors`. Default false. */
  left?: boolean;
  /** Adds `conditions`. A complex symmetric problem has them anyway, and so has a nearly defective one. */
  conditions?: boolean;
  /** Default `'auto'`: by the structure of the matrices. */
  method?: EigMethod;
  /** False makes HTDQLS return its raw result, which may lose half the digits. Default true. */
  refine?: boolean;
}

export interface EigOptions extends EigSyncOptions, RunOptions {}

export interface EigResult extends EigenResult {
  /** Column j is a y of 2-norm 1 with yᴴA = λ yᴴB for `values[j]`. */
  leftVectors?: DenseMatrix;
}

export interface DenseProblem extends Pencil {
  method: Exclude<EigMethod, 'auto'>;
  /** With the method `'hermitian'`: the Hermitian parts. */
  hermitian?: Pencil;
}

const FLAGS = ['vectors', 'left', 'conditions', 'refine'] as const;
/** WebAssembly's 4 GiB, less room for the work space of the products. */
const MAX_BYTES = 4.1e9;

/** `more` names the options that the caller has beyond those of `eigSync`. */
export function checkEigOptions(name: string, options: EigOptions, more: readonly string[]): void {
  checkKeys(name, options, ['B', ...FLAGS, 'method', ...STRUCTURE_OPTIONS, ...more]);
  checkStructureOptions(options);
  for (const flag of FLAGS) checkChoice(flag, options[flag], [true, false]);
  checkChoice('method', options.method, ['auto', 'hermitian', 'htdqls', 'qr', 'qz']);
  checkRunOptions(options);
}

function checkSize(A: Matrix, B?: Matrix): void {
  // S, Q and the two sets of vectors; for a pencil also T and Z.
  const bytesPerEntry = (B ? 6 : 4) * (A.isComplex || B?.isComplex ? 16 : 8);
  const limit = Math.floor(Math.sqrt(MAX_BYTES / bytesPerEntry));
  if (A.rows <= limit) return;
  throw new EigenError(
    'too-large',
    `All eigenvalues of this problem of order ${A.rows} do not fit in WebAssembly's 4 GiB, which hold order ${limit}. Use eigs for some of them.`,
  );
}

function* isIdentity({ rows: n, re, im }: DenseMatrix): Steps<boolean> {
  let isSo = !im;
  yield* inPass(n, n, (from, to) => {
    for (let j = from; isSo && j < to; j++)
      for (let i = 0; i < n; i++) if (re[i + j * n] !== Number(i === j)) isSo = false;
  });
  return isSo;
}

/** The matrices' Hermitian or symmetric parts. One that equals its part is not copied. */
function* partsOf(pencil: Pencil, sign: Mirror, declared?: DeclaredStructure): Steps<Pencil> {
  const parts = { ...pencil };
  for (const name of ['A', 'B'] as const) {
    const size = yield* asymmetry(pencil[name], sign);
    if (declared && size > DECLARED_ASYMMETRY) throw asymmetryError(name, declared, size);
    if (size > 0) parts[name] = yield* mirroredPart(pencil[name] as DenseMatrix, sign);
  }
  return parts;
}

function* chooseMethod(pencil: Pencil, { method = 'auto', structure }: EigSyncOptions): Steps<DenseProblem> {
  const { A, B } = pencil;
  if (method === 'qr' && B) throw invalidInput("method 'qr' takes no B. Use 'qz' or 'auto'.");
  if (method === 'qr' || method === 'qz') return { A, B, method };
  const general: DenseProblem = { A, B, method: B ? 'qz' : 'qr' };
  if (structure === 'general') {
    if (method === 'auto') return general;
    throw invalidInput(`method '${method}' does not fit structure 'general'. Leave one of them out.`);
  }
  const distance = function* (sign: Mirror): Steps<number> {
    return Math.max(yield* asymmetry(A, sign, DETECTED_ASYMMETRY), yield* asymmetry(B, sign, DETECTED_ASYMMETRY));
  };
  const fromSymmetric = yield* distance(1);
  const fromHermitian = fieldOf(pencil) === 'real' ? fromSymmetric : yield* distance(-1);
  const chosen = method !== 'auto' ? method : fromHermitian <= fromSymmetric ? 'hermitian' : 'htdqls';
  if ((chosen === 'hermitian' ? fromHermitian : fromSymmetric) > DETECTED_ASYMMETRY) {
    if (method === 'auto') return general;
    const needs = method === 'hermitian' ? 'conjugate transpose' : 'transpose';
    throw invalidInput(`method '${method}' needs ${B ? 'A and B each' : 'A'} to equal its ${needs}. Use 'auto'.`);
  }
  if (chosen === 'htdqls') return { A, B, method: chosen };
  return { A, B, method: chosen, hermitian: fromHermitian === 0 ? pencil : yield* partsOf(pencil, -1) };
}

/** The first step reads all that it needs of the caller's arrays. */
export function* toDenseProblem(matrix: MatrixLike, options: EigSyncOptions): Steps<DenseProblem> {
  const { method, structure } = options;
  const givenA = toSquareMatrix(matrix, 'A');
  const givenB = options.B === undefined ? undefined : toSquareMatrix(options.B, 'B');
  if (givenB) checkSameOrder(givenA.rows, givenB.rows);
  checkSize(givenA, givenB ?? (method === 'qz' ? givenA : undefined));
  const A = toDense(givenA);
  let B = givenB && toDense(givenB);
  if (method === 'qz') B ??= toDense(sparseIdentity(A.rows));
  else if (B && (yield* isIdentity(B))) B = undefined;
  if (structure === undefined || structure === 'general') return yield* chooseMethod({ A, B }, options);
  return yield* chooseMethod(yield* partsOf({ A, B }, structure === 'hermitian' ? -1 : 1, structure), options);
}
