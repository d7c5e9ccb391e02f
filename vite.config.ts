import { chmodSync, copyFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { ForbidSkips } from './test/support/forbid-skips.js';

export default defineConfig(({ mode }) => ({
  plugins: [
    {
      name: 'finish-package',
      writeBundle({ dir }) {
        chmodSync(`${dir}/cli.js`, 0o755);
        // fflate is bundled, and its licence asks to travel with it.
        copyFileSync('node_modules/fflate/LICENSE', `${dir}/LICENSE.fflate`);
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
    rollupOptions: { external: [/^node:/], output: { chunkFileNames: 'chunks/[hash].js' } },
  },
  test: {
    include: [mode === 'slow' ? 'test/**/*.slow.ts' : 'test/**/*.test.ts'],
    reporters: process.env.RITZKIT_FORBID_SKIPS ? ['default', new ForbidSkips()] : ['default'],
    // Vitest's default leaves a core idle, which on two doubles the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
