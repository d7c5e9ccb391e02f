// The kinds of problem, the roles that matrices have in each, and the equation that they make.
import { subscript, superscript, typeset } from '../ui/format.js';

export type Kind = 'matrix' | 'pencil' | 'structure' | 'polynomial' | 'nonlinear' | 'singular';
export type Role = 'A' | 'B' | 'K' | 'C' | 'M' | `A${number}`;

export interface Slot {
  role: Role;
  meaning: string;
  isOptional?: boolean;
}

const SLOTS: Record<Exclude<Kind, 'polynomial' | 'nonlinear'>, Slot[]> = {
  matrix: [{ role: 'A', meaning: 'the matrix' }],
  singular: [{ role: 'A', meaning: 'the matrix, of any shape' }],
  pencil: [
    { role: 'A', meaning: 'the left side' },
    { role: 'B', meaning: 'the right side' },
  ],
  structure: [
    { role: 'K', meaning: 'stiffness' },
    { role: 'C', meaning: 'damping', isOptional: true },
    { role: 'M', meaning: 'mass' },
  ],
};

/** What stiffness, damping and mass are called in each kind, whether or not it has a slot for them. */
const COUNTERPARTS: Record<Kind, Role[]> = {
  matrix: ['A', 'C', 'B'],
  pencil: ['A', 'C', 'B'],
  structure: ['K', 'C', 'M'],
  polynomial: ['A0', 'A1', 'A2'],
  nonlinear: ['A0', 'A1', 'A2'],
  singular: ['A', 'C', 'B'],
};

export function counterpart(role: Role, kind: Kind): Role {
  const place = Math.max(...Object.values(COUNTERPARTS).map((roles) => roles.indexOf(role)));
  return COUNTERPARTS[kind][place] ?? role;
}

export const isCoefficient = (role: Role | undefined): boolean => /^A\d+$/.test(role ?? '');
export const typesetRole = (role: Role): string => role.replace(/\d+/, (power) => subscript(Number(power)));

const indexOf = (role: Role): number => Number(role.slice(1));
const powerOfLambda = (power: number): string => ['', 'λ'][power] ?? `λ${superscript(power)}`;

/** A polynomial is taken for a quadratic until it has more than its constant term. */
const degreeOf = (filled: Role[]): number => Math.max(0, ...filled.filter(isCoefficient).map(indexOf)) || 2;

/** The terms that are there, and a free slot after them. It takes two terms to make an eigenproblem. */
function nonlinearSlots(filled: Role[]): Slot[] {
  const roles = filled.filter(isCoefficient).sort((a, b) => indexOf(a) - indexOf(b));
  const count = Math.max(2, roles.length + 1);
  for (let i = 0; roles.length < count; i++) if (!roles.includes(`A${i}`)) roles.push(`A${i}`);
  return roles.map((role, i) => {
    const isOptional = i >= 2 && !filled.includes(role);
    return { role, meaning: isOptional ? 'another term' : 'a term', isOptional };
  });
}

/** In the order of the library's arguments. A polynomial has one slot more than it needs, by which it can grow. */
export function slotsOf(kind: Kind, filled: Role[]): Slot[] {
  if (kind === 'nonlinear') return nonlinearSlots(filled);
  if (kind !== 'polynomial') return SLOTS[kind];
  const degree = degreeOf(filled);
  return Array.from({ length: degree + 2 }, (_, power) => ({
    role: `A${power}`,
    meaning: power === 0 ? 'the constant term' : `the coefficient of ${powerOfLambda(power)}`,
    isOptional: power > degree,
  }));
}

export const isPolynomial = (kind: Kind, filled: Role[]): boolean =>
  kind === 'polynomial' || (kind === 'structure' && filled.includes('C'));

/** The function of z by which the kind's equation multiplies the matrix of that role, if it has a slot for it. */
export function formulaIn(kind: Kind, filled: Role[], role: Role): string | undefined {
  const power = slotsOf(kind, filled).findIndex((slot) => slot.role === role);
  if (power < 0 || kind === 'nonlinear') return undefined;
  if (isPolynomial(kind, filled)) return ['1', 'z'][power] ?? `z^${power}`;
  return power === 0 ? '1' : '-z';
}

/** With its sign, as “− z·A₁”. A sum goes in brackets. */
function nonlinearTerm(role: Role, given: string | undefined): string {
  const formula = given?.trim() || `f${subscript(indexOf(role))}(z)`;
  let outermost = formula;
  while (/\([^()]*\)/.test(outermost)) outermost = outermost.replace(/\([^()]*\)/, 'x');
  const isSum = /[^e*/^\s]\s*[+-]/i.test(outermost);
  const [, sign, factor] = /^([+-]?)\s*(.*)/s.exec(isSum ? `(${formula})` : formula) as string[];
  return typeset(`${sign || '+'} ${factor === '1' ? '' : `${factor}·`}${typesetRole(role)}`).replaceAll('*', '·');
}

/** The equation, and what its λ means where that is known. */
export function equationOf(
  kind: Kind,
  filled: Role[],
  formulaOf: (role: Role) => string | undefined,
): [equation: string, meaning: string] {
  if (kind === 'singular')
    return ['Av = σu, Aᴴu = σv', 'The σ are the singular values, which a matrix of any shape has.'];
  if (kind === 'nonlinear') {
    const slots = nonlinearSlots(filled).filter(({ isOptional }) => !isOptional);
    const sum = slots.map(({ role }) => nonlinearTerm(role, formulaOf(role))).join(' ');
    return [`(${sum.replace(/^\+ |(?<=^−) /, '')})x = 0`, 'The eigenvalues λ are the z at which it has a solution.'];
  }
  if (kind === 'matrix') return ['Ax = λx', ''];
  if (kind === 'pencil') return ['Ax = λBx', ''];
  if (kind === 'structure') {
    return isPolynomial(kind, filled)
      ? ['(K + λC + λ²M)x = 0', 'A mode moves as exp(λt), so λ is near iω.']
      : ['Kx = λMx', 'With no damping, λ is ω².'];
  }
  const terms = Array.from({ length: degreeOf(filled) + 1 }, (_, i) => powerOfLambda(i) + typesetRole(`A${i}`));
  return [`(${terms.join(' + ')})x = 0`, ''];
}
