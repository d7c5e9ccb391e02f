// The tables of shaders/front-tables.wgsl. Fronts are numbered anew, level by level from the roots, and a level is cut into
// batches that each fit the device's bindings.
import { inSteps, type Steps } from '../../../run/pacer.js';
import { DeviceUnsuited } from '../../workspace.js';
import { type FrontTree, levelsOf, Totals } from './levels.js';

/** The pivots of one sweep. Their block is inverted in 8 KiB of workgroup memory. */
export const BLOCK = 32;
export const FRONT_WORDS = 6;
export const ROW_WORDS = 4;
const PIVOT = 0x80000000;
/** Some milliseconds, for fronts of an ordinary size. */
const FRONTS_A_STEP = 8192;

/** Consecutive fronts of one level. Those with the most sweeps come first. */
export class Batch extends Totals {
  constructor(
    readonly id: number,
    /** The buffer of its panels. */
    readonly store: number,
    readonly firstFront: number,
    readonly firstRow: number,
    readonly firstPivot: number,
  ) {
    super();
  }
}

export interface Tables extends Record<'Fronts' | 'Rows' | 'Places' | 'Pivots', Int32Array<ArrayBuffer>> {
  /** The roots come first. */
  levels: Batch[][];
  /** The entries of each buffer of panels. */
  stores: number[];
}

export const tooLargeForDevice = (): DeviceUnsuited => new DeviceUnsuited("The fronts exceed the device's bindings");

/** The fronts in their new order. */
function sortedFronts({ frontStart }: FrontTree, levelOf: Int32Array, levels: Totals[]): Int32Array {
  const sorted = new Int32Array(frontStart.length - 1);
  const pivotsOf = (f: number): number => frontStart[f + 1] - frontStart[f];
  let sum = 0;
  const next = levels.map(({ fronts }) => {
    sum += fronts;
    return sum - fronts;
  });
  const large: number[] = [];
  for (let f = 0; f < sorted.length; f++) if (pivotsOf(f) > BLOCK) large.push(f);
  for (const f of large.sort((f, g) => pivotsOf(g) - pivotsOf(f))) sorted[next[levelOf[f]]++] = f;
  for (let f = 0; f < sorted.length; f++) if (pivotsOf(f) <= BLOCK) sorted[next[levelOf[f]]++] = f;
  return sorted;
}

/** A front has `sides` panels. A binding holds `room` entries of the factors, and `words` words. */
export function* tablesOf(tree: FrontTree, sides: number, room: number, words: number): Steps<Tables> {
  const { frontStart, parent, borderStart, border } = tree;
  const [count, size] = [parent.length, frontStart[parent.length]];
  const rows = size + borderStart[count];
  // An analysis lists no borders for factors that are far too large.
  if (border.length !== borderStart[count] || Math.max(ROW_WORDS * rows, FRONT_WORDS * count) > words)
    throw tooLargeForDevice();
  const { levelOf, levels: totals } = levelsOf(tree);
  const sorted = sortedFronts(tree, levelOf, totals);
  const [Fronts, Rows, Places, Pivots] = [FRONT_WORDS * count, ROW_WORDS * rows, rows, 2 * size].map(
    (length) => new Int32Array(length),
  );
  Rows.fill(-1, 2 * rows, 3 * rows);
  const firstRowOf = new Int32Array(count);
  const [levels, stores] = [totals.map((): Batch[] => []), [0]];
  let batch = new Batch(-1, 0, 0, 0, 0);

  /** Starts another batch, and another buffer of panels, where a front does not fit. */
  function makeRoom(level: Batch[], p: number, b: number): void {
    if (Math.max(sides * (p + b) * p, b * b) > room) throw tooLargeForDevice();
    if (stores[batch.store] + sides * (p + b) * p > room) stores.push(0);
    const strips = (batch.rows + p + b) * Math.min(BLOCK, Math.max(p, batch.mostPivots));
    if (level.length > 0 && batch.store === stores.length - 1 && Math.max(batch.complement + b * b, strips) <= room)
      return;
    const { id, firstFront, fronts, firstRow, rows, firstPivot, pivots } = batch;
    batch = new Batch(id + 1, stores.length - 1, firstFront + fronts, firstRow + rows, firstPivot + pivots);
    level.push(batch);
  }

  function place(q: number): void {
    const f = sorted[q];
    const p = frontStart[f + 1] - frontStart[f];
    const b = borderStart[f + 1] - borderStart[f];
    makeRoom(levels[levelOf[f]], p, b);
    let row = batch.firstRow + batch.rows;
    firstRowOf[f] = row;
    const at = FRONT_WORDS * q;
    Fronts[at] = p;
    Fronts[at + 1] = p + b;
    Fronts[at + 2] = row;
    Fronts[at + 3] = batch.id;
    Fronts[at + 4] = stores[batch.store];
    Fronts[at + 5] = batch.complement;
    for (let step = frontStart[f], k = batch.firstPivot + batch.pivots; step < frontStart[f + 1]; step++, row++) {
      Rows[row] = q;
      Rows[rows + row] = step | PIVOT;
      Pivots[k++] = Pivots[size + step] = row;
    }
    // The parent has its rows already, and has each of the border's, in the same order.
    for (let k = borderStart[f], first = firstRowOf[parent[f]], target = first; k < borderStart[f + 1]; k++, row++) {
      while ((Rows[rows + target] & ~PIVOT) < border[k]) target++;
      Rows[row] = q;
      Rows[rows + row] = border[k];
      Rows[3 * rows + row] = Rows[2 * rows + target];
      Rows[2 * rows + target] = row;
      Places[row] = target - first;
    }
    stores[batch.store] += sides * (p + b) * p;
    batch.add(p, b);
  }

  yield* inSteps(
    count,
    (from, to) => {
      for (let q = from; q < to; q++) place(q);
    },
    FRONTS_A_STEP,
  );
  return { Fronts, Rows, Places, Pivots, levels, stores };
}
