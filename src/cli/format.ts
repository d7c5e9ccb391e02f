// A result as a table, as CSV or as JSON.
import type { Completeness, Complex, EigenError, EigenResult, SparseResult } from '../index.js';
import { frequencyError, frequencyOf } from './hertz.js';

/** What any of the solvers gives. */
export type Result = EigenResult & Partial<Pick<SparseResult, 'completeness' | 'leftVectors'>>;

const COMPLETENESS: Record<Completeness, string> = {
  counted: 'an independent count agrees that no eigenvalue is missing',
  searched: 'a search for a missing eigenvalue found none',
  unconfirmed: 'an eigenvalue may be missing',
};

/** Significant digits in a table: a little past the default tolerance. JSON has them all. */
export const DIGITS = 14;

/** As finite-element programs print a frequency. The eigenvalue beside it has all its digits. */
const FREQUENCY_DIGITS = 7;

export function formatReal(value: number, digits: number): string {
  if (value === 0) return '0';
  return Math.abs(value) < 1e-3 ? value.toExponential(digits - 1) : value.toPrecision(digits);
}

const formatParts = (values: Complex[], digits: number): { re: string; im: string }[] =>
  values.map(({ re, im }) => ({ re: formatReal(re, digits), im: formatReal(im, digits) }));

const widest = (cells: string[]): number => cells.reduce((width, cell) => Math.max(width, cell.length), 0);

/** The real parts are aligned to the right, so that the signs of the imaginary parts form a column. */
function joinParts(values: { re: string; im: string }[]): string[] {
  const width = widest(values.map(({ re }) => re));
  return values.map(({ re, im }) => {
    const real = re.padStart(width);
    return im === '0' ? real : `${real} ${im.startsWith('-') ? `- ${im.slice(1)}` : `+ ${im}`}i`;
  });
}

/** The first two columns of a table of eigenvalues. */
export const valueColumns = (values: { re: string; im: string }[]): string[][] => [
  ['#', ...values.map((_, j) => String(j + 1))],
  ['eigenvalue', ...joinParts(values)],
];

/** Lines of columns that are aligned to the left. */
export function alignColumns(columns: string[][]): string {
  const widths = columns.map(widest);
  const line = (i: number): string => columns.map((column, j) => column[i].padEnd(widths[j])).join('   ');
  return columns[0].map((_, i) => `${line(i).trimEnd()}\n`).join('');
}

const errorsInHertz = ({ values, errors }: Result): number[] | undefined =>
  errors?.map((error, j) => frequencyError(values[j], error));

export function formatTable(result: Result, hertz: boolean = false): string {
  const { values, residuals, conditions, errors, completeness } = result;
  const rough = (title: string, numbers?: number[]): string[][] =>
    numbers ? [[title, ...numbers.map((number) => number.toExponential(1))]] : [];
  const [numbers, eigenvalues] = valueColumns(formatParts(values, DIGITS));
  const table = alignColumns([
    numbers,
    ...(hertz ? [['frequency (Hz)', ...joinParts(formatParts(values.map(frequencyOf), FREQUENCY_DIGITS))]] : []),
    eigenvalues,
    ...rough('backward error', residuals),
    ...rough('condition', conditions),
    ...(hertz ? rough('error (Hz)', errorsInHertz(result)) : rough('error', errors)),
  ]);
  return completeness ? `${table}# ${completeness}: ${COMPLETENESS[completeness]}\n` : table;
}

/** A title, and the cells under it. */
type Column = (string | number)[];

export const partColumns = (title: string, values: { re: string | number; im: string | number }[]): Column[] =>
  (['re', 'im'] as const).map((part) => [`${title}_${part}`, ...values.map((value) => value[part])]);

export const joinCsv = (columns: Column[]): string =>
  columns[0].map((_, i) => `${columns.map((column) => column[i]).join()}\n`).join('');

export function formatCsv(result: Result, hertz: boolean = false): string {
  const { values, residuals, conditions, errors, completeness } = result;
  const column = (title: string, cells?: Column): Column[] => (cells ? [[title, ...cells]] : []);
  return joinCsv([
    ...(hertz ? partColumns('hertz', values.map(frequencyOf)) : []),
    ...partColumns('eigenvalue', values),
    ...column('backward_error', residuals),
    ...column('condition', conditions),
    ...column('error', errors),
    ...column('hertz_error', hertz ? errorsInHertz(result) : undefined),
    ...column('completeness', completeness && values.map(() => completeness)),
  ]);
}

export function formatStats({ stats }: Pick<EigenResult, 'stats'>): string {
  const counts = stats.matvecs > 0 ? `, ${stats.outerIterations} iterations, ${stats.matvecs} matvecs` : '';
  return `${stats.method} on ${stats.backend}${counts}, ${stats.seconds.toFixed(3)} s`;
}

/** JSON has no infinity, and would write null for it: such a number becomes a string. */
export function toJson(record: object): string {
  const spell = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  return `${JSON.stringify(record, spell, 2)}\n`;
}

export function formatJson(
  { values, residuals, conditions, errors, completeness, warnings, stats }: Result,
  hertz: boolean = false,
  error?: EigenError,
): string {
  const failure = error && { code: error.code, message: error.message };
  const frequencies = hertz ? values.map(frequencyOf) : undefined;
  return toJson({ values, frequencies, residuals, conditions, errors, completeness, warnings, stats, error: failure });
}
