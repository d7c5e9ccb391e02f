// The kinds of problem, the roles that matrices have in each, and the equation that they make.
import { subscript, superscript } from '../ui/format.js';

export type Kind = 'matrix' | 'pencil' | 'structure' | 'polynomial';
export type Role = 'A' | 'B' | 'K' | 'C' | 'M' | `A${number}`;

export interface Slot {
  role: Role;
  meaning: string;
  isOptional?: boolean;
}

const SLOTS: Record<Exclude<Kind, 'polynomial'>, Slot[]> = {
  matrix: [{ role: 'A', meaning: 'the matrix' }],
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
};

export function counterpart(role: Role, kind: Kind): Role {
  const place = Math.max(...Object.values(COUNTERPARTS).map((roles) => roles.indexOf(role)));
  return COUNTERPARTS[kind][place] ?? role;
}

export const isCoefficient = (role: Role | undefined): boolean => /^A\d+$/.test(role ?? '');
export const typesetRole = (role: Role): string => role.replace(/\d+/, (power) => subscript(Number(power)));

const powerOfLambda = (power: number): string => ['', 'λ'][power] ?? `λ${superscript(power)}`;

/** A polynomial is taken for a quadratic until it has more than its constant term. */
const degreeOf = (filled: Role[]): number =>
  Math.max(0, ...filled.filter(isCoefficient).map((role) => Number(role.slice(1)))) || 2;

/** In the order of the library's arguments. A polynomial has one slot more than it needs, by which it can grow. */
export function slotsOf(kind: Kind, filled: Role[]): Slot[] {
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

/** The equation, and what its λ means where that is known. */
export function equationOf(kind: Kind, filled: Role[]): [equation: string, meaning: string] {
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
