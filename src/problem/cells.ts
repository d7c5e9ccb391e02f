// The pieces into which a region is cut while discs cover it.
import { add, type Complex, complex } from '../matrix/complex.js';
import { type Area, type Disc, halfChord, type Interval, lengthOf } from './region.js';

/** Of a cell's sides. An eigenvalue or a singularity is much likelier at a round number than at an odd offset from it. */
const OFFSET = { re: 0.00731, im: 0.00419 };

const longerSideOf = ({ box }: Area): 're' | 'im' => (lengthOf(box.re) >= lengthOf(box.im) ? 're' : 'im');

export function isSlender({ box }: Area): boolean {
  const [width, height] = [box.re, box.im].map(lengthOf);
  return Math.max(width, height) > 3 * Math.min(width, height);
}

/** Two cells, of which the second has that share of the longer side, at its low end. */
export function halves(cell: Area, share: number = 0.5): Area[] {
  const side = longerSideOf(cell);
  const [low, high] = cell.box[side];
  const cut = low + share * (high - low);
  return [
    [cut, high],
    [low, cut],
  ].flatMap((part) => cell.within({ ...cell.box, [side]: part }) ?? []);
}

/** Into how many pieces the longer side must be cut for each to fit in a disc of that radius. */
export function piecesFor(cell: Area, radius: number): number {
  if (cell.radius <= radius) return 1;
  const [short, long] = [cell.box.re, cell.box.im].map(lengthOf).sort((a, b) => a - b);
  return Math.max(2, Math.ceil(long / (2 * halfChord(radius, Math.min(short / 2, radius / Math.SQRT2)))));
}

/** The cell without the ends that the disc covers from side to side. Nothing if it covers all. */
export function trimmed(cell: Area, { center, radius }: Disc): Area | undefined {
  if (cell.reachFrom(center) <= radius) return undefined;
  const rest = (along: 're' | 'im', across: 're' | 'im'): Interval => {
    const [low, high] = cell.box[along];
    const half = halfChord(radius, Math.max(...cell.box[across].map((end) => Math.abs(end - center[across]))));
    const [from, to] = [center[along] - half, center[along] + half];
    return [from <= low && low < to ? to : low, from < high && high <= to ? from : high];
  };
  return cell.within({ re: rest('re', 'im'), im: rest('im', 're') });
}

/** A point near the middle of the cell: for the nth try, a little farther out. It is real if the middle is and may stay so. */
export function shiftIn(cell: Area, staysReal: boolean = false, tries: number = 0): Complex {
  const { box, center } = cell;
  const lift = staysReal && center.im === 0 ? 0 : OFFSET.im * lengthOf(box.im);
  return add(center, complex((1 + 7.3 * tries) * OFFSET.re * lengthOf(box.re), (1 + 5.9 * tries) * lift));
}
