import { expect, test } from 'vitest';
import { useSite, useVisitor } from './demo-site.js';

const visitor = useVisitor(useSite(), { adapter: true, isolated: true });

test("the timing page runs the model's jobs on the real shaders, and prints predicted beside measured times", async () => {
  await visitor.open('timing/?size=tiny&repeats=1');
  await visitor.page.waitForSelector('#status[data-state]:not([data-state=solving])', { timeout: 800_000 });
  const table = await visitor.table('times');
  expect(table.Difference).toEqual(Array(6).fill(expect.stringMatching(/, agree$/)));
  const time = expect.stringMatching(/^[\d.]+ ([mµ]?s|min)/);
  for (const title of ['CPU, predicted', 'WebGPU, predicted']) {
    expect(table[title]).toEqual([time, time, '–', time, time, time]);
  }
  expect(await visitor.text('#report')).toMatch(/Measured rates: [\d.]+ GB\/s/);
}, 900_000);
