// The tests that need Dawn, Deno and Firefox: `npm run test:engines`.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: ['test/engines/*.engines.ts'], testTimeout: 600_000, hookTimeout: 600_000, fileParallelism: false },
});
