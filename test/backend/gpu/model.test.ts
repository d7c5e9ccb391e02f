import { expect, test } from 'vitest';
import { deviceSeconds, dispatchSeconds, MODEL_MACHINES } from '../../../src/backend/gpu/model.js';

const { integrated, discrete } = MODEL_MACHINES;

test.each([
  ['its fixed cost', integrated, { bytes: 100, flops: 100, workgroups: 1 }, 15e-6],
  ['its bytes', integrated, { bytes: 6e8, flops: 1e9, workgroups: 1000 }, 0.01],
  ['its flops', discrete, { bytes: 6e8, flops: 4e11, workgroups: 512 }, 0.1],
  ['the share of the device that it fills', discrete, { bytes: 3e8, flops: 0, workgroups: 8 }, 0.064],
])('a dispatch can be bound by %s', (_, machine, work, seconds) => {
  expect(dispatchSeconds(machine, work)).toBeCloseTo(seconds, 12);
});

test('dispatches, readbacks and transfers add up', () => {
  const dispatches = [{ bytes: 0, flops: 0, workgroups: 1, times: 1000 }];
  expect(deviceSeconds(discrete, { dispatches, readbacks: 100, transferred: 1e9 })).toBeCloseTo(0.01 + 0.15 + 0.2, 12);
});
