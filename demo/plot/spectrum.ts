// Eigenvalues in the complex plane, which can be zoomed and moved, and in which a region can be dragged out.
import { scaleLinear } from 'd3-scale';
import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform } from 'd3-zoom';
import type { Complex } from 'ritzkit';
import type { Choice } from '../ui/choice.js';
import { button, html, svg } from '../ui/dom.js';
import { type Axes, around, type Box, drawAxes, fullArea, MARGIN, type Range, roundedIn } from './axes.js';
import { LEAST_DRAG, listenForDrags, type Stroke } from './drag.js';
import { drawPoints } from './points.js';

/** A rectangle, or with no `im` a band of the real axis. */
export type Enclosure = Pick<Box, 're'> & Partial<Box>;

/** Draws what lies under the eigenvalues. */
export type Underlay = (container: HTMLElement, axes: Axes, values: Complex[]) => void;

export interface SpectrumView extends Choice {
  values: Complex[];
  target?: Complex;
  /** Default λ. */
  symbol?: string;
  /** Hears of a click on the empty plane, rounded to about a pixel. */
  aim?(target: Complex): void;
  /** The part of the plane to show at first. Default: all that there is to see. */
  frame?: Box;
  /** The region that was searched. */
  region?: Enclosure;
  /** Whether the spectrum is known to be real, so that a drag gives a band. */
  isReal?: boolean;
  underlay?: Underlay;
}

const ZOOM = { step: 2, limits: [1e-4, 1e10] as Range };
/** The least ratio of the two axes' widths, so that rounding errors off the real axis do not fill the plot. */
const LEAST_ASPECT = 0.02;
const SNAP = 0.015;

function widened([low, high]: Range, width: number): Range {
  const more = Math.max(0, width - (high - low)) / 2;
  return [low - more, high + more];
}

function rangesFor(points: Complex[]): [Range, Range] {
  const finite = points.filter(({ re }) => Number.isFinite(re));
  const across = around(finite.map(({ re }) => re));
  const isLevel = finite.every(({ im }) => im === finite[0].im);
  if (isLevel && finite[0]) return [across, widened([finite[0].im, finite[0].im], (across[1] - across[0]) / 2)];
  const up = around(finite.map(({ im }) => im));
  return [widened(across, LEAST_ASPECT * (up[1] - up[0])), widened(up, LEAST_ASPECT * (across[1] - across[0]))];
}

/** To 0 near an axis. */
const rounded = (value: number, range: Range): number =>
  Math.abs(value) < SNAP * (range[1] - range[0]) ? 0 : roundedIn(value, range);

function frameOf({ values, target, region, frame }: SpectrumView): [Range, Range] {
  if (frame) return [frame.re, frame.im];
  const corners = region?.re.map((re, k) => ({ re, im: region.im?.[k] ?? 0 })) ?? [];
  return rangesFor([...(target ? [target] : []), ...corners, ...values]);
}

/** A side is at least twice the least drag, so that a drag along an axis takes in what lies on it. */
function sideOf(pixels: Range, scale: Axes['x']): Range {
  const domain = scale.domain() as Range;
  const ends = widened([Math.min(...pixels), Math.max(...pixels)], 2 * LEAST_DRAG);
  return ends.map((at) => roundedIn(scale.invert(at), domain)).sort((a, b) => a - b) as Range;
}

/** Cut off just outside the frame, since a deep zoom would make it too large to draw. */
function drawRegion({ x, y, inside }: Axes, { re, im }: Enclosure): void {
  const [[left, right], [bottom, top]] = [x.range(), y.range()];
  const [x1, x2] = re.map((end) => Math.min(right + 2, Math.max(left - 2, x(end))));
  const [y1, y2] = im?.map((end) => Math.min(bottom + 2, Math.max(top - 2, y(end)))) ?? [bottom + 2, top - 2];
  inside.append(svg('rect', { class: 'region', x: x1, y: y2, width: x2 - x1, height: y1 - y2 }));
}

export class Spectrum {
  private view: SpectrumView | undefined;
  private axes: Axes | undefined;
  /** The drag that is under way. */
  private stroke: Stroke | undefined;
  private readonly zoom = zoom<HTMLElement, unknown>()
    .scaleExtent(ZOOM.limits)
    .clickDistance(4)
    // In powers of two. A pinch on a touch pad comes as many small turns, and a mouse's notch as one large one.
    .wheelDelta(({ deltaY }) => Math.max(-0.5, Math.min(0.5, -deltaY / 50)))
    .filter((event) => {
      // A plain wheel or one finger scrolls the page.
      if (event.type === 'wheel') return event.ctrlKey || event.metaKey;
      return event.touches ? event.touches.length > 1 : !event.button && (event.shiftKey || !this.enclose);
    })
    .on('zoom', () => this.render());

