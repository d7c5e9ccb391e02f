#!/usr/bin/env node
// The `ritzkit` command: picks a command, runs it, and turns a failure into a message and an exit status.
import { version } from '../../package.json';
import { EigenError, type EigenErrorCode } from '../index.js';
import { type Command, InputError, parseArguments } from './command.js';
import { collectCommand } from './commands/collect.js';
import { eigCommand } from './commands/eig.js';
import { eigsCommand } from './commands/eigs.js';
import { hopfCommand } from './commands/hopf.js';
import { infoCommand } from './commands/info.js';
import { nonlinearCommand } from './commands/nonlinear.js';
import { polyeigsCommand } from './commands/polyeigs.js';
import { svdsCommand } from './commands/svds.js';
import { commandHelp, generalHelp } from './help.js';
import { needsRelaunch, relaunch } from './relaunch.js';

const COMMANDS: Command[] = [
  eigsCommand,
  eigCommand,
  polyeigsCommand,
  nonlinearCommand,
  hopfCommand,
  svdsCommand,
  infoCommand,
  collectCommand,
];

const NOT_SOLVED = 1;
const BAD_INPUT = 2;
const STATUS: Record<EigenErrorCode, number> = {
  'invalid-input': BAD_INPUT,
  parse: BAD_INPUT,
  'singular-pencil': BAD_INPUT,
  unsupported: BAD_INPUT,
  'too-large': NOT_SOLVED,
  'backend-unavailable': NOT_SOLVED,
  'not-converged': NOT_SOLVED,
};

async function main(args: string[]): Promise<void> {
  const [name, ...rest] = args;
  const find = (wanted: string): Command | undefined => COMMANDS.find((command) => command.name === wanted);
  const command = find(name === 'help' ? rest[0] : name);
  if (name === 'help' || args.includes('--help') || args.includes('-h')) {
    process.stdout.write(command ? commandHelp(command) : generalHelp(COMMANDS));
  } else if (args.includes('--version')) {
    process.stdout.write(`${version}\n`);
  } else if (command) {
    const { files, values } = parseArguments(command, rest);
    await command.run(files, values);
  } else {
    const problem = name === undefined ? 'No command is given' : `There is no command "${name}"`;
    throw new InputError(`${problem}.\n\n${generalHelp(COMMANDS).trimEnd()}`);
  }
}

function fail(error: unknown): void {
  // Anything else is a bug, whose stack trace is wanted.
  if (!(error instanceof InputError || error instanceof EigenError)) throw error;
  process.stderr.write(`ritzkit: ${error.message}\n`);
  process.exitCode = error instanceof EigenError ? STATUS[error.code] : BAD_INPUT;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave once it has seen enough.
  if (error.code !== 'EPIPE') fail(new InputError(`Cannot write the output: ${error.message}`));
});
(needsRelaunch() ? relaunch() : main(process.argv.slice(2))).catch(fail);
