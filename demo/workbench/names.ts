// The roles that the names of files and variables suggest.
import { isCoefficient, type Kind, type Role } from './kinds.js';

/** With the endings of CalculiX's files, and the names that Abaqus and Nastran give their matrices. */
const WORDS: [RegExp, Role][] = [
  [/^(k|k(gg|aa|hh)|sti|stiff?(ness)?)$/, 'K'],
  [/^(m|m(gg|aa|hh)|mass?)$/, 'M'],
  [/^([cd]|b(gg|aa|hh)|damp(ing)?|dmpv)$/, 'C'],
  [/^a$/, 'A'],
  [/^b$/, 'B'],
];

const isStructural = (role: Role | undefined): boolean => role === 'K' || role === 'C' || role === 'M';

/** Words part at capitals and at whatever is no letter. After a digit, only a and b count: 2d and 10k mean other things. */
function wordsOf(name: string): string[] {
  const words = name.replace(/(?<=\d)[c-z](?![a-z])/g, '').match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? [];
  return words.map((word) => word.toLowerCase());
}

/** The one letter by which the name differs from another, as bcsstk08 does from bcsstm08. */
function tellingLetters(name: string, names: string[]): string[] {
  const [own, ...stems] = [name, ...names].map((whole) => whole.toLowerCase().split('.')[0]);
  return stems
    .filter(({ length }) => length === own.length)
    .map((stem) => own.split('').filter((letter, i) => letter !== stem[i]))
    .flatMap((letters) => (letters.length === 1 ? letters : []));
}

function roleIn(name: string, names: string[]): Role | undefined {
  const words = [...tellingLetters(name, names), ...wordsOf(name).reverse()];
  const roles = words.map((word) => WORDS.find(([pattern]) => pattern.test(word))?.[1]);
  return roles.find(isStructural) ?? roles.find(Boolean);
}

function coefficientIn(name: string): Role | undefined {
  const [, power] = /(?<![a-z])a_?(\d\d?)(?=\.|$)/i.exec(name) ?? [];
  return power ? `A${Number(power)}` : undefined;
}

/**
 * A role for each name that suggests one. The names are read together: A1 is a coefficient only beside an A0 and
 * another, and C is damping only beside stiffness or mass, unless the kind of problem says as much.
 */
export function rolesInNames(names: string[], kind: Kind): (Role | undefined)[] {
  const coefficients = names.map(coefficientIn);
  const isPolynomial =
    kind === 'polynomial' || (coefficients.includes('A0') && new Set(coefficients.filter(isCoefficient)).size > 1);
  const roles = names.map((name, i) => (isPolynomial && coefficients[i]) || roleIn(name, names));
  const isStructure = kind === 'structure' || roles.includes('K') || roles.includes('M');
  return roles.map((role) => (role === 'C' && !isStructure ? undefined : role));
}
