// Eigenvalues in the complex plane, as a group of radio buttons.
import type { Complex } from 'ritzkit';
import { svg } from '../ui/dom.js';
import { formatComplex } from '../ui/format.js';
import { drawAxes, MARGIN, squareSide } from './axes.js';

export interface SpectrumView {
  values: Complex[];
  target: Complex;
  chosen: number;
  choose(index: number): void;
}

const KEY_STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** A range that holds the numbers with room to spare. */
function around(numbers: number[]): [number, number] {
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  const room = 0.12 * (high - low) || 1;
  return [low - room, high + room];
}

export function drawSpectrum(container: HTMLElement, { values, target, chosen, choose }: SpectrumView): void {
  const hadFocus = container.contains(document.activeElement);
  const shown = [target, ...values];
  const { x, y, root } = drawAxes(
    container,
    {
      left: MARGIN.left,
      width: Math.max(0, container.clientWidth - MARGIN.left - MARGIN.right),
      height: squareSide(container),
    },
    { title: 'Re λ', domain: around(shown.map(({ re }) => re)) },
    { title: 'Im λ', domain: around([0, ...shown.map(({ im }) => im)]) },
  );
  const at = ({ re, im }: Complex): string => `translate(${x(re)} ${y(im)})`;

  const points = values.map((value, j) => {
    const point = svg(
      'g',
      {
        class: 'eigenvalue',
        transform: at(value),
        role: 'radio',
        'aria-checked': j === chosen,
        'aria-label': `Eigenvalue ${j + 1}: ${formatComplex(value, 5)}`,
        tabindex: j === chosen ? 0 : -1,
      },
      svg('circle', { class: 'halo', r: 13 }),
      svg('circle', { r: 5 }),
      svg('text', { x: 14, y: 4 }, String(j + 1)),
    );
    point.addEventListener('click', () => choose(j));
    return point;
  });
  const group = svg('g', { role: 'radiogroup', 'aria-label': 'Eigenvalues' }, ...points);
  group.addEventListener('keydown', (event) => {
    const step = KEY_STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    choose((chosen + step + values.length) % values.length);
  });

  const [x1, x2] = x.range();
  root.append(
    svg('line', { class: 'zero', x1, x2, y1: y(0), y2: y(0) }),
    svg(
      'g',
      { transform: at(target) },
      svg('path', { class: 'target', d: 'M-5-5L5 5M-5 5L5-5' }),
      svg('text', { y: -10, 'text-anchor': 'middle' }, 'target'),
    ),
    group,
  );
  if (hadFocus) points[chosen]?.focus();
}
