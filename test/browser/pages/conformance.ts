// The conformance suite in a page.
import { DeviceState } from '../../../src/backend/gpu/device-state.js';
import { WebGpuBackend } from '../../../src/backend/gpu/webgpu-backend.js';
import { GpuWorkspace } from '../../../src/backend/gpu/workspace.js';
import { runCase } from '../../backend/conformance/suite.js';
import { defaultLimitsDevice } from './devices.js';

let device: GPUDevice | undefined;

const OPENERS = {
  webgpu: async () => (await WebGpuBackend.create({ device })).open(),
  'webgpu with 16 KiB bindings': () => new GpuWorkspace(DeviceState.of(device), true, 2 ** 14),
};

export async function run(workspace, name) {
  device ??= await defaultLimitsDevice();
  await runCase(name, OPENERS[workspace]);
}
