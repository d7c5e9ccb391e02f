export type EigenErrorCode =
  'invalid-input' | 'parse' | 'too-large' | 'singular-pencil' | 'unsupported' | 'backend-unavailable' | 'not-converged';

export interface ErrorDetails {
  cause?: unknown;
}

/** Every failure of the library. The message names the cause and what to try. */
export class EigenError extends Error {
  override readonly name: string = 'EigenError';
  readonly code: EigenErrorCode;

  constructor(code: EigenErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    if ('partial' in details) Object.assign(this, { partial: details.partial });
  }
}

export function invalidInput(message: string): EigenError {
  return new EigenError('invalid-input', message);
}

/** A caller's value, short enough for an error message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if ('re' in value && typeof value.re === 'number' && 'im' in value) return `{ re: ${value.re}, im: ${value.im} }`;
  return Array.isArray(value) ? 'an array' : 'an object';
}
