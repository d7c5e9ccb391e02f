import { expect, test, vi } from 'vitest';
import { JOBS } from '../../bench/gpu-model/jobs.js';
import { machinesTaken } from '../support/choice.js';

vi.mock('../../src/backend/choice.js', { spy: true });
vi.mock('../../src/backend/gpu/default-device.js', { spy: true });

test.each([
  ['batch', ['integrated', 'discrete']],
  ['spins', ['integrated', 'discrete']],
  ['resonator-48x3', ['integrated', 'discrete']],
  // On the integrated machine the model gives these two no clear gain.
  ['resonator-500x2', ['discrete']],
  ['composite', ['discrete']],
  ['dot', []],
])("for the model's job %s, 'auto' takes the device on %j", async (name, machines) => {
  expect(await machinesTaken(() => JOBS[name].prepare()({}))).toEqual(machines);
});
