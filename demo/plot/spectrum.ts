// Eigenvalues in the complex plane, which can be zoomed and dragged.
import { scaleLinear } from 'd3-scale';
import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform } from 'd3-zoom';
import type { Complex } from 'ritzkit';
import type { Choice } from '../ui/choice.js';
import { button, html, svg } from '../ui/dom.js';
import { around, drawAxes, fullArea, MARGIN, type Range } from './axes.js';
import { drawPoints } from './points.js';

export interface SpectrumView extends Choice {
  values: Complex[];
  target?: Complex;
  /** Default λ. */
  symbol?: string;
  /** Hears of a click on the empty plane, rounded to about a pixel. */
  aim?(target: Complex): void;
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

/** To two or three digits of the range, and to 0 near an axis. */
function rounded(value: number, [low, high]: Range): number {
  if (Math.abs(value) < SNAP * (high - low)) return 0;
  const power = Math.floor(Math.log10(high - low)) - 2;
  return Number(`${Math.round(value / 10 ** power)}e${power}`);
}

export class Spectrum {
  private view: SpectrumView | undefined;
  private readonly zoom = zoom<HTMLElement, unknown>()
    .scaleExtent(ZOOM.limits)
    .clickDistance(4)
    // In powers of two. A pinch on a touch pad comes as many small turns, and a mouse's notch as one large one.
    .wheelDelta(({ deltaY }) => Math.max(-0.5, Math.min(0.5, -deltaY / 50)))
    // A plain wheel or one finger scrolls the page.
    .filter((event) =>
      event.type === 'wheel' ? event.ctrlKey || event.metaKey : event.touches?.length !== 1 && !event.button,
    )
    .on('zoom', () => this.render());

  constructor(private readonly container: HTMLElement) {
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

  /** About the chosen eigenvalue if it is in view. */
  private zoomBy(factor: number): void {
    const dot = this.container.querySelector<SVGCircleElement>('.chosen');
    const centre: Range | undefined = dot ? [dot.cx.baseVal.value, dot.cy.baseVal.value] : undefined;
    this.zoom.scaleBy(select(this.container), factor, centre);
  }

  private render(): void {
    const { container, view } = this;
    if (!view) return;
    const { values, target, symbol = 'λ', aim } = view;
    const area = fullArea(container);
    const whole = rangesFor(target ? [target, ...values] : values);
    const transform = zoomTransform(container);
    const across = transform.rescaleX(scaleLinear(whole[0], [area.left, area.left + area.width])).domain() as Range;
    const up = transform.rescaleY(scaleLinear(whole[1], [MARGIN.top + area.height, MARGIN.top])).domain() as Range;
    const axes = drawAxes(container, area, {
      x: { title: `Re ${symbol}`, domain: across },
      y: { title: `Im ${symbol}`, domain: up },
      description: 'Eigenvalues in the complex plane',
    });
    const { x, y, inside } = axes;
    inside.append(svg('path', { class: 'zero', d: `M0 ${y(0)}H${x.range()[1]}M${x(0)} 0V${y.range()[0]}` }));
    if (target)
      inside.append(svg('path', { class: 'target', d: `M${x(target.re)} ${y(target.im)}m-6-6l12 12m-12 0l12-12` }));
    container.classList.toggle('aimable', aim !== undefined);
    const onMiss = ({ re, im }: Complex): void => aim?.({ re: rounded(re, across), im: rounded(im, up) });
    drawPoints(container, axes, values, view, { onMiss });
  }
}
