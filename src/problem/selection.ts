import { abs, type Complex, complex, scale, sub } from '../matrix/complex.js';
import type { Area } from './region.js';

export type Which = 'LM' | 'SM' | 'LR' | 'SR' | 'LI' | 'SI';
/** The ends of the spectrum. 'SM' is not one: it is the target 0. */
export type End = Exclude<Which, 'SM'>;

const DIRECTIONS: Record<Exclude<End, 'LM'>, Complex> = {
  LR: { re: 1, im: 0 },
  SR: { re: -1, im: 0 },
  LI: { re: 0, im: 1 },
  SI: { re: 0, im: -1 },
};

/**
 * Rounding moves an infinite eigenvalue with a Jordan block of order 2, which every constraint brings, to about ε^(−1/2)
 * times ‖A‖/‖B‖. Where B is singular, values beyond this many times that ratio cannot be told from such.
 */
export const FINITE_LIMIT = 1e7;

/** Keys that differ by less than this share of the values' size are equal: either value will do. */
const TIE = 1e-10;

/** Which eigenvalues are wanted: those nearest a target, those at an end of the spectrum, or all in a region. */
export class Selection {
  readonly target: Complex | undefined;
  readonly end: End | undefined;

  /**
   * Values beyond `horizon` in modulus stand for infinite eigenvalues. Only those count that `filter` accepts, and that lie
   * in the `region` or so near it that only their errors can tell.
   */
  constructor(
    readonly aim: Complex | End,
    readonly horizon: number = Number.POSITIVE_INFINITY,
    readonly filter?: (value: Complex) => boolean,
    readonly region?: { area: Area; margin: number },
  ) {
    if (typeof aim === 'string') this.end = aim;
    else this.target = aim;
  }

  /** The same with another horizon: by default, none. */
  within(horizon?: number): Selection {
    return new Selection(this.aim, horizon, this.filter, this.region);
  }

  /** Lower is better, and a step of length d changes it by at most d. Infinite for a value that does not count. */
  readonly key = (value: Complex): number => {
    const key = this.unfilteredKey(value);
    return Number.isFinite(key) && this.filter?.(value) === false ? Number.POSITIVE_INFINITY : key;
  };

  readonly unfilteredKey = (value: Complex): number => {
    if (!(abs(value) < this.horizon)) return Number.POSITIVE_INFINITY;
    if (this.region && this.region.area.excess(value) > this.region.margin) return Number.POSITIVE_INFINITY;
    if (this.target) return abs(sub(value, this.target));
    const { re, im } = this.outward(value);
    return -(re * value.re + im * value.im);
  };

  /** For an end: the unit direction in which values near `value` get better. */
  outward(value: Complex): Complex {
    if (this.end !== undefined && this.end !== 'LM') return DIRECTIONS[this.end];
    return abs(value) > 0 ? scale(value, 1 / abs(value)) : complex(1);
  }

  /** The key that a value must beat to be among the best `count` of `values`. */
  bar(values: readonly Complex[], count: number): number {
    return values.map(this.key).sort((a, b) => a - b)[count - 1] ?? Number.POSITIVE_INFINITY;
  }

  /** Whether `value` beats the key `bar` by more than a tie. `error` is how far off the two may be. */
  beats(value: Complex, bar: number, error: number = 0): boolean {
    return this.key(value) + TIE * abs(value) + error < bar;
  }

  /**
   * Best first. Of two that tie, the one with the larger imaginary part, then the larger real part.
   * By modulus the real part comes first, which puts a Perron root before the values that tie with it.
   */
  readonly compare = (a: Complex, b: Complex): number => {
    const slack = TIE * Math.min(abs(a), abs(b));
    const parts = [b.im - a.im, b.re - a.re];
    const differences = [this.key(a) - this.key(b), ...(this.end === 'LM' ? parts.reverse() : parts)];
    return differences.find((difference) => Math.abs(difference) > slack) ?? differences[0];
  };
}
