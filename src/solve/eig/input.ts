// The options and the result of `eig`, and the checks that turn a caller's arguments into a problem with a method.

import type { RunOptions } from '../../call/options.js';
import { checkRunOptions } from '../../call/options.js';
import type { EigenResult } from '../../call/result.js';
import { fieldOf } from '../../dense/checked.js';
import { inPass } from '../../dense/passes.js';
import type { Pencil } from '../../dense/residual.js';
import { DenseMatrix } from '../../matrix/dense-matrix.js';
import { MIRROR_TOLERANCE } from '../../matrix/entries.js';
import { checkSameOrder, type Matrix, type MatrixLike, toDense, toSquareMatrix } from '../../matrix/matrix-like.js';
import { checkChoice, checkKeys } from '../../run/checks.js';
import { EigenError, invalidInput } from '../../run/error.js';
import type { Steps } from '../../run/pacer.js';

export type EigMethod = 'auto' | 'hermitian' | 'htdqls' | 'qr' | 'qz';

export interface EigSyncOptions {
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
}

const FLAGS = ['vectors', 'left', 'conditions', 'refine'] as const;
/** WebAssembly's 4 GiB, less room for the work space of the products. */
const MAX_BYTES = 4.1e9;

/** `more` names the options that the caller has beyond those of `eigSync`. */
export function checkEigOptions(name: string, options: EigOptions, more: readonly string[]): void {
  checkKeys(name, options, ['B', ...FLAGS, 'method', ...more]);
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

/**
 * The largest relative difference between mirrored entries of M, or with `sign` −1 between one and the other's
 * conjugate.
 */
function* asymmetry(M: DenseMatrix | undefined, sign: 1 | -1): Steps<number> {
  let worst = 0;
  if (!M) return worst;
  const { rows: n, re, im } = M;
  yield* inPass(n, n, (from, to) => {
    for (let j = from; j < to && worst <= MIRROR_TOLERANCE; j++) {
      for (let p = j * (n + 1), q = p; p < (j + 1) * n; p++, q += n) {
        const gap = Math.abs(re[p] - re[q]) + (im ? Math.abs(im[p] - sign * im[q]) : 0);
        if (gap > 0) worst = Math.max(worst, gap / Math.max(Math.abs(re[p]), im ? Math.abs(im[p]) : 0));
      }
    }
  });
  return worst;
}

function* isIdentity({ rows: n, re, im }: DenseMatrix): Steps<boolean> {
  let isSo = !im;
  yield* inPass(n, n, (from, to) => {
    for (let j = from; isSo && j < to; j++)
      for (let i = 0; i < n; i++) if (re[i + j * n] !== Number(i === j)) isSo = false;
  });
  return isSo;
}

function identity(n: number): DenseMatrix {
  const re = new Float64Array(n * n);
  for (let p = 0; p < re.length; p += n + 1) re[p] = 1;
  return DenseMatrix.adopt(n, n, re);
}

function* chooseMethod(pencil: Pencil, method: EigMethod): Steps<DenseProblem['method']> {
  const { A, B } = pencil;
  if (method === 'qr' && B) throw invalidInput("method 'qr' takes no B. Use 'qz' or 'auto'.");
  if (method === 'qr' || method === 'qz') return method;
  const fromSymmetric = Math.max(yield* asymmetry(A, 1), yield* asymmetry(B, 1));
  const fromHermitian =
    fieldOf(pencil) === 'real' ? fromSymmetric : Math.max(yield* asymmetry(A, -1), yield* asymmetry(B, -1));
  if (method === 'auto') {
    if (Math.min(fromHermitian, fromSymmetric) > MIRROR_TOLERANCE) return B ? 'qz' : 'qr';
    return fromHermitian <= fromSymmetric ? 'hermitian' : 'htdqls';
  }
  if ((method === 'hermitian' ? fromHermitian : fromSymmetric) <= MIRROR_TOLERANCE) return method;
  const needs = method === 'hermitian' ? 'conjugate transpose' : 'transpose';
  throw invalidInput(`method '${method}' needs ${B ? 'A and B each' : 'A'} to equal its ${needs}. Use 'auto'.`);
}

/** The first step reads all that it needs of the caller's arrays. */
export function* toDenseProblem(matrix: MatrixLike, options: EigSyncOptions): Steps<DenseProblem> {
  const { method = 'auto' } = options;
  const givenA = toSquareMatrix(matrix, 'A');
  const givenB = options.B === undefined ? undefined : toSquareMatrix(options.B, 'B');
  if (givenB) checkSameOrder(givenA.rows, givenB.rows);
  checkSize(givenA, givenB ?? (method === 'qz' ? givenA : undefined));
  const A = toDense(givenA);
  let B = givenB && toDense(givenB);
  if (method === 'qz') B ??= identity(A.rows);
  else if (B && (yield* isIdentity(B))) B = undefined;
  return { A, B, method: yield* chooseMethod({ A, B }, method) };
}
