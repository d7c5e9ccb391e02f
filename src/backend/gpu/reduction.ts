// Sums over the rows of long vectors: each workgroup leaves a partial sum, and a small step or a second dispatch adds those.
import { ONE } from '../../matrix/complex.js';
import type { GpuBlock } from './block.js';
import type { DeviceMemory } from './device-memory.js';
import { type Kernel, LANES, type Operand } from './dispatch.js';
import { bytesIn } from './format.js';
import { overflow, reduction, sumPartials } from './generated/shaders.js';
import { isSmall, productStep } from './small-steps.js';

const SUM_PARTIALS: Kernel = { name: 'sum-partials', sources: [overflow, reduction, sumPartials] };

/** The least that a thread sums on its own, to repay the barriers that follow. */
const ROWS_PER_THREAD = 16;
/** Enough to fill a large GPU. */
const MAX_ROW_GROUPS = 1024;
/** The most partial sums of one dispatch. */
const MAX_PARTIALS: number = 2 ** 15;

/**
 * C ← (C if `accumulate`) + a sum over `rows` rows. `queueSums` dispatches a kernel with that many workgroups along x,
 * which fills `sums` as shaders/inner.wgsl describes.
 */
export function reduceRows(
  memory: DeviceMemory,
  rows: number,
  C: GpuBlock,
  accumulate: boolean,
  queueSums: (sums: Operand, groups: number) => void,
): void {
  const entries = C.rows * C.cols;
  const wanted = Math.min(rows / (LANES * ROWS_PER_THREAD), MAX_ROW_GROUPS, MAX_PARTIALS / entries);
  const groups = Math.max(1, Math.floor(wanted));
  if (groups === 1 && !accumulate) {
    queueSums(C.operand, 1);
    return;
  }
  const isStep = isSmall(C, groups);
  const sums = memory.scratch(isStep ? memory.nextPartials() : 'sums', groups * C.rows, C.cols, C).operand;
  queueSums(sums, groups);
  if (isStep) {
    memory.queue.dispatch(
      productStep(C, groups, { A: [sums, groups, sums.stride, 1], beta: accumulate ? ONE : undefined }),
    );
    return;
  }
  memory.queue.dispatch({
    kernel: SUM_PARTIALS,
    format: C,
    reads: { Sums: sums },
    writes: { C: C.operand },
    depth: groups,
    accumulate,
    groups: [C.rows, C.cols],
    work: groups * entries,
    bytes: (groups + 1) * bytesIn(C),
  });
}
