// oscillatorLevels: a dense solve in a small basis finds the levels, and Rayleigh quotient iteration on the banded
// matrix refines each. A level is accepted when two bases that differ in size, scale, angle and precision agree on it.

import type { Progress } from '../call/options.js';
import type { Warning } from '../call/result.js';
import { checkInteger, checkKeys } from '../run/checks.js';
import { EigenError, invalidInput } from '../run/error.js';
import type { Steps } from '../run/pacer.js';
import { Random } from '../run/random.js';
import type { Arithmetic } from './arithmetic.js';
import { type BigFloat, BigFloats } from './big-float.js';
import { decompose } from './decompose.js';
import { BITS_PER_DIGIT, bitsFor, checkDigits, printValue, shortfall } from './digits.js';
import { DoubleDoubles } from './double-double.js';
import { type Exact, type PreciseScalar, parseScalar } from './exact.js';
import { Lu } from './lu.js';
import { type Basis, chooseBasis, hamiltonianBand, type Oscillator } from './oscillator-matrix.js';
import { type PreciseOptions, type PreciseResult, type PreciseStats, runPrecise } from './run.js';
import { dot, mapInSteps } from './vectors.js';

export interface OscillatorOptions extends PreciseOptions {
  /** From 3 to 8. */
  power: number;
  coupling: PreciseScalar;
  /** How many of the lowest levels. Default: 1. */
  levels?: number;
}

export interface OscillatorResult extends PreciseResult {
  /** `basis` is the last one used: its number of functions, their frequency ω, and the angle θ of the rotation. */
  stats: PreciseStats & { basis: { size: number; frequency: number; angle: number } };
}

const LIMITS = { power: 8, levels: 100, digits: 1000, denseSize: 1000, bandedSize: 30_000 };
/** Two small bases must agree to this many bits, which is far less than the gap between two levels. */
const LOCATED_BITS = 14;
/** Up to this size, double-double leaves enough of the small basis's levels; and it holds frequencies up to 2^this. */
const FAST_PATH = { size: 90, logFrequency: 100 };
const BASIS_GROWTH = 1.3;
/** Every second basis is turned by this share of the half-width of the sector of decay, π/(2·power + 4). */
const TURN = 0.05;
const SPARE_BITS = 64;
const MAX_FACTORIZATIONS = 12;
const SOLVES_A_FACTORIZATION = 3;

function basisFor(oscillator: Oscillator, size: number, attempt: number): Basis {
  const basis = chooseBasis(oscillator, size);
  return { ...basis, angle: basis.angle + ((attempt % 2) * TURN * Math.PI) / (2 * oscillator.power + 4) };
}

function notConverged(problem: string): EigenError {
  return new EigenError('not-converged', `${problem}. Ask for fewer levels or digits.`);
}

/** The eigenvalues of least modulus. A rotated matrix has spurious ones too, but they are large. */
function* lowest<T>(f: Arithmetic<T>, oscillator: Oscillator, basis: Basis, count: number): Steps<Exact[] | undefined> {
  const band = yield* hamiltonianBand(f, oscillator, basis);
  const A = band.map((row, i) => band.map((_, j) => row[j - Math.max(0, i - oscillator.power)] ?? f.zero));
  const values = (yield* decompose(f, { A, isSymmetric: true }, false))?.values;
  if (!values?.every((value) => Number.isFinite(f.size(value)))) return undefined;
  values.sort((a, b) => f.size(a) - f.size(b));
  return values.slice(0, count).map((value) => f.toExact(value));
}

function isLocated(f: BigFloats, level: BigFloat, guess: BigFloat): boolean {
  return f.size(f.sub(level, guess)) < f.size(guess) - LOCATED_BITS;
}

/** The levels to a few digits, and a size of basis that holds them. */
function* locate(oscillator: Oscillator, count: number): Steps<{ guesses: BigFloat[]; size: number }> {
  const f = new BigFloats(2 * SPARE_BITS);
  let before: BigFloat[] | undefined;
  let size = 6 * oscillator.power + 3 * count;
  for (let attempt = 0; size <= LIMITS.denseSize; attempt++, size = Math.ceil(BASIS_GROWTH * size)) {
    const basis = basisFor(oscillator, size, attempt);
    // HTDQLS loses about half a bit for each function of the basis.
    const found = yield* size <= FAST_PATH.size && basis.logFrequency < FAST_PATH.logFrequency
      ? lowest(new DoubleDoubles(), oscillator, basis, count)
      : lowest(new BigFloats(SPARE_BITS + size), oscillator, basis, count);
    const guesses = found?.map((value) => f.fromExact(value, 0));
    if (guesses?.every((guess, j) => before && isLocated(f, before[j], guess))) return { guesses, size };
    before = guesses;
  }
  throw notConverged(`The lowest ${count} levels do not settle in a basis of ${LIMITS.denseSize} functions`);
}

