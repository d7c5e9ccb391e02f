// Measures the rates of the model on a real device, with the kernels that solves use.
import type { GpuBlock } from './block.js';
import { LANES } from './dispatch.js';
import { bytesIn, productFlops } from './format.js';
import type { Machine } from './model.js';
import type { GpuWorkspace } from './workspace.js';

/** Work is repeated until it takes this long, and twice as long as a readback: a page's clock is coarse. */
const LEAST_SECONDS = 0.01;
const MOST_REPEATS = 4096;
/** Two such f32 vectors are 64 MiB, which is more than most caches. */
const STREAMED_ENTRIES: number = 2 ** 23;
const TRANSFERRED_ENTRIES: number = 2 ** 20;
/** A product of 1024 workgroups, in which an entry that is read serves 1600 flops. */
const PRODUCT = { rows: 1024 * LANES, depth: 8, cols: 8 };
/** One workgroup alone takes longer over this depth than a dispatch's fixed cost. */
const LONE_DEPTH = 256;

async function timed(workspace: GpuWorkspace, work: () => void): Promise<number> {
  const probe = workspace.allocate(1, 1, 'real', 'narrow');
  const start = performance.now();
  work();
  // A read of nothing maps a buffer that no submission uses, and so need not wait for the work.
  await workspace.read(probe);
  return (performance.now() - start) / 1000;
}

/** The quickest of a few: about 1 ms in Chrome, and 100 ms in Firefox. */
export async function measureReadback(workspace: GpuWorkspace): Promise<number> {
  let best = Number.POSITIVE_INFINITY;
  for (let trial = 0; trial < 3; trial++) best = Math.min(best, await timed(workspace, () => {}));
  return best;
}

export async function measureMachine(workspace: GpuWorkspace, readbackSeconds: number): Promise<Machine> {
  /** The time of one run of queued work. The first is not counted, since it compiles. */
  async function secondsOf(work: () => void): Promise<number> {
    await timed(workspace, work);
    for (let repeats = 1; ; repeats *= 4) {
      const repeated = (): void => {
        for (let run = 0; run < repeats; run++) work();
      };
      const seconds = await timed(workspace, repeated);
      if (seconds >= Math.max(LEAST_SECONDS, 2 * readbackSeconds)) return (seconds - readbackSeconds) / repeats;
      if (repeats === MOST_REPEATS) return seconds / repeats;
    }
  }
  async function flopsOf(rows: number, depth: number, cols: number): Promise<number> {
    const block = (...shape: [number, number]): GpuBlock => workspace.allocate(...shape, 'complex', 'wide');
    const [V, C, W] = [block(rows, depth), block(depth, cols), block(rows, cols)];
    return (rows * depth * cols * productFlops(W)) / (await secondsOf(() => workspace.combine(1, V, C, 0, W)));
  }

  const [x, y] = [0, 1].map(() => workspace.allocate(STREAMED_ENTRIES, 1, 'real', 'narrow'));
  const bandwidth = (3 * bytesIn(x)) / (await secondsOf(() => workspace.axpby(1, x, 1, y)));
  const dispatchSeconds = await secondsOf(() => workspace.axpby(1, x.band(0, 2 * LANES), 1, y.band(0, 2 * LANES)));
  const flops = await flopsOf(PRODUCT.rows, PRODUCT.depth, PRODUCT.cols);
  const workgroups = Math.max(1, flops / (await flopsOf(LANES, LONE_DEPTH, PRODUCT.cols)));

  // A download is taken to be as fast as an upload.
  const [words, { region }] = [new Float32Array(TRANSFERRED_ENTRIES), x.band(0, TRANSFERRED_ENTRIES)];
  const transfers = words.byteLength / (await secondsOf(() => workspace.memory.queue.write(region, words)));
  return { bandwidth, flops, workgroups, dispatchSeconds, readbackSeconds, transfers };
}
