// Runs code in headless Chrome, against a server on loopback. WebGPU is the browser's own, on its software adapter.
//
//   const tab = await openTab({ adapter: true, entry: new URL('./pages/solve.ts', import.meta.url) });
//   const values = await tab.call('solve', { k: 6 });   // an export of the entry
//   expect(tab.errors).toEqual([]);
//   await tab.close();
//
// The built package is always served at /dist/, as plain files. Vitest rewrites `import()` inside functions, so give
// such code to Puppeteer as text: tab.page.evaluate(`import('/dist/index.js').then(({ eig }) => ...)`).
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Browser, Page } from 'puppeteer';
import { build, type Rollup } from 'vite';
import { launchChrome } from './chrome.js';

export interface TabOptions {
  /** Whether WebGPU has an adapter. Default false. */
  adapter?: boolean;
  /** Whether the page is cross-origin isolated, which allows threads. Default false. */
  isolated?: boolean;
  /** Starts the browser, if that is not to be Chrome. */
  launch?: () => Promise<Browser>;
  /** A TypeScript module to bundle for `call`. It may import from src/, or from `ritzkit`, which means src/ too. */
  entry?: URL;
  /** A folder to serve at /. The tab opens its index.html; without a folder, an empty page. */
  folder?: string;
  /** More to serve, by path, such as `{ '/a.mtx': bytes }`. */
  routes?: Record<string, Uint8Array | string>;
}

export interface Tab {
  readonly page: Page;
  /** Such as `http://127.0.0.1:40123`. */
  readonly origin: string;
  /** Console errors, uncaught exceptions and WebGPU's complaints, so far. */
  readonly errors: string[];
  /** Calls an export of the entry, and rejects if it throws. Arguments and the result travel as JSON. */
  call<Result = unknown>(name: string, ...args: unknown[]): Promise<Result>;
  /** Closes the browser and the server. */
  close(): Promise<void>;
}

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const BUNDLE = '/bundle/';
const MEDIA_TYPES: Record<string, string> = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

/** The entry and its chunks, as routes. */
export async function bundle(entry: URL): Promise<Record<string, Uint8Array | string>> {
  const [{ output }] = (await build({
    configFile: false,
    root: ROOT,
    base: BUNDLE,
    logLevel: 'error',
    resolve: {
      alias: [
        { find: /^ritzkit$/, replacement: join(ROOT, 'src/index.ts') },
        { find: /^ritzkit\/(\w+)$/, replacement: join(ROOT, 'src/$1/index.ts') },
      ],
    },
    build: {
      write: false,
      minify: false,
      target: 'es2022',
      lib: { entry: fileURLToPath(entry), formats: ['es'], fileName: () => 'entry.js' },
      rollupOptions: { external: [/^node:/] },
    },
  })) as Rollup.RollupOutput[];
  return Object.fromEntries(output.map((file) => [BUNDLE + file.fileName, 'code' in file ? file.code : file.source]));
}

async function serve({ folder, routes = {}, isolated }: TabOptions): Promise<Server> {
  async function content(path: string): Promise<Uint8Array | string | undefined> {
    if (Object.hasOwn(routes, path)) return routes[path];
    if (path === '/favicon.ico') return '';
    if (path.startsWith('/dist/')) return readFile(join(ROOT, path));
    if (folder) return readFile(join(folder, path));
    return path === '/index.html' ? '<!doctype html><title>ritzkit</title>' : undefined;
  }
  const server = createServer(async (request, response) => {
    // Parsing resolves any dot segments, so a path stays inside its folder.
    const path = new URL(request.url ?? '/', 'http://127.0.0.1').pathname.replace(/\/$/, '/index.html');
    const body = await content(path).catch(() => undefined);
    response.writeHead(body === undefined ? 404 : 200, {
      'Content-Type': MEDIA_TYPES[extname(path)] ?? 'application/octet-stream',
      ...(isolated ? ISOLATION : {}),
    });
    response.end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return server;
}

/** Starts a server and a browser of its own, and opens the page. */
export async function openTab(options: TabOptions = {}): Promise<Tab> {
  const routes = { ...(options.entry ? await bundle(options.entry) : {}), ...options.routes };
  const browser = await (options.launch?.() ?? launchChrome(options.adapter ?? false));
  const server = await serve({ ...options, routes });
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  async function close(): Promise<void> {
    await browser.close();
    server.closeAllConnections();
    server.close();
  }

  try {
    const page = await browser.newPage();
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(String(error)));
    page.on('console', (message) => {
      // Chrome logs an uncaptured WebGPU error as a warning.
      const isWebGpuError =
        message.type() === 'warn' && /While (calling|encoding|validating)|WGSL/.test(message.text());
      if (message.type() === 'error' || isWebGpuError) errors.push(message.text());
    });
    await page.goto(origin);
    const call = <Result>(name: string, ...args: unknown[]): Promise<Result> =>
      page.evaluate(
        `import('${BUNDLE}entry.js').then((entry) => entry[${JSON.stringify(name)}](...${JSON.stringify(args)}))`,
      ) as Promise<Result>;
    return { page, origin, errors, call, close };
  } catch (error) {
    await close();
    throw error;
  }
}
