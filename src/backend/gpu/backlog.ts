// Keeps the calls on a device's queue in order when one of them is long. Laying out a large matrix takes too long for an
// operation that returns at once, so it waits here, with everything after it, until the next read runs it in steps.
import type { Steps } from '../../run/pacer.js';

export class Backlog {
  private readonly jobs: (Steps | (() => void))[] = [];

  /** Makes a short call now, unless others are waiting. */
  call(action: () => void): void {
    if (this.isEmpty) action();
    else this.jobs.push(action);
  }

  defer(steps: Steps): void {
    this.jobs.push(steps);
  }

  get isEmpty(): boolean {
    return this.jobs.length === 0;
  }

  /** Works the jobs off, for as long as `goesOn` says so. */
  *drain(goesOn: () => boolean): Steps {
    for (const { jobs } = this; jobs.length > 0 && goesOn(); yield) {
      const [job] = jobs;
      if (typeof job === 'function') job();
      if (typeof job === 'function' || job.next().done) jobs.shift();
    }
  }

  drop(): void {
    this.jobs.length = 0;
  }
}
