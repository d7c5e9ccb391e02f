// Rational approximations of a problem's functions on an area, and what they reveal. If a rational function with no pole
// inside matches f on the boundary and inside, f is analytic there; if it needs poles inside, so does f.
import { abs, add, type Complex, complex, div, ONE, scale, sub } from '../matrix/complex.js';
import { halves } from '../problem/cells.js';
import type { Area } from '../problem/region.js';
import type { Functions } from '../problem/split-form.js';
import type { Steps } from '../run/pacer.js';
import { AIM, type Barycentric, type Datum, type Fit, fitRational, measure, STAGNATION } from './aaa.js';
import type { Singularity } from './functions.js';
import { type Sample, sampleArea } from './samples.js';

export interface Approximation {
  /** One for each group of terms, in the variable unit/(z − σ). */
  approximants: Barycentric[];
  unit: number;
  error: number;
  /** The functions' own poles in the area. */
  poles: Singularity[];
}

/** An area that needs more is halved. The delay term exp(−z) takes this degree on a strip 80 long. */
const MOST_DEGREE = 40;
/** So is one on which ‖T(z)‖ varies by more, since the rounding of its largest values is felt everywhere. */
const LARGEST_RANGE = 1e6;
/** A term that is less than this share of T needs no more digits than at that share. */
const NEGLIGIBLE = 1e-10;
/** The error between the samples may be this many times that on them. Otherwise those points join the fit. */
const BETWEEN = 10;
/** A pole of the approximant is looked at from this share of the area's radius. */
const PROBE = 1e-4;
/** There a true pole bends the function by at least this share of its size, and is matched to this share of the bend. */
const TRUE_POLE = { bend: 1e-8, match: 1e-3 };
/** An area that cannot be approximated though it is this share of the region holds a singularity. */
export const SMALLEST_SHARE = 1e-6;
/** So does a region that takes more pieces than this, which is enough for some thousand periods of exp(−z). */
const MOST_HALVINGS = 500;

/**
 * `norms` are those of the terms' matrices. Each group of terms gets a basis of its own, and the first also serves z
 * itself, as a last function.
 */
export function* approximate(
  functions: Functions,
  norms: readonly number[],
  groups: readonly number[][],
  area: Area,
  shift: Complex,
): Steps<Approximation | Singularity> {
  const samples = sampleArea(functions, area);
  if ('term' in samples) return samples;
  const [unit, central] = [area.reachFrom(shift), functions.at(shift)];
  const infinite = central.findIndex((value) => !Number.isFinite(abs(value)));
  if (infinite >= 0) return { term: infinite, at: shift, kind: 'infinite' };

  const magnitudeOf = ({ values }: Sample): number => values.reduce((sum, value, i) => sum + abs(value) * norms[i], 0);
  const sorted = samples.fitted.toSorted((a, b) => magnitudeOf(b) - magnitudeOf(a));
  const least = magnitudeOf(sorted[Math.floor(0.9 * sorted.length)]);
  if (magnitudeOf(sorted[0]) > LARGEST_RANGE * least) {
    const parts = sorted[0].values.map((value, i) => abs(value) * norms[i]);
    return { term: parts.indexOf(Math.max(...parts)), at: sorted[0].z, kind: 'steep' };
  }
  const largest = central.map((_, i) => Math.max(...sorted.map(({ values }) => abs(values[i]))) || 1);
  const placeOf = (mu: Complex): Complex => add(shift, div(complex(unit), mu));

  const result: Approximation = { approximants: [], unit, error: 0, poles: [] };
  for (const [g, terms] of groups.entries()) {
    // Each function is matched to its own digits, to more where T is small, and to fewer where it is lost in T's rounding.
    const datumOf = (sample: Sample): Datum => {
      const [t, local] = [scale(sub(sample.z, shift), 1 / unit), Math.max(least, magnitudeOf(sample))];
      const changes = terms.map((i) => sub(sample.values[i], central[i]));
      const sizes = terms.map((i) => {
        if (!(norms[i] > 0 && local > 0)) return largest[i];
        return Math.max(abs(central[i]), Math.min(largest[i], local / norms[i]), (NEGLIGIBLE * local) / norms[i]);
      });
      return { mu: div(ONE, t), changes: g > 0 ? changes : [...changes, t], sizes: g > 0 ? sizes : [...sizes, 1] };
    };
    const [fitted, checks] = [samples.fitted, samples.checks].map((list) => distinct(list.map(datumOf)));
    let fit = yield* fitRational(fitted, MOST_DEGREE);
    if (fit.error <= STAGNATION.error && measure(fit.approximant, checks).error > BETWEEN * Math.max(AIM, fit.error))
      fit = yield* fitRational(distinct([...fitted, ...checks]), MOST_DEGREE);
    const { approximant } = fit;
    const faultOf = ({ worst }: Fit): Singularity => {
      const errors = approximant.errorsAt(worst).slice(0, terms.length);
      return { term: terms[errors.indexOf(Math.max(...errors))], at: placeOf(worst.mu), kind: 'rough' };
    };
    const whole = measure(approximant, [...fitted, ...checks]);
    const isLimited = approximant.support.length > MOST_DEGREE - STAGNATION.steps;
    if (whole.error > (isLimited ? BETWEEN * AIM : STAGNATION.error)) return faultOf(whole);

    for (const at of approximant.poles().map(placeOf)) {
      if (!(area.excess(at) < 0)) continue;
      const probe = Math.min(PROBE * unit, -area.excess(at) / 8);
      const ring = [0.6, -0.6].map((x) => add(at, scale(complex(x, x / 0.75), probe)));
      const [one, other] = ring.map((z) => datumOf({ z, values: functions.at(z) }));
      const errors = approximant.errorsAt(one);
      for (const [k, term] of terms.entries()) {
        const bend = bendAround(functions, term, at, probe) / one.sizes[k];
        const miss = Math.max(errors[k], approximant.errorsAt(other)[k]);
        if (bend <= TRUE_POLE.bend) {
          // A pole and a zero that all but cancel are the fit's own. Any other pole where f is smooth stands in for a
          // singularity nearby, such as a cut or an essential one.
          if (miss <= (BETWEEN * Math.max(AIM, whole.error) * unit) / probe) continue;
          return { term, at, kind: 'rough' };
        }
        if (!(miss <= TRUE_POLE.match * bend)) return { term, at, kind: 'pole' };
        result.poles.push({ term, at, kind: 'pole' });
      }
    }
    result.approximants.push(approximant);
    result.error = Math.max(result.error, whole.error);
  }
  return result;
}

