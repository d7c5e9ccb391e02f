import { expect, onTestFinished, test } from 'vitest';
import { openTab } from './harness.js';

test('a block and a matrix over 128 MiB, with rows for over 65,535 workgroups, work at default limits', async () => {
  const tab = await openTab({ adapter: true, entry: new URL('./pages/beyond-limits.ts', import.meta.url) });
  onTestFinished(() => tab.close());
  const { limits, wrongRows, dotError } = await tab.call('multiply');
  expect(limits).toEqual([2 ** 27, 65535, 8]);
  expect(wrongRows).toBe(0);
  expect(dotError).toBe(0);
  expect(tab.errors).toEqual([]);
});

test('a thousand solves on one device, a third of them aborted, leave no buffer behind', async () => {
  const tab = await openTab({ adapter: true, entry: new URL('./pages/faults.ts', import.meta.url) });
  onTestFinished(() => tab.close());
  const { counts, outcomes } = await tab.call('solveRepeatedly', 1000);
  expect(outcomes).toEqual(['3.0000000000 on webgpu', 'aborted']);
  expect(counts).toHaveLength(1);
  expect(tab.errors).toEqual([]);
}, 300_000);