  /** `enclose` hears of a region that was dragged out. With it, moving the view by mouse takes the Shift key. */
  constructor(
    private readonly container: HTMLElement,
    private readonly enclose?: (region: Enclosure) => void,
  ) {
    const selection = select(container).call(this.zoom).on('dblclick.zoom', null);
    const actions: Record<string, () => void> = {
      '+': () => this.zoomBy(ZOOM.step),
      '-': () => this.zoomBy(1 / ZOOM.step),
      0: () => this.zoom.transform(selection, zoomIdentity),
    };
    container.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => ctrlKey || metaKey || actions[key]?.());
    const buttons = [
      button('+', actions['+'], { 'aria-label': 'Zoom in' }),
      button('−', actions['-'], { 'aria-label': 'Zoom out' }),
      button('Fit', actions[0]),
    ];
    if (enclose) {
      buttons.push(button('All in view', () => this.visible && enclose(this.visible), { id: 'all-in-view' }));
      listenForDrags(container, {
        accepts: ({ shiftKey }) => !shiftKey && container.childElementCount > 0,
        moved: (stroke) => {
          this.stroke = stroke;
          this.render();
        },
        ended: (stroke) => enclose(this.enclosureOf(stroke)),
      });
    }
    container
      .closest('figure')
      ?.querySelector('h2')
      ?.after(html('div', { class: 'tools' }, ...buttons));
  }

  /** New values are fitted; the same ones keep the zoom. */
  draw(view: SpectrumView): void {
    const isNew = view.values !== this.view?.values;
    this.view = view;
    if (isNew) this.zoom.transform(select(this.container), zoomIdentity);
    else this.render();
  }

  /** The part of the plane that is in view, if anything is drawn. */
  get visible(): Enclosure | undefined {
    const { axes } = this;
    return axes?.root.isConnected
      ? this.enclosureOf({ x: axes.x.range() as Range, y: axes.y.range() as Range })
      : undefined;
  }

  private enclosureOf(stroke: Stroke): Enclosure {
    const { x, y } = this.axes as Axes;
    return { re: sideOf(stroke.x, x), ...(!this.view?.isReal && { im: sideOf(stroke.y, y) }) };
  }

  /** About the chosen eigenvalue if it is in view. */
  private zoomBy(factor: number): void {
    const dot = this.container.querySelector<SVGCircleElement>('.chosen');
    const centre: Range | undefined = dot ? [dot.cx.baseVal.value, dot.cy.baseVal.value] : undefined;
    this.zoom.scaleBy(select(this.container), factor, centre);
  }

  render(): void {
    const { container, view } = this;
    if (!view) return;
    const { values, target, symbol = 'λ', aim, underlay } = view;
    const area = fullArea(container);
    const whole = frameOf(view);
    const transform = zoomTransform(container);
    const across = transform.rescaleX(scaleLinear(whole[0], [area.left, area.left + area.width])).domain() as Range;
    const up = transform.rescaleY(scaleLinear(whole[1], [MARGIN.top + area.height, MARGIN.top])).domain() as Range;
    const axes = drawAxes(container, area, {
      x: { title: `Re ${symbol}`, domain: across },
      y: { title: `Im ${symbol}`, domain: up },
      description: 'Eigenvalues in the complex plane',
    });
    const { x, y, inside } = axes;
    this.axes = axes;
    underlay?.(container, axes, values);
    const region = this.stroke ? this.enclosureOf(this.stroke) : view.region;
    if (region) drawRegion(axes, region);
    inside.append(svg('path', { class: 'zero', d: `M0 ${y(0)}H${x.range()[1]}M${x(0)} 0V${y.range()[0]}` }));
    if (target)
      inside.append(svg('path', { class: 'target', d: `M${x(target.re)} ${y(target.im)}m-6-6l12 12m-12 0l12-12` }));
    container.classList.toggle('aimable', aim !== undefined);
    const onMiss = ({ re, im }: Complex): void => aim?.({ re: rounded(re, across), im: rounded(im, up) });
    drawPoints(container, axes, values, view, { onMiss });
  }
}
