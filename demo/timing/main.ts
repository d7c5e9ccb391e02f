// The timing page.
import type { Adapter } from '../run/adapter.js';
import { connect } from '../run/connect.js';
import { Session } from '../run/session.js';
import { field, numberField } from '../ui/controls.js';
import { byId, html } from '../ui/dom.js';
import { formatResidual, formatSeconds } from '../ui/format.js';
import { copyOnClick } from '../ui/share.js';
import { drawTable } from '../ui/table.js';
import type { Row, solve, Timings } from './worker.js';

const job = connect<typeof solve>(() => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));

function describe(adapter: Adapter | undefined): [title: string, note: string] {
  if (!adapter) return ['No WebGPU adapter', 'This browser offers none, so ritzkit runs on the CPU here.'];
  if (!adapter.isSoftware) return [`Hardware adapter: ${adapter.name}`, 'WebGPU runs on your graphics hardware.'];
  return [
    `Software adapter: ${adapter.name}`,
    'It imitates a GPU on the CPU. It checks the shaders’ answers, but its times say nothing about a real GPU.',
  ];
}

function columnsOf({ rows, adapter, rates }: Timings): Record<string, string[]> {
  const onDevice = (cell: (gpu: NonNullable<Row['gpu']>, row: Row) => string): string[] =>
    rows.map((row) => (row.gpu ? cell(row.gpu, row) : row.failure ? 'failed' : '–'));
  const predicted = (title: string, on: 'cpu' | 'webgpu'): Record<string, string[]> =>
    rates ? { [title]: rows.map(({ forecast }) => (forecast ? formatSeconds(forecast[on]) : '–')) } : {};
  return {
    Work: rows.map(({ name }) => name),
    CPU: rows.map(({ cpu }) => formatSeconds(cpu)),
    ...predicted('CPU, predicted', 'cpu'),
    [adapter?.isSoftware ? 'WebGPU (software)' : 'WebGPU']: onDevice(({ seconds }) => formatSeconds(seconds)),
    ...predicted('WebGPU, predicted', 'webgpu'),
    'CPU / WebGPU': onDevice(({ seconds }, { cpu }) => (cpu / seconds).toPrecision(2)),
    Difference: onDevice(({ difference, agrees }) => `${formatResidual(difference)}, ${agrees ? 'agree' : 'DISAGREE'}`),
    Size: rows.map(({ size }) => size),
  };
}

function bars({ name, cpu, gpu }: Row): HTMLElement {
  const longest = Math.max(cpu, gpu?.seconds ?? 0);
  function bar(label: string, seconds: number, colour: number): HTMLElement {
    const fill = html('i', { class: `series-${colour}` });
    fill.style.width = `${(100 * seconds) / longest}%`;
    return html('p', {}, html('span', {}, label), fill, html('span', {}, formatSeconds(seconds)));
  }
  return html('div', {}, name, bar('CPU', cpu, 0), gpu ? bar('WebGPU', gpu.seconds, 1) : '');
}

function describeRates({
  bandwidth,
  flops,
  workgroups,
  dispatchSeconds,
  readbackSeconds,
  transfers,
}: NonNullable<Timings['rates']>): string {
  const giga = (rate: number): number => Number((rate / 1e9).toPrecision(2));
  const sizes = `${giga(bandwidth)} GB/s and ${giga(flops)} GFLOP/s in f32, filled by ${Math.round(workgroups)} workgroups`;
  return `Measured rates: ${sizes}; a dispatch ${formatSeconds(dispatchSeconds)}, a readback ${formatSeconds(readbackSeconds)}, transfers ${giga(transfers)} GB/s`;
}

/** In Markdown. */
function reportOf(timings: Timings): string {
  const { adapter, rates, work, size, repeats, rows, planned, finished } = timings;
  const columns = Object.entries(columnsOf(timings)).map(([title, cells]) => {
    const width = Math.max(title.length, ...cells.map(({ length }) => length));
    return [title, '-'.repeat(width), ...cells].map((cell) => cell.padEnd(width));
  });
  return [
    ...(finished < planned ? [`- Partial: only ${finished} of the ${planned} trials have finished`] : []),
    `- ${describe(adapter)[0]}`,
    ...(rates ? [`- ${describeRates(rates)}`] : []),
    `- CPU: ${navigator.hardwareConcurrency} logical cores, ${crossOriginIsolated ? 'threads allowed' : 'one thread'}`,
    `- Browser: ${navigator.userAgent}`,
    `- ritzkit timing page, ${work}, size ${size}, best of ${repeats}`,
    ...rows.filter(({ failure }) => failure).map(({ name, failure }) => `- ${name}: ${failure}`),
    '',
    ...columns[0].map((_, i) => `| ${columns.map((cells) => cells[i]).join(' | ')} |`),
  ].join('\n');
}

function draw(timings: Timings): void {
  [byId('adapter').textContent, byId('adapter-note').textContent] = describe(timings.adapter);
  byId('adapter').classList.toggle('software', timings.adapter?.isSoftware === true);
  drawTable(byId('times'), columnsOf(timings));
  byId('comparison').hidden = !timings.adapter;
  byId('bars').replaceChildren(...timings.rows.map(bars));
  byId('report').textContent = reportOf(timings);
}

copyOnClick(byId('copy'), byId('report'));
void new Session<Awaited<ReturnType<typeof solve>>, Timings>({
  solve: (context) => job({ work: field('work'), size: field('size'), repeats: numberField('repeats') }, context),
  preview: draw,
  draw,
}).solve();
