import { expect, onTestFinished, test } from 'vitest';
import { openTab } from './harness.js';

async function open(options) {
  const tab = await openTab({ entry: new URL('./pages/faults.ts', import.meta.url), ...options });
  onTestFinished(() => tab.close());
  return tab;
}

const pageUnder = (policy) => ({
  '/index.html': `<!doctype html><meta http-equiv="Content-Security-Policy" content="${policy}"><title>ritzkit</title>`,
});

test('where the content security policy forbids workers, a threaded solve runs on one thread', async () => {
  const tab = await open({
    isolated: true,
    routes: pageUnder("script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'"),
  });
  expect(await tab.call('canStartWorker')).toBe(false);
  // 150² unknowns are enough for threads to be tried.
  const threaded = await tab.call('solveResonator', 150, 2);
  expect(threaded).toEqual(await tab.call('solveResonator', 150, 1));
  expect(tab.errors.filter((error) => /worker/i.test(error)).length).toBeGreaterThan(1);
});

test('where it forbids WebAssembly, the error says what to allow', async () => {
  const tab = await open({ routes: pageUnder("script-src 'self'") });
  await expect(tab.call('solveResonator', 12, 1)).rejects.toThrow(/allow 'wasm-unsafe-eval'/);
});

test('an abort waits neither for a readback nor for the rest of a matrix to be stored', async () => {
  const tab = await open({ adapter: true });
  const clean = { outcome: 'aborted', left: 0, next: 'webgpu' };
  expect(await tab.call('abortWhileWaiting')).toEqual(clean);
  const { sent, packed, ...rest } = await tab.call('abortWhileStoring');
  expect(rest).toEqual(clean);
  expect(sent).toBeLessThan(2e6);
  expect(packed).toBeLessThan(2e5);
  expect(tab.errors).toEqual([]);
});
