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

/** Every digit, with the error beside it. */
function csv({ values, residuals, conditions, errors, modes }: Solution): string {
  const columns = {
    re: values.map(({ re }) => re),
    im: values.map(({ im }) => im),
    ...{ residual: residuals, condition: conditions, error: errors },
    ...(modes && {
      hertz: modes.map(({ hertz }) => hertz),
      damping_ratio: modes.map(({ dampingRatio }) => dampingRatio),
    }),
  };
  const rows = values.map((_, j) => Object.values(columns).map((cells) => cells[j]));
  return [Object.keys(columns), ...rows].map((row) => `${row.join()}\n`).join('');
}

/** A matrix holds no infinity, so both NumPy files stop before the infinite eigenvalues, which come last. */
function finitePairs({ values, vectors }: Solution): { values: Columns; vectors: Columns } {
  const finite = values.filter(({ re }) => Number.isFinite(re));
  const [re, im] = [Float64Array.from(finite, ({ re }) => re), Float64Array.from(finite, ({ im }) => im)];
  const end = vectors.rows * finite.length;
  return {
    values: { rows: finite.length, re, im },
    vectors: { rows: vectors.rows, re: vectors.re.subarray(0, end), im: vectors.im.subarray(0, end) },
  };
}

const FILES: Record<string, [name: string, content: (solution: Solution) => BlobPart | Promise<BlobPart>]> = {
  'save-csv': ['eigenvalues.csv', csv],
  'save-values': ['eigenvalues.npy', (solution) => npy(finitePairs(solution).values)],
  'save-vectors': ['eigenvectors.npy', (solution) => npy(finitePairs(solution).vectors)],
  'save-picture': ['spectrum.png', () => pictureOf(byId('spectrum'))],
};

export function offerDownloads(solution: Solution): void {
  for (const [id, [name, content]] of Object.entries(FILES)) {
    byId(id).onclick = async () => download(name, await content(solution));
  }
}
