// What `backend: 'auto'` would choose for a call on a given machine. Nothing is solved: the call ends once it has made its
// forecast. The importing test must mock choice.js and default-device.js with `{ spy: true }`.
import { vi } from 'vitest';
import { chooseDevice } from '../../src/backend/choice.js';
import { hasHardwareAdapter, sharedWebGpuBackend } from '../../src/backend/gpu/default-device.js';
import { MODEL_MACHINES } from '../../src/backend/gpu/model.js';

export const MACHINES = { ...MODEL_MACHINES, polling: { ...MODEL_MACHINES.discrete, readbackSeconds: 0.1 } };

/** The forecast of the call's first stage, against two threads. */
export async function forecastOf(call) {
  vi.mocked(chooseDevice).mockImplementationOnce(async (_, foresee) => {
    throw { forecast: await foresee(2) };
  });
  const ending = await call().catch((thrown) => thrown);
  if (!('forecast' in ending)) throw ending;
  return ending.forecast;
}

export function chooseOn(machine, forecast, measureRates = async () => machine) {
  vi.mocked(hasHardwareAdapter).mockResolvedValue(true);
  const readbackSeconds = async () => machine.readbackSeconds;
  vi.mocked(sharedWebGpuBackend).mockResolvedValue({ name: 'webgpu', readbackSeconds, measureRates });
  return chooseDevice({}, () => forecast);
}

/** The names of the machines on which the call would take the device. */
export async function machinesTaken(call) {
  const [forecast, taken] = [await forecastOf(call), []];
  for (const [name, machine] of Object.entries(MACHINES))
    if ((await chooseOn(machine, forecast)).device) taken.push(name);
  return taken;
}