/** The eigenvalue nearest the guess, to `bits` bits if the precision allows. */
function* refine(f: BigFloats, band: BigFloat[][], halfWidth: number, guess: BigFloat, bits: number): Steps<BigFloat> {
  const random = new Random();
  let x = band.map(() => f.fromDoubles(random.next(), random.next()));
  let value = guess;
  for (let round = 0; round < MAX_FACTORIZATIONS; round++) {
    const shift = value;
    const shifted = yield* mapInSteps(band, (row, i) =>
      row.map((entry, k) => (k === Math.min(i, halfWidth) ? f.sub(entry, shift) : entry)),
    );
    const lu = yield* Lu.factor(f, shifted, halfWidth);
    if (!lu) return shift;
    for (let solve = 0; solve < SOLVES_A_FACTORIZATION; solve++) {
      // With (H − σ)y = x, the Rayleigh quotient yᵀHy/yᵀy is σ + yᵀx/yᵀy.
      const y = yield* lu.solve(x);
      const next = f.addProduct(shift, yield* dot(f, y, x), f.inverse(yield* dot(f, y, y)));
      const change = f.size(f.sub(next, value));
      [x, value] = [y, next];
      if (solve > 0 && change < f.size(value) - bits) return value;
    }
  }
  return value;
}

function widthWarnings({ power, coupling }: Oscillator, values: PreciseResult['values']): Warning[] {
  const decays = coupling.im.num === 0n && (power % 2 === 1 ? coupling.re.num !== 0n : coupling.re.num < 0n);
  if (!decays || values.every(({ im }) => im !== '0')) return [];
  const message =
    'A resonance is so narrow that its imaginary part lies beyond the digits asked for, and is given as 0.';
  return [{ code: 'width-unresolved', message }];
}

function* solve(oscillator: Oscillator, count: number, digits: number, progress: Progress): Steps<OscillatorResult> {
  const { guesses, size: smallSize } = yield* locate(oscillator, count);
  let levels = guesses;
  // A digit takes about `power` more functions. The condition of a level grows by a few bits with its number.
  let size = smallSize + oscillator.power * digits;
  let bits = Math.ceil(bitsFor(digits)) + SPARE_BITS / 2;
  for (; size <= LIMITS.bandedSize; size = Math.ceil(BASIS_GROWTH * size), bits = Math.ceil(BASIS_GROWTH * bits)) {
    const basis = basisFor(oscillator, size, ++progress.iteration);
    const f = new BigFloats(bits + SPARE_BITS + 4 * count);
    const band = yield* hamiltonianBand(f, oscillator, basis);
    const refined: BigFloat[] = [];
    for (const level of levels) refined.push(yield* refine(f, band, oscillator.power, level, bits));
    if (!refined.every((level, j) => isLocated(f, level, guesses[j]))) {
      throw notConverged(`A level moves away in a basis of ${size} functions`);
    }
    const errors = refined.map((level, j) => Math.max(f.size(f.sub(level, levels[j])), f.size(level) - bits));
    const exact = refined.map((level) => f.toExact(level));
    levels = refined;
    progress.converged = exact.filter((level, j) => shortfall(level, errors[j], digits) <= 0).length;
    progress.residual = 2 ** Math.max(...errors.map((error, j) => error - f.size(refined[j])));
    if (progress.converged < count) continue;
    const values = exact.map((level) => printValue(level, digits));
    const stats = {
      method: 'banded-rqi',
      arithmetic: f.name,
      workingDigits: Math.floor(f.bits / BITS_PER_DIGIT),
      attempts: progress.iteration,
      seconds: 0,
      basis: { size, frequency: 2 ** basis.logFrequency, angle: basis.angle },
    };
    return { values, warnings: widthWarnings(oscillator, values), stats };
  }
  throw notConverged(`The levels do not reach ${digits} digits in a basis of ${LIMITS.bandedSize} functions`);
}

/**
 * The lowest levels of −½ d²/dx² + ½x² + coupling·x^power, ascending by modulus, to `digits` significant digits.
 * Where the potential is real and falls without bound they are resonances, with Im < 0.
 */
export async function oscillatorLevels(options: OscillatorOptions): Promise<OscillatorResult> {
  checkKeys('oscillatorLevels', options, ['power', 'coupling', 'levels', 'digits', 'signal', 'onProgress']);
  const { power, levels = 1, digits } = options;
  if (power === undefined) throw invalidInput('Say which power of x perturbs the oscillator, as in { power: 3 }.');
  checkInteger('power', power, 3);
  checkInteger('levels', levels, 1);
  checkDigits(digits, LIMITS.digits);
  for (const [name, value] of [['power', power] as const, ['levels', levels] as const]) {
    if (value > LIMITS[name])
      throw new EigenError('too-large', `${name} is ${value}, past the limit of ${LIMITS[name]}.`);
  }
  const oscillator = { power, coupling: parseScalar(options.coupling, () => 'coupling') };
  return runPrecise(options, (progress) => solve(oscillator, levels, digits, progress));
}
