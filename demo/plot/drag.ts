// A drag across a plot, by mouse, pen or one finger. A finger must start sideways, since up and down scroll the page.
import type { Range } from './axes.js';

/** In the pixels of the plot: where the pointer went down, and where it is now. */
export interface Stroke {
  x: Range;
  y: Range;
}

export interface DragListener {
  /** Whether a drag may start with this press. */
  accepts(event: PointerEvent): boolean;
  /** With no stroke, the drag is over or was given up. */
  moved(stroke?: Stroke): void;
  ended(stroke: Stroke): void;
}

/** In pixels. A shorter move is a click. */
export const LEAST_DRAG = 6;

export function listenForDrags(container: HTMLElement, listener: DragListener): void {
  let press: { id: number; x: number; y: number } | undefined;
  let hasMoved = false;
  const placeOf = ({ clientX, clientY }: PointerEvent): { x: number; y: number } => {
    const { left, top } = container.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  const strokeTo = (event: PointerEvent): Stroke | undefined => {
    const { x, y } = placeOf(event);
    return press?.id === event.pointerId ? { x: [press.x, x], y: [press.y, y] } : undefined;
  };
  const release = (): void => {
    if (press && hasMoved) listener.moved();
    press = undefined;
  };

  container.classList.add('draggable');
  container.addEventListener('pointerdown', (event) => {
    // A second finger makes it a pinch.
    release();
    hasMoved = false;
    if (!event.isPrimary || event.button !== 0 || !listener.accepts(event)) return;
    press = { id: event.pointerId, ...placeOf(event) };
    container.setPointerCapture(event.pointerId);
  });
  container.addEventListener('pointermove', (event) => {
    const stroke = strokeTo(event);
    if (!stroke) return;
    hasMoved ||= Math.hypot(stroke.x[1] - stroke.x[0], stroke.y[1] - stroke.y[0]) >= LEAST_DRAG;
    if (hasMoved) listener.moved(stroke);
  });
  container.addEventListener('pointerup', (event) => {
    const stroke = strokeTo(event);
    release();
    if (stroke && hasMoved) listener.ended(stroke);
  });
  container.addEventListener('pointercancel', release);
  addEventListener('keydown', ({ key }) => key === 'Escape' && release());
  // The click that ends a drag is no click on the plot.
  container.addEventListener('click', (event) => hasMoved && event.stopImmediatePropagation(), { capture: true });
}
