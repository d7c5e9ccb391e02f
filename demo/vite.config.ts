import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const source = (path: string): string => fileURLToPath(new URL(`../src/${path}`, import.meta.url));

/** These allow threads. On a host that cannot send them, the demo runs on one. */
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export default defineConfig({
  base: './',
  resolve: {
    alias: [
      { find: /^ritzkit$/, replacement: source('index.ts') },
      { find: /^ritzkit\/models$/, replacement: source('models/index.ts') },
    ],
  },
  server: { headers },
  preview: { headers },
  build: { target: 'es2022', rollupOptions: { external: [/^node:/] } },
});
