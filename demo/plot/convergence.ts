// The residual at each iteration of a solve.
import type { Progress } from 'ritzkit';
import { html } from '../ui/dom.js';
import { drawLinePlot, type Point } from './line-plot.js';

/** More points than this are thinned, so that a frame stays short however long the solve. */
const MOST_POINTS = 1500;

export function drawConvergence(container: HTMLElement, history: Progress[]): void {
  const measured = history.filter(({ residual }) => residual > 0 && Number.isFinite(residual));
  if (measured.length < 2) {
    const text = history.length < 2 ? 'No iterations to show.' : 'This method reports no residuals as it goes.';
    container.replaceChildren(html('p', { class: 'empty' }, text));
    return;
  }
  const toPoint = ({ iteration, residual }: Progress): Point => [iteration, residual];
  const stride = Math.ceil(measured.length / MOST_POINTS);
  const found = measured.filter(({ converged }, i) => i > 0 && converged > measured[i - 1].converged);
  drawLinePlot(container, {
    series: [
      { name: 'Residual of the pair being sought', points: measured.filter((_, i) => i % stride === 0).map(toPoint) },
      { name: 'More have converged', points: found.map(toPoint), style: 'dots' },
    ],
    x: { title: 'iteration', isCount: true },
    y: { title: 'residual', isLog: true },
    description: 'The residual at each iteration',
  });
}
