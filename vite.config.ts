import { defineConfig } from 'vitest/config';

export default defineConfig({
  build: {
    target: 'es2022',
    lib: {
      entry: { index: 'src/index.ts', models: 'src/models/index.ts', cli: 'src/cli/main.ts' },
      formats: ['es'],
    },
    rollupOptions: { external: [/^node:/], output: { chunkFileNames: 'chunks/[name].js' } },
  },
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
