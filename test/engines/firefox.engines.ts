// The CPU's kernels and threads in Firefox.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import puppeteer from 'puppeteer';
import { beforeAll, expect, test } from 'vitest';
import { openTab } from '../browser/harness.js';
import { SCENES } from './scenes.js';

/** The page is at a loopback address, so Firefox needs no name, and can reach none of its services. */
const QUIET = {
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'app.update.disabledForTesting': true,
  'toolkit.telemetry.enabled': false,
  'datareporting.healthreport.uploadEnabled': false,
};

function launch() {
  const paths = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox-esr', 'firefox'].map((name) => join(folder, name)),
  );
  const executablePath = paths.find(existsSync);
  if (!executablePath) throw new Error('Neither firefox-esr nor firefox is on the path.');
  return puppeteer.launch({
    browser: 'firefox',
    executablePath,
    extraPrefsFirefox: QUIET,
    timeout: 120_000,
    protocolTimeout: 600_000,
  });
}

let outcomes: Record<string, string>;
beforeAll(async () => {
  const tab = await openTab({ launch, isolated: true, entry: new URL('./scenes.ts', import.meta.url) });
  try {
    outcomes = await tab.call('run', 'Firefox');
  } finally {
    await tab.close();
  }
});

test.each(Object.keys(SCENES.Firefox))('%s', (name) => expect(outcomes[name]).toBe('passed'));
