// The life of a page: it solves on load and when a control of #problem changes, and draws again when any other
// control, the width or the colour scheme changes. What it draws belongs to one run, which remembers its inputs.
import type { Progress } from 'ritzkit';
import { darkScheme } from '../plot/colours.js';
import { drawConvergence } from '../plot/convergence.js';
import type { Choice } from '../ui/choice.js';
import { field, firstInvalid, restoreControls, setField, storeControls } from '../ui/controls.js';
import { byId } from '../ui/dom.js';
import { type Context, InputError, MissingInput, type Update } from './protocol.js';
import { Results } from './results.js';
import { Status } from './status.js';
import type { Summary } from './summary.js';

/** A solve that has iterated for this long shows its convergence at the top of the results. */
const SLOW_MS = 1500;

export interface Page<Result, Preview> {
  /** Work that may still set controls, and so comes before the inputs are noted. */
  prepare?(context: Context<Preview>): Promise<void>;
  solve(context: Context<Preview>): Promise<Result>;
  draw(result: Result, choice: Choice): void;
  /** How many items there are to choose from. Default 1. */
  count?(result: Result): number;
  /** Draws the cards that are marked `live`. */
  preview?(preview: Preview): void;
}

/** One solve, and all that it has given so far. */
interface Run<Result, Preview> {
  controller: AbortController;
  inputs: string;
  isOver: boolean;
  history: Progress[];
  /** When the stage began, if its residuals are plotted. */
  plottedSince?: number;
  preview?: Preview;
  result?: Result;
}

export class Session<Result extends { summary: Summary }, Preview = never> {
  private readonly form: HTMLFormElement = byId('problem');
  private readonly results: Results = new Results(byId('results'));
  private readonly status: Status = new Status(byId('status'), () => this.cancel());
  private run: Run<Result, Preview> | undefined;
  /** The last result, which stays in view, dimmed, while the next is sought. */
  private last: Result | undefined;
  private frame: number = 0;

  constructor(private readonly page: Page<Result, Preview>) {
    restoreControls();

    document.addEventListener('change', ({ target }) => {
      if (!(target as HTMLInputElement).name) return;
      if (this.isInput(target)) void this.solve();
      else this.draw();
    });
    document.addEventListener('input', ({ target }) => {
      if (this.isInput(target)) this.mark();
      else if ((target as HTMLInputElement).type === 'range') this.draw();
    });
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.solve();
    });
    // In a dialog, Escape means to close it.
    addEventListener(
      'keydown',
      ({ key }) => key === 'Escape' && !document.querySelector('dialog[open]') && this.cancel(),
    );
    // A browser that has kept the page for Back may reset its controls, with no event. The address has their values.
    addEventListener('pageshow', ({ persisted }) => {
      if (persisted) setTimeout(() => this.run?.inputs !== this.inputs() && location.reload());
    });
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
    this.run?.controller.abort();
    const controller = new AbortController();
    const { signal } = controller;
    const run: Run<Result, Preview> = { controller, inputs: this.inputs(), isOver: false, history: [] };
    const context: Context<Preview> = { signal, report: (update) => this.hear(run, update) };
    this.run = run;
    storeControls();
    this.status.stage('Starting');
    this.mark();
    try {
      await this.page.prepare?.(context);
      signal.throwIfAborted();
      run.inputs = this.inputs();
      const invalid = firstInvalid(this.form);
      if (invalid) throw new InputError(invalid);
      const result = await this.page.solve(context);
      signal.throwIfAborted();
      this.last = run.result = result;
      this.end(run);
      this.status.solved(result.summary);
    } catch (error) {
      if (signal.aborted) return;
      run.result = undefined;
      this.end(run);
      if (error instanceof MissingInput) this.status.waiting(error.message);
      else
        this.status.failed(error instanceof InputError ? error : { message: String(error) }, run.preview !== undefined);
      if (!(error instanceof InputError)) throw error;
    }
  }

  /** A control may belong to the problem from outside its form. */
  private isInput(target: EventTarget | null): boolean {
    return (target as HTMLInputElement).form === this.form;
  }

  /** The values of the problem's controls. Any other input of a page starts a new solve as it changes. */
  private inputs(): string {
    return JSON.stringify(
      ([...this.form.elements] as HTMLInputElement[]).flatMap(({ name, value }) => (name ? value : [])),
    );
  }

  private cancel(): void {
    const { run } = this;
    if (!run || run.isOver) return;
    run.controller.abort();
    this.end(run);
    this.status.cancelled(run.preview !== undefined);
  }

  /** A run with no result leaves only what it has found itself. */
  private end(run: Run<Result, Preview>): void {
    run.isOver = true;
    if (!run.result) {
      this.last = undefined;
      this.results.clear();
    }
    this.mark();
    this.draw();
  }

  private hear(run: Run<Result, Preview>, { stage, progress, preview }: Update<Preview>): void {
    if (stage) {
      this.status.stage(stage.name, stage.wanted);
      run.plottedSince = stage.plotted ? performance.now() : undefined;
    }
    if (preview) {
      run.preview = preview;
      this.page.preview?.(preview);
      this.mark();
    }
    if (!progress) return;
    this.status.progress(progress);
    if (run.plottedSince === undefined) return;
    run.history.push(progress);
    this.frame ||= requestAnimationFrame(() => {
      this.mark();
      this.plotHistory();
    });
  }

  /** Tells the cards whether they answer the problem that the controls now pose. */
  private mark(): void {
    if (!this.run) return;
    const { inputs, isOver, history, plottedSince = Number.NaN, preview, result } = this.run;
    const isEdited = inputs !== this.inputs();
    const isSlow = !isOver && history.length > 0 && performance.now() - plottedSince > SLOW_MS;
    const hasNews = preview !== undefined || history.length > 0;
    this.results.mark(isEdited ? 'none' : result ? 'all' : hasNews ? 'live' : 'none', isSlow);
    this.status.edited(isEdited);
  }

  private plotHistory(): void {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const container = document.getElementById('convergence');
    const { history = [], result } = this.run ?? {};
    if (container && (result || history.length > 0)) drawConvergence(container, history);
  }

  private draw(): void {
    storeControls();
    const { page, last, run } = this;
    this.plotHistory();
    if (last) page.draw(last, this.choiceIn(last));
    if (run?.preview && !run.result) page.preview?.(run.preview);
  }

  private choiceIn(result: Result): Choice {
    const count = this.page.count?.(result);
    // The control counts from 1, as the tables do.
    const asked = Number(field('chosen')) - 1;
    const choose = (index: number): void => {
      setField('chosen', String(index + 1));
      this.draw();
    };
    return { chosen: count && Number.isInteger(asked) && asked >= 0 && asked < count ? asked : 0, choose };
  }
}
