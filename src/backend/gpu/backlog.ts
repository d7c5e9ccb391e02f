// Keeps the calls on a device's queue in order when one of them is long. Laying out a large matrix takes too long for an
// operation that returns at once, so it waits here, with everything after it, until the next read runs it in steps. So does
// a submission whose pipelines are still being compiled.
import type { Steps } from '../../run/pacer.js';

export class Backlog {
  private readonly jobs: (Steps | (() => void) | Promise<unknown>)[] = [];

  /** Makes a short call now, unless others are waiting. */
  call(action: () => void): void {
    if (this.isEmpty) action();
    else this.jobs.push(action);
  }

  defer(job: Steps | Promise<unknown>): void {
    this.jobs.push(job);
  }

  get isEmpty(): boolean {
    return this.jobs.length === 0;
  }

  /** Ends the next job, which is a promise. */
  async wait(): Promise<void> {
    const [job] = this.jobs;
    await job;
    if (this.jobs[0] === job) this.jobs.shift();
  }

  get isWaiting(): boolean {
    return this.jobs[0] instanceof Promise;
  }

  /** Works the jobs off, for as long as `goesOn` says so and none must be waited for. */
  *drain(goesOn: () => boolean): Steps {
    for (const { jobs } = this; jobs.length > 0 && goesOn(); yield) {
      const [job] = jobs;
      if (job instanceof Promise) return;
      if (typeof job === 'function') job();
      if (typeof job === 'function' || job.next().done) jobs.shift();
    }
  }

  drop(): void {
    this.jobs.length = 0;
  }
}
