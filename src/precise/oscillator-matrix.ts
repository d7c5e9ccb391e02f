// H = −½ d²/dx² + ½x² + g·x^power in a basis of harmonic oscillator functions, after the substitution x → s·x with
// s = e^{iθ}/√ω. The levels do not depend on s, but the size of basis that they need does.
import type { Steps } from '../run/pacer.js';
import { type Arithmetic, sqrt, ZERO_SIZE } from './arithmetic.js';
import { type Exact, exactSize, sizeOf } from './exact.js';
import { mapInSteps } from './vectors.js';

export interface Oscillator {
  power: number;
  coupling: Exact;
}

export interface Basis {
  size: number;
  /** log₂ ω. */
  logFrequency: number;
  /** θ. */
  angle: number;
}

/** The ratio of potential to kinetic energy at the edge of the basis that gives the fastest convergence, roughly. */
const EDGE_RATIO = 1.5;

/**
 * The phase of g, on the branch that defines the levels. An odd power cannot tell g from −g. Where the potential falls
 * without bound, the branch is the one with outgoing waves, and so with Im E < 0.
 */
function phaseOf({ power, coupling }: Oscillator): number {
  const { re, im } = coupling;
  if (im.num === 0n) return re.num < 0n && power % 2 === 0 ? -Math.PI : 0;
  const [x, y] = [re, im].map((part) => (part.num < 0n ? -1 : 1) * 2 ** (sizeOf(part) - exactSize(coupling)));
  return power % 2 === 1 && im.num < 0n ? Math.atan2(-y, -x) : Math.atan2(y, x);
}

/**
 * θ puts the real axis in the middle of the sectors where the solutions decay: there g·e^{i(power + 2)θ} is positive
 * for an even power, and imaginary for an odd one. ω balances the kinetic energy ωN of the last function against the
 * potential at its turning point √(2N/ω), and tends to 1 for a weak coupling.
 */
export function chooseBasis(oscillator: Oscillator, size: number): Basis {
  const { power, coupling } = oscillator;
  const strength = exactSize(coupling);
  if (strength === ZERO_SIZE) return { size, logFrequency: 0, angle: 0 };
  const potential = strength + (power / 2) * Math.log2(2 * size);
  const balanced = (2 * (potential - Math.log2(EDGE_RATIO * size))) / (power + 2);
  const angle = ((power % 2) * (Math.PI / 2) - phaseOf(oscillator)) / (power + 2);
  return { size, logFrequency: Math.max(0, balanced), angle };
}

/** Row i of the result starts at column max(0, i − power). The matrix is complex symmetric. */
export function* hamiltonianBand<T>(f: Arithmetic<T>, oscillator: Oscillator, basis: Basis): Steps<T[][]> {
  const { power, coupling } = oscillator;
  const { size, logFrequency, angle } = basis;
  const indices = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
  // ladder[n] = ⟨n − 1|x|n⟩ = √(n/2). A power of x passes through functions beyond the basis.
  const ladder = yield* mapInSteps(indices(size + power + 1), (n) => sqrt(f, f.fromDoubles(n / 2, 0)));

  // Any s will do, so it is taken to be exactly what double precision gives.
  const whole = Math.round(logFrequency / 2);
  const modulus = 2 ** (whole - logFrequency / 2);
  const s = f.scale(f.fromDoubles(modulus * Math.cos(angle), modulus * Math.sin(angle)), -whole);
  const kinetic = f.scale(f.inverse(f.mul(s, s)), -1);
  const harmonic = f.scale(f.mul(s, s), -1);
  const anharmonic = indices(power).reduce((product) => f.mul(product, s), f.fromExact(coupling, 0));

  return yield* mapInSteps(indices(size), (i) => {
    const first = Math.max(0, i - power);
    const window = indices(i + power + 1 - first);
    const timesX = (v: T[]): T[] =>
      window.map((k) =>
        f.addProduct(f.mul(ladder[first + k], v[k - 1] ?? f.zero), ladder[first + k + 1], v[k + 1] ?? f.zero),
      );
    const powers: T[][] = [window.map((k) => (first + k === i ? f.one : f.zero))];
    while (powers.length <= power) powers.push(timesX(powers[powers.length - 1]));
    // The matrix of p² is that of x² with the signs off the diagonal changed.
    return window.slice(0, size - first).map((k) => {
      const quadratic = first + k === i ? f.add(harmonic, kinetic) : f.sub(harmonic, kinetic);
      return f.addProduct(f.mul(quadratic, powers[2][k]), anharmonic, powers[power][k]);
    });
  });
}
