// A steel shaft that spins about the x axis, in Rayleigh beam elements with cubic Hermite shape functions N. It carries
// rigid discs, and rests on bearings. In each of the two planes of bending
//
//   K = ∫ EI N″N″ᵀ,      M = ∫ ρA NNᵀ + ρI N′N′ᵀ,
//
// and the polar inertia P = ∫ 2ρI N′N′ᵀ couples the planes through G = [0 P; −P 0]. At the speed Ω a motion e^{λt}u has
// (K + λ(C + ΩG) + λ²M)u = 0.

import { type Complex, complex, ONE } from '../matrix/complex.js';
import { checkArray } from '../matrix/entries.js';
import { linearCombination } from '../matrix/sparse-algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkInteger, checkKeys, checkNonnegative, checkPositive } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { STEEL } from './steel.js';

/** A solid steel disc, in metres. */
export interface Disc {
  /** Its place along the shaft, from 0 to 1. */
  at: number;
  diameter: number;
  thickness: number;
}

export interface Bearing {
  /** Its place along the shaft, from 0 to 1. */
  at: number;
  /** In N/m: one number, or one each for y and z. */
  stiffness: number | readonly number[];
  /** In N·s/m. Default 0. */
  damping?: number;
}

export interface RotorParameters {
  /** The order is 4 · (elements + 1). Default 30. */
  elements?: number;
  /** Of the shaft, in metres. Default 1.5 and 0.05. */
  length?: number;
  diameter?: number;
  /** Default: discs 0.07 thick, of diameter 0.28 at a third of the length and 0.35 at two thirds. */
  discs?: readonly Disc[];
  /** Default: one at each end, with a stiffness of 10⁶ and a damping of 100. */
  bearings?: readonly Bearing[];
}

/** Node i has the unknowns 4i to 4i + 3: the displacement along y, its slope, the displacement along z, and its slope. */
export interface Rotor {
  K: SparseMatrix;
  C: SparseMatrix;
  /** The gyroscopic matrix for a speed of 1 rad/s. It is skew. */
  G: SparseMatrix;
  M: SparseMatrix;
  /** K, C + speed·G and M, for a speed in rad/s. */
  at(speed: number): { coefficients: SparseMatrix[] };
  /** The options of `polyeigs` and `sweep` that give the lowest positive frequencies. */
  options: { target: number; filter: (value: Complex) => boolean };
}

const DISCS: readonly Disc[] = [
  { at: 1 / 3, diameter: 0.28, thickness: 0.07 },
  { at: 2 / 3, diameter: 0.35, thickness: 0.07 },
];
const BEARINGS: readonly Bearing[] = [
  { at: 0, stiffness: 1e6, damping: 100 },
  { at: 1, stiffness: 1e6, damping: 100 },
];
/** The condition of K grows as the fourth power of the elements, and with more the lowest modes have no digit left. */
const MAX_ELEMENTS = 4000;
/** Gauss's rule on [0, 1], exact to degree 7: each point with its weight. */
const GAUSS: readonly (readonly number[])[] = [
  [0.06943184420297371, 0.17392742256872692],
  [0.33000947820757187, 0.3260725774312731],
  [0.6699905217924281, 0.3260725774312731],
  [0.9305681557970263, 0.17392742256872692],
];

/** N, N′ and N″ at the share t of an element of length h. */
function shapesAt(t: number, h: number): number[][] {
  const s = 1 - t;
  return [
    [s * s * (1 + 2 * t), h * t * s * s, t * t * (1 + 2 * s), -h * t * t * s],
    [(-6 * t * s) / h, s * (1 - 3 * t), (6 * t * s) / h, t * (1 - 3 * s)],
    [(6 * (t - s)) / h ** 2, (6 * t - 4) / h, (6 * (s - t)) / h ** 2, (6 * t - 2) / h],
  ];
}

class Assembly {
  private readonly entries: { row: number[]; col: number[]; re: number[] } = { row: [], col: [], re: [] };

  /** Adds weights[a][b] · NNᵀ to the block of an element that takes plane b to plane a. */
  add(element: number, N: number[], weights: number[][]): void {
    const unknown = (plane: number, i: number): number => 4 * (element + (i >> 1)) + 2 * plane + (i & 1);
    for (let p = 0; p < 64; p++) {
      const [a, b, i, j] = [p >> 5, (p >> 4) & 1, (p >> 2) & 3, p & 3];
      const value = weights[a][b] * (N[i] * N[j]);
      if (!Number.isFinite(value)) throw invalidInput("The rotor's entries overflow. Give its sizes in metres.");
      if (value === 0) continue;
      this.entries.row.push(unknown(a, i));
      this.entries.col.push(unknown(b, j));
      this.entries.re.push(value);
    }
  }

  matrix(order: number): SparseMatrix {
    return SparseMatrix.fromTriplets(order, order, this.entries);
  }
}

const inPlanes = (y: number, z: number = y): number[][] => [
  [y, 0],
  [0, z],
];
const acrossPlanes = (weight: number): number[][] => [
  [0, weight],
  [-weight, 0],
];

