// The buttons that save a solution.
import type { Columns } from '../math/columns.js';
import { pictureOf } from '../plot/picture.js';
import { connect } from '../run/connect.js';
import { byId } from '../ui/dom.js';
import { download } from '../ui/share.js';
import type { toNpy } from './npy-worker.js';
import type { Solution } from './worker.js';

const writer = connect<typeof toNpy>(() => new Worker(new URL('./npy-worker.ts', import.meta.url), { type: 'module' }));
const npy = (columns: Columns): Promise<Blob> => writer(columns, { signal: new AbortController().signal, report() {} });

function csv({ values, residuals, conditions }: Solution): string {
  return `re,im,residual,condition\n${values.map(({ re, im }, j) => `${re},${im},${residuals[j]},${conditions[j]}\n`).join('')}`;
}

/** A column. A matrix holds no infinity, and infinite eigenvalues come last, so the others keep their places. */
function finiteValues({ values }: Solution): Columns {
  const finite = values.filter(({ re }) => Number.isFinite(re));
  return {
    rows: finite.length,
    re: Float64Array.from(finite, ({ re }) => re),
    im: Float64Array.from(finite, ({ im }) => im),
  };
}

const FILES: Record<string, [name: string, content: (solution: Solution) => BlobPart | Promise<BlobPart>]> = {
  'save-csv': ['eigenvalues.csv', csv],
  'save-values': ['eigenvalues.npy', (solution) => npy(finiteValues(solution))],
  'save-vectors': ['eigenvectors.npy', ({ vectors }) => npy(vectors)],
  'save-picture': ['spectrum.png', () => pictureOf(byId('spectrum'))],
};

export function offerDownloads(solution: Solution): void {
  byId('downloads').hidden = false;
  for (const [id, [name, content]] of Object.entries(FILES)) {
    byId(id).onclick = async () => download(name, await content(solution));
  }
}
