// Randomised Gram–Schmidt (Balabanov and Grigori 2022). A sparse random matrix S with a few thousand rows keeps the length
// of every vector in a Krylov space to within a small factor. So a basis that is orthonormal in (Sx)ᴴ(Sy) is well
// conditioned, and its Arnoldi relation is as exact as any. A new vector then takes one pass over the basis instead of
// three. Each column carries its sketch in further rows, so that a change of basis keeps the two together.
import { innerProducts, norm, upload } from '../backend/blocks.js';
import type { CpuBlock } from '../backend/cpu/block.js';
import type { CpuMatrix, CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Block } from '../backend/workspace.js';
import { frobenius, minus, padded } from '../dense/packed-algebra.js';
import { complex, ONE } from '../matrix/complex.js';
import { PackedMatrix } from '../matrix/packed-matrix.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { accumulate } from '../matrix/starts.js';
import { inSteps, type Steps } from '../run/pacer.js';
import type { Random } from '../run/random.js';

/** The entries in a column of S. With fewer, two eigenvectors that each lie on one unknown may get the same sketch. */
const ENTRIES = 4;
/** S has this many rows for each vector of the basis. Lengths then change by less than a factor of 3. */
const ROWS_A_VECTOR = 3;
/** A vector whose sketch has more than this share along the basis is projected again. */
const ORTHOGONAL = 1e-10;
const MOST_PASSES = 3;

export class Sketch {
  private constructor(
    private readonly host: CpuWorkspace,
    private readonly S: CpuMatrix,
    /** The most vectors that a basis may have. */
    readonly capacity: number,
  ) {}

  static rowsFor(capacity: number): number {
    return ENTRIES * Math.ceil((ROWS_A_VECTOR * capacity) / ENTRIES);
  }

  /** It lives as long as the workspace. */
  static *of(host: CpuWorkspace, size: number, capacity: number, random: Random): Steps<Sketch> {
    const rows = Sketch.rowsFor(capacity);
    const [places, rowPtr] = [new Int32Array(ENTRIES * size), new Int32Array(rows + 1)];
    yield* inSteps(places.length, (from, to) => {
      for (let p = from; p < to; p++) {
        places[p] = ENTRIES * Math.floor(((random.next() + 1) / 2) * (rows / ENTRIES)) + (p % ENTRIES);
        rowPtr[places[p] + 1]++;
      }
    });
    accumulate(rowPtr);
    const [next, colIndex, re] = [rowPtr.slice(), new Int32Array(places.length), new Float64Array(places.length)];
    yield* inSteps(places.length, (from, to) => {
      for (let p = from; p < to; p++) {
        colIndex[next[places[p]]] = Math.floor(p / ENTRIES);
        re[next[places[p]]++] = Math.sign(random.next());
      }
    });
    const S = yield* host.storeSteps(SparseMatrix.adopt(rows, size, { rowPtr, colIndex, re }), ENTRIES ** -0.5);
    return new Sketch(host, S, capacity);
  }

  get rows(): number {
    return this.S.rows;
  }

  /** As `Orthonormalizer.append`, in the sketched product. The sketch of column j need not be set. */
  async append(basis: Block, j: number, h: Block, cutoff: number): Promise<void> {
    const { host, S } = this;
    const [V, w] = [basis.part(0, 0, S.cols, j), basis.part(0, j, S.cols, 1)] as CpuBlock[];
    const [sketches, sketch] = [basis.part(S.cols, 0, S.rows, j), basis.part(S.cols, j, S.rows, 1)] as CpuBlock[];
    const along = h.part(0, 0, j, 1) as CpuBlock;
    let sum = new PackedMatrix(j, 1, basis.field);
    let length: number;
    for (let pass = 0; ; pass++) {
      // Taken afresh, since what is left of a sketch after cancellation is no longer that of the vector.
      host.multiply(ONE, S, w, 0, sketch);
      length = await norm(host, sketch);
      const isDone =
        pass > 0 && frobenius(await innerProducts(host, sketches, sketch, 'sesquilinear')) <= ORTHOGONAL * length;
      if (isDone || pass === MOST_PASSES || j === 0) break;
      host.orthogonalize(sketches, sketches, sketch, along, 'sesquilinear');
      host.combine(-1, V, along, 1, w);
      sum = minus(sum, -1, (await host.read(along))[0]);
    }
    const isNew = length > cutoff * frobenius(sum);
    const column = basis.columns(j) as CpuBlock;
    host.axpby(isNew ? 1 / length : 0, column, 0, column);
    const coordinates = padded(sum, j + 1);
    coordinates.set(j, 0, complex(isNew ? length : 0));
    upload(host, h, coordinates);
  }
}
