// What the iteration for the largest singular values is foreseen to take, on the CPU and with a device.
import type { Forecast } from '../backend/choice.js';
import { LANES } from '../backend/gpu/dispatch.js';
import { entryBytes, productFlops } from '../backend/gpu/format.js';
import type { Work } from '../backend/gpu/model.js';
import { widthOf } from '../matrix/packed-matrix.js';
import { speedupOn } from '../problem/device-cost.js';
import { basisSize } from './iteration.js';
import type { LinearMap } from './linear-map.js';

/** An iteration takes about this many products for each column that it holds. */
export const PRODUCTS_A_COLUMN = 10;
/** On one core, for each vector: an entry of a matrix, an entry of the basis in a step's passes, and the rest of a product. */
const SECONDS = { entry: 5e-10, basis: 5e-10, rest: 3e-5 };
/** With a device: the host's seconds to lay out an entry both ways and for a step, and a step's short dispatches and readbacks. */
const DEVICE = { entry: 5e-8, step: 5e-4, dispatches: 12, readbacks: 2 };
/** Doubling a block's width takes about 1.4 times the vectors, since each of them gains less. */
const vectorsFor = (k: number, width: number): number =>
  (PRODUCTS_A_COLUMN / 2) * (k + basisSize(k, width)) * Math.sqrt(width);

/** Roughly a product with one vector. */
export const productSeconds = (entries: number, rows: number): number =>
  SECONDS.rest + SECONDS.entry * (entries + 10 * rows);

/** For a tall matrix of so many stored entries, with the widths of the blocks on each side. */
export function forecastLargest(
  { rows, cols, field }: LinearMap,
  entries: number,
  k: number,
  widths: Record<'cpu' | 'device', number>,
  threads: number,
): Forecast {
  const basis = 0.75 * basisSize(k, widths.cpu);
  const vector = widthOf(field) ** 2 * (2 * productSeconds(entries, rows) + SECONDS.basis * basis * cols);
  const [format, width] = [{ field, precision: 'wide' } as const, widths.device];
  const steps = vectorsFor(k, width) / width;
  /** So many passes a step, over a matrix of so many entries and rows, with the block. */
  const passes = (times: number, count: number, length: number): Work => ({
    ...{ times: times * steps, bytes: entryBytes(format) * (1.5 * count + 2 * width * length) },
    ...{ flops: count * width * productFlops(format), workgroups: length / LANES },
  });
  const dispatches = [
    ...[passes(1, entries, rows), passes(1, entries, cols), passes(3, width * rows, rows)],
    ...[passes(3, basis * cols, cols), passes(DEVICE.dispatches, 0, 1)],
  ];
  return {
    cpuSeconds: (vectorsFor(k, widths.cpu) * vector) / speedupOn(threads),
    hostSeconds: DEVICE.entry * entries + DEVICE.step * steps,
    load: {
      dispatches,
      readbacks: DEVICE.readbacks * steps,
      transferred: entryBytes(format) * (3 * entries + k * (rows + cols)),
    },
  };
}
