// readMatrices: the matrices of one model, each from its file, with the same unknowns in the same order.

import type { Warning } from '../call/result.js';
import type { DenseMatrix } from '../matrix/dense-matrix.js';
import { toSparse } from '../matrix/matrix-like.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkKeys } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import { inSteps, Pacer, type Steps } from '../run/pacer.js';
import { fileError, type InputFile, type MatrixSource } from './input-file.js';
import { labelOf, readLabels } from './labels.js';
import { embed, lineUp, type Placement, type Reading } from './line-up.js';
import { READ_OPTIONS, type ReadOptions, readSource, withBytes } from './read-matrix.js';
import { decodeText } from './text.js';

/** A source, alone or with options of its own. */
export type MatrixFile = MatrixSource | ({ source: MatrixSource } & Omit<ReadOptions, 'signal' | 'onWarning'>);

export interface ReadMatricesOptions extends Omit<ReadOptions, 'name' | 'variable' | 'onWarning'> {
  /** The .dof file of CalculiX, which labels the rows. */
  labels?: MatrixSource | { source: MatrixSource; name?: string };
}

export interface MatrixSet<Matrix = DenseMatrix | SparseMatrix> {
  /** In the order of the files. */
  matrices: Matrix[];
  /** The node and the degree of freedom of each row, such as '10.2', where the files give them. */
  labels?: string[];
  warnings: Warning[];
}

const withOptions = (file: MatrixFile): Exclude<MatrixFile, MatrixSource> =>
  typeof file === 'object' && file !== null && 'source' in file ? file : { source: file };

function* spellLabels(keys: Float64Array): Steps<string[]> {
  const labels: string[] = [];
  yield* inSteps(keys.length, (start, end) => {
    for (let i = start; i < end; i++) labels.push(labelOf(keys[i]));
  });
  return labels;
}

/** @internal Reads the files, and finds where each matrix belongs. `listeners[k]` hears the entries of file k. */
export async function readPlaced(
  files: readonly MatrixFile[],
  options: ReadMatricesOptions,
  listeners: InputFile['onEntry'][] = [],
): Promise<MatrixSet<Reading & { placement?: Placement }>> {
  const allowed = READ_OPTIONS.filter((key) => !['name', 'variable', 'onWarning'].includes(key));
  checkKeys('readMatrices', options, [...allowed, 'labels']);
  if (!Array.isArray(files) || files.length === 0) {
    throw invalidInput(`readMatrices takes an array of one file or more, but got ${describe(files)}.`);
  }
  const { labels: labelFile, ...common } = options;
  const { signal } = common;
  const warnings: Warning[] = [];
  const onWarning = (warning: Warning): void => void warnings.push(warning);
  const readings: Reading[] = [];
  for (const [k, file] of files.entries()) {
    const { source, ...own } = withOptions(file);
    readings.push(
      await readSource(source, { ...common, ...own, signal, onWarning }, listeners[k], `Matrix file ${k + 1}`),
    );
  }
  const pacer = new Pacer(signal);
  const { placements, keys, warnings: gaps } = await pacer.run(lineUp(readings));
  let labels = keys && (await pacer.run(spellLabels(keys)));
  if (labelFile !== undefined) {
    const { source, name } = withOptions(labelFile);
    const order = placements[0]?.order ?? readings[0].matrix.rows;
    labels = await withBytes(source, { name, signal }, 'Label file', async (file) => {
      if (keys)
        throw fileError(file.name, 'The matrices have labels of their own. Leave this file out.', 'invalid-input');
      return pacer.run(readLabels(await pacer.run(decodeText(file)), order));
    });
  }
  const matrices = readings.map((reading, k) => ({ ...reading, placement: placements[k] }));
  return { matrices, labels, warnings: [...warnings, ...gaps] };
}

/**
 * Reads the files of one model, such as its stiffness and its mass. Where a list of entries lacks unknowns that another
 * file has, it gets rows and columns of zeros for them.
 */
export async function readMatrices(
  files: readonly MatrixFile[],
  options: ReadMatricesOptions = {},
): Promise<MatrixSet> {
  const set = await readPlaced(files, options);
  const pacer = new Pacer(options.signal);
  const matrices: MatrixSet['matrices'] = [];
  for (const { matrix, placement } of set.matrices) {
    matrices.push(placement ? await pacer.run(embed(toSparse(matrix), placement)) : matrix);
  }
  return { ...set, matrices };
}
