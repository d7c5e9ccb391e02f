// The problem in the coordinates of its eigenvectors at one parameter, for the modes that a Krylov space has resolved.
//
// Let A be the matrix there, and p the distance from there. With K = (A − sM)⁻¹M and T = (A − sM)⁻¹B, the eigenproblem is (I + pT)x = (μ − s)Kx. If KX = X(Λ − sI)⁻¹ and Y holds
// the left vectors, then on the range of X it is μz = (Λ + pC)z with C = (Λ − sI)YᵀTX. All is real: a complex mode
// u + iv for α + iβ has the columns u and v, and the block [α β; −β α] in Λ.
import { product } from '../dense/gemm.js';
import { minus, realParts } from '../dense/packed-algebra.js';
import { qr, solveLinear } from '../dense/projected.js';
import { add, type Complex, complex, div, ONE } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import type { Basis } from './basis.js';
import type { Family } from './family.js';
import type { RitzPair } from './ritz.js';
import { ONLY_B, pencilAt } from './weights.js';

/** The modes of a nearly defective eigenvalue are nearly parallel, so T is applied to Q, where X = QR. */
export interface ModalModel {
  parameter: number;
  /** μ with Im μ ≥ 0, and the one or two columns of its mode. */
  modes: { rate: Complex; columns: number[] }[];
  Lambda: PackedMatrix;
  Q: PackedMatrix;
  R: PackedMatrix;
  /** (Λ − sI)YᵀTQ, which is C R⁻¹. */
  P: PackedMatrix;
}

function realColumns(pairs: RitzPair[], rows: number): PackedMatrix {
  const parts = pairs.map(({ value, coordinates }) => realParts(coordinates).columns(0, value.im === 0 ? 1 : 2));
  const X = new PackedMatrix(
    rows,
    parts.reduce((sum, { cols }) => sum + cols, 0),
    'real',
  );
  for (let k = 0, first = 0; k < parts.length; first += parts[k++].cols) X.place(0, first, parts[k]);
  return X;
}

/** From all the Ritz pairs of K in `basis`, for those that `isKept`. Nothing if their vectors are dependent. */
export async function modalModel(
  family: Family,
  basis: Basis,
  { parameter, shift }: { parameter: number; shift: number },
  pairs: RitzPair[],
  isKept: (pair: RitzPair) => boolean,
): Promise<ModalModel | undefined> {
  const upper = pairs.filter(({ value }) => value.im <= 0);
  const kept = upper.filter(isKept);
  const all = realColumns([...kept, ...upper.filter((pair) => !isKept(pair))], pairs.length);
  let size = 0;
  const modes = kept.map(({ value }) => ({
    rate: add(complex(shift), div(ONE, value)),
    columns: value.im === 0 ? [size++] : [size++, size++],
  }));
  const Lambda = new PackedMatrix(size, size, 'real');
  for (const { rate, columns } of modes) {
    for (const i of columns) for (const j of columns) Lambda.set(i, j, complex(i === j ? rate.re : (j - i) * rate.im));
  }
  const { Q: inBasis, R } = qr(all.columns(0, size));
  const Q = await basis.combine(inBasis);
  const TQ = await family.over(pencilAt(parameter, complex(shift)), await family.times(ONLY_B, Q));
  const coordinates = solveLinear(all, await basis.coordinatesOf(TQ, all.rows));
  const shifted = minus(Lambda, shift, PackedMatrix.identity(size, 'real'));
  return coordinates && { parameter, modes, Lambda, Q, R, P: product(shifted, coordinates.part(0, 0, size, size)) };
}
