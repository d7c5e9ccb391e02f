import { describe, expect, test, vi } from 'vitest';
import { hasHardwareAdapter } from '../../src/backend/gpu/default-device.js';
import { eigBatch, eigs } from '../../src/index.js';
import { resonator } from '../../src/models/index.js';
import { chooseOn, MACHINES, machinesTaken } from '../support/choice.js';
import { composite } from '../support/diffusion.js';
import { spinChain } from '../support/spin-chain.js';

vi.mock('../../src/backend/choice.js', { spy: true });
vi.mock('../../src/backend/gpu/default-device.js', { spy: true });

describe('a forecast', () => {
  /** On the discrete machine: 1 s on the host, 1 s of streaming, and 0.15 s of readbacks. */
  const job = (cpuSeconds) => ({
    ...{ cpuSeconds, hostSeconds: 1 },
    load: { dispatches: [{ bytes: 3e11, flops: 0, workgroups: 512 }], readbacks: 100, transferred: 0 },
  });

  test('takes the device where it wins clearly, and gives both times', async () => {
    const { device, backendReason, forecast } = await chooseOn(MACHINES.discrete, job(4));
    expect(device).toBeDefined();
    expect(forecast).toEqual({ cpu: 4, webgpu: expect.closeTo(2.15, 9) });
    expect(backendReason).toMatch(/model .* 2\.[12] s with it, and 4 s on the CPU/);
  });

  test.each([
    ['a narrow win', MACHINES.discrete, 2.3],
    ['a slower device', MACHINES.integrated, 4],
  ])('leaves %s to the CPU', async (_, machine, cpuSeconds) => {
    expect((await chooseOn(machine, job(cpuSeconds))).device).toBeUndefined();
  });

  test('has no rates measured where the readbacks alone lose', async () => {
    const measureRates = vi.fn();
    const { device, backendReason } = await chooseOn(MACHINES.polling, job(4), measureRates);
    expect([device, measureRates.mock.calls]).toEqual([undefined, []]);
    expect(backendReason).toMatch(/readbacks, of 100 ms/);
  });

  test('falls back quietly if the device cannot be measured', async () => {
    const choice = await chooseOn(MACHINES.discrete, job(4), () => Promise.reject(new Error('It was lost.')));
    expect(choice).toEqual({ device: undefined, backendReason: 'It was lost.' });
  });
});

const { A, B } = resonator({ points: 30 });
test.each([
  ['a short chain', () => eigs(spinChain(14), { which: 'LM' })],
  ['a coarse mesh', () => eigs(composite(12), { which: 'SR', method: 'lobpcg' })],
  ['a small resonator', () => eigs(A, { B, target: 20 })],
  ['a small resonator by Jacobi–Davidson', () => eigs(A, { B, target: 20, preconditioner: 'ilu0' })],
  ['a small batch', () => eigBatch({ count: 100, size: 16, re: new Float64Array(25_600) })],
])('%s stays on the CPU on every machine', async (_, call) => {
  expect(await machinesTaken(call)).toEqual([]);
});

test('a small solve looks for no adapter, and its stats say why', async () => {
  vi.mocked(hasHardwareAdapter).mockClear();
  const { stats } = await eigs(spinChain(12), { which: 'LM', k: 1 });
  expect([stats.backend, stats.backendReason]).toEqual(['cpu', 'The problem is too small for any device to pay.']);
  expect(hasHardwareAdapter).not.toHaveBeenCalled();
});
