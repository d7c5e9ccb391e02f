// Compound operations on blocks, written once over the workspace interface.

import { type Field, PackedMatrix, widthOf } from '../matrix/packed-matrix.js';
import { inSteps, type Steps } from '../run/pacer.js';
import type { Random } from '../run/random.js';
import type { Block, Form, Workspace } from './workspace.js';

/** The multiply-adds of a change of basis between two pauses: about 20 ms. */
const TRANSFORM_WORK = 1e8;

/** Runs `work` with a temporary block that has the precision of `like`. */
function withTemporary<T>(
  workspace: Workspace,
  like: Block,
  shape: { rows: number; cols: number; field?: Field },
  work: (temporary: Block) => T,
): T {
  const temporary = workspace.allocate(shape.rows, shape.cols, shape.field ?? like.field, like.precision);
  try {
    return work(temporary);
  } finally {
    workspace.free(temporary);
  }
}

/** Writes host values to a block, widening real ones to its field. */
export function upload(workspace: Workspace, target: Block, values: PackedMatrix): void {
  workspace.write(target, target.field === 'complex' ? values.toComplex() : values);
}

/** Y ← X, within a workspace or from one to another. */
export async function transfer(from: Workspace, X: Block, to: Workspace, Y: Block): Promise<void> {
  if (from === to) to.copy(X, Y);
  else upload(to, Y, (await from.read(X))[0]);
}

/** Z ← re + i · im. */
export function join(workspace: Workspace, re: Block, im: Block, Z: Block): void {
  workspace.copy(re, Z);
  withTemporary(workspace, Z, Z, (imaginary) => {
    workspace.copy(im, imaginary);
    workspace.axpby({ re: 0, im: 1 }, imaginary, 1, Z);
  });
}

/** W ← VC for coordinates C on the host. W has V's precision; it may be complex where V is real, and then so may C. */
export function combineWith(workspace: Workspace, V: Block, C: PackedMatrix, W: Block): void {
  if (V.field === W.field) {
    withTemporary(workspace, V, { rows: C.rows, cols: C.cols }, (coordinates) => {
      upload(workspace, coordinates, C);
      workspace.combine(1, V, coordinates, 0, W);
    });
    return;
  }
  const { re, im = new Float64Array(re.length) } = C.toDense();
  const parts = new PackedMatrix(C.rows, 2 * C.cols, 'real');
  parts.data.set(re);
  parts.data.set(im, re.length);
  withTemporary(workspace, V, { rows: V.rows, cols: parts.cols }, (both) => {
    combineWith(workspace, V, parts, both);
    join(workspace, both.columns(0, C.cols), both.columns(C.cols, C.cols), W);
  });
}

/** The first C.cols columns of V ← VC, for coordinates C on the host. */
export function* transformWith(workspace: Workspace, V: Block, C: PackedMatrix): Steps {
  const coordinates = workspace.allocate(C.rows, C.cols, V.field, V.precision);
  try {
    upload(workspace, coordinates, C);
    // A device only queues the work.
    const height =
      workspace.name === 'cpu'
        ? Math.ceil(TRANSFORM_WORK / (widthOf(V.field) ** 2 * (C.rows + 4) * (C.cols + 4)))
        : V.rows;
    const transform = (from: number, to: number): void =>
      workspace.transform(V.part(from, 0, to - from, V.cols), coordinates);
    yield* inSteps(V.rows, transform, height);
  } finally {
    workspace.free(coordinates);
  }
}

/** V*W, on the host. */
export async function innerProducts(workspace: Workspace, V: Block, W: Block, form: Form): Promise<PackedMatrix> {
  const C = workspace.allocate(V.cols, W.cols, V.field, V.precision);
  try {
    workspace.inner(V, W, C, form);
    return (await workspace.read(C))[0];
  } finally {
    workspace.free(C);
  }
}

/** The 2-norm of a column. */
export async function norm(workspace: Workspace, x: Block): Promise<number> {
  return Math.sqrt((await innerProducts(workspace, x, x, 'sesquilinear')).data[0]);
}

/** Fills a column with real random numbers. A real vector is never isotropic: xᵀx = ‖x‖². */
export function randomize(workspace: Workspace, x: Block, random: Random): void {
  const values = new PackedMatrix(x.rows, 1, x.field);
  for (let p = 0, width = widthOf(x.field); p < values.data.length; p += width) values.data[p] = random.next();
  workspace.write(x, values);
}
