// One job of the GPU model: on the CPU, once on a real device, and then replayed. It runs in Node and in a page.
import { pays } from '../../src/backend/choice.js';
import { requestAdapter } from '../../src/backend/gpu/adapter.js';
import { DeviceState } from '../../src/backend/gpu/device-state.js';
import { workOf } from '../../src/backend/gpu/dispatch.js';
import {
  deviceSeconds,
  dispatchSeconds,
  type Machine,
  MODEL_MACHINES,
  type Work,
} from '../../src/backend/gpu/model.js';
import { type GpuStats, type RunOptions, type Stats, WebGpuBackend } from '../../src/index.js';
import { type Answer, type Call, JOBS } from './jobs.js';
import { record, replaying } from './replay.js';

export interface Measurement {
  cpuSeconds: number;
  hostSeconds: number;
  /** Modelled: on the integrated machine, and on the discrete. */
  deviceSeconds: number[];
  traffic: GpuStats;
  /** What 'auto' foresees on each of the two machines, and whether it takes the device there. */
  forecasts: (Stats['forecast'] & { isTaken: boolean })[];
  /** For each kernel, its dispatches and its modelled seconds on the two machines. */
  kernels: Record<string, number[]>;
}

const THREADS = 2;
const MACHINES = [MODEL_MACHINES.integrated, MODEL_MACHINES.discrete];

function checkAgreement(answer: Answer, expected: Answer): void {
  expected.numbers.forEach((numbers, k) => {
    let [largest, gap] = [0, 0];
    for (let i = 0; i < numbers.length; i++) {
      largest = Math.max(largest, Math.abs(numbers[i]));
      gap = Math.max(gap, Math.abs(numbers[i] - answer.numbers[k][i]));
    }
    if (!(gap <= (expected.tolerance ?? 1e-9) * largest))
      throw new Error(`The device's answer is ${gap / largest} from the CPU's.`);
  });
}

/** A back end that has passed its self-test, which is no part of a job. */
async function backendOn(device: GPUDevice, machine?: Machine): Promise<WebGpuBackend> {
  DeviceState.of(device).rates = machine && Promise.resolve(machine);
  const backend = await WebGpuBackend.create({ device });
  (await backend.open()).release();
  return backend;
}

async function timed(call: Call, backend: RunOptions['backend']): Promise<Answer & { seconds: number }> {
  const start = performance.now();
  const answer = await call({ backend, threads: THREADS });
  return { ...answer, seconds: (performance.now() - start) / 1000 };
}

/** Runs the job on the real shaders, and gives what its readbacks returned. */
export async function recordJob(name: string): Promise<ArrayBuffer[]> {
  const device = await ((await requestAdapter()) as GPUAdapter).requestDevice();
  const tape = record(device);
  await timed(JOBS[name], JOBS[name].prepare(), await backendOn(device));
  device.destroy();
  return tape;
}

export async function measure(name: string, recorded?: ArrayBuffer[]): Promise<Measurement> {
  const tape = recorded ?? (await recordJob(name));
  const job = JOBS[name];
  const call = job.prepare();

  const device = replaying(tape);
  const backend = await backendOn(device);
  const counted: (Work & { kernel: string })[] = [];
  DeviceState.of(device).onDispatch = (dispatch) => counted.push({ ...workOf(dispatch), kernel: dispatch.kernel.name });
  const { stats } = await timed(call, backend);
  if (stats.backend !== 'webgpu' || !stats.gpu) throw new Error(`The job "${name}" did not end on the device.`);

  await timed(call, 'cpu');

  // After those two runs have warmed the code up, each time is the better of two.
  let [cpuSeconds, hostSeconds] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  const forecasts: Measurement['forecasts'] = [];
  for (const machine of MACHINES) {
    const cpu = await timed(call, 'cpu');
    const replay = await timed(call, await backendOn(replaying(tape), machine));
    const { forecast } = replay.stats;
    if (forecast) forecasts.push({ ...forecast, isTaken: pays(forecast) });
    if (replay.stats.gpu?.dispatches !== stats.gpu.dispatches) throw new Error('The replay left the recording.');
    checkAgreement(replay, cpu);
    [cpuSeconds, hostSeconds] = [Math.min(cpuSeconds, cpu.seconds), Math.min(hostSeconds, replay.seconds)];
  }

  const { readbacks, bytesRead, bytesUploaded } = stats.gpu;
  const load = { dispatches: counted, readbacks, transferred: bytesRead + bytesUploaded };
  const kernels: Measurement['kernels'] = {};
  for (const work of counted) {
    const terms = [1, ...MACHINES.map((machine) => dispatchSeconds(machine, work))];
    kernels[work.kernel] = terms.map((term, i) => term + (kernels[work.kernel]?.[i] ?? 0));
  }
  const seconds = MACHINES.map((machine) => deviceSeconds(machine, load));
  return { cpuSeconds, hostSeconds, deviceSeconds: seconds, traffic: stats.gpu, forecasts, kernels };
}
