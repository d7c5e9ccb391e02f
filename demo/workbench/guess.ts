// Where files go that arrive with no role. A guess needs a clue; without one the file waits, and the page asks.
import type { FileListing } from 'ritzkit';
import { counterpart, isCoefficient, type Kind, type Role, type Slot, slotsOf } from './kinds.js';
import { rolesInNames } from './names.js';
import { EMPTY, type Entry, holderOf, labelOf, type Problem, slotsIn, withKind, without, withRole } from './problem.js';

/** By the entry's id. */
type Names = Map<number, Role | undefined>;

const orderOf = (entry: Entry | undefined): number | undefined => entry?.reading?.inspection?.rows;
const isUnreadable = ({ reading }: Entry): boolean => reading?.failure !== undefined;
const isLeading = (role: Role | undefined): boolean => role !== undefined && counterpart(role, 'matrix') === 'A';

/** The slots that `entry` could fill at no loss: their file is missing or unreadable, or of the wrong size where it has the right one. */
function vacancies(problem: Problem, entry: Entry): Role[] {
  const slots = slotsIn(problem);
  const order = orderOf(holderOf(problem, slots[0].role));
  return slots.flatMap(({ role, isOptional }) => {
    const holder = holderOf(problem, role);
    if (!holder) return isOptional ? [] : [role];
    // A matrix with labels grows when it is lined up with the others.
    const isMisfit = orderOf(holder) !== order && !holder.reading?.inspection?.hasLabels;
    return isUnreadable(holder) || (orderOf(entry) === order && isMisfit) ? [role] : [];
  });
}

/** The present kind if it has room for the newcomers; else what the names suggest, or the number of matrices. */
function kindFor({ kind, entries }: Problem, newcomers: Entry[], names: Names): Kind {
  const wanted = newcomers.flatMap(({ id }) => names.get(id) ?? []);
  const roles = wanted.map((role) => counterpart(role, kind));
  const slots = slotsOf(kind, roles).map(({ role }) => role);
  const hasRoom =
    roles.every((role) => slots.includes(role)) && (kind === 'polynomial' || newcomers.length <= slots.length);
  const count = entries.length + newcomers.length;
  if (count === 1 || (hasRoom && !wanted.some(isCoefficient))) return kind;
  if (wanted.some(isCoefficient) || count > 3) return 'polynomial';
  const hasStiffness = [...entries, ...newcomers].some(({ id }) => names.get(id) === 'K');
  return hasStiffness || count === 3 ? 'structure' : 'pencil';
}

/** A name counts if this kind has its slot, and no other newcomer claims that too. */
function placeByName(problem: Problem, newcomers: Entry[], names: Names): Problem {
  const { kind } = problem;
  const roles = newcomers.map(({ id }) => names.get(id)).map((role) => role && counterpart(role, kind));
  const slots = slotsOf(
    kind,
    roles.filter((role) => role !== undefined),
  );
  let placed: Problem = { kind, entries: [...problem.entries, ...newcomers] };
  for (const [i, role] of roles.entries()) {
    const isClear = slots.some((slot) => slot.role === role) && roles.indexOf(role) === roles.lastIndexOf(role);
    if (role && isClear) placed = withRole(placed, newcomers[i], role, 'name');
  }
  return placed;
}

/** A mass matrix is Hermitian with no negative entry on its diagonal, and a lumped one is diagonal. */
function massLikeness({ reading }: Entry): number {
  const { isHermitian, hasNegativeDiagonal, bandwidth } = reading?.inspection ?? {};
  return !isHermitian || hasNegativeDiagonal ? 0 : bandwidth === 0 ? 2 : 1;
}

/** One waiting entry takes a vacancy. Of two, the one that is more like a mass matrix takes the second. */
export function placeRest(problem: Problem): Problem {
  const waiting = problem.entries.filter(({ role }) => !role).sort((a, b) => massLikeness(a) - massLikeness(b));
  if (waiting.length === 0) return problem;
  const [first, second] = waiting;
  const roles = vacancies(problem, first);
  if (!second) return roles.length > 0 ? withRole(problem, first, roles[0], 'vacancy') : problem;
  const isPair = waiting.length === 2 && roles.length === 2 && problem.entries.length === 2;
  if (!isPair || waiting.some(isUnreadable) || massLikeness(first) === massLikeness(second)) return problem;
  return withRole(withRole(problem, first, roles[0], 'structure'), second, roles[1], 'structure');
}

/** In a sum the order does not matter, and a new term waits for its formula. So each file is simply one more. */
function withTerm(problem: Problem, entry: Entry): Problem {
  const replaced = problem.entries.find((old) => old.role && labelOf(old) === labelOf(entry));
  const free = slotsIn(problem).find(({ role }) => !holderOf(problem, role)) as Slot;
  return withRole(problem, entry, replaced?.role ?? free.role);
}

/** The problem after files have arrived together, and have been read. */
export function withArrivals(before: Problem, arrivals: Entry[]): Problem {
  if (before.kind === 'nonlinear') return arrivals.reduce(withTerm, before);
  const namesakes = arrivals.map((entry) => before.entries.find((old) => labelOf(old) === labelOf(entry)));
  if (namesakes.every((old) => old?.role) && new Set(namesakes).size === arrivals.length) {
    return (namesakes as Required<Entry>[]).reduce(
      (problem, { role, clue }, i) => withRole(problem, arrivals[i], role, clue),
      before,
    );
  }

  const kept = before.entries.filter((old) => !namesakes.includes(old) && (old.role || !isUnreadable(old)));
  const all = [...kept, ...arrivals];
  const roles = rolesInNames(
    all.map(({ file, variable }) => variable ?? file.name),
    before.kind,
  );
  const names: Names = new Map(all.map(({ id }, i) => [id, roles[i]]));
  const given = arrivals.map(({ id }) => names.get(id));
  let problem: Problem = { ...before, entries: kept.filter(({ role }) => role) };
  let newcomers = all.filter(({ role }) => !role);

  // A matrix that came alone was A for want of another. Now that it has company, its name counts.
  const [lone] = problem.entries;
  const loneName = problem.kind === 'matrix' && problem.entries.length === 1 && lone.clue && names.get(lone.id);
  if (loneName && !isLeading(loneName) && (given.some(Boolean) || !isUnreadable(lone))) {
    problem = without(problem, lone);
    if (!given.includes(loneName)) newcomers = [{ ...lone, role: undefined }, ...newcomers];
  }

  // Several files are a new problem if one is named as its first matrix, or none is named and they do not fit in.
  const isWhole =
    given.some(isLeading) || (!given.some(Boolean) && arrivals.length > vacancies(problem, arrivals[0]).length);
  const isBegun = problem.entries.some((entry) => isLeading(entry.role) && !isUnreadable(entry));
  if (arrivals.length > 1 && isWhole && isBegun) return withArrivals(EMPTY, arrivals);

  return placeRest(placeByName(withKind(problem, kindFor(problem, newcomers, names)), newcomers, names));
}

/** Of a file's variables, the square ones that make a problem by their names, if any do. */
export function namedVariables(variables: FileListing['variables']): string[] {
  const squares = variables.filter(({ shape }) => shape.length === 2 && shape[0] === shape[1] && shape[0] > 1);
  const names = squares.map(({ name }) => name);
  const roles = rolesInNames(names, 'matrix');
  const named = roles.filter(Boolean);
  const isProblem = named.length > 1 && new Set(named).size === named.length && named.filter(isLeading).length === 1;
  return isProblem ? names.filter((_, i) => roles[i]) : [];
}
