import { expect, test } from 'vitest';
import { Heap } from '../../src/backend/cpu/heap.js';
import { CpuWorkspace } from '../../src/backend/cpu/workspace.js';
import { CASE_NAMES, runCase } from './conformance/suite.js';

test.each(CASE_NAMES)('%s', async (name) => {
  const heap = new Heap();
  await runCase(name, () => new CpuWorkspace(heap));
  expect(heap.allocated).toBe(0);
});
