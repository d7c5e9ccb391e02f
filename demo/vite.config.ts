import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { FOLDERS, frame } from './frame.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** These allow threads. On a host that cannot send them, the demo runs on one. */
const headers = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const external = [/^node:/];

export default defineConfig({
  base: './',
  appType: 'mpa',
  plugins: [frame],
  resolve: {
    alias: [
      { find: /^ritzkit$/, replacement: here('../src/index.ts') },
      { find: /^ritzkit\/(models|precise)$/, replacement: here('../src/$1/index.ts') },
    ],
  },
  // Found late, inside a worker, a dependency would make the development server reload the page.
  optimizeDeps: { entries: ['**/main.ts', '**/*worker.ts'] },
  server: { headers },
  preview: { headers },
  worker: { format: 'es', rollupOptions: { external } },
  build: {
    target: 'es2022',
    rollupOptions: { external, input: FOLDERS.map((folder) => here(`./${folder}index.html`)) },
  },
});
