// The Solve and Cancel buttons, and the line that says what the solver is doing, or what it did.
import type { Progress } from 'ritzkit';
import { button, byId, html } from '../ui/dom.js';
import { formatResidual } from '../ui/format.js';
import type { Message, Summary } from './summary.js';
import { inPageWords } from './wording.js';

const PARTIAL = 'What is shown is partial.';

export class Status {
  private readonly bar: HTMLProgressElement = html('progress', { 'aria-label': 'Progress' });
  /** Screen readers announce the headline, but not the detail, which changes at every iteration. */
  private readonly headline: HTMLElement = html('strong', { role: 'status' });
  private readonly detail: HTMLElement = html('span');
  private readonly warnings: HTMLElement = html('ul', { class: 'warnings' });
  private readonly editNote: HTMLElement = html('p', { class: 'edited' });
  private readonly cancelButton: HTMLButtonElement;
  private wanted: number | undefined;

  constructor(
    private readonly element: HTMLElement,
    cancel: () => void,
  ) {
    this.cancelButton = button('Cancel', cancel, { id: 'cancel', 'aria-keyshortcuts': 'Escape' });
    element.replaceChildren(
      html('button', { type: 'submit', form: 'problem' }, byId('problem').dataset.verb ?? 'Solve'),
      this.cancelButton,
      html('div', {}, this.bar, html('p', {}, this.headline, ' ', this.detail), this.editNote, this.warnings),
    );
  }

  stage(name: string, wanted?: number): void {
    this.wanted = wanted;
    this.show('solving', `${name}…`, '');
    this.bar.removeAttribute('value');
  }

  progress({ iteration, converged, residual }: Progress): void {
    const { wanted } = this;
    if (wanted && converged > 0) this.bar.value = converged / wanted;
    const parts = [`Iteration ${iteration}`];
    if (wanted) parts.push(`${Math.min(converged, wanted)} of ${wanted} found`);
    if (residual > 0) parts.push(`residual ${formatResidual(residual)}`);
    this.detail.textContent = `${parts.join(', ')}.`;
  }

  solved({ headline, detail, warnings }: Summary): void {
    this.show('solved', headline, detail, warnings.map(inPageWords));
  }

  cancelled(isPartial: boolean): void {
    this.show('cancelled', 'Cancelled.', isPartial ? PARTIAL : '');
  }

  failed(error: Message, isPartial: boolean): void {
    this.show('failed', 'Not solved.', inPageWords(error), isPartial ? [PARTIAL] : []);
  }

  waiting(message: string): void {
    this.show('waiting', 'Waiting.', message);
  }

  /** Whether a control holds a value that has not been entered. */
  edited(isEdited: boolean): void {
    this.editNote.textContent = isEdited ? 'That was for other settings: the new value has not been entered yet.' : '';
  }

  private show(state: string, headline: string, detail: string, warnings: string[] = []): void {
    this.element.dataset.state = state;
    this.bar.value = state === 'solved' ? 1 : 0;
    this.cancelButton.disabled = state !== 'solving';
    this.headline.textContent = headline;
    this.detail.textContent = detail;
    this.warnings.replaceChildren(...[...new Set(warnings)].map((warning) => html('li', {}, warning)));
  }
}
