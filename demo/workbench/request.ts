// What the workbench asks of its worker, and the call of the library that this stands for.
import type { Complex, EigsMethod, Which } from 'ritzkit';
import type { Range } from '../plot/axes.js';
import type { Enclosure } from '../plot/spectrum.js';
import { InputError, MissingInput } from '../run/protocol.js';
import type { BackendName } from '../run/summary.js';
import { isPolynomial, type Kind } from './kinds.js';
import { eigenvalueAt } from './modes.js';
import type { Term } from './problem.js';

export interface Settings {
  which: Which | 'target' | 'hertz' | 'region' | 'band' | 'all';
  /** Which singular values. */
  end: 'largest' | 'smallest' | 'all';
  hertz: number;
  target: string;
  /** Ranges, as they were typed: of a region, and of a band in hertz. */
  re: string;
  im: string;
  band: string;
  certify: boolean;
  k: number;
  tol: number;
  method: EigsMethod;
  preconditioner: 'auto' | 'direct' | 'multigrid' | 'ilut' | 'ilu0' | 'chebyshev' | 'jacobi' | 'none';
  backend: BackendName;
}

export interface Call {
  solver: 'eig' | 'eigs' | 'polyeig' | 'polyeigs' | 'nonlinearEigs' | 'svd' | 'svds';
  options: Partial<Pick<Settings, 'k' | 'tol' | 'certify' | 'method' | 'preconditioner' | 'backend'>> & {
    target?: Complex;
    which?: Which | 'largest' | 'smallest';
    region?: Enclosure;
  };
}

export interface Request {
  kind: Kind;
  terms: Term[];
  call: Call;
}

export const takesCoefficients = ({ solver }: Call): boolean => solver === 'polyeig' || solver === 'polyeigs';
export const isPencil = ({ solver }: Call): boolean => solver === 'eig' || solver === 'eigs';
export const isDense = ({ solver }: Call): boolean => ['eig', 'polyeig', 'svd'].includes(solver);

const NUMBER = '(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?';
const TARGET = new RegExp(`^([+-]?${NUMBER}(?=[+-]|$))?(?:([+-]?)(${NUMBER})?([ij]))?$`, 'i');
const RANGE = new RegExp(`^\\s*([+-]?${NUMBER})\\s*(?:to|:|\\s)\\s*([+-]?${NUMBER})\\s*$`, 'i');
/** Rounding may put a rigid motion a little below 0 Hz, so a band from 0 starts this share of its top lower. */
const BELOW_ZERO = 1e-3;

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

function parseRange(label: string, text: string): Range {
  if (!text.trim()) throw new MissingInput(`${label}: Give a range, such as 0 to 100.`);
  const [, low, high] = (RANGE.exec(text.replaceAll('−', '-')) ?? []).map(Number);
  if (!Number.isFinite(high - low)) throw new InputError(`${label}: “${text}” is not a range. Write it as -1.5 to 20.`);
  if (low >= high) throw new InputError(`${label}: The range “${text}” must go from a lower number to a higher one.`);
  return [low, high];
}

export const printRange = (range: Range | undefined): string => range?.join(' to ') ?? '';

function regionFor({ which, re, im, band }: Settings): Enclosure {
  if (which === 'region') return { re: parseRange('Re λ', re), ...(im.trim() && { im: parseRange('Im λ', im) }) };
  const [low, high] = parseRange('Band', band);
  return { re: [low || -BELOW_ZERO * high, high].map((hertz) => eigenvalueAt(hertz, false).re) as Range };
}

/** The solver, and every option that it has a use for. */
function callFor(kind: Kind, hasCoefficients: boolean, settings: Settings): Call {
  const { which, end, hertz, k, tol, certify, method, preconditioner, backend } = settings;
  if (kind === 'singular') {
    return end === 'all'
      ? { solver: 'svd', options: { backend } }
      : { solver: 'svds', options: { k, which: end, tol, backend } };
  }
  const solver = kind === 'nonlinear' ? 'nonlinearEigs' : hasCoefficients ? 'polyeigs' : 'eigs';
  const common = { tol, certify, backend };
  if (which === 'region' || which === 'band') return { solver, options: { region: regionFor(settings), ...common } };
  if (which === 'target' || which === 'hertz') {
    const target = which === 'hertz' ? eigenvalueAt(hertz, hasCoefficients) : parseTarget(settings.target);
    const means = { ...(kind !== 'nonlinear' && { preconditioner }), ...(solver === 'eigs' && { method }) };
    return { solver, options: { k, target, ...common, ...means } };
  }
  if (kind === 'nonlinear')
    throw new InputError('For this equation, ask for the eigenvalues near a target or in a region.');
  if (which === 'all') return { solver: hasCoefficients ? 'polyeig' : 'eig', options: { backend } };
  if (hasCoefficients) {
    throw new InputError('For this equation, ask for all eigenvalues, or for those near a target or in a region.');
  }
  return { solver, options: { k, which, ...common, preconditioner, method } };
}

/** Options that are left to the library are left out. */
export function requestFor(kind: Kind, terms: Term[], settings: Settings): Request {
  const roles = terms.map(({ role }) => role);
  const { solver, options } = callFor(kind, isPolynomial(kind, roles), settings);
  const chosen = Object.entries(options).filter(([, value]) => value !== 'auto' && value !== false);
  return { kind, terms, call: { solver, options: Object.fromEntries(chosen) } };
}
