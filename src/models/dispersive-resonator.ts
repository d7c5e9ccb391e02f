// The open resonator with a body of Drude–Lorentz material, whose permittivity depends on the wave number z:
//
//   ε(z) = ε∞ + Σ plasma² / (resonance² − z² − i·damping·z).
//
// With (A, B) the pencil for ε∞, and D the body's part of B for ε = 1, the problem is T(z) = A − z²B − z²(ε(z) − ε∞)D.
import { add, type Complex, complex, div, mul, type Scalar, sub, toComplex } from '../matrix/complex.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkKeys, checkNonnegative, checkPositive } from '../run/checks.js';
import { describe, invalidInput } from '../run/error.js';
import {
  bodyMass,
  RESONATOR_PARAMETERS,
  type ResonatorGrid,
  type ResonatorParameters,
  resonator,
} from './resonator.js';

/** One term of the permittivity. All three are wave numbers. */
export interface Oscillator {
  plasma: number;
  /** 0 makes it a Drude term, for free charges. */
  resonance: number;
  damping: number;
}

export interface DispersiveResonatorParameters extends ResonatorParameters {
  /** ε∞, the body's permittivity far above all resonances. Default 9. */
  permittivity?: Scalar;
  /** Default: a Drude term { plasma: 2, resonance: 0, damping: 0.1 } and a Lorentz term { plasma: 8, resonance: 6, damping: 0.3 }. */
  oscillators?: readonly Oscillator[];
}

export interface DispersiveResonator {
  /** T(z) = Σ f(z)·matrix. The last matrix has entries on the body alone. */
  terms: { matrix: SparseMatrix; f: string }[];
  /** The options of `nonlinearEigs` that suit this model. */
  options: { target: number };
  /** The poles of T, at which eigenvalues accumulate. */
  poles: Complex[];
  /** ε in the body. */
  permittivity(z: Scalar): Complex;
  grid: ResonatorGrid;
}

const TARGET = 4.5;
const OSCILLATORS: readonly Oscillator[] = [
  { plasma: 2, resonance: 0, damping: 0.1 },
  { plasma: 8, resonance: 6, damping: 0.3 },
];

function checkedOscillators(given: unknown): Oscillator[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw invalidInput(`oscillators must be an array of at least one term, but it is ${describe(given)}.`);
  }
  return Array.from(given, (oscillator: Oscillator, j) => {
    const name = `oscillators[${j}]`;
    checkKeys(name, oscillator, ['plasma', 'resonance', 'damping']);
    checkPositive(`${name}.plasma`, oscillator.plasma ?? null);
    checkNonnegative(`${name}.resonance`, oscillator.resonance ?? null);
    checkNonnegative(`${name}.damping`, oscillator.damping ?? null);
    return { ...oscillator };
  });
}

/** −z² times the oscillator's term. A Drude term's pole at 0 cancels. */
function formulaOf({ plasma, resonance, damping }: Oscillator): string {
  if (resonance > 0) return `${plasma}^2*z^2/(z^2 + ${damping}*i*z - ${resonance}^2)`;
  return damping > 0 ? `${plasma}^2*z/(z + ${damping}*i)` : `${plasma}^2`;
}

function polesOf({ resonance, damping }: Oscillator): Complex[] {
  if (resonance === 0) return damping > 0 ? [complex(0, -damping)] : [];
  const square = resonance ** 2 - damping ** 2 / 4;
  const root = square >= 0 ? complex(Math.sqrt(square)) : complex(0, Math.sqrt(-square));
  const centre = complex(0, -damping / 2);
  return [sub(centre, root), add(centre, root)];
}

/**
 * A dispersive body in a perfectly matched layer. The eigenvalues are wave numbers, with a negative imaginary part for a
 * mode that decays: `nonlinearEigs(model.terms, { ...model.options, k: 6 })`.
 */
export function dispersiveResonator(parameters: DispersiveResonatorParameters): DispersiveResonator {
  checkKeys('dispersiveResonator', parameters, [...RESONATOR_PARAMETERS, 'oscillators']);
  const { oscillators: given = OSCILLATORS, permittivity = 9, ...shape } = parameters;
  const oscillators = checkedOscillators(given);
  const { A, B, grid } = resonator({ ...shape, permittivity });
  return {
    terms: [
      { matrix: A, f: '1' },
      { matrix: B, f: '-z^2' },
      { matrix: bodyMass(grid, shape), f: oscillators.map(formulaOf).join(' + ') },
    ],
    options: { target: TARGET },
    poles: oscillators.flatMap(polesOf),
    permittivity(at: Scalar): Complex {
      const z = toComplex(at, 'z');
      const termOf = ({ plasma, resonance, damping }: Oscillator): Complex =>
        div(complex(plasma ** 2), sub(complex(resonance ** 2), mul(z, complex(z.re, z.im + damping))));
      return oscillators.map(termOf).reduce(add, toComplex(permittivity, 'permittivity'));
    },
    grid,
  };
}
