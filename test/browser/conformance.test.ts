import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CASE_NAMES } from '../backend/conformance/suite.js';
import { openTab, type Tab } from './harness.js';

let tab: Tab;
beforeAll(async () => {
  tab = await openTab({ adapter: true, entry: new URL('./pages/conformance.ts', import.meta.url) });
});
afterAll(() => tab?.close());

describe.each(['webgpu', 'webgpu with 16 KiB bindings'])('%s', (workspace) => {
  test.each(CASE_NAMES)('%s', async (name) => {
    await tab.call('run', workspace, name);
    expect(tab.errors.splice(0)).toEqual([]);
  });
});
