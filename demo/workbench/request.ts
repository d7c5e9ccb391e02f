// What the workbench asks of its worker, and the call of the library that this stands for.
import type { Complex, EigsMethod, Which } from 'ritzkit';
import { InputError } from '../run/protocol.js';
import type { BackendName } from '../run/summary.js';
import { isPolynomial, type Kind } from './kinds.js';
import { eigenvalueAt } from './modes.js';
import type { Term } from './problem.js';

export interface Settings {
  which: Which | 'target' | 'hertz' | 'all';
  hertz: number;
  target: string;
  k: number;
  tol: number;
  method: EigsMethod;
  preconditioner: 'auto' | 'direct' | 'ilut' | 'ilu0' | 'chebyshev' | 'jacobi' | 'none';
  backend: BackendName;
}

export interface Call {
  solver: 'eig' | 'eigs' | 'polyeig' | 'polyeigs';
  options: Partial<Pick<Settings, 'k' | 'tol' | 'method' | 'preconditioner' | 'backend'>> & {
    target?: Complex;
    which?: Which;
  };
}

export interface Request {
  kind: Kind;
  terms: Term[];
  call: Call;
}

export const takesCoefficients = ({ solver }: Call): boolean => solver === 'polyeig' || solver === 'polyeigs';

const NUMBER = '(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?';
const TARGET = new RegExp(`^([+-]?${NUMBER}(?=[+-]|$))?(?:([+-]?)(${NUMBER})?([ij]))?$`, 'i');

function parseTarget(text: string): Complex {
  const [whole, re = 0, sign, im = 1, unit] =
    TARGET.exec(
      text
        .replaceAll('−', '-')
        .replace(/\s*([+-])\s*/g, '$1')
        .trim(),
    ) ?? [];
  if (!whole) throw new InputError(`Target: “${text}” is not a number. Write it as 100, 2i or 1.5-2i.`);
  return { re: Number(re), im: unit ? Number(sign + im) : 0 };
}

/** In a form that reads back as the same number. */
export const printTarget = ({ re, im }: Complex): string => (im === 0 ? `${re}` : `${re}${im < 0 ? '' : '+'}${im}i`);

/** Options that are left to the library are left out. */
function callFor(hasCoefficients: boolean, settings: Settings): Call {
  const { which, hertz, k, tol, method, preconditioner, backend } = settings;
  const chosen = (options: Call['options']): Call['options'] =>
    Object.fromEntries(Object.entries(options).filter(([, value]) => value !== 'auto'));
  if (which === 'all') return { solver: hasCoefficients ? 'polyeig' : 'eig', options: chosen({ backend }) };
  const isEnd = which !== 'target' && which !== 'hertz';
  if (isEnd && hasCoefficients)
    throw new InputError('For this equation, ask for all eigenvalues or for those near a target.');
  const aim = isEnd
    ? { which }
    : { target: which === 'hertz' ? eigenvalueAt(hertz, hasCoefficients) : parseTarget(settings.target) };
  const options = { k, ...aim, tol, preconditioner, backend };
  return hasCoefficients
    ? { solver: 'polyeigs', options: chosen(options) }
    : { solver: 'eigs', options: chosen({ ...options, method }) };
}

export function requestFor(kind: Kind, terms: Term[], settings: Settings): Request {
  const roles = terms.map(({ role }) => role);
  return { kind, terms, call: callFor(isPolynomial(kind, roles), settings) };
}
