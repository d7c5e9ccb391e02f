// The matrices V*AᵢV of a sweep's space. Only what is new is computed: the rows and columns of new vectors, and the part
// of a matrix that has changed.
import { innerProducts } from '../backend/blocks.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import { Scope } from '../backend/scope.js';
import type { Form } from '../backend/workspace.js';
import { product } from '../dense/gemm.js';
import { minus, padded } from '../dense/packed-algebra.js';
import { ONE } from '../matrix/complex.js';
import { PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { modulus } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { SplitForm } from '../problem/split-form.js';
import type { Pacer } from '../run/pacer.js';
import { areEqual, type MeasuredMatrix, type Snapshot } from './snapshot.js';
import { PANEL, type Space } from './space.js';

interface Projected {
  term: MeasuredMatrix;
  /** On the first columns of V. */
  M: PackedMatrix;
}

/** A change to at most this share of the unknowns is projected by itself. */
const LOCAL = 1 / 3;
/** An entry that shrinks by more than this factor would leave its rounding error behind. */
const SHRINKAGE = 4;

/** The difference of two matrices on the few unknowns that it touches. Nothing if it is not local, or the patterns differ. */
function localChange(from: SparseMatrix, to: SparseMatrix): { unknowns: number[]; change: SparseMatrix } | undefined {
  const { rows, rowPtr, colIndex } = to;
  if (!(areEqual(from.rowPtr, rowPtr) && areEqual(from.colIndex, colIndex))) return undefined;
  const differs = (p: number): boolean => from.re[p] !== to.re[p] || (from.im?.[p] ?? 0) !== (to.im?.[p] ?? 0);
  const changed: number[] = [];
  for (let i = 0; i < rows; i++) {
    let p = rowPtr[i];
    while (p < rowPtr[i + 1] && !differs(p)) p++;
    if (p < rowPtr[i + 1] && changed.push(i) > LOCAL * rows) return undefined;
  }
  const [row, col, re, im, unknowns]: number[][] = [[], [], [], [], []];
  const places = new Int32Array(rows);
  const placeOf = (i: number): number => {
    places[i] ||= unknowns.push(i);
    return places[i] - 1;
  };
  for (const i of changed) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (!differs(p)) continue;
      const oldIm = from.im?.[p] ?? 0;
      const newIm = to.im?.[p] ?? 0;
      if (modulus(from.re[p], oldIm) > SHRINKAGE * modulus(to.re[p], newIm)) return undefined;
      row.push(placeOf(i));
      col.push(placeOf(colIndex[p]));
      re.push(to.re[p] - from.re[p]);
      im.push(newIm - oldIm);
    }
  }
  const order = unknowns.length;
  return order > LOCAL * rows
    ? undefined
    : { unknowns, change: SparseMatrix.fromTriplets(order, order, { row, col, re, im }) };
}

export class Projection {
  private known: Projected[] = [];
  /** Vᵀ keeps a complex symmetric problem so, and squares the error of its Ritz values. */
  private form: Form = 'sesquilinear';

  constructor(
    private readonly space: Space,
    private readonly pacer: Pacer,
  ) {}

  get star(): 'transpose' | 'adjoint' {
    return this.form === 'bilinear' ? 'transpose' : 'adjoint';
  }

  async of({ terms, symmetry, functions }: Snapshot, split: SplitForm): Promise<PackedMatrix[]> {
    const isBilinear = symmetry.symmetric && !(symmetry.hermitian && typeof functions === 'string');
    const form = isBilinear ? 'bilinear' : 'sesquilinear';
    const before = form === this.form ? this.known : [];
    [this.known, this.form] = [[], form];
    for (const [i, term] of terms.entries()) {
      const M = (before[i] && (await this.updated(before[i], term, split.host))) ?? new PackedMatrix(0, 0, 'real');
      const isMirrored = isBilinear || term.symmetry.hermitian;
      this.known.push({ term, M: await this.extended(M, split, i, isMirrored) });
    }
    return this.known.map(({ M }) => M);
  }

  /** Follows the change of basis V ← VQ. A matrix that lags behind the space is forgotten. */
  restrict(Q: PackedMatrix): void {
    for (const known of this.known) {
      known.M = known.M.rows === Q.rows ? product(Q, product(known.M, Q), this.star) : new PackedMatrix(0, 0, 'real');
    }
  }

  /** The projection of `term` from that of its predecessor, where that is cheaper than afresh. */
  private async updated(
    before: Projected,
    term: MeasuredMatrix,
    host: CpuWorkspace,
  ): Promise<PackedMatrix | undefined> {
    if (before.term === term) return before.M;
    const local = localChange(before.term.matrix, term.matrix);
    if (!local) return undefined;
    const { V, field } = this.space;
    const [{ unknowns, change }, width] = [local, widthOf(field)];
    const [W, image] = [0, 1].map(() => host.allocate(unknowns.length, before.M.rows, field, 'wide', true));
    for (let j = 0; j < W.cols; j++) {
      const [whole, part] = [host.view(V, j), host.view(W, j)];
      for (let p = 0; p < part.length; p++) part[p] = whole[width * unknowns[p >> (width - 1)] + (p & (width - 1))];
      await this.pacer.breathe();
    }
    host.multiply(ONE, host.store(change, 1), W, 0, image);
    const sum = minus(before.M, -1, await innerProducts(host, W, image, this.form));
    for (const block of [W, image]) host.free(block);
    return sum;
  }

  private async extended(known: PackedMatrix, split: SplitForm, i: number, isMirrored: boolean): Promise<PackedMatrix> {
    const { V, size, field } = this.space;
    const { host } = split;
    const M = padded(field === 'complex' ? known.toComplex() : known, size, size);
    const scope = new Scope(host, field, 'wide');
    const images = scope.reserve(V.rows, Math.min(PANEL, size - known.rows));
    const starOf = (part: PackedMatrix): PackedMatrix =>
      product(part, PackedMatrix.identity(part.rows, field), this.star);
    for (let first = known.rows; first < size; first += PANEL) {
      const cols = Math.min(PANEL, size - first);
      const [panel, image] = [V.columns(first, cols), images.columns(0, cols)];
      split.applyTerm(host, i, ONE, panel, 0, image);
      await this.pacer.breathe();
      const columns = await innerProducts(host, V.columns(0, isMirrored ? first + cols : size), image, this.form);
      M.place(0, first, columns);
      await this.pacer.breathe();
      if (isMirrored) M.place(first, 0, starOf(columns.part(0, 0, first, cols)));
      else if (known.rows > 0) {
        split.applyAdjointTerm(host, i, ONE, panel, 0, image);
        M.place(first, 0, starOf(await innerProducts(host, V.columns(0, known.rows), image, this.form)));
      }
    }
    scope.release();
    return M;
  }
}