/** How far f is from analytic in a small circle: the largest of its Fourier coefficients of orders −1 to −4. */
function bendAround(functions: Functions, term: number, center: Complex, radius: number): number {
  const angles = Array.from({ length: 16 }, (_, k) => 0.3 + (k * Math.PI) / 8);
  const values = angles.map(
    (a) => functions.at(add(center, complex(radius * Math.cos(a), radius * Math.sin(a))))[term],
  );
  const coefficient = (order: number): Complex =>
    values
      .map((value, k) => div(value, complex(16 * Math.cos(order * angles[k]), -16 * Math.sin(order * angles[k]))))
      .reduce(add);
  return Math.max(...[1, 2, 3, 4].map((order) => abs(coefficient(order))));
}

/** Without repeats, which the boundary of an area with no height has, and without σ itself. */
function distinct(data: Datum[]): Datum[] {
  const byPlace = new Map(
    data.map((datum) => [`${datum.mu.re.toPrecision(13)} ${datum.mu.im.toPrecision(13)}`, datum]),
  );
  return [...byPlace.values()].filter(({ mu }) => Number.isFinite(abs(mu)));
}

/** A place in the area where a function is not analytic, if there is one. */
export function* findSingularity(
  functions: Functions,
  count: number,
  area: Area,
  shiftIn: (cell: Area) => Complex,
): Steps<Singularity | undefined> {
  for (let term = 0; term < count; term++) {
    const alone = { ...functions, at: (z: Complex): Complex[] => [functions.at(z)[term]] };
    const cells = [area];
    let halvings = 0;
    for (let cell = cells.pop(); cell; cell = cells.pop()) {
      const found = yield* approximate(alone, [0], [[0]], cell, shiftIn(cell));
      if (!('term' in found)) {
        if (found.poles.length > 0) return { ...found.poles[0], term };
      } else if (found.kind !== 'rough' || cell.radius < SMALLEST_SHARE * area.radius || ++halvings > MOST_HALVINGS)
        return { ...found, term };
      else cells.push(...halves(cell).sort((a, b) => b.excess(found.at) - a.excess(found.at)));
    }
  }
  return undefined;
}
