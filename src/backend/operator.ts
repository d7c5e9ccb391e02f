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
  const { size } = operator;
  const vector = (): ComplexVector => ({ re: new Float64Array(size), im: new Float64Array(size) });
  const [x, y] = [vector(), vector()];

  async function applyToColumn(way: 'apply' | 'applyAdjoint', column: PackedMatrix): Promise<void> {
    if (column.field === 'complex') {
      deinterleave(column.data, x.re, x.im);
    } else {
      x.re.set(column.data);
      x.im.fill(0);
    }
    y.re.fill(0);
    y.im.fill(0);
    await operator[way]?.(x, y);
    for (let i = 0; i < size; i++) {
      y.re[i] *= scale;
      y.im[i] *= scale;
      if (!(Number.isFinite(y.re[i]) && Number.isFinite(y.im[i]))) {
        throw invalidInput(`${name}.${way} gave a value that is not finite, in entry ${i} of y.`);
      }
      if (column.field === 'real' && y.im[i] !== 0) {
        throw invalidInput(`${name} has isComplex: false, but gave a complex y for a real x, in entry ${i}.`);
      }
    }
    if (column.field === 'complex') interleave(y.re, y.im, column.data);
    else column.data.set(y.re);
  }

  const applying =
    (way: 'apply' | 'applyAdjoint'): Operator['apply'] =>
    async (workspace, X, Y) => {
      const [values] = await workspace.read(X);
      // Only a breakdown of the solver's own gives such input, and it is not the operator's fault.
      const isUsable = areFinite(values.data);
      if (isUsable) for (let j = 0; j < X.cols; j++) await applyToColumn(way, values.columns(j));
      workspace.write(Y, isUsable ? values : new PackedMatrix(X.rows, X.cols, X.field));
    };
  return {
    field: operator.isComplex === false ? 'real' : 'complex',
    isResident: false,
    apply: applying('apply'),
    applyAdjoint: operator.applyAdjoint && applying('applyAdjoint'),
  };
}
