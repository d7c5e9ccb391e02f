// What a GPU would gain, as far as that can be found without one: the host's share is measured by replay, and the
// device's is modelled from counted work. JOBS=batch,spins chooses jobs. The real run is on Dawn if Node has an adapter,
// and otherwise on Chrome's software adapter, which takes several times as long. With Dawn, TAPES=DIR keeps the recordings
// there, for as long as the host asks the same of the device.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { requestAdapter } from '../src/backend/gpu/adapter.js';
import { openTab } from '../test/browser/harness.js';
import { JOBS } from './gpu-model/jobs.js';
import { type Measurement, measure, recordJob } from './gpu-model/measure.js';
import { formatSeconds, printTable } from './measure.js';
import { megabytes } from './sparse/compare.js';

const names = process.env.JOBS?.split(',') ?? Object.keys(JOBS);
for (const name of names) {
  if (!Object.hasOwn(JOBS, name))
    throw new Error(`There is no job "${name}". Choose from: ${Object.keys(JOBS).join(', ')}.`);
}

async function measureInChrome(name: string): Promise<Measurement> {
  const tab = await openTab({
    adapter: true,
    isolated: true,
    entry: new URL('./gpu-model/measure.ts', import.meta.url),
  });
  try {
    return await tab.call<Measurement>('measure', name);
  } finally {
    await tab.close();
  }
}

async function measureInNode(name: string): Promise<Measurement> {
  if (!process.env.TAPES) return measure(name);
  const path = join(process.env.TAPES, `${name}.tape`);
  if (!existsSync(path)) writeFileSync(path, serialize(await recordJob(name)));
  return measure(name, deserialize(readFileSync(path)));
}

const measureJob = (await requestAdapter()) ? measureInNode : measureInChrome;
const [rows, foreseen]: (string | number)[][][] = [[], []];
for (const name of names) {
  const { cpuSeconds, hostSeconds, deviceSeconds, traffic, forecasts, kernels } = await measureJob(name);
  const shares = [0, ...deviceSeconds].map(
    (seconds, i) => `${((hostSeconds + seconds) / cpuSeconds).toFixed(2)} × (≤ ${JOBS[name].targets[i]})`,
  );
  const { dispatches, readbacks, bytesUploaded, bytesRead } = traffic;
  rows.push([
    name,
    formatSeconds(cpuSeconds),
    ...shares,
    dispatches,
    readbacks,
    megabytes(bytesUploaded),
    megabytes(bytesRead),
  ]);
  const choices = forecasts.map(({ webgpu, isTaken }) => `${formatSeconds(webgpu)}: ${isTaken ? 'device' : 'CPU'}`);
  foreseen.push([
    name,
    ...(forecasts.length > 0 ? [formatSeconds(forecasts[0].cpu), ...choices] : ['–', 'CPU', 'CPU']),
  ]);
  printTable(
    `The kernels of ${name}, modelled`,
    ['kernel', 'dispatches', 'integrated', 'discrete'],
    Object.entries(kernels).map(([kernel, [count, ...seconds]]) => [kernel, count, ...seconds.map(formatSeconds)]),
  );
}
printTable(
  'A model of the time on a GPU, against the CPU on two threads',
  [
    'job',
    'CPU',
    'host, measured',
    'integrated, modelled',
    'discrete, modelled',
    'dispatches',
    'readbacks',
    'uploaded',
    'read',
  ],
  rows,
);
printTable("What 'auto' foresees, and what it takes", ['job', 'CPU', 'integrated', 'discrete'], foreseen);
