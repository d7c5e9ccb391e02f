import { type Command, spelling } from './command.js';
import { alignColumns } from './format.js';

const FOOTER = `Files are Matrix Market, Harwell-Boeing, MATLAB, NumPy, SciPy, PETSc, Nastran OP4, lists of entries (CalculiX,
Abaqus, COMSOL) or tables, plain or gzipped.
FILE:NAME picks a variable, as in A.mat:K, and - is standard input.
Exit status: 0 solved, 1 not solved, 2 bad input or usage.
`;

const list = (rows: [string, string][]): string =>
  alignColumns([rows.map(([name]) => `  ${name}`), rows.map(([, help]) => help)]);

export function generalHelp(commands: Command[]): string {
  return `Usage: ritzkit COMMAND FILE [options]

Commands:
${list(commands.map(({ name, summary }) => [name, summary]))}
Options:
${list([
  ['-h, --help', 'Show this help or, after a command, its options'],
  ['--version', 'Show the version'],
])}
${FOOTER}`;
}

export function commandHelp({ name, summary, files, moreFiles, flags }: Command): string {
  return `Usage: ritzkit ${[name, ...files].concat(moreFiles ?? []).join(' ')} [options]

${summary}.

Options:
${list(Object.entries(flags).map(([flag, { value = '', help }]) => [`${spelling(flag)} ${value}`, help]))}
${FOOTER}`;
}
