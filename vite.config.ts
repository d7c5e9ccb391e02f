import { chmodSync, copyFileSync, existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { ForbidSkips } from './test/support/forbid-skips.js';

/** The licence of each library that is bundled, from that library's folder. pako is a part of jsfive. */
const LICENCES = { fflate: 'LICENSE', jsfive: 'LICENSE.txt', pako: 'LICENSE' };

function licenceOf(library, file) {
  const folders = createRequire(import.meta.url).resolve.paths(library);
  return folders.map((folder) => join(folder, library, file)).find(existsSync);
}

/** The tests of `npm run test:slow` and `npm run test:demo`, which `npm test` leaves out. */
const SUITES = { slow: ['test/**/*.slow.ts'], demo: ['test/browser/demo*.test.ts'] };

const HDF5_CHUNK = 'hdf5-library';
/** Vite folds this to true. Rsbuild sets PROD as well, but has no `import.meta.glob`. */
const IS_VITE_BUILD = 'import.meta.env?.PROD === true && import.meta.env.ASSET_PREFIX === undefined';

/**
 * Vite 7 fails to build a worker that has a dynamic import, unless it is configured to. So in its production builds alone
 * the HDF5 reader is imported statically, and is shaken out with `readMatrix`.
 */
function spareViteWorkers(code) {
  return code.replace(
    new RegExp(`import\\(("[./\\w]*${HDF5_CHUNK}\\.js")\\)`),
    (dynamic, path) => `(${IS_VITE_BUILD} ? import.meta.glob(${path}, { eager: true })[${path}] : ${dynamic})`,
  );
}

export default defineConfig(({ mode }) => ({
  plugins: [
    {
      name: 'finish-package',
      generateBundle(_, bundle) {
        for (const chunk of Object.values(bundle)) if (chunk.code) chunk.code = spareViteWorkers(chunk.code);
      },
      writeBundle({ dir }) {
        chmodSync(`${dir}/cli.js`, 0o755);
        for (const [library, file] of Object.entries(LICENCES)) {
          copyFileSync(licenceOf(library, file), `${dir}/LICENSE.${library}`);
        }
      },
    },
  ],
  build: {
    target: 'es2022',
    lib: {
      entry: {
        index: 'src/index.ts',
        precise: 'src/precise/index.ts',
        models: 'src/models/index.ts',
        node: 'src/node/index.ts',
        cli: 'src/cli/main.ts',
      },
      formats: ['es'],
    },
    rollupOptions: {
      external: [/^node:/],
      output: { chunkFileNames: ({ name }) => `chunks/${name === HDF5_CHUNK ? name : '[hash]'}.js` },
    },
  },
  test: {
    include: SUITES[mode] ?? ['test/**/*.test.ts', `!${SUITES.demo}`],
    reporters: process.env.RITZKIT_FORBID_SKIPS ? ['default', new ForbidSkips()] : ['default'],
    // Vitest's default leaves a core idle, which on two doubles the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
