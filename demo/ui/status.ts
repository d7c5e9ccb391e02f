// The line that says what the solver is doing, or what it did.
import type { EigenResult, Progress } from 'ritzkit';
import { html } from './dom.js';
import { formatCount, formatResidual } from './format.js';

const BACKENDS = { cpu: 'the CPU (WebAssembly SIMD)', webgpu: 'WebGPU' };

export class Status {
  private readonly bar: HTMLProgressElement = html('progress', { 'aria-label': 'Converged eigenvalues' });
  /** Screen readers announce the headline, but not the detail, which changes at every iteration. */
  private readonly headline: HTMLElement = html('strong', { role: 'status' });
  private readonly detail: HTMLElement = html('span');

  constructor(private readonly element: HTMLElement) {
    element.replaceChildren(this.bar, html('p', {}, this.headline, ' ', this.detail));
  }

  solving(unknowns: number, wanted: number): void {
    this.bar.max = wanted;
    this.bar.value = 0;
    this.show('solving', `Solving for ${formatCount(unknowns)} unknowns.`, '');
  }

  progress({ iteration, converged, residual }: Progress): void {
    this.bar.value = converged;
    const found = `${Math.min(converged, this.bar.max)} of ${this.bar.max} found`;
    this.detail.textContent = `Iteration ${iteration}: ${found}, residual ${formatResidual(residual)}.`;
  }

  solved(unknowns: number, { stats, warnings }: EigenResult): void {
    this.bar.value = this.bar.max;
    const work = `${formatCount(unknowns)} unknowns, ${stats.method}, ${formatCount(stats.outerIterations)} iterations.`;
    this.show(
      'solved',
      `Solved in ${stats.seconds.toFixed(2)} s on ${BACKENDS[stats.backend]}.`,
      [work, ...warnings.map(({ message }) => message)].join(' '),
    );
  }

  cancelled(): void {
    this.bar.value = 0;
    this.show('cancelled', 'Cancelled.', '');
  }

  failed(message: string): void {
    this.bar.value = 0;
    this.show('failed', 'Not solved.', message);
  }

  private show(state: string, headline: string, detail: string): void {
    this.element.dataset.state = state;
    this.headline.textContent = headline;
    this.detail.textContent = detail;
  }
}
