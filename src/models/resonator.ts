// An open resonator: a dielectric ellipse or ellipsoid in the box [−1, 1]ᵈ, whose walls are lined with a perfectly
// matched layer. The layer stretches each axis by s(t) = 1 + iσ·depth(t)², with the depth rising from 0 to 1 across it.
// With S the product of the stretches over all axes, the Helmholtz equation becomes
//
//   −Σₐ ∂ₐ (S / sₐ²) ∂ₐ u = λ ε S u,      u = 0 on the walls,
//
// and central differences give a complex symmetric pencil (A, B) with B diagonal. λ is the squared wave number.
import { type Complex, complex, div, mul, ONE, type Scalar, toComplex, ZERO } from '../matrix/complex.js';
import { checkArray } from '../matrix/entries.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { checkChoice, checkInteger, checkKeys, checkNonnegative, checkPositive } from '../run/checks.js';
import { EigenError, invalidInput } from '../run/error.js';

export interface ResonatorParameters {
  /** Interior grid points along each axis. The pencil's order is `points ** dimensions`. */
  points: number;
  /** Default 2. */
  dimensions?: 2 | 3;
  /** ε in the body. Default 12. A positive imaginary part is loss, and a negative one is gain. */
  permittivity?: Scalar;
  /** ε around the body. Default 1. */
  background?: Scalar;
  /** The body's semi-axes, one for each dimension. Default 0.45, 0.35 and, in three dimensions, 0.3. */
  semiAxes?: readonly number[];
  /** The thickness of the absorbing layer, at most 1. Default 0.3. */
  layerWidth?: number;
  /** σ, the imaginary part of the stretch at the walls. Default 4. With 0 the box is closed. */
  absorption?: number;
}

/** Where the unknowns sit. Point (i, j, k) is unknown i + points·(j + points·k). */
export interface ResonatorGrid {
  dimensions: 2 | 3;
  points: number;
  spacing: number;
  /** The position of each point along an axis; all axes are alike. */
  coordinates: Float64Array;
  semiAxes: number[];
  layerWidth: number;
}

export interface Resonator {
  A: SparseMatrix;
  B: SparseMatrix;
  /** The options of `eigs` that suit this model. */
  options: { B: SparseMatrix; target: number };
  grid: ResonatorGrid;
}

export const RESONATOR_PARAMETERS: readonly string[] = [
  'points',
  'dimensions',
  'permittivity',
  'background',
  'semiAxes',
  'layerWidth',
  'absorption',
];

const TARGET = 20;
/** The matrices of this many unknowns take 2.7 GB in three dimensions. */
const MAX_UNKNOWNS = 16_777_216;
/** A grid point on the body's surface counts as outside, whichever way its coordinates were rounded. */
const SURFACE_MARGIN = 1e-14;

function withDefaults(parameters: ResonatorParameters): Required<ResonatorParameters> {
  checkKeys('resonator', parameters, RESONATOR_PARAMETERS);
  const { points, dimensions = 2, permittivity = 12, background = 1, layerWidth = 0.3, absorption = 4 } = parameters;
  if (points === undefined) throw invalidInput('resonator needs points, the number of grid points along an axis.');
  checkInteger('points', points, 1);
  checkChoice('dimensions', dimensions, [2, 3]);
  if (points ** dimensions > MAX_UNKNOWNS) {
    throw new EigenError(
      'too-large',
      `${points} points an axis in ${dimensions} dimensions are past the limit of ${MAX_UNKNOWNS} unknowns. Use fewer points.`,
    );
  }
  const { semiAxes = [0.45, 0.35, 0.3].slice(0, dimensions) } = parameters;
  checkArray('semiAxes', semiAxes, dimensions);
  for (let axis = 0; axis < dimensions; axis++) checkPositive(`semiAxes[${axis}]`, semiAxes[axis] ?? null);
  checkPositive('layerWidth', layerWidth);
  if (layerWidth > 1) throw invalidInput(`layerWidth must be at most 1, half of the box, but it is ${layerWidth}.`);
  checkNonnegative('absorption', absorption);
  return { points, dimensions, permittivity, background, semiAxes, layerWidth, absorption };
}

/** The stretch of one axis. */
interface Stretch {
  /** s at each point. */
  atPoint: Complex[];
  /** 1 / (s·h²) at the midpoint before each point, and at the one after the last. */
  atLink: Complex[];
}

/** The coordinate of a point, or of a midpoint for a half-integer index; an exact mirror image of its opposite. */
const coordinate = (index: number, points: number): number => (2 * index + 1 - points) / (points + 1);

function stretchOf({ points, spacing, layerWidth }: ResonatorGrid, absorption: number): Stretch {
  const s = (index: number): Complex => {
    const depth = Math.max(0, (Math.abs(coordinate(index, points)) - (1 - layerWidth)) / layerWidth);
    return complex(1, absorption * depth ** 2);
  };
  return {
    atPoint: Array.from({ length: points }, (_, i) => s(i)),
    atLink: Array.from({ length: points + 1 }, (_, i) => div(complex(spacing ** -2), s(i - 0.5))),
  };
}

