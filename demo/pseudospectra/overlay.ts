// Keeps pseudospectra under a spectrum: it has them computed for the part of the plane that is in view, and draws them
// as they come. They are a job of their own, so a zoom does not solve for the eigenvalues again.
import { type Range, roundedIn } from '../plot/axes.js';
import { drawContours } from '../plot/contours.js';
import type { Underlay } from '../plot/spectrum.js';
import { type Context, InputError } from '../run/protocol.js';
import { inPageWords } from '../run/wording.js';
import { formatSeconds } from '../ui/format.js';
import type { Grid, Tracing } from './trace.js';

type Tracer = (grid: Grid, context: Context<Tracing>) => Promise<Tracing>;

/** A zoom or a pan must rest for this long before its view is computed. */
const REST_MS = 250;

/** A little wider than the view, with ends of few digits. Ends that mirror each other still do. */
function covering(view: Range): Range {
  const spare = 0.01 * (view[1] - view[0]);
  return [roundedIn(view[0] - spare, view), roundedIn(view[1] + spare, view)];
}

export class Pseudospectra {
  /** That of the contours that are drawn or on their way. */
  grid: Grid | undefined;
  private subject: object | undefined;
  private isHalted: boolean = false;
  private tracing: Tracing | undefined;
  private controller: AbortController = new AbortController();

  /** `note` says how far the work is. `changed` must draw the spectrum again. */
  constructor(
    private readonly note: HTMLElement,
    private readonly changed: () => void,
  ) {}

  /** For a result, `subject`, on a grid with so many points a side. With 0 there is nothing to draw. */
  underlayFor(subject: object, points: number, tracer: Tracer): Underlay | undefined {
    if (subject !== this.subject || points === 0) {
      this.controller.abort();
      this.isHalted &&= subject === this.subject;
      [this.subject, this.grid, this.tracing] = [subject, undefined, undefined];
      this.say('off', '');
    }
    if (points === 0) return undefined;
    return (container, axes, values) => {
      const [re, im] = [axes.x, axes.y].map((scale) => covering(scale.domain() as Range));
      const grid: Grid = { re, im, points: [points, points] };
      if (!this.isHalted && JSON.stringify(grid) !== JSON.stringify(this.grid)) void this.compute(grid, tracer);
      if (this.tracing) drawContours(container, axes, this.tracing.contours, values);
    };
  }

  /** Frees the worker for a new solve. Nothing more is computed for the present result. */
  halt(): void {
    this.controller.abort();
    this.isHalted = true;
    if (this.note.dataset.state === 'computing') this.say('off', '');
  }

  private say(state: 'off' | 'computing' | 'done' | 'failed', text: string): void {
    this.note.dataset.state = state;
    this.note.textContent = text;
  }

  private async compute(grid: Grid, tracer: Tracer): Promise<void> {
    const delay = this.grid ? REST_MS : 0;
    this.grid = grid;
    this.controller.abort();
    this.controller = new AbortController();
    const { signal } = this.controller;
    const show = (tracing: Tracing | undefined): void => {
      if (!tracing) return;
      this.tracing = tracing;
      this.say(tracing.ending ? 'done' : 'computing', describe(grid, tracing));
      this.changed();
    };
    this.say('computing', 'Computing pseudospectra…');
    try {
      await new Promise((resolve) => setTimeout(resolve, delay));
      const tracing = await tracer(grid, { signal, report: ({ preview }) => show(preview) });
      if (!signal.aborted) show(tracing);
    } catch (error) {
      if (signal.aborted) return;
      this.tracing = undefined;
      this.say('failed', `No pseudospectra. ${error instanceof InputError ? inPageWords(error) : error}`);
      this.changed();
      if (!(error instanceof InputError)) throw error;
    }
  }
}

function describe({ points }: Grid, { contours, rows, ending }: Tracing): string {
  if (!ending) return `Computing pseudospectra: ${rows} of ${points[1]} rows.`;
  return [
    `Pseudospectra on ${points.join(' × ')} points, in ${formatSeconds(ending.seconds)}.`,
    ...(contours.length > 0 ? [] : ['No contour crosses this view above the rounding errors. Zoom out.']),
    ...ending.warnings.map(inPageWords),
  ].join(' ');
}
