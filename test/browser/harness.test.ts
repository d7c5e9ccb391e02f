import { expect, onTestFinished, test } from 'vitest';
import { openTab } from './harness.js';

async function open(options) {
  const tab = await openTab({ entry: new URL('./pages/platform.ts', import.meta.url), ...options });
  onTestFinished(() => tab.close());
  return tab;
}

test('a tab with an adapter runs a compute shader, and a misuse of WebGPU is collected', async () => {
  const tab = await open({ adapter: true, isolated: true });
  expect(await tab.call('describePlatform')).toEqual({ hasAdapter: true, isolated: true });
  expect(await tab.call('squares', 5)).toEqual([0, 1, 4, 9, 16]);
  expect(tab.errors).toEqual([]);
  await tab.call('misuseWebGpu');
  await expect.poll(() => tab.errors.join(), { timeout: 10_000 }).toMatch(/usage/i);
});

test('a plain tab has no adapter and no isolation, serves its routes and reports errors', async () => {
  const tab = await open({ routes: { '/bytes': Uint8Array.of(0, 255, 7) } });
  expect(await tab.call('describePlatform')).toEqual({ hasAdapter: false, isolated: false });
  expect(await tab.call('fetchBytes', '/bytes')).toEqual([0, 255, 7]);
  await expect(tab.call('complain', 'on purpose')).rejects.toThrow('on purpose');
  expect(tab.errors).toEqual(['on purpose']);
});
