// The buttons that save a solution.
import { type Columns, zeros } from '../math/columns.js';
import { pictureOf } from '../plot/picture.js';
import { connect } from '../run/connect.js';
import { byId } from '../ui/dom.js';
import { download } from '../ui/share.js';
import type { Eigenpairs } from './eigenpairs.js';
import type { toNpy } from './npy-worker.js';
import type { SingularTriplets } from './triplets.js';
import type { Solution } from './worker.js';

const writer = connect<typeof toNpy>(() => new Worker(new URL('./npy-worker.ts', import.meta.url), { type: 'module' }));
const npy = (columns: Columns): Promise<Blob> => writer(columns, { signal: new AbortController().signal, report() {} });

/** By the id of its button, each file's name and what makes its content. */
type Files = Record<string, [name: string, content: () => BlobPart | Promise<BlobPart>]>;

function csv(columns: Record<string, number[]>): string {
  const rows = Object.values(columns)[0].map((_, j) => Object.values(columns).map((cells) => cells[j]));
  return [Object.keys(columns), ...rows].map((row) => `${row.join()}\n`).join('');
}

/** Every digit, with the error beside it. */
function eigenvalueTable({ values, residuals, conditions, errors, modes }: Eigenpairs): string {
  return csv({
    re: values.map(({ re }) => re),
    im: values.map(({ im }) => im),
    ...{ residual: residuals, condition: conditions, error: errors },
    ...(modes && {
      hertz: modes.map(({ hertz }) => hertz),
      damping_ratio: modes.map(({ dampingRatio }) => dampingRatio),
    }),
  });
}

/** A matrix holds no infinity, so both NumPy files stop before the infinite eigenvalues, which come last. */
function finitePairs({ values, vectors }: Eigenpairs): { values: Columns; vectors: Columns } {
  const finite = values.filter(({ re }) => Number.isFinite(re));
  const [re, im] = [Float64Array.from(finite, ({ re }) => re), Float64Array.from(finite, ({ im }) => im)];
  const end = vectors.rows * finite.length;
  return {
    values: { rows: finite.length, re, im },
    vectors: { rows: vectors.rows, re: vectors.re.subarray(0, end), im: vectors.im.subarray(0, end) },
  };
}

function filesOfPairs(solution: Eigenpairs): Files {
  const { labels } = solution;
  return {
    'save-csv': ['eigenvalues.csv', () => eigenvalueTable(solution)],
    'save-values': ['eigenvalues.npy', () => npy(finitePairs(solution).values)],
    'save-vectors': ['eigenvectors.npy', () => npy(finitePairs(solution).vectors)],
    ...(labels && { 'save-labels': ['eigenvectors.npy.dof', () => `${labels}\n`] }),
    'save-picture': ['spectrum.png', () => pictureOf(byId('spectrum'))],
  };
}

function filesOfTriplets({ singularValues, residuals, errors, left, right }: SingularTriplets): Files {
  const values = { rows: errors.length, ...zeros(errors.length), re: Float64Array.from(singularValues) };
  return {
    'save-csv': [
      'singular-values.csv',
      () => csv({ singular_value: singularValues, residual: residuals, error: errors }),
    ],
    'save-values': ['singular-values.npy', () => npy(values)],
    'save-left': ['left-vectors.npy', () => npy(left)],
    'save-right': ['right-vectors.npy', () => npy(right)],
    'save-picture': ['singular-values.png', () => pictureOf(byId('singular-values'))],
  };
}

/** A button that has no file is hidden. */
export function offerDownloads(solution: Solution): void {
  const files = 'singularValues' in solution ? filesOfTriplets(solution) : filesOfPairs(solution);
  for (const button of byId('downloads').querySelectorAll('button')) {
    const [name, content] = files[button.id] ?? [];
    button.hidden = !name;
    button.onclick = async () => download(name, await content());
  }
}
