// The operations that go entry by entry. Workspace says what each computes.
import { type Complex, complex, reciprocalPowerOfTwo } from '../../matrix/complex.js';
import { forEachBand, GpuBlock } from './block.js';
import type { DeviceMemory } from './device-memory.js';
import { type Dispatch, gridOf, type Kernel, type Operand } from './dispatch.js';
import { bytesIn, type Format } from './format.js';
import * as shaders from './generated/shaders.js';
import { reduceRows } from './reduction.js';
import { isSmall, productStep, viewOf } from './small-steps.js';

const COPY: Kernel = { name: 'copy', sources: [shaders.grid, shaders.copy] };
const AXPBY: Kernel = { name: 'axpby', sources: [shaders.grid, shaders.projected, shaders.axpby] };
const SCALE_ROWS: Kernel = { name: 'scale-rows', sources: [shaders.grid, shaders.scaleRows] };
const BLEND: Kernel = { name: 'blend', sources: [shaders.overflow, shaders.reduction, shaders.blend] };
const ADVANCE: Kernel = {
  name: 'advance',
  sources: [shaders.overflow, shaders.reduction, shaders.projected, shaders.advance],
};

export type GpuCoefficient = number | Complex | GpuBlock;

export interface GpuCombination {
  V: GpuBlock;
  c: GpuBlock;
}

/** A coefficient as a kernel takes it: from a block, or from the host. */
function resolve(coefficient: GpuCoefficient): { block?: Operand; value?: Complex; isZero: boolean } {
  if (coefficient instanceof GpuBlock) return { block: coefficient.operand, isZero: false };
  const value = typeof coefficient === 'number' ? complex(coefficient) : coefficient;
  return { value, isZero: value.re === 0 && value.im === 0 };
}

/** The shape of a dispatch of shaders/grid.wgsl, which writes Y and passes once over each of the other blocks. */
function over(
  Y: GpuBlock,
  ...others: (GpuBlock | undefined)[]
): Pick<Dispatch, 'rows' | 'cols' | 'groups' | 'work' | 'bytes'> {
  const { rows, cols } = Y;
  const given = others.filter((block) => block !== undefined);
  const work = given.reduce((sum, block) => sum + block.rows * block.cols, 0);
  return {
    rows,
    cols,
    groups: gridOf(rows, cols),
    work,
    bytes: given.reduce((sum, block) => sum + bytesIn(block), bytesIn(Y)),
  };
}

/** Y ← scale · X; with `imaginary`, the real Y takes the real part and `imaginary` the rest. */
export function copy(memory: DeviceMemory, X: GpuBlock, Y: GpuBlock, scale: number = 1, imaginary?: GpuBlock): void {
  if (scale === 1 && !imaginary && X.field === Y.field && X.precision === Y.precision && isSmall(Y, 1, X)) {
    axpby(memory, 1, X, 0, Y);
    return;
  }
  const blocks = imaginary ? [X, Y, imaginary] : [X, Y];
  const isWide = blocks.some((block) => block.precision === 'wide');
  const format: Format = { field: X.field, precision: isWide ? 'wide' : 'narrow' };
  // Two factors near √scale: from one end of f32's range to the other is further than one f32 reaches.
  const down = reciprocalPowerOfTwo(Math.sqrt(Math.abs(scale)));
  forEachBand(blocks, ([x, y, im]) => {
    memory.queue.dispatch({
      kernel: COPY,
      format,
      reads: { X: x.operand },
      writes: { Y: y.operand, Im: im?.operand },
      a: complex(scale * down),
      b: complex(1 / down),
      ...over(y, x, im),
    });
  });
}

export function axpby(
  memory: DeviceMemory,
  a: GpuCoefficient,
  X: GpuBlock,
  b: GpuCoefficient,
  Y: GpuBlock,
  less?: GpuCombination,
): void {
  const [alpha, beta] = [resolve(a), resolve(b)];
  if (!less && isSmall(Y, 1, X)) {
    const [A, B] = [a, b].map((z) => (z instanceof GpuBlock ? viewOf(z, '') : resolve(z).value));
    const terms = { A, B: alpha.isZero ? undefined : viewOf(X, 'ij'), beta: beta.isZero ? undefined : B };
    memory.queue.dispatch(productStep(Y, 1, terms));
    return;
  }
  forEachBand(less ? [X, Y, less.V] : [X, Y], ([x, y, v]) => {
    memory.queue.dispatch({
      kernel: AXPBY,
      format: Y,
      reads: {
        X: alpha.isZero ? undefined : x.operand,
        A: alpha.block,
        B: beta.block,
        V: v?.operand,
        C: less?.c.operand,
      },
      depth: v?.cols,
      writes: { Y: y.operand },
      a: alpha.value,
      b: beta.value,
      ...over(y, alpha.isZero ? undefined : x, beta.isZero ? undefined : y, v),
    });
  });
}

/** Y ← βY, where β = 0 clears whatever Y held. */
export function rescale(memory: DeviceMemory, beta: number, Y: GpuBlock): void {
  if (beta !== 1) axpby(memory, 0, Y, beta, Y);
}

export function scaleRows(memory: DeviceMemory, d: GpuBlock, X: GpuBlock, Y: GpuBlock): void {
  forEachBand([d, X, Y], ([diagonal, x, y]) => {
    memory.queue.dispatch({
      kernel: SCALE_ROWS,
      format: Y,
      reads: { D: diagonal.operand, X: x.operand },
      writes: { Y: y.operand },
      ...over(y, x, diagonal),
    });
  });
}

/** `vectors` is p, q, x and r. */
export function advance(
  memory: DeviceMemory,
  step: GpuCoefficient,
  vectors: GpuBlock[],
  normSquared: GpuBlock,
  less?: GpuCombination,
): void {
  const alpha = resolve(step);
  if (vectors[0].isEmpty) rescale(memory, 0, normSquared);
  forEachBand(less ? [...vectors, less.V] : vectors, ([p, q, x, r, v], first) => {
    reduceRows(memory, r.rows, normSquared, first > 0, (sums, groups) => {
      memory.queue.dispatch({
        kernel: ADVANCE,
        format: r,
        reads: {
          P: alpha.isZero ? undefined : p.operand,
          Q: q.operand,
          A: alpha.block,
          V: v?.operand,
          C: less?.c.operand,
        },
        depth: v?.cols,
        writes: { X: x.operand, R: r.operand, Sums: sums },
        a: alpha.value,
        rows: r.rows,
        groups: [groups],
        work: (3 + (v?.cols ?? 0)) * r.rows,
        bytes: (alpha.isZero ? 1 : 6 + (v?.cols ?? 0)) * bytesIn(r) + groups * bytesIn(normSquared),
      });
    });
  });
}

export function blend(
  memory: DeviceMemory,
  a: GpuBlock,
  X: GpuBlock[],
  b: GpuBlock,
  Y: GpuBlock[],
  sum: GpuBlock,
): void {
  forEachBand([...X, ...Y], ([x, x1, y, y1], first) => {
    reduceRows(memory, y.rows, sum, first > 0, (sums, groups) => {
      memory.queue.dispatch({
        kernel: BLEND,
        format: y,
        reads: { X: x.operand, X1: x1.operand, A: a.operand, B: b.operand },
        writes: { Y: y.operand, Y1: y1.operand, Sums: sums },
        rows: y.rows,
        groups: [groups],
        work: 5 * y.rows,
        bytes: 6 * bytesIn(y) + groups * bytesIn(sum),
      });
    });
  });
}
