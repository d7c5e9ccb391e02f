// What a command is made of, and the reading of its arguments.
import { parseArgs } from 'node:util';

/** A fault in the arguments or in a file that they name. */
export class InputError extends Error {}

export interface Flag<T> {
  /** What the help calls its value. A switch has none. */
  value?: string;
  help: string;
  /** Whether it may be given several times. Each gives a list, and they are joined. */
  repeats?: boolean;
  /** `flag` is the name as it was typed. */
  parse(text: string, flag: string): T;
}

/** By the name of the library's option: `maxIterations` is typed as --max-iterations. */
export type Flags = Record<string, Flag<unknown>>;
export type Values<F extends Flags> = { [Name in keyof F]?: ReturnType<F[Name]['parse']> };

export interface Command<F extends Flags = Flags> {
  name: string;
  summary: string;
  /** What the help calls each file that it takes. */
  files: string[];
  /** What it calls any further files, if it takes them. */
  moreFiles?: string;
  flags: F;
  run(files: string[], values: Values<F>): Promise<void>;
}

const longName = (name: string): string => name.replace(/(?<=.)[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/** A flag as the help shows it: one dash before a small letter, else two. Either is accepted for a single letter. */
export const spelling = (name: string): string => (/^[a-z]$/.test(name) ? `-${name}` : `--${longName(name)}`);

export function parseArguments(command: Command, args: string[]): { files: string[]; values: Values<Flags> } {
  const names = new Map(Object.keys(command.flags).map((name) => [longName(name), name]));
  const options = Object.fromEntries(
    [...names].map(([long, name]) => {
      const type = command.flags[name].value ? ('string' as const) : ('boolean' as const);
      return [long, long.length === 1 ? { type, short: long } : { type }];
    }),
  );
  // Strict parsing would take a negative value for a flag.
  const { tokens, positionals: files } = parseArgs({ args, options, strict: false, tokens: true });
  const seeHelp = `See "ritzkit ${command.name} --help".`;
  const values: Values<Flags> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = names.get(token.name);
    if (!name) throw new InputError(`${command.name} has no option ${args[token.index].split('=')[0]}. ${seeHelp}`);
    const flag = command.flags[name];
    if (name in values && !flag.repeats) throw new InputError(`${token.rawName} is given twice.`);
    if (!flag.value && token.value !== undefined) throw new InputError(`${token.rawName} takes no value.`);
    if (flag.value && (!token.value || token.value.startsWith('--'))) {
      throw new InputError(`${token.rawName} needs a value: ${spelling(name)} ${flag.value}.`);
    }
    const value = flag.parse(token.value ?? '', token.rawName);
    values[name] = name in values ? [values[name], value].flat() : value;
  }
  if (files.length < command.files.length) {
    throw new InputError(
      `${command.name} needs a file: ritzkit ${command.name} ${command.files.join(' ')}. ${seeHelp}`,
    );
  }
  if (files.length > command.files.length && !command.moreFiles) {
    throw new InputError(
      `Unexpected argument "${files[command.files.length]}". Give ${command.files.length > 0 ? 'a second' : 'each'} matrix with its option, and put quotes round a value with spaces. ${seeHelp}`,
    );
  }
  return { files, values };
}
