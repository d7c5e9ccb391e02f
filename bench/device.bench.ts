// The traffic of one resident inner iteration on WebGPU, beside the least that its algorithm needs. Nothing is timed.
// docs/internals/webgpu.md derives the least.
import { openTab } from '../test/browser/harness.js';
import type { countInnerStep } from '../test/browser/pages/inner-traffic.js';
import { printTable } from './measure.js';

const entry = new URL('../test/browser/pages/inner-traffic.ts', import.meta.url);
const tab = await openTab({ adapter: true, entry });
try {
  const rows: (string | number)[][] = [];
  for (const name of ['cocg', 'qmr', 'gmres']) {
    const { dispatches, readbacks, bytes, least } = await tab.call<Awaited<ReturnType<typeof countInnerStep>>>(
      'countInnerStep',
      name,
    );
    const counts = [dispatches.toFixed(1), least.dispatches, readbacks.toFixed(3), 0];
    rows.push([name, ...counts, Math.round(bytes), least.bytes, `${(bytes / least.bytes).toFixed(2)} ×`]);
  }
  printTable(
    'One inner iteration on WebGPU: the mean of steps 9 to 16, on the 64² resonator with Jacobi preconditioning',
    ['solver', 'dispatches', 'least', 'readbacks', 'least', 'bytes', 'least', 'ratio'],
    rows,
  );
} finally {
  await tab.close();
}
