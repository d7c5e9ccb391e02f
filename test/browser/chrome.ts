// Finds and launches a headless Chrome: the one CHROME_PATH names, else an installed one, else the Linux build that
// @sparticuz/chromium carries. CHROME_PATH=packed forces the last.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';
import puppeteer, { type Browser, type LaunchOptions } from 'puppeteer';

const MODULES = fileURLToPath(new URL('../../node_modules/', import.meta.url));
const COMMANDS = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser'];
const APPLICATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Google\\Chrome\\Application\\chrome.exe',
];
const QUIET_FLAGS = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
/** The software adapter also where there is a GPU, so that the tests see the same on every machine. */
const ADAPTER_FLAGS = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'];
const NO_ADAPTER_FLAGS = ['--disable-gpu'];

function installedChrome(): string | undefined {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => COMMANDS.map((c) => join(folder, c)));
  // Ubuntu has a `chromium-browser` that only says how to install one.
  const runs = (path: string): boolean => spawnSync(path, ['--version']).status === 0;
  return onPath.find((path) => existsSync(path) && runs(path)) ?? APPLICATIONS.find((path) => existsSync(path));
}

/** Unpacks beside the final folder and then renames, since several test files may get here at once. */
function unpack(archives: string, folder: string): void {
  const inflate = (name: string): Buffer => brotliDecompressSync(readFileSync(join(archives, name)));
  const staging = mkdtempSync(`${folder}-`);
  try {
    writeFileSync(join(staging, 'chromium'), inflate('chromium.br'), { mode: 0o755 });
    for (const name of ['swiftshader.tar.br', 'al2023.tar.br', 'fonts.tar.br']) {
      execFileSync('tar', ['-x', '-f', '-', '-C', staging], { input: inflate(name) });
    }
    const fonts = `<fontconfig><dir>${folder}/fonts</dir><cachedir>${folder}/font-cache</cachedir></fontconfig>`;
    writeFileSync(join(staging, 'fonts.conf'), fonts);
    renameSync(staging, folder);
  } catch (error) {
    rmSync(staging, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
}

function packedChrome(): LaunchOptions {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error('No Chrome or Chromium was found. Install one, or set CHROME_PATH to its executable.');
  }
  const archives = join(MODULES, '@sparticuz/chromium/bin');
  const folder = join(MODULES, '.cache', `chromium-${statSync(join(archives, 'chromium.br')).size}`);
  mkdirSync(join(MODULES, '.cache'), { recursive: true });
  if (!existsSync(folder)) unpack(archives, folder);
  // The packed libnss3 and fonts come first, so it does not matter whether the system has its own.
  const libraries = [join(folder, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
  return {
    executablePath: join(folder, 'chromium'),
    headless: 'shell',
    env: { ...process.env, LD_LIBRARY_PATH: libraries, FONTCONFIG_PATH: folder },
  };
}

export function launchChrome(adapter: boolean): Promise<Browser> {
  const path = process.env.CHROME_PATH || installedChrome();
  return puppeteer.launch({
    ...(path && path !== 'packed' ? { executablePath: path, headless: true } : packedChrome()),
    args: [
      ...QUIET_FLAGS,
      ...(adapter ? ADAPTER_FLAGS : NO_ADAPTER_FLAGS),
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
    timeout: 120_000,
    protocolTimeout: 600_000,
  });
}
