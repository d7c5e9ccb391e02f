// Linear maps that can be applied in any workspace, including those that only the host can compute.
import type { ComplexVector } from '../matrix/complex.js';
import type { LinearOperator } from '../matrix/linear-operator.js';
import { deinterleave, type Field, interleave, PackedMatrix } from '../matrix/packed-matrix.js';
import { invalidInput } from '../run/error.js';
import { transfer } from './blocks.js';
import type { Block, Workspace } from './workspace.js';

export interface Operator {
  /** A real operator takes blocks of either field, and a complex one only complex blocks. */
  readonly field: Field;
  /** Whether it runs where the blocks are. If not, each application on a device costs a readback. */
  readonly isResident: boolean;
  /** Y ← Op X. */
  apply(workspace: Workspace, X: Block, Y: Block): void | Promise<void>;
  /** Of a diagonal operator: its entries, in the format of `like`, for a step that applies them in passing. */
  diagonalFor?(workspace: Workspace, like: Block): Block;
  /** Y ← Opᴴ X, if it can. */
  applyAdjoint?: Operator['apply'];
}

/** An operator that works in place on blocks of a heap. `host` is a workspace on that heap. */
export function hostOperator(host: Workspace, field: Field, inPlace: (X: Block) => Promise<void>): Operator {
  return {
    field,
    isResident: false,
    async apply(workspace, X, Y) {
      const onHost = workspace.name === 'cpu' ? Y : host.allocate(X.rows, X.cols, X.field, 'wide');
      try {
        await transfer(workspace, X, onHost === Y ? workspace : host, onHost);
        await inPlace(onHost);
        if (onHost !== Y) await transfer(host, onHost, workspace, Y);
      } finally {
        if (onHost !== Y) host.free(onHost);
      }
    },
  };
}

function areFinite(values: Float64Array): boolean {
  for (let p = 0; p < values.length; p++) if (!Number.isFinite(values[p])) return false;
  return true;
}

/**
 * `scale` times a caller's operator; `name` is what an error calls it. What the operator throws passes through. The blocks
 * give the lengths of its vectors, so it need not be square.
 */
export function callerOperator(operator: LinearOperator, name: string, scale: number): Operator {
  const { realOnly, blockSize = 1 } = operator;
  const vectors: Map<string, ComplexVector> = new Map();
  const vectorFor = (role: 'x' | 'y', { rows, cols }: PackedMatrix): ComplexVector => {
    const [key, length] = [`${role} ${rows}`, rows * cols];
    if (vectors.get(key)?.re.length !== length)
      vectors.set(key, { re: new Float64Array(length), im: new Float64Array(length) });
    return vectors.get(key) as ComplexVector;
  };

  /** On as many columns as the operator takes at once. Y may be X. */
  async function applyTo(way: 'apply' | 'applyAdjoint', X: PackedMatrix, Y: PackedMatrix): Promise<void> {
    const { field, data } = X;
    const [x, y] = [vectorFor('x', X), vectorFor('y', Y)];
    if (field === 'complex') deinterleave(data, x.re, x.im);
    else x.re.set(data);
    if (field === 'real' && !realOnly) x.im.fill(0);
    for (const part of realOnly ? [y.re] : [y.re, y.im]) part.fill(0);
    await operator[way]?.(x, y);
    for (let i = 0; i < y.re.length; i++) {
      y.re[i] *= scale;
      y.im[i] *= scale;
      if (!(Number.isFinite(y.re[i]) && Number.isFinite(y.im[i]))) {
        throw invalidInput(`${name}.${way} gave a value that is not finite, in entry ${i} of y.`);
      }
      if (field === 'real' && y.im[i] !== 0) {
        throw invalidInput(`${name} has isComplex: false, but gave a complex y for a real x, in entry ${i}.`);
      }
    }
    if (field === 'complex') interleave(y.re, y.im, Y.data);
    else Y.data.set(y.re);
  }

  /** The images, of so many rows. They replace X if that has as many. */
  async function applyToAll(way: 'apply' | 'applyAdjoint', X: PackedMatrix, rows: number): Promise<PackedMatrix> {
    const Y = rows === X.rows ? X : new PackedMatrix(rows, X.cols, X.field);
    if (realOnly && X.field === 'complex') {
      const parts = new PackedMatrix(X.rows, 2 * X.cols, 'real');
      deinterleave(X.data, parts.columns(0, X.cols).data, parts.columns(X.cols, X.cols).data);
      const images = await applyToAll(way, parts, rows);
      interleave(images.columns(0, X.cols).data, images.columns(X.cols, X.cols).data, Y.data);
      return Y;
    }
    for (let j = 0; j < X.cols; j += blockSize) {
      const count = Math.min(blockSize, X.cols - j);
      await applyTo(way, X.columns(j, count), Y.columns(j, count));
    }
    return Y;
  }

  const applying =
    (way: 'apply' | 'applyAdjoint'): Operator['apply'] =>
    async (workspace, X, Y) => {
      const [values] = await workspace.read(X);
      // Only a breakdown of the solver's own gives such input, and it is not the operator's fault.
      const isUsable = areFinite(values.data);
      workspace.write(Y, isUsable ? await applyToAll(way, values, Y.rows) : new PackedMatrix(Y.rows, Y.cols, X.field));
    };
  return {
    field: operator.isComplex === false ? 'real' : 'complex',
    isResident: false,
    apply: applying('apply'),
    applyAdjoint: operator.applyAdjoint && applying('applyAdjoint'),
  };
}
