// Matrices of any shape as operators on the blocks of a workspace, with their adjoints.
import type { CpuBlock } from '../backend/cpu/block.js';
import { MAX_COLUMNS, TallMatrix } from '../backend/cpu/tall-matrix.js';
import type { CpuWorkspace } from '../backend/cpu/workspace.js';
import type { Operator } from '../backend/operator.js';
import type { Block, StoredMatrix, Workspace } from '../backend/workspace.js';
import type { Monitor } from '../call/monitor.js';
import { inPass } from '../dense/passes.js';
import { ONE } from '../matrix/complex.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { type Field, interleave, PackedMatrix } from '../matrix/packed-matrix.js';
import { transposeSteps } from '../matrix/sparse-algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Steps } from '../run/pacer.js';

export interface LinearMap {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
  /** Y ← AX, and Y ← AᴴX. */
  apply: Operator['apply'];
  applyAdjoint: Operator['apply'];
  /**
   * For whichever of A and Aᴴ is tall, on the CPU and for blocks of two columns: W ← AX − WK and Z ← AᴴW in one pass over
   * it. It gives WᴴW. Z may be X.
   */
  roundTrip?: RoundTrip;
}

type RoundTrip = (workspace: Workspace, X: Block, K: PackedMatrix, W: Block, Z: Block) => Promise<PackedMatrix>;

export function adjointOf({ rows, cols, field, apply, applyAdjoint, roundTrip }: LinearMap): LinearMap {
  return { rows: cols, cols: rows, field, apply: applyAdjoint, applyAdjoint: apply, roundTrip };
}

/** The same map, except that it counts its products and shares the thread between them. */
export function monitored(map: LinearMap, monitor: Monitor): LinearMap {
  const counting =
    (apply: Operator['apply']): Operator['apply'] =>
    async (workspace, X, Y) => {
      monitor.countMatvecs(map.field, X);
      await monitor.pacer.breathe();
      await apply(workspace, X, Y);
      await monitor.pacer.breathe();
    };
  const { roundTrip } = map;
  return {
    ...{ ...map, apply: counting(map.apply), applyAdjoint: counting(map.applyAdjoint) },
    roundTrip:
      roundTrip &&
      (async (workspace, X, K, W, Z) => {
        for (const block of [X, W]) monitor.countMatvecs(map.field, block);
        await monitor.pacer.breathe();
        return roundTrip(workspace, X, K, W, Z);
      }),
  };
}

/** What `load` gives for a workspace, at its first use there. */
function resident<T>(monitor: Monitor, load: (workspace: Workspace) => Steps<T>): (workspace: Workspace) => Promise<T> {
  const loaded: WeakMap<Workspace, Promise<T>> = new WeakMap();
  return (workspace) => {
    const copy = loaded.get(workspace) ?? monitor.pacer.run(load(workspace));
    loaded.set(workspace, copy);
    return copy;
  };
}

/** `scale` · A. It takes complex blocks even if it is real. */
export function sparseMap(A: SparseMatrix, scale: number, monitor: Monitor): LinearMap {
  const isWide = A.rows < A.cols;
  const hasTallForm = !A.isComplex && Math.min(A.rows, A.cols) <= MAX_COLUMNS;
  const tallIn = resident(monitor, function* (workspace) {
    return yield* new TallMatrix((workspace as CpuWorkspace).heap, isWide ? yield* transposeSteps(A, false) : A).load(
      scale,
    );
  });
  const [apply, applyAdjoint] = [false, true].map((isAdjoint): Operator['apply'] => {
    const storedIn = resident(monitor, function* (workspace): Steps<StoredMatrix> {
      const M = isAdjoint ? yield* transposeSteps(A, true) : A;
      return workspace.storeSteps ? yield* workspace.storeSteps(M, scale) : workspace.store(M, scale);
    });
    return async (workspace, X, Y) => {
      if (!hasTallForm || workspace.name !== 'cpu' || X.field === 'complex')
        return workspace.multiply(ONE, await storedIn(workspace), X, 0, Y);
      await monitor.pacer.run((await tallIn(workspace)).multiply(isAdjoint !== isWide, X as CpuBlock, Y as CpuBlock));
    };
  });
  const roundTrip: RoundTrip = async (workspace, X, K, W, Z) =>
    (await tallIn(workspace)).roundTrip(X as CpuBlock, K, W as CpuBlock, Z as CpuBlock);
  return {
    rows: A.rows,
    cols: A.cols,
    apply,
    applyAdjoint,
    field: A.isComplex ? 'complex' : 'real',
    ...(hasTallForm && { roundTrip }),
  };
}

/** `scale` · A, held as a block. */
export function denseMap({ rows, cols, re, im }: DenseMatrix, scale: number, monitor: Monitor): LinearMap {
  const field = im ? 'complex' : 'real';
  const blockIn = resident(monitor, function* (workspace): Steps<Block> {
    const block = workspace.allocate(rows, cols, field, 'wide', true);
    yield* inPass(cols, rows, (from, to) => {
      const part = re.subarray(from * rows, to * rows);
      const data = im ? interleave(part, im.subarray(from * rows)) : part.slice();
      for (let p = 0; p < data.length; p++) data[p] *= scale;
      workspace.write(block.columns(from, to - from), new PackedMatrix(rows, to - from, field, data));
    });
    return block;
  });
  return {
    ...{ rows, cols, field },
    apply: async (workspace, X, Y) => workspace.combine(1, await blockIn(workspace), X, 0, Y),
    applyAdjoint: async (workspace, X, Y) => workspace.inner(await blockIn(workspace), X, Y, 'sesquilinear'),
  };
}
