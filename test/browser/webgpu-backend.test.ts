import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openTab, type Tab } from './harness.js';

const entry = new URL('./pages/webgpu-backend.ts', import.meta.url);
const DOUBLED = [2, 4, 6];

describe('with an adapter', () => {
  let tab: Tab;
  beforeAll(async () => {
    tab = await openTab({ adapter: true, entry });
  });
  afterEach(() => expect(tab.errors.splice(0)).toEqual([]));
  afterAll(() => tab?.close());

  test("a caller's device outlives the back end, keeps its error scopes and shares its pipelines", async () => {
    expect(await tab.call('borrowedDevice')).toEqual({
      before: DOUBLED,
      after: DOUBLED,
      isSoftware: true,
      reopened: expect.stringMatching(/^backend-unavailable: .*disposed/),
      recompiled: 0,
      callersScope: null,
    });
  });

  test('what is not { device: GPUDevice } is refused', async () => {
    expect(await tab.call('badOptions')).toEqual(Array(4).fill(expect.stringMatching(/^invalid-input: .*device/)));
  });

  test('the default device is shared, is renewed once lost, and does not pass for hardware', async () => {
    expect(await tab.call('sharedDevice')).toEqual({
      isShared: true,
      isRenewed: true,
      before: DOUBLED,
      afterDisposal: expect.stringMatching(/^DeviceFault: .*lost/),
      hasHardware: false,
    });
  });

  test('a lost device rejects the read under way and every later one', async () => {
    const fault = expect.stringMatching(/^DeviceFault: .*lost/);
    expect(await tab.call('lostDevice')).toEqual({ reads: [fault, fault, fault], isLost: true });
    expect(await tab.call('deviceLostBeforeUse')).toEqual(fault);
  });

  test('running out of memory rejects the read, and leaves the device usable', async () => {
    const { isTooLarge, read, next } = await tab.call('outOfMemory');
    expect(read).toMatch(isTooLarge ? /^DeviceFault: .*out of memory/ : /^fine$/);
    expect(next).toEqual(DOUBLED);
  });

  test('an operation that WebGPU refuses is an error in its own workspace only', async () => {
    const refused = expect.stringMatching(/^backend-unavailable: .*destroyed/s);
    expect(await tab.call('refusedOperation')).toEqual({ read: refused, again: refused, other: DOUBLED });
  });

  test("a matrix outside f32's range is a fault, not infinities", async () => {
    expect(await tab.call('matrixOutsideRange')).toMatch(/^DeviceFault: .*range/);
  });

  test('a sum or a recurrence that overflows is read as infinity, though the device holds none', async () => {
    expect(Object.values(await tab.call('overflow'))).toEqual(Array(14).fill(true));
  });

  test('the self-test passes double-float and fails f32', async () => {
    expect(await tab.call('selfTest')).toEqual({ hasWide: true, passesInF32: false });
  });

  test('two workspaces work at once on one device', async () => {
    expect(await tab.call('interleavedWorkspaces')).toEqual({ sums: [300, 600], afterRelease: DOUBLED });
  });

  test('free waits for the queued work, and release destroys every buffer', async () => {
    const { created, ...rest } = await tab.call('buffersFreed');
    expect(created).toBeGreaterThan(5);
    expect(rest).toEqual({ freedWhileQueued: 0, freedAfterwards: 1, left: 0 });
  });

  test('forty operations take one submission and one bind group, and traffic says so', async () => {
    const { counted, seen, bindGroups } = await tab.call('traffic');
    expect(counted).toEqual({ ...seen, dispatches: 40, readbacks: 1, bytesRead: 4 * 100 * 41 });
    expect([seen.submissions, bindGroups]).toEqual([1, 1]);
  });

  test('forty operations on single numbers take one dispatch, and one scope for each kind of error', async () => {
    expect(await tab.call('smallSteps')).toEqual({
      sum: 780,
      dispatches: 1,
      scopes: ['validation', 'internal', 'out-of-memory'],
    });
  });

  test('a shader that does not compile is an error of the read', async () => {
    expect(await tab.call('refusedShader')).toEqual({
      read: expect.stringMatching(/^backend-unavailable/),
      next: DOUBLED,
    });
    // Chrome also logs what its compiler said.
    tab.errors.length = 0;
  });
});

test('without an adapter there is no back end, and the error says what to use', async () => {
  const tab = await openTab({ entry });
  onTestFinished(() => tab.close());
  expect(await tab.call('withoutAdapter')).toEqual({
    created: expect.stringMatching(/^backend-unavailable: .*no WebGPU adapter.*'cpu'/),
    hasShared: false,
    hasHardware: false,
  });
});
