// The modes on an axis of frequency, under a band that can be moved, stretched or drawn anew.
import { type Axes, drawAxes, fullArea, type Range, roundedIn } from '../plot/axes.js';
import { listenForDrags, type Stroke } from '../plot/drag.js';
import { drawPoints } from '../plot/points.js';
import type { Choice } from '../ui/choice.js';
import { svg } from '../ui/dom.js';
import type { Vibrations } from './worker.js';

/** In hertz. The axis reaches a half past the band, but no less and no farther than these. */
const AXIS_END = { least: 10_000, most: 30_000 };
/** In pixels: how near to an edge a drag must start to take hold of it. */
const GRIP = 12;

export class Band {
  private shown: [Vibrations, Choice] | undefined;
  private axes: Axes | undefined;
  /** Where a drag has put the band, until the modes of a new solve are drawn. */
  private dragged: Range | undefined;
  private stroke: Stroke | undefined;

  constructor(
    private readonly container: HTMLElement,
    moved: (band: Range) => void,
  ) {
    listenForDrags(container, {
      accepts: () => container.childElementCount > 0,
      moved: (stroke) => {
        this.stroke = stroke;
        this.render();
      },
      ended: (stroke) => {
        this.dragged = this.bandAfter(stroke);
        this.render();
        moved(this.dragged);
      },
    });
  }

  draw(vibrations: Vibrations, choice: Choice): void {
    if (vibrations !== this.shown?.[0]) this.dragged = undefined;
    this.shown = [vibrations, choice];
    this.render();
  }

  private get band(): Range {
    return this.dragged ?? (this.shown as [Vibrations, Choice])[0].band;
  }

  private bandAfter({ x: [from, to] }: Stroke): Range {
    const { x } = this.axes as Axes;
    const [[left, right], [low, high]] = [x.range(), this.band.map(x)];
    // A narrow band keeps its middle third for moving it.
    const inward = Math.min(GRIP, (high - low) / 3);
    const shift = Math.min(right - high, Math.max(left - low, to - from));
    let edges = [from, to];
    if (from >= low - GRIP && from <= low + inward) edges = [low + to - from, high];
    else if (from >= high - inward && from <= high + GRIP) edges = [low, high + to - from];
    else if (from > low && from < high) edges = [low + shift, high + shift];
    const start = Math.min(right - GRIP, Math.max(left, Math.min(...edges)));
    const end = Math.min(right, Math.max(start + GRIP / 2, ...edges));
    // An edge that has not moved keeps its digits.
    const hertzAt = (at: number): number =>
      this.band.find((hertz) => x(hertz) === at) ?? roundedIn(x.invert(at), [0, AXIS_END.least / 2]);
    return [hertzAt(start), hertzAt(end)];
  }

  private render(): void {
    if (!this.shown) return;
    const { container } = this;
    const [{ band, hertz, shares }, choice] = this.shown;
    const axes = drawAxes(container, fullArea(container), {
      x: { title: 'frequency, Hz', domain: [0, Math.min(AXIS_END.most, Math.max(AXIS_END.least, 1.5 * band[1]))] },
      y: { title: 'mass, %', domain: [-12, 100] },
      description: 'The modes in the band, by frequency and effective mass',
    });
    this.axes = axes;
    const { x, y, root, inside } = axes;
    const [bottom, top] = y.range();
    const [low, high] = (this.stroke ? this.bandAfter(this.stroke) : this.band).map(x);
    const points = hertz.map((re, j) => ({ re, im: 100 * Math.max(...shares[j]) }));
    inside.append(
      svg('rect', { class: 'region', x: low, y: top - 1, width: high - low, height: bottom - top + 2 }),
      svg('path', { class: 'curve series-0', d: points.map(({ re, im }) => `M${x(re)} ${y(0)}V${y(im)}`).join('') }),
    );
    root.append(
      svg('path', { class: 'markers', d: [low, high].map((at) => `M${at} ${(top + bottom) / 2 - 14}v28`).join('') }),
    );
    drawPoints(container, axes, points, choice, { describe: ({ re }) => `${re.toFixed(1)} Hz` });
  }
}