/** A. Both ends of a link form its weight from the same two factors, so A is symmetric to the bit. */
function stiffness({ points, dimensions }: ResonatorGrid, { atPoint, atLink }: Stretch): SparseMatrix {
  const order = points ** dimensions;
  const count = order + 2 * dimensions * (order - order / points);
  const rowPtr = new Int32Array(order + 1);
  const colIndex = new Int32Array(count);
  const re = new Float64Array(count);
  const im = new Float64Array(count);
  let next = 0;
  let diagonalRe = 0;
  let diagonalIm = 0;
  /** Adds the link of weight across·along, whose far end is the given unknown or a wall. */
  const link = (across: Complex, along: Complex, neighbour: number, isWall: boolean): void => {
    const weightRe = across.re * along.re - across.im * along.im;
    const weightIm = across.re * along.im + across.im * along.re;
    diagonalRe += weightRe;
    diagonalIm += weightIm;
    if (isWall) return;
    colIndex[next] = neighbour;
    re[next] = 0 - weightRe;
    im[next++] = 0 - weightIm;
  };

  const solid = dimensions === 3;
  const [plane, last] = [points * points, points - 1];
  for (let k = 0, row = 0; row < order; k++) {
    const sz = solid ? atPoint[k] : ONE;
    const acrossY = atPoint.map((sx) => mul(sx, sz));
    for (let j = 0; j < points; j++) {
      const acrossX = mul(atPoint[j], sz);
      for (let i = 0; i < points; i++, row++) {
        const acrossZ = solid ? mul(atPoint[i], atPoint[j]) : undefined;
        diagonalRe = diagonalIm = 0;
        if (acrossZ) link(acrossZ, atLink[k], row - plane, k === 0);
        link(acrossY[i], atLink[j], row - points, j === 0);
        link(acrossX, atLink[i], row - 1, i === 0);
        const diagonal = next++;
        link(acrossX, atLink[i + 1], row + 1, i === last);
        link(acrossY[i], atLink[j + 1], row + points, j === last);
        if (acrossZ) link(acrossZ, atLink[k + 1], row + plane, k === last);
        if (!Number.isFinite(diagonalRe + diagonalIm)) throw overflow();
        colIndex[diagonal] = row;
        re[diagonal] = diagonalRe;
        im[diagonal] = diagonalIm;
        rowPtr[row + 1] = next;
      }
    }
  }
  return SparseMatrix.adopt(order, order, { rowPtr, colIndex, re, im });
}

/** B = diag(ε S). */
function mass(grid: ResonatorGrid, { atPoint }: Stretch, inside: Complex, outside: Complex): SparseMatrix {
  const { points, dimensions, coordinates, semiAxes } = grid;
  const order = points ** dimensions;
  const rowPtr = new Int32Array(order + 1);
  const re = new Float64Array(order);
  const im = new Float64Array(order);
  for (let k = 0, row = 0; row < order; k++) {
    const [sz, z] = dimensions === 3 ? [atPoint[k], coordinates[k] / semiAxes[2]] : [ONE, 0];
    for (let j = 0; j < points; j++) {
      const across = mul(atPoint[j], sz);
      const y = coordinates[j] / semiAxes[1];
      for (let i = 0; i < points; i++, row++) {
        const x = coordinates[i] / semiAxes[0];
        const entry = mul(x * x + y * y + z * z < 1 - SURFACE_MARGIN ? inside : outside, mul(atPoint[i], across));
        if (!Number.isFinite(entry.re + entry.im)) throw overflow();
        re[row] = entry.re;
        im[row] = entry.im;
        rowPtr[row + 1] = row + 1;
      }
    }
  }
  return SparseMatrix.adopt(order, order, { rowPtr, colIndex: rowPtr.slice(0, order), re, im });
}

function overflow(): EigenError {
  return invalidInput("The resonator's entries overflow. Use a smaller absorption or permittivity.");
}

/** diag(S) on the body's points, and no entry elsewhere: the part of B that the body's permittivity multiplies. */
export function bodyMass(grid: ResonatorGrid, parameters: ResonatorParameters): SparseMatrix {
  const { re, im = new Float64Array(re.length) } = mass(
    grid,
    stretchOf(grid, withDefaults(parameters).absorption),
    ONE,
    ZERO,
  ).toTriplets();
  const row = Int32Array.from(re.keys()).filter((p) => re[p] !== 0 || im[p] !== 0);
  const inBody = (values: Float64Array): Float64Array => Float64Array.from(row, (p) => values[p]);
  return SparseMatrix.fromTriplets(re.length, re.length, { row, col: row, re: inBody(re), im: inBody(im) });
}

/**
 * The complex symmetric pencil of a dielectric body in a perfectly matched layer. Its eigenvalues are squared wave
 * numbers, with a negative imaginary part for a mode that radiates: `eigs(model.A, { ...model.options, k: 6 })`.
 */
export function resonator(parameters: ResonatorParameters): Resonator {
  const { points, dimensions, permittivity, background, semiAxes, layerWidth, absorption } = withDefaults(parameters);
  const grid: ResonatorGrid = {
    dimensions,
    points,
    spacing: 2 / (points + 1),
    coordinates: Float64Array.from({ length: points }, (_, i) => coordinate(i, points)),
    semiAxes: Array.from(semiAxes),
    layerWidth,
  };
  const stretch = stretchOf(grid, absorption);
  const B = mass(grid, stretch, toComplex(permittivity, 'permittivity'), toComplex(background, 'background'));
  return { A: stiffness(grid, stretch), B, options: { B, target: TARGET }, grid };
}
