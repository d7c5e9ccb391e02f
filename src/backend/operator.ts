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

/** `scale` times a caller's operator; `name` is what an error calls it. What the operator throws passes through. */
export function callerOperator(operator: LinearOperator, name: string, scale: number): Operator {
  const { size, realOnly, blockSize = 1 } = operator;
  const vector = (count: number): ComplexVector => ({
    re: new Float64Array(count * size),
    im: new Float64Array(count * size),
  });
  let [x, y] = [vector(1), vector(1)];

  /** In place, on as many columns as the operator takes at once. */
  async function applyTo(way: 'apply' | 'applyAdjoint', { cols, field, data }: PackedMatrix): Promise<void> {
    if (x.re.length !== cols * size) [x, y] = [vector(cols), vector(cols)];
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
    if (field === 'complex') interleave(y.re, y.im, data);
    else data.set(y.re);
  }

  async function applyToAll(way: 'apply' | 'applyAdjoint', X: PackedMatrix): Promise<void> {
    if (realOnly && X.field === 'complex') {
      const parts = new PackedMatrix(size, 2 * X.cols, 'real');
      const [re, im] = [0, X.cols].map((first) => parts.columns(first, X.cols).data);
      deinterleave(X.data, re, im);
      await applyToAll(way, parts);
      interleave(re, im, X.data);
      return;
    }
    for (let j = 0; j < X.cols; j += blockSize) await applyTo(way, X.columns(j, Math.min(blockSize, X.cols - j)));
  }

  const applying =
    (way: 'apply' | 'applyAdjoint'): Operator['apply'] =>
    async (workspace, X, Y) => {
      const [values] = await workspace.read(X);
      // Only a breakdown of the solver's own gives such input, and it is not the operator's fault.
      const isUsable = areFinite(values.data);
      if (isUsable) await applyToAll(way, values);
      workspace.write(Y, isUsable ? values : new PackedMatrix(X.rows, X.cols, X.field));
    };
  return {
    field: operator.isComplex === false ? 'real' : 'complex',
    isResident: false,
    apply: applying('apply'),
    applyAdjoint: operator.applyAdjoint && applying('applyAdjoint'),
  };
}
