import {
  type DenseMatrix,
  EigenError,
  listVariables,
  type ReadOptions,
  readMatrix,
  SparseMatrix,
  type Warning,
} from '../../index.js';
import type { Command } from '../command.js';
import { asInput, loadFile, readOptions, tell } from '../files.js';
import { fileFlags, switchFlag } from '../flags.js';
import { alignColumns, toJson } from '../format.js';
import { norm1, symmetryOf, toSparse } from '../internals.js';

/** Each is read on its own, so of a larger number only the names and sizes are shown. */
const MAX_DESCRIBED = 50;

interface Description {
  variable?: string;
  shape: number[];
  storage?: 'sparse' | 'dense';
  field?: 'real' | 'complex';
  structure?: string;
  nonzeros?: number;
  norm1?: number;
  /** Why it cannot be read. */
  error?: string;
}

function structureOf(matrix: SparseMatrix): string {
  if (matrix.rows !== matrix.cols) return 'rectangular';
  const { symmetric, hermitian } = symmetryOf(matrix);
  return symmetric ? 'symmetric' : hermitian ? 'hermitian' : 'general';
}

function describeMatrix(matrix: DenseMatrix | SparseMatrix): Description {
  const sparse = toSparse(matrix);
  const { re, im } = sparse;
  return {
    shape: [matrix.rows, matrix.cols],
    storage: matrix instanceof SparseMatrix ? 'sparse' : 'dense',
    field: matrix.isComplex ? 'complex' : 'real',
    structure: structureOf(sparse),
    nonzeros: re.reduce((count, value, p) => count + (value !== 0 || im?.[p] ? 1 : 0), 0),
    norm1: norm1(sparse),
  };
}

async function describeFile(
  bytes: Uint8Array,
  options: ReadOptions,
): Promise<{ format: string; matrices: Description[] }> {
  const { format, variables } = await listVariables(bytes, options);
  if (variables.length < 2 || options.variable !== undefined) {
    const variable = variables.length > 0 ? (options.variable ?? variables[0].name) : undefined;
    return { format, matrices: [{ variable, ...describeMatrix(await readMatrix(bytes, options)) }] };
  }
  const matrices: Description[] = variables.map(({ name, shape }) => ({ variable: name, shape }));
  for (const entry of matrices.slice(0, MAX_DESCRIBED)) {
    try {
      Object.assign(entry, describeMatrix(await readMatrix(bytes, { ...options, variable: entry.variable })));
    } catch (error) {
      if (!(error instanceof EigenError)) throw error;
      entry.error = error.message;
    }
  }
  return { format, matrices };
}

function formatDescriptions(matrices: Description[]): string {
  const column = (title: string, cell: (matrix: Description) => string | number | undefined): string[] => [
    title,
    ...matrices.map((matrix) => String(cell(matrix) ?? '')),
  ];
  const columns = [
    column('variable', (matrix) => matrix.variable),
    column('size', (matrix) => matrix.shape.join(' × ')),
    ...(['storage', 'field', 'structure', 'nonzeros'] as const).map((key) => column(key, (matrix) => matrix[key])),
    column('1-norm', (matrix) => matrix.norm1?.toPrecision(6)),
    column('error', (matrix) => matrix.error),
  ];
  return alignColumns(columns.filter((cells) => cells.slice(1).some(Boolean)));
}

const flags = { ...fileFlags, json: switchFlag('Print it as JSON') };

export const infoCommand: Command<typeof flags> = {
  name: 'info',
  summary: 'The format of a file, and the size and structure of each matrix in it',
  files: ['A.mat'],
  flags,
  async run([path], { json, ...reading }) {
    const warnings: Warning[] = [];
    const onWarning = (warning: Warning): void => void warnings.push(...tell([warning]));
    const found = await asInput(async () => {
      const { source, name, variable } = await loadFile(path, reading.variable);
      return describeFile(source, { ...readOptions(reading), name, variable, onWarning });
    });
    process.stdout.write(
      json
        ? toJson(warnings.length > 0 ? { ...found, warnings } : found)
        : `${found.format}\n${formatDescriptions(found.matrices)}`,
    );
  },
};
