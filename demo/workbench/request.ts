// What the workbench asks of its worker, and the call of the library that this stands for.
import type { Complex, EigsMethod, Which } from 'ritzkit';
import { InputError } from '../run/protocol.js';
import type { BackendName } from '../run/summary.js';
import { subscript } from '../ui/format.js';

export interface Source {
  /** Another file or variable has another id. */
  id: number;
  file: File;
  variable?: string;
}

export interface Request {
  sources: Source[];
  which: Which | 'target' | 'all';
  target: string;
  k: number;
  tol: number;
  method: EigsMethod;
  preconditioner: 'auto' | 'direct' | 'ilut' | 'ilu0' | 'chebyshev' | 'jacobi' | 'none';
  backend: BackendName;
}

export interface Call {
  solver: 'eig' | 'eigs' | 'polyeig' | 'polyeigs';
  options: Partial<Pick<Request, 'k' | 'tol' | 'method' | 'preconditioner' | 'backend'>> & {
    target?: Complex;
    which?: Which;
  };
}

export const roleOf = (place: number, count: number): string => (count > 2 ? `A${subscript(place)}` : 'AB'[place]);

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
export function callFor({ sources, which, target, k, tol, method, preconditioner, backend }: Request): Call {
  const isPolynomial = sources.length > 2;
  const chosen = (options: Call['options']): Call['options'] =>
    Object.fromEntries(Object.entries(options).filter(([, value]) => value !== 'auto'));
  if (which === 'all') return { solver: isPolynomial ? 'polyeig' : 'eig', options: chosen({ backend }) };
  const aim = which === 'target' ? { target: parseTarget(target) } : { which };
  const options = { k, ...aim, tol, preconditioner, backend };
  if (!isPolynomial) return { solver: 'eigs', options: chosen({ ...options, method }) };
  if (which !== 'target') throw new InputError('For a polynomial, ask for all eigenvalues or for those near a target.');
  return { solver: 'polyeigs', options: chosen(options) };
}
