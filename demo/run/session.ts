// The life of a page: it solves on load and when a control of #problem changes, and draws the last result again
// when any other control, the width or the colour scheme changes.
import type { Progress } from 'ritzkit';
import { darkScheme } from '../plot/colours.js';
import { drawConvergence } from '../plot/convergence.js';
import type { Choice } from '../ui/choice.js';
import { field, restoreControls, setField, storeControls } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { type Context, InputError, type Update } from './protocol.js';
import { Status } from './status.js';
import type { Summary } from './summary.js';

/** A solve that has iterated for this long shows its convergence at the top of the results. */
const SLOW_MS = 1500;

export interface Page<Result, Preview> {
  solve(context: Context<Preview>): Promise<Result>;
  draw(result: Result, choice: Choice): void;
  /** How many items there are to choose from. Default 1. */
  count?(result: Result): number;
  preview?(preview: Preview): void;
}

export class Session<Result extends { summary: Summary }, Preview = never> {
  result: Result | undefined;
  private readonly form: HTMLFormElement = byId('problem');
  private readonly results: HTMLElement = byId('results');
  private readonly status: Status = new Status(byId('status'), () => this.cancel());
  private running: AbortController | undefined;
  private history: Progress[] = [];
  /** When the stage began, if its residuals are plotted. */
  private plottedSince: number | undefined;
  private frame: number = 0;

  constructor(private readonly page: Page<Result, Preview>) {
    restoreControls();

    document.addEventListener('change', ({ target }) => {
      if (!(target as HTMLInputElement).name) return;
      if (this.form.contains(target as Node)) void this.solve();
      else this.draw();
    });
    this.results.addEventListener(
      'input',
      ({ target }) => (target as HTMLInputElement).type === 'range' && this.draw(),
    );
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.solve();
    });
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.running && this.cancel());
    darkScheme.addEventListener('change', () => this.draw());
    let width = innerWidth;
    addEventListener('resize', () => {
      // A phone's height changes with every scroll.
      if (width !== innerWidth) this.draw();
      width = innerWidth;
    });
  }

  /** Replaces the solve that is running, if there is one. */
  async solve(): Promise<void> {
    storeControls();
    this.running?.abort();
    const controller = new AbortController();
    const { signal } = controller;
    this.running = controller;
    this.history = [];
    this.results.classList.add('stale');
    this.results.classList.remove('slow');
    this.status.stage('Starting');
    try {
      const invalid = this.form.querySelector<HTMLInputElement>('input:invalid');
      if (invalid) throw new InputError(`${invalid.labels?.[0].textContent?.trim()}: ${invalid.validationMessage}`);
      const result = await this.page.solve({ signal, report: (update) => this.hear(update) });
      if (signal.aborted) return;
      this.result = result;
      this.results.classList.remove('slow');
      this.draw();
      this.results.classList.remove('stale');
      this.status.solved(result.summary);
    } catch (error) {
      if (signal.aborted) return;
      this.status.failed(error instanceof Error ? error.message : String(error));
      if (!(error instanceof InputError)) throw error;
    } finally {
      if (this.running === controller) this.running = undefined;
    }
  }

  private cancel(): void {
    this.running?.abort();
    this.running = undefined;
    this.results.classList.remove('slow');
    this.status.cancelled();
  }

  private hear({ stage, progress, preview }: Update<Preview>): void {
    if (preview) this.page.preview?.(preview);
    if (stage) {
      this.status.stage(stage.name, stage.wanted);
      this.plottedSince = stage.plotted ? performance.now() : undefined;
    }
    if (!progress) return;
    this.status.progress(progress);
    if (this.plottedSince === undefined) return;
    if (performance.now() - this.plottedSince > SLOW_MS) this.results.classList.add('slow');
    this.history.push(progress);
    this.frame ||= requestAnimationFrame(() => this.plotHistory());
  }

  private plotHistory(): void {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const container = document.getElementById('convergence');
    if (container) drawConvergence(container, this.history);
  }

  private draw(): void {
    storeControls();
    const { page, result } = this;
    if (!result) return;
    // The control counts from 1, as the tables do.
    const asked = page.count ? Number(field('chosen')) - 1 : 0;
    const chosen = Number.isInteger(asked) && asked >= 0 && asked < (page.count?.(result) ?? 1) ? asked : 0;
    const choose = (index: number): void => {
      setField('chosen', String(index + 1));
      this.draw();
    };
    this.plotHistory();
    page.draw(result, { chosen, choose });
  }
}
