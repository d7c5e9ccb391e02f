// The problem as the visitor has set it up: its kind, and the files with their roles.
import type { EigenError, FileListing } from 'ritzkit';
import { InputError, MissingInput } from '../run/protocol.js';
import type { Message } from '../run/summary.js';
import type { Inspection } from './inspect.js';
import { counterpart, formulaIn, type Kind, type Role, type Slot, slotsOf, typesetRole } from './kinds.js';

export interface Source {
  /** Another file or variable has another id. */
  id: number;
  file: File;
  variable?: string;
}

export type Failure = Pick<EigenError, 'code' | 'message'>;

/** What reading a source gave. `variables` are the arrays in its file, and `warnings` what the reader had to assume. */
export type Reading = Pick<FileListing, 'variables'> &
  ({ inspection: Inspection; warnings: Message[]; failure?: undefined } | { inspection?: undefined; failure: Failure });

export interface Entry extends Source {
  origin: 'file' | 'text' | 'generated';
  /** An entry with none waits for the visitor to choose. One whose role has no slot in this kind is set aside. */
  role?: Role;
  /** What the role was guessed from, unless the visitor chose it. */
  clue?: 'name' | 'structure' | 'vacancy';
  /** What multiplies the matrix in a nonlinear problem. */
  formula?: string;
  reading?: Reading;
}

export interface Problem {
  kind: Kind;
  entries: Entry[];
}

/** A matrix of the equation. */
export interface Term extends Source {
  role: Role;
  formula?: string;
}

export const EMPTY: Problem = { kind: 'matrix', entries: [] };

export const labelOf = ({ file, variable }: Source): string => (variable ? `${file.name}:${variable}` : file.name);
export const rolesIn = ({ entries }: Problem): Role[] => entries.flatMap(({ role }) => role ?? []);
export const slotsIn = (problem: Problem): Slot[] => slotsOf(problem.kind, rolesIn(problem));
export const holderOf = ({ entries }: Problem, role: Role): Entry | undefined =>
  entries.find((entry) => entry.role === role);

/** The roles on offer to an entry. A second matrix makes a pencil of the first. */
export const offeredRoles = (problem: Problem): Role[] =>
  slotsOf(problem.kind === 'matrix' ? 'pencil' : problem.kind, rolesIn(problem)).map(({ role }) => role);

/** A matrix alone that is not square has no eigenvalues, so its singular values are meant. */
export function posedKind(problem: Problem): Kind {
  const { rows, cols } = holderOf(problem, 'A')?.reading?.inspection ?? {};
  return problem.kind === 'matrix' && rows !== cols ? 'singular' : problem.kind;
}

/** A problem that becomes nonlinear keeps its equation, except where the visitor has written a formula before. */
export function withKind(problem: Problem, kind: Kind): Problem {
  const entries = problem.entries.map((entry) => {
    const { role, formula } = entry;
    const implied = role && kind === 'nonlinear' ? formulaIn(problem.kind, rolesIn(problem), role) : undefined;
    return { ...entry, role: role && counterpart(role, kind), formula: formula ?? implied };
  });
  return { kind, entries };
}

export const without = (problem: Problem, { id }: Entry): Problem => ({
  ...problem,
  entries: problem.entries.filter((entry) => entry.id !== id),
});

/** An entry that has a role swaps it with the holder of the new one. Any other takes the holder's place and formula. */
export function withRole(problem: Problem, entry: Entry, role: Role, clue?: Entry['clue']): Problem {
  const others = without(problem, entry).entries.flatMap((other) => {
    if (other.role !== role) return [other];
    return entry.role ? [{ ...other, role: entry.role, clue: undefined }] : [];
  });
  const kind = problem.kind === 'matrix' && role === 'B' ? 'pencil' : problem.kind;
  const { formula } = (!entry.role && holderOf(problem, role)) || entry;
  return { kind, entries: [...others, { ...entry, role, clue, formula }] };
}

/** The matrices of the equation, in the order of its slots. It throws unless all are there and were read. */
export function termsOf(problem: Problem): Term[] {
  const { entries } = problem;
  if (entries.length === 0) throw new MissingInput('There is no matrix yet. Drop a file, or choose an example.');
  const slots = slotsIn(problem);
  const terms = slots.flatMap(({ role }) => holderOf(problem, role) ?? []) as (Entry & Term)[];
  const undecided = entries.filter(({ role }) => !role);
  const [failure] = [...terms, ...undecided].flatMap(({ reading }) => reading?.failure ?? []);
  if (failure) throw new InputError(failure.message, failure.code);
  if (undecided.length > 0) {
    throw new MissingInput(`Which matrix is ${labelOf(undecided[0])}? Give it a role, or remove it.`);
  }
  const empty = slots.find(({ role, isOptional }) => !isOptional && !holderOf(problem, role));
  if (empty) throw new MissingInput(`${typesetRole(empty.role)}, ${empty.meaning}, is still missing.`);
  const isNonlinear = problem.kind === 'nonlinear';
  const bare = terms.find(({ formula }) => isNonlinear && !formula?.trim());
  if (bare)
    throw new MissingInput(`${typesetRole(bare.role)} (${labelOf(bare)}) needs its formula, such as 1, -z or exp(-z).`);
  return terms.map(({ id, file, variable, role, formula }) => ({
    id,
    file,
    variable,
    role,
    ...(isNonlinear && { formula }),
  }));
}
