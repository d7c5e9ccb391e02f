// The resonator page: solves on load and at each change of a control, and draws the last solution.
import { EigenError, type EigenResult, eigs } from 'ritzkit';
import { type ResonatorGrid, resonator } from 'ritzkit/models';
import { darkScheme } from '../plot/colours.js';
import { drawSpectrum } from '../plot/spectrum.js';
import { byId } from '../ui/dom.js';
import { formatComplex, formatResidual, typeset } from '../ui/format.js';
import { Status } from '../ui/status.js';
import { drawTable } from '../ui/table.js';
import { drawMode, type Quantity, qualityFactor } from './mode.js';

const form = byId<HTMLFormElement>('problem');
const cancelButton = byId<HTMLButtonElement>('cancel');
const results = byId('results');
const status = new Status(byId('status'));

let solution: { result: EigenResult; grid: ResonatorGrid; target: number; chosen: number } | undefined;
let running: AbortController | undefined;

function draw(): void {
  if (!solution) return;
  const { result, grid, target, chosen } = solution;
  const { values, vectors, residuals = [] } = result;
  drawSpectrum(byId('spectrum'), { values, target: { re: target, im: 0 }, chosen, choose });
  byId('mode-title').textContent = `Mode ${chosen + 1}: λ = ${formatComplex(values[chosen], 4)}`;
  const quantity = byId('view').querySelector<HTMLInputElement>(':checked')?.value as Quantity;
  if (vectors) drawMode(byId('mode'), grid, vectors.column(chosen), quantity);
  const columns = {
    'Re λ': values.map(({ re }) => typeset(re.toFixed(9))),
    'Im λ': values.map(({ im }) => typeset(im.toFixed(9))),
    Q: values.map((value) => qualityFactor(value).toFixed(1)),
    Residual: residuals.map(formatResidual),
  };
  drawTable(byId('eigenvalues'), { columns, chosen, choose });
}

function choose(chosen: number): void {
  if (solution) solution.chosen = chosen;
  draw();
}

/** Aborts the solve that is running, if there is one, and notes the next. */
function setRunning(next: AbortController | undefined): void {
  running?.abort();
  running = next;
  cancelButton.disabled = !next;
}

async function solve(): Promise<void> {
  results.classList.add('stale');
  const invalid = form.querySelector<HTMLInputElement>('input:invalid');
  if (invalid) {
    setRunning(undefined);
    status.failed(`${invalid.labels?.[0].textContent?.trim()}: ${invalid.validationMessage}`);
    return;
  }
  const fields = new FormData(form);
  const [points, target, k] = ['points', 'target', 'count'].map((name) => Number(fields.get(name)));
  const backend = fields.get('backend') as 'auto' | 'cpu' | 'webgpu';
  const controller = new AbortController();
  const { signal } = controller;
  setRunning(controller);
  status.solving(points ** 2, k);
  try {
    const { A, options, grid } = resonator({ points });
    const result = await eigs(A, {
      ...options,
      target,
      k,
      backend,
      signal,
      onProgress: (p) => signal.aborted || status.progress(p),
    });
    if (signal.aborted) return;
    solution = { result, grid, target, chosen: 0 };
    draw();
    results.classList.remove('stale');
    status.solved(A.rows, result);
  } catch (error) {
    if (signal.aborted) return;
    status.failed(error instanceof Error ? error.message : String(error));
    if (!(error instanceof EigenError)) throw error;
  } finally {
    if (running === controller) setRunning(undefined);
  }
}

function cancel(): void {
  setRunning(undefined);
  status.cancelled();
}

form.addEventListener('change', solve);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  void solve();
});
cancelButton.addEventListener('click', cancel);
byId('view').addEventListener('change', draw);
darkScheme.addEventListener('change', draw);
addEventListener('resize', draw);
void solve();