/** Checks a list of discs or bearings: its keys, its places, and what `check` looks at. */
function checkParts<T extends { at: number }>(
  name: string,
  parts: readonly T[],
  keys: string[],
  check: (part: T, name: string) => void,
): void {
  if (!Array.isArray(parts)) throw invalidInput(`${name} must be an array, but it is ${describe(parts)}.`);
  for (const [j, part] of parts.entries()) {
    checkKeys(`${name}[${j}]`, part, ['at', ...keys]);
    if (!(typeof part.at === 'number' && part.at >= 0 && part.at <= 1)) {
      throw invalidInput(`${name}[${j}].at is a share of the length, from 0 to 1, but it is ${describe(part.at)}.`);
    }
    check(part, `${name}[${j}]`);
  }
}

const stiffnessesOf = ({ stiffness }: Bearing): readonly number[] =>
  typeof stiffness === 'object' ? stiffness : [stiffness, stiffness];

function withDefaults(parameters: RotorParameters): Required<RotorParameters> {
  checkKeys('rotor', parameters, ['elements', 'length', 'diameter', 'discs', 'bearings']);
  const { elements = 30, length = 1.5, diameter = 0.05, discs = DISCS, bearings = BEARINGS } = parameters;
  checkInteger('elements', elements, 1);
  if (elements > MAX_ELEMENTS) {
    throw new EigenError('too-large', `${elements} elements are past the limit of ${MAX_ELEMENTS}. Use fewer.`);
  }
  checkPositive('length', length);
  checkPositive('diameter', diameter);
  checkParts('discs', discs, ['diameter', 'thickness'], (disc, name) => {
    checkPositive(`${name}.diameter`, disc.diameter ?? null);
    checkPositive(`${name}.thickness`, disc.thickness ?? null);
  });
  checkParts('bearings', bearings, ['stiffness', 'damping'], (bearing, name) => {
    checkArray(`${name}.stiffness`, stiffnessesOf(bearing), 2);
    for (const stiffness of stiffnessesOf(bearing)) checkNonnegative(`${name}.stiffness`, stiffness ?? null);
    checkNonnegative(`${name}.damping`, bearing.damping);
  });
  return { elements, length, diameter, discs, bearings };
}

/**
 * A spinning shaft with discs, on bearings. Its Campbell diagram is
 * `sweep(model.at, speeds, { ...model.options, k: 6 })`, where the imaginary parts are the frequencies in rad/s.
 */
export function rotor(parameters: RotorParameters = {}): Rotor {
  const { elements, length, diameter, discs, bearings } = withDefaults(parameters);
  const { young, density } = STEEL;
  const [h, area, moment] = [length / elements, (Math.PI * diameter ** 2) / 4, (Math.PI * diameter ** 4) / 64];
  const parts = [0, 1, 2, 3].map(() => new Assembly());
  const [stiffness, damping, gyroscopic, mass] = parts;
  /** A slice of the shaft, or a disc. Its polar inertia is given, and its inertia about a diameter. */
  const addBody = (element: number, [N, slope]: number[][], weight: number, diametral: number, polar: number): void => {
    mass.add(element, N, inPlanes(weight));
    mass.add(element, slope, inPlanes(diametral));
    gyroscopic.add(element, slope, acrossPlanes(polar));
  };
  const placed = (at: number): [number, number[][]] => {
    const element = Math.min(elements - 1, Math.floor(at * elements));
    return [element, shapesAt(at * elements - element, h)];
  };

  for (let element = 0; element < elements; element++) {
    for (const [t, share] of GAUSS) {
      const [shapes, slice] = [shapesAt(t, h), density * share * h];
      stiffness.add(element, shapes[2], inPlanes(young * moment * share * h));
      addBody(element, shapes, slice * area, slice * moment, 2 * slice * moment);
    }
  }
  for (const disc of discs) {
    const weight = (density * disc.thickness * Math.PI * disc.diameter ** 2) / 4;
    const polar = (weight * disc.diameter ** 2) / 8;
    addBody(...placed(disc.at), weight, polar / 2 + (weight * disc.thickness ** 2) / 12, polar);
  }
  for (const bearing of bearings) {
    const [element, [N]] = placed(bearing.at);
    const [y, z] = stiffnessesOf(bearing);
    stiffness.add(element, N, inPlanes(y, z));
    damping.add(element, N, inPlanes(bearing.damping ?? 0));
  }

  const [K, C, G, M] = parts.map((part) => part.matrix(4 * (elements + 1)));
  const at = (speed: number): { coefficients: SparseMatrix[] } => {
    if (!Number.isFinite(speed)) throw invalidInput(`The speed must be a finite number, but it is ${describe(speed)}.`);
    return { coefficients: [K, linearCombination(ONE, C, complex(speed), G), M] };
  };
  return { K, C, G, M, at, options: { target: 0, filter: ({ im }) => im > 0 } };
}
