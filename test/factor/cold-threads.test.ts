import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

// Only a new process runs the kernels under the baseline compiler, slowly enough for threads to sleep on each other.
test('a new process factors and solves on more threads than it has cores, every time', () => {
  const source = (path) => JSON.stringify(new URL(path, import.meta.url).href);
  const script = `const { Heap } = await import(${source('../../src/backend/cpu/heap.ts')});
    const { analyze } = await import(${source('../../src/factor/analysis.ts')});
    const { DIRECT_MODULES, factorize } = await import(${source('../../src/factor/direct.ts')});
    const { finish } = await import(${source('../../src/run/pacer.ts')});
    const { backwardError, randomMatrix, randomVector, solveWith } = await import(${source('./support.ts')});
    const M = randomMatrix({ n: 2500, perRow: 2, symmetry: 'symmetric', complex: false, diagonal: 0.7 });
    const [heap, b] = [Heap.acquire(), randomVector(2 * M.rows)];
    await heap.startThreads(4, DIRECT_MODULES);
    const analysis = finish(analyze(heap, M, { ordering: 'nested-dissection' }));
    const x = solveWith(heap, finish(factorize(heap, M, analysis, 'symmetric')), b);
    process.stdout.write(String(backwardError(M, x, b)));`;
  for (let run = 0; run < 3; run++) {
    const args = ['--import', 'tsx', '--input-type=module', '-e', script];
    expect(Number(execFileSync(process.execPath, args, { encoding: 'utf8', timeout: 30_000 }))).toBeLessThan(1e-13);
  }
});
