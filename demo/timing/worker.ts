// Times each trial on both back ends, and compares their answers.
import { type Complex, EigenError, type RunOptions, type Stats, WebGpuBackend } from 'ritzkit';
import { abs, distance } from '../math/complex.js';
import { type Adapter, findAdapter } from '../run/adapter.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';
import { formatSeconds } from '../ui/format.js';
import { jobsFor } from './jobs.js';
import { type Measurement, type Size, type Trial, trialsFor } from './trials.js';

export interface Row {
  name: string;
  size: string;
  cpu: number;
  gpu?: { seconds: number; difference: number; agrees: boolean };
  /** The model's seconds on each back end, with this device's rates. */
  forecast?: Stats['forecast'];
  /** Why an adapter gave no time. */
  failure?: string;
}

export type Work = 'jobs' | 'kernels';

export interface Timings {
  work: Work;
  rates?: Awaited<ReturnType<WebGpuBackend['measureRates']>>;
  adapter: Adapter | undefined;
  size: Size;
  repeats: number;
  rows: Row[];
  /** How many trials there are, and how many of them are done on every back end. */
  planned: number;
  finished: number;
}

/** The largest difference, relative to the largest value. */
function differenceOf(a: Complex[], b: Complex[]): number {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  const largest = (measure: (value: Complex, j: number) => number): number =>
    a.map(measure).reduce((x, y) => Math.max(x, y));
  return largest((value, j) => distance(value, b[j])) / largest(abs);
}

/** `warmUp`, the same work at its smallest, compiles the code first. */
async function best(trial: Trial, warmUp: Trial, repeats: number, options: RunOptions): Promise<Measurement> {
  await warmUp.run(options);
  const runs = [];
  for (let i = 0; i < repeats; i++) runs.push(await trial.run(options));
  return runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));
}

function compare(trial: Trial, cpu: Measurement, gpu: Measurement): Partial<Row> {
  if (gpu.stats.backend !== 'webgpu') return { failure: 'It could not stay on the device, and ended on the CPU.' };
  const difference = differenceOf(cpu.values, gpu.values);
  return {
    gpu: { seconds: gpu.seconds, difference, agrees: difference <= trial.tolerance },
    forecast: gpu.stats.forecast,
  };
}

async function timeAll(
  timings: Timings,
  backend: WebGpuBackend | undefined,
  { signal, report }: Context<Timings>,
): Promise<void> {
  const { work, size, repeats } = timings;
  const [trials, warmUps] = ([size, 'tiny'] as const).map(work === 'jobs' ? jobsFor : trialsFor);
  timings.planned = trials.length;
  if (backend && work === 'jobs') {
    report({ stage: { name: 'Measuring the device’s rates' } });
    // Without rates there are no predictions, but the times can still be taken.
    timings.rates = await backend.measureRates().catch(() => undefined);
  }
  for (const [t, trial] of trials.entries()) {
    timings.finished = t;
    report({ preview: timings, stage: { name: `${trial.name}, on the CPU` } });
    const cpu = await best(trial, warmUps[t], repeats, { backend: 'cpu', signal });
    const row: Row = { name: trial.name, size: trial.size, cpu: cpu.seconds };
    timings.rows.push(row);
    if (!backend) continue;
    report({ preview: timings, stage: { name: `${trial.name}, on WebGPU` } });
    try {
      Object.assign(row, compare(trial, cpu, await best(trial, warmUps[t], repeats, { backend, signal })));
    } catch (error) {
      if (!(error instanceof EigenError)) throw error;
      row.failure = error.message;
    }
  }
  timings.finished = trials.length;
}

export async function solve(
  request: { work: Work; size: Size | 'auto'; repeats: number },
  context: Context<Timings>,
): Promise<Timings & { summary: Summary }> {
  const started = performance.now();
  const adapter = await findAdapter();
  const suited = adapter ? (adapter.isSoftware ? 'tiny' : 'medium') : 'small';
  const size = request.size === 'auto' ? suited : request.size;
  const timings: Timings = { ...request, adapter, size, rows: [], planned: 0, finished: 0 };
  const backend = adapter && (await WebGpuBackend.create());
  try {
    await timeAll(timings, backend, context);
  } finally {
    backend?.dispose();
  }
  const warnings = timings.rows.flatMap(({ name, gpu, failure }) => {
    if (failure) return [{ message: `${name}: ${failure}` }];
    return gpu && !gpu.agrees ? [{ message: `${name}: the back ends disagree.` }] : [];
  });
  const verdict = warnings.length === 0 ? 'The back ends agree on every trial.' : '';
  const headline = `Timed in ${formatSeconds((performance.now() - started) / 1000)}.`;
  const summary = { headline, detail: adapter ? verdict : 'Only the CPU could be timed.', warnings };
  return { ...timings, summary };
}

serve(solve);
